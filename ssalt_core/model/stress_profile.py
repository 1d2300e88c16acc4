"""A stress profile: the steps and ramps that units go through, whatever their life."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.base import limits
from ssalt_core.base.arrays import Array, from_zero, running_sums, significant
from ssalt_core.model.exposure import ExposurePath
from ssalt_core.model.exposure_table import step_index
from ssalt_core.model.life_stress import Condition, LifeStressModel
from ssalt_core.model.relations import Relation

_MANY_LEVELS = 6
"""From so many levels on, a staircase sweeps the stress, and its steps are no conditions."""


class Profile(NamedTuple):
    """Stresses in the order they are applied, and the times at which each gives way to the next."""

    stresses: tuple[Condition, ...]
    change_times: tuple[float, ...] = ()
    """Infinite for a change that a count of failures alone decides."""
    ramps: tuple[int, ...] = ()
    """The steps that do not hold their stress, but lead to the next in a straight line."""
    label: str = ""
    """The name of a profile that the user wrote out. One that the planner made has none."""

    @property
    def name(self) -> str:
        """What the profile is called in a log."""
        held = "/".join(f"{stress:.12g}" for stress in self.stresses[0])
        return self.label or ("steps" if self.change_times else held)

    @property
    def starts(self) -> tuple[float, ...]:
        """When each step begins."""
        return (0.0, *self.change_times)

    @property
    def is_swept(self) -> bool:
        """Whether it is a ramp or a long staircase, so that stress is as good as a continuum."""
        return bool(self.ramps) or len(set(self.stresses)) >= _MANY_LEVELS

    @property
    def is_log(self) -> bool:
        """Whether it has more steps than can be written out, as a chamber's readings do."""
        return len(self.stresses) > limits.PROFILE_STEPS + 1

    def path(self, model: LifeStressModel) -> ExposurePath:
        """Its exposure under one model, or a batch of them."""
        stresses, changes, is_ramp = StackedProfiles.of([self])
        batch = (..., *[None] * (model.level.ndim - 1))
        return ExposurePath.of(
            model, stresses[batch], changes[..., 0][batch], is_ramp[..., 0][batch]
        )

    def stress_at(self, times: Array) -> Array:
        """The stresses at some times: (time, factor). At a change, those of the earlier step."""
        step, levels = np.searchsorted(self.change_times, times), np.array(self.stresses, float)
        stresses, on_ramp = levels[step], np.isin(step, self.ramps)
        step, starts = step[on_ramp], np.array(self.starts)
        part = (times[on_ramp] - starts[step]) / (starts[step + 1] - starts[step])
        stresses[on_ramp] += part[:, None] * (levels[step + 1] - levels[step])
        return stresses

    def conditions(self, until: float = np.inf) -> list[Condition]:
        """Those reached by then. A ramp counts by its ends, and an end at zero a fifth further
        in."""
        begun = 1 + int(np.searchsorted(self.change_times, until))
        if not self.ramps:
            return list(self.stresses[:begun])
        reached = [condition for condition in self.stresses[:begun] if all(condition)]
        for step in (step for step in self.ramps if step < begun):
            last = min(self.starts[step + 1], until)
            ends = np.array([self.stresses[step], *self.stress_at(np.array([last]))])
            ends = np.where(ends.all(axis=1, keepdims=True), ends, 0.8 * ends + 0.2 * ends[::-1])
            reached += [tuple(significant(stress, 12) for stress in end) for end in ends]
        return reached or [self.stresses[0]]

    def until(self, end: float) -> "Profile":
        """The profile without its label, and without the steps that begin at `end` or later."""
        changes = int(np.searchsorted(self.change_times, end))
        changes += changes in self.ramps
        ramps = tuple(step for step in self.ramps if step < changes)
        return Profile(self.stresses[: changes + 1], self.change_times[:changes], ramps)

    def problem(self, relations: Sequence[Relation], has_outages: bool = False) -> str | None:
        """Why these relations cannot follow it, in words that continue its name; None if they can.

        A profile that was really run may have outages, at no stress.
        """
        for relation, stresses in zip(relations, zip(*self.stresses, strict=True), strict=True):
            lowest, may_rest = min(stresses), relation.rests_at_zero and (self.ramps or has_outages)
            if lowest <= relation.stress_above and not (may_rest and lowest == 0 < max(stresses)):
                verb = "goes down to" if self.change_times else "is"
                return f"{verb} {lowest:g}, but {relation.stress_rule}."
        return None

    def coarsened(self, model: LifeStressModel, steps: int) -> "Profile":
        """A long log in about so many of its own readings, with the same exposure under one model.

        A quarter of the changes go to the largest jumps, and the others divide the exposure evenly.
        """
        starts, stresses = np.array(self.starts), np.array(self.stresses)
        rates = self.path(model).rates.ravel()
        exposure = running_sums(rates[:-1] * np.diff(starts))
        jumps = np.argsort(-np.abs(np.diff(rates)), kind="stable")[: steps // 4] + 1
        even = np.searchsorted(exposure, np.linspace(0, exposure[-1], steps - len(jumps)))
        edges = np.unique(np.minimum([0, *jumps, *even, len(starts) - 1], len(starts) - 1))
        means = np.diff(exposure[edges]) / np.maximum(np.diff(starts[edges]), 1e-300)
        nearest = stresses[[*(np.abs(rates - mean).argmin() for mean in means), -1]]
        return Profile(tuple(map(tuple, nearest.tolist())), tuple(starts[edges[1:]].tolist()))

    def stretched(self, ratio: float) -> "Profile":
        """The profile with all its times so many times as long."""
        times = tuple(significant(time * ratio, 12) for time in self.change_times)
        return self._replace(change_times=times)


class StackedProfiles(NamedTuple):
    """Several profiles as arrays. A short one is padded with steps at its last stress."""

    stresses: Array
    """(factor, step, profile)."""
    changes: Array
    """(step − 1, profile, test). The last axis has length 1 if all tests change alike."""
    is_ramp: Array
    """(step − 1, profile, 1)."""

    @classmethod
    def of(cls, profiles: Sequence[Profile]) -> Self:
        count = max(len(profile.stresses) for profile in profiles)
        stresses = np.empty((len(profiles[0].stresses[0]), count, len(profiles)))
        changes = np.empty((count - 1, len(profiles)))
        is_ramp = np.zeros(changes.shape, bool)
        for column, (levels, times, ramps, _) in enumerate(profiles):
            stresses[..., column].T[:] = (*levels, *levels[-1:] * (count - len(levels)))
            changes[:, column] = (*times, *(times[-1:] or (0.0,)) * (count - len(levels)))
            is_ramp[list(ramps), column] = True
        return cls(stresses, changes[..., None], is_ramp[..., None])

    @property
    def width(self) -> int:
        """The number of profiles."""
        return int(self.stresses.shape[2])

    def take(self, tests: Array) -> Self:
        """The profiles as these tests ran them."""
        varies = self.changes.shape[2] > 1
        return self._replace(changes=self.changes[..., tests]) if varies else self

    def joined(self, other: "StackedProfiles") -> "StackedProfiles":
        """These profiles, followed by the other's."""
        steps = max(len(self.changes), len(other.changes)) + 1
        tests = max(self.changes.shape[2], other.changes.shape[2])
        padded = (part._padded(steps, tests) for part in (self, other))
        stresses, changes, is_ramp = zip(*padded, strict=True)
        return StackedProfiles(np.concatenate(stresses, 2), np.hstack(changes), np.hstack(is_ramp))

    def _padded(self, steps: int, tests: int) -> "StackedProfiles":
        source = np.minimum(np.arange(steps), len(self.changes))
        changes = from_zero(self.changes)[source[1:]] + np.zeros(tests)
        is_ramp = np.zeros((steps - 1, *self.is_ramp.shape[1:]), bool)
        is_ramp[: len(self.is_ramp)] = self.is_ramp
        return StackedProfiles(self.stresses[:, source], changes, is_ramp)

    def path(self, model: LifeStressModel, factors: Sequence[int] = ()) -> ExposurePath:
        """Their exposure under a model for each test: (step, profile, test)."""
        return ExposurePath.of(model, self.stresses[..., None], self.changes, self.is_ramp, factors)

    def locate(self, profile: Array, times: Array, test: Array | int = 0) -> tuple[Array, Array]:
        """Each time's place among (step, profile), flattened, and how far it lies into that
        step."""
        _, profiles, tests = self.changes.shape
        starts, column = from_zero(self.changes), profile * tests + test % tests
        step = step_index(starts[1:].reshape(-1, profiles * tests), column, times)
        return step * profiles + profile, times - starts.take(step * profiles * tests + column)
