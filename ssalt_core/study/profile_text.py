"""The one way to write a stress profile, and the usual shapes of one.

"105@0,135@885" has steps, "450@0,500@24,...,900" is a staircase and "0@0~600@60" a ramp.
The message of an error continues the profile's name.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from ssalt_core.base import limits
from ssalt_core.base.arrays import significant
from ssalt_core.base.errors import InputError
from ssalt_core.base.formatting import quoted
from ssalt_core.model.life_stress import Condition
from ssalt_core.model.stress_profile import Profile

ProfilePoint = tuple[Condition, float, bool]
"""A condition, its time, and whether a ramp leads to it."""
_FORMS = (
    "Write STRESS@TIME for each point, as in 105@0,135@885; a staircase as 450@0,500@24,...,900; a "
    "ramp as 0@0~600@60; and two factors as 85/60@0."
)


@lru_cache(maxsize=256)
def parse(text: str) -> Profile:
    """A profile from its text, with any "NAME=" before it as its label."""
    name, _, body = text.rpartition("=")
    body = re.sub(r",?\s*(\.{3}|…)\s*,?", ",...,", body.replace("−", "-")).strip().rstrip(",")
    pieces = re.split(r"([,~])", body, maxsplit=4 * limits.PROFILE_STEPS)
    points: list[ProfilePoint] = []
    is_repeat = False
    for join, piece in zip([",", *pieces[1::2]], pieces[::2], strict=True):
        if len(points) > limits.PROFILE_STEPS:
            break
        if piece == "..." and not is_repeat:
            is_repeat = True
            continue
        stresses, _, time = piece.partition("@")
        try:
            condition = tuple(map(float, stresses.split("/")))
            start = float(time or (0 if is_repeat or len(pieces) == 1 else "none"))
        except ValueError:
            raise InputError(f"cannot be read at {quoted(piece.strip())}. {_FORMS}") from None
        if is_repeat and time:
            raise InputError("gives its top a time. After “...”, give the top stress alone.")
        points += _stairs(points, condition) if is_repeat else [(condition, start, join == "~")]
        is_repeat = False
    if is_repeat:
        raise InputError(
            "ends in “...”. Give the top stress after that, as in 450@0,500@24,...,900."
        )
    return from_points(points)._replace(label=name.strip())


def _readable(text: str) -> str:
    try:
        parse(text)
    except InputError as error:
        raise ValueError(str(error)) from None
    return text


ProfileText = Annotated[str, Field(max_length=limits.PROFILE_LENGTH), AfterValidator(_readable)]
"""A study's field that holds one."""


def _stairs(points: list[ProfilePoint], top: Condition) -> list[ProfilePoint]:
    """The last rise and hold, repeated. The last rise is smaller if it would pass the top."""
    if len(points) < 2 or points[-1][2]:
        raise InputError("needs two steps before “...”, to show the rise and the hold that repeat.")
    from_points([*points, (top, points[-1][1], False)])
    (before, earlier, _), (last, time, _) = points[-2:]
    rise, left = np.subtract(last, before), np.subtract(top, last)
    if time <= earlier:
        raise InputError(
            "holds its steps for no time. Give the second a later time than the first."
        )
    if ((left * rise <= 0) & (left != 0)).any():
        way = "leads away from it" if rise.all() else "does not change the stress"
        raise InputError(f"never reaches its top, {_written(top)}: its last step {way}.")
    count = np.ceil(np.max(left / np.where(rise != 0, rise, np.inf)) - 1e-9)
    steps = np.arange(1, min(count, limits.PROFILE_STEPS) + 1)
    levels = np.clip(last + steps[:, None] * rise, np.minimum(last, top), np.maximum(last, top))
    levels[-1:] = top
    return [
        (tuple(map(_tidy, level)), _tidy(time + step * (time - earlier)), False)
        for step, level in zip(steps, levels, strict=True)
    ]


