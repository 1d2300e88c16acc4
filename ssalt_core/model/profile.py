"""A stress profile: the steps and ramps that units go through, whatever their life."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, running
from ssalt_core.model.life import Condition, LifeModel
from ssalt_core.model.path import Path
from ssalt_core.model.relations import Relation

_MANY_LEVELS = 6


class Profile(NamedTuple):
    """Stresses in the order they are applied, and the times at which each gives way to the next."""

    stresses: tuple[Condition, ...]
    change_times: tuple[float, ...] = ()
    ramps: tuple[int, ...] = ()
    """The steps that do not hold their stress, but lead to the next in a straight line."""
    label: str = ""

    @property
    def name(self) -> str:
        """What a planned profile is called in a log."""
        held = "/".join(f"{s:.12g}" for s in self.stresses[0])
        return self.label or ("steps" if self.change_times else held)

    @property
    def starts(self) -> tuple[float, ...]:
        return (0.0, *self.change_times)

    @property
    def is_swept(self) -> bool:
        """A ramp or a long staircase, whose levels are not conditions in their own right."""
        return bool(self.ramps) or len(set(self.stresses)) >= _MANY_LEVELS

    @property
    def is_log(self) -> bool:
        """Whether it has more steps than can be written out, as a chamber's readings do."""
        return len(self.stresses) > limits.PROFILE_STEPS + 1

    def path(self, model: LifeModel) -> Path:
        """Under one model, or a batch of them."""
        stresses, changes, ramped = side_by_side([self])
        batch = (..., *[None] * (model.level.ndim - 1))
        return Path.of(model, stresses[batch], changes[batch], ramped[batch])

    def share_failed(self, model: LifeModel, times: Array) -> Array:
        """Were no unit withdrawn."""
        with np.errstate(all="ignore"):
            return model.distribution.cdf(self.path(model).at(times).z, model.shape)

    def stress_at(self, times: Array) -> Array:
        """(time, factor). At a change, that of the earlier step."""
        step, stresses = np.searchsorted(self.change_times, times), np.array(self.stresses, float)
        found, rows = stresses[step], np.isin(step, self.ramps)
        step, starts = step[rows], np.array(self.starts)
        part = (times[rows] - starts[step]) / (starts[step + 1] - starts[step])
        found[rows] += part[:, None] * (stresses[step + 1] - stresses[step])
        return found

    def conditions(self, until: float = np.inf) -> list[Condition]:
        """Those reached by then. A ramp counts by its ends, and one at zero a little further in."""
        begun = 1 + int(np.searchsorted(self.change_times, until))
        if not self.ramps:
            return list(self.stresses[:begun])
        found = [each for each in self.stresses[:begun] if all(each)]
        for step in (step for step in self.ramps if step < begun):
            end = min(self.starts[step + 1], until)
            ends = np.array([self.stresses[step], *self.stress_at(np.array([end]))])
            ends = np.where(ends.all(axis=1, keepdims=True), ends, 0.8 * ends + 0.2 * ends[::-1])
            found += [tuple(float(f"{stress:.12g}") for stress in each) for each in ends]
        return found or [self.stresses[0]]

    def problem(self, relations: Sequence[Relation], has_outages: bool = False) -> str | None:
        """Why these relations cannot follow it. One that was run may have outages, at no stress."""
        for relation, stresses in zip(relations, zip(*self.stresses, strict=True), strict=True):
            lowest = min(stresses)
            is_rest = (
                relation.rests_at_zero
                and (self.ramps or has_outages)
                and lowest == 0 < max(stresses)
            )
            if lowest <= relation.stress_above and not is_rest:
                verb = "goes down to" if self.change_times else "is"
                return f"{verb} {lowest:g}, but {relation.stress_rule}."
        return None

    def coarse(self, model: LifeModel, steps: int) -> "Profile":
        """A long log in about so many of its own readings, which wear alike under one model."""
        starts, stresses = np.array(self.starts), np.array(self.stresses)
        rates = self.path(model).rates.ravel()
        worn = running(rates[:-1] * np.diff(starts))
        jumps = np.argsort(-np.abs(np.diff(rates)), kind="stable")[: steps // 4] + 1
        even = np.searchsorted(worn, np.linspace(0, worn[-1], steps - len(jumps)))
        edges = np.unique(np.minimum([0, *jumps, *even, len(starts) - 1], len(starts) - 1))
        means = np.diff(worn[edges]) / np.maximum(np.diff(starts[edges]), 1e-300)
        nearest = [*(np.abs(rates - mean).argmin() for mean in means), -1]
        return Profile(
            tuple(map(tuple, stresses[nearest].tolist())), tuple(starts[edges[1:]].tolist())
        )

    def paced(self, ratio: float) -> "Profile":
        """With all its times so many times as long."""
        times = tuple(float(f"{time * ratio:.12g}") for time in self.change_times)
        return self._replace(change_times=times)


def side_by_side(profiles: Sequence[Profile]) -> tuple[Array, Array, Array]:
    """The stresses, (factor, step, profile); the changes, and which of them end a ramp.

    A short profile is padded with steps at its last stress.
    """
    count = max(len(profile.stresses) for profile in profiles)
    stresses = np.empty((len(profiles[0].stresses[0]), count, len(profiles)))
    changes, ramped = (
        np.empty((count - 1, len(profiles))),
        np.zeros((count - 1, len(profiles)), bool),
    )
    for column, (levels, times, ramps, _) in enumerate(profiles):
        stresses[..., column].T[:] = (*levels, *levels[-1:] * (count - len(levels)))
        changes[:, column] = (*times, *(times[-1:] or (0.0,)) * (count - len(levels)))
        ramped[list(ramps), column] = True
    return stresses, changes, ramped
