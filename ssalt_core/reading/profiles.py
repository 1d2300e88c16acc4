"""Stress profiles as users give them: as text, or as a table of steps."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.model import Condition, Profile
from ssalt_core.text import quoted

Step = tuple[str, Condition, float]
"""A profile's name, a condition, and the time from which it holds."""


def parse(texts: Iterable[str]) -> dict[str, Profile]:
    """From texts such as "2.25@0,2.44@96", "hot=125@0" or "85/60@0,85/85@600"."""
    steps: list[Step] = []
    names = []
    for text in texts:
        name, _, body = text.rpartition("=")
        names.append(name.strip().casefold())
        try:
            for step in body.split(","):
                stresses, _, start = step.partition("@")
                condition = tuple(map(float, stresses.split("/")))
                steps.append((name, condition, float(start or (0 if "," not in body else "none"))))
        except ValueError:
            raise InputError(
                f"The profile {quoted(text)} must read [NAME=]STRESS@0,STRESS@TIME,…, such as "
                "105@0,135@885 or, with two factors, 85/60@0,85/85@600."
            ) from None
    if len(set(names)) < len(names):
        raise InputError("Several profiles need a different name each, as in NAME=105@0,135@885.")
    return from_steps(steps)


def to_text(name: str, profile: Profile) -> str:
    steps = ",".join(
        f"{'/'.join(map(repr, condition))}@{start!r}"
        for _, condition, start in to_steps({name: profile})
    )
    return f"{name}={steps}" if name else steps


def to_steps(profiles: Mapping[str, Profile]) -> list[Step]:
    return [
        (name, condition, start)
        for name, profile in profiles.items()
        for condition, start in zip(profile.stresses, (0.0, *profile.change_times), strict=True)
    ]


def from_steps(steps: Iterable[Step]) -> dict[str, Profile]:
    grouped = defaultdict(list)
    for name, condition, start in steps:
        grouped[name.strip()].append((tuple(map(float, condition)), float(start)))
    if len(grouped) > limits.PROFILES:
        raise InputError(f"There can be at most {limits.PROFILES:,} profiles.")
    sizes = {len(condition) for pairs in grouped.values() for condition, _ in pairs}
    if len(sizes) > 1 or max(sizes, default=0) > 3:
        raise InputError(
            "Every step needs one stress for each factor, of which there are at most 3."
        )
    profiles = {}
    for name, pairs in grouped.items():
        conditions, starts = zip(*pairs, strict=True)
        which = f"The profile {quoted(name)}" if name else "The profile"
        if len(pairs) > limits.PROFILE_STEPS:
            raise InputError(f"{which} has more than {limits.PROFILE_STEPS} steps. Merge some.")
        if not (np.abs([*np.ravel(conditions), *starts]) <= limits.MAGNITUDE).all():
            raise InputError(f"{which} needs a stress and a start time in every step.")
        if starts[0] != 0 or (np.diff(starts) < 0).any():
            raise InputError(f"{which} must start at time 0, and its later steps in order of time.")
        profiles[name] = Profile(conditions, starts[1:])
    return profiles