def from_points(points: Sequence[ProfilePoint], most: int = limits.PROFILE_STEPS) -> Profile:
    """The profile through some points. Raises InputError if they make none."""
    conditions, starts, ramped = zip(*points, strict=True)
    if len(points) > most + ramped[-1]:
        raise InputError(f"has more than {most:,} steps. Merge some, or make them a ramp.")
    if len(set(map(len, conditions))) > 1 or len(conditions[0]) > limits.FACTORS:
        raise InputError(
            f"needs one stress for each factor in every step, of which there are at most "
            f"{limits.FACTORS}."
        )
    if not (np.abs([*np.ravel(conditions), *starts]) <= limits.MAGNITUDE).all():
        raise InputError("needs a stress and a start time in every step.")
    if starts[0] != 0:
        raise InputError(f"must start at time 0, not {starts[0]:g}.")
    for index in np.flatnonzero(np.diff(starts) < 0)[:1]:
        raise InputError(
            f"must have its steps in order of time, but {starts[index + 1]:g} follows "
            f"{starts[index]:g}. Count each time from the start of the test."
        )
    moves = (step for step in range(len(points) - 1) if conditions[step] != conditions[step + 1])
    ramps = tuple(step for step in moves if ramped[step + 1] and starts[step] < starts[step + 1])
    return Profile(conditions, starts[1:], ramps)


def _tidy(value: float) -> float:
    return significant(value, 12)


def _written(condition: Condition) -> str:
    return "/".join(repr(float(stress)).removesuffix(".0") for stress in condition)


class StaircaseOrRamp(NamedTuple):
    """A staircase or a ramp, as a lab says it."""

    start: Condition
    rise: Condition
    """In each step or, on a ramp, in a unit of time."""
    hold: float | None
    """None for a ramp."""
    top: Condition

    @property
    def text(self) -> str:
        """As `parse` reads it."""
        start, top = _written(self.start), _written(self.top)
        if self.hold is None:
            time = max(
                (b - a) / r for a, b, r in zip(self.start, self.top, self.rise, strict=True) if r
            )
            return f"{start}@0~{top}@{_written((_tidy(time),))}"
        second = _written(tuple(map(_tidy, np.add(self.start, self.rise))))
        return f"{start}@0,{second}@{_written((self.hold,))},...,{top}"

    @classmethod
    def of(cls, profile: Profile) -> "StaircaseOrRamp | None":
        """The profile in these terms, if it is one plain staircase or ramp."""
        stresses, times, ramps, _ = profile
        if not (times and times[0] and np.isfinite(times).all()):
            return None
        rise = np.subtract(stresses[1], stresses[0])
        if ramps:
            rate = tuple(map(_tidy, rise / times[0]))
            return None if times[1:] else cls(stresses[0], rate, None, stresses[1])
        staircase = cls(stresses[0], tuple(map(_tidy, rise)), times[0], stresses[-1])
        with suppress(InputError):
            again = parse(staircase.text)
            if again.stresses == stresses and np.allclose(again.change_times, times, 1e-10, 0):
                return staircase
        return None


def to_text(profile: Profile, name: str = "") -> str:
    """A profile as `parse` reads it. A long staircase is written by its first steps and its top."""
    if len(profile.stresses) > 3 and (staircase := StaircaseOrRamp.of(profile)):
        text = staircase.text
    else:
        text = ""
        for step, condition in enumerate(profile.stresses):
            join = "~" if step - 1 in profile.ramps else "," if step else ""
            text += f"{join}{_written(condition)}@{_written((profile.starts[step],))}"
    return f"{name}={text}" if name else text


def step_time(profile: Profile) -> float | None:
    """That of its first step or ramp, by which its pace is stated. None if it never changes."""
    return next(filter(None, profile.change_times), None)


def at_pace(text: str, time: float) -> str:
    """With this `step_time`, and all its other times in proportion."""
    if not time > 0:
        raise InputError("A profile's step time must be more than 0.")
    profile = parse(text)
    return to_text(profile.stretched(time / (step_time(profile) or time)), profile.label)
