"""Running a test on the computer, with whole units, many times over.

Each test is drawn as the number of failures between one event and the next. Failure times are
drawn only if they would be recorded, so a one-shot test of millions of units is a few counts.
A unit's fate is held as the log of the share that outlives it, which no path of stress changes.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.arrays import Array, from_zero, quietly
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.sample import Rows, Sample, Steps
from ssalt_core.model import LifeModel
from ssalt_core.model.path import Path
from ssalt_core.model.path_table import Table
from ssalt_core.planning import Group

Random = np.random.Generator
_NEVER = 1e300


class _Blocks(NamedTuple):
    """Units whose fates are spread evenly, by share, from `high` to `low`: (block, test)."""

    units: Array
    high: Array
    low: Array


def _blocks(group: Group, level: Array, random: Random) -> tuple[_Blocks, Array]:
    """The fates of the failures that change the stress, and the other units between those.

    Of m fates that are spread evenly, the k-th lies a Beta(k, m − k + 1) part of the way. They
    start from each test's `level`.
    """
    tests, failed, blocks, levels = len(level), 0, [], []
    # No failure after the last of a test is recorded, so none needs a time.
    is_cut = not group.readouts and 0 < group.stop_after < group.units
    for count in (*group.after_failures, *[group.stop_after] * is_cut):
        if count > failed:
            own = level + np.log(random.beta(group.units - count + 1, count - failed, tests))
            blocks += [(count - failed - 1, level, own), (1, own, own)]
            level, failed = own, count
        levels.append(level)
    rest = [] if is_cut else [(group.units - failed, level, level - np.inf)]
    units, high, low = zip(*blocks, *rest, strict=True)
    levels = levels[: len(group.after_failures)]
    return _Blocks(
        np.outer(units, np.ones(tests, np.int64)), np.array(high), np.array(low)
    ), np.array(levels)


class Experiment:
    """The model may be a batch, with a truth for each of the tests that are then run."""

    def __init__(self, model: LifeModel, groups: Sequence[Group]) -> None:
        self.model, self.groups = model, [group for group in groups if group.units]
        self.profiles = list(dict.fromkeys(group.profile for group in self.groups))
        self.steps = Steps.of(self.profiles)
        self.timed_failures = sum(g.most_failures(model) for g in self.groups if not g.readouts)
        """The most failure times that one test is expected to record."""
        counts = sum(len(g.readouts) + len(g.removals) + 1 for g in self.groups)
        rows = (self.timed_failures + 5 * counts) * (4 if self.steps.ramped.any() else 1)
        self.size = int(rows + np.prod(self.steps.stresses.shape[1:]) + 3 * self.steps.ramped.sum())
        """Roughly how many numbers one test takes, a count weighing as much as several times."""

    def of_tests(self, tests: slice) -> Self:
        """With the truths of those tests, if each has its own."""
        model = self.model
        if model.level.size == 1:
            return self
        effects = tuple(effect[tests] for effect in model.effects)
        some = copy(self)
        some.model = replace(
            model, level=model.level[tests], effects=effects, shape=model.shape[tests]
        )
        return some

    @quietly
    def run(self, tests: int, random: Random, fitted_in: Coordinates | None = None) -> Sample:
        """Where the fit has a prior on a slope, each test is given its own, around the true one."""
        steps, timed, counted = self.steps, [], []
        path = steps.path(self.model)
        for group in self.groups:
            profile = self.profiles.index(group.profile)
            own = path.column(profile)
            level = np.zeros(tests)
            if group.since:
                z = own.at(np.array([[group.since]])).z[0]
                level += np.maximum(self.model.distribution.log_sf(z, self.model.shape), -1e6)
            blocks, levels = _blocks(group, level, random)
            if len(levels):  # then it is the only group
                own = own.brought_forward(self._exposure(levels), np.array(group.readouts)[:, None])
                own = own._replace(changes=np.minimum(own.changes, group.end))
                steps = steps._replace(changes=own.changes[:, None])
            watched, seen = self._follow(group, own, blocks, random)
            timed += [(profile, *each) for each in watched]
            counted += [(profile, *each) for each in seen]
        sample = Sample(
            steps, self._times(steps, timed, tests, random), _counts(steps, counted, tests)
        )
        if stop := max(group.stop_after for group in self.groups):
            sample = sample.stopped_at(stop)
        if not (fitted_in and fitted_in.parameters.has_prior):
            return sample
        sds = np.where(fitted_in.precision > 0, fitted_in.precision, np.inf) ** -0.5
        shift = fitted_in.points(self.model) - fitted_in.points(fitted_in.template)
        return sample._replace(prior_shift=shift + sds * random.standard_normal((tests, len(sds))))

    def _exposure(self, log_sf: Array, test: Array | slice = slice(None)) -> Array:
        shape = self.model.shape[test] if self.model.shape.size > 1 else self.model.shape
        z = self.model.distribution.quantile(np.log(-np.expm1(log_sf)) - log_sf, shape)
        return np.exp(np.clip(z, -680, 680))

    def _follow(
        self, group: Group, path: Path, blocks: _Blocks, random: Random
    ) -> tuple[list[tuple[Array, Array, Array]], list[tuple[float, float, Array]]]:
        """The blocks that failed while they were watched; and (from, to, units) for the others."""
        events = np.array([*group.readouts, *group.removal_times])
        edges = np.append(
            group.since, np.unique([*events[events < group.end * (1 - 1e-9)], group.end])
        )
        levels = self.model.distribution.log_sf(path.at(edges[1:, None]).z, self.model.shape)
        levels[np.isinf(edges[1:])] = -np.inf
        removals = dict(zip(group.removal_times, group.removals, strict=True))
        watched: list[tuple[Array, Array, Array]] = []
        (alive, high, low), seen = blocks, []
        for start, end, level in zip(edges, edges[1:], levels, strict=False):
            reached = np.clip(level, low, high)
            chance = np.where(level <= low, 1, np.expm1(reached - high) / np.expm1(low - high))
            failures = random.binomial(alive, np.nan_to_num(chance))
            if group.readouts:
                seen.append((start, end, failures.sum(axis=0)))
            else:
                watched += zip(failures, high, reached, strict=True)
            alive, high = alive - failures, reached
            if end == group.end or removals.get(end):
                leaving = alive if end == group.end else group.withdrawn(removals[end], alive)
                seen.append((end, np.inf, leaving.sum(axis=0)))
                alive = alive - leaving
        if (uncounted := group.units - blocks.units.sum(axis=0)).any():
            seen.append((min(group.end, _NEVER), np.inf, uncounted))
        return watched, seen

    def _times(
        self, steps: Steps, timed: list[tuple[int, Array, Array, Array]], tests: int, random: Random
    ) -> Rows:
        failures, high, low = (
            np.reshape([row[at] for row in timed], (-1, tests)).T for at in (1, 2, 3)
        )
        failures, profiles = failures.astype(np.intp), np.array([row[0] for row in timed], np.intp)
        block = np.repeat(np.arange(failures.size), failures.ravel())
        test = np.repeat(np.arange(tests), failures.sum(axis=1))
        profile = np.tile(profiles, tests).take(block)
        part = (1 - random.random(len(block))) * (1 - 1e-16)
        fate = high.take(block) + np.log1p(part * np.expm1(low - high).take(block))
        path = steps.path(self.model)
        columns = path.rates.shape[2]
        column = profile * columns + test if columns > 1 else profile
        step, elapsed = Table(path).locate(column, self._exposure(fate, test))
        return Rows(failures.sum(axis=1), step * len(self.profiles) + profile, elapsed, None)

    def data(self, random: Random) -> LifeData:
        """The results of one test, as a lab would report them."""
        steps, exact, censored, *_ = self.run(1, random)
        step = np.concatenate([np.tile(exact.step, (2, 1)), censored.step], axis=1)
        elapsed = np.concatenate([np.tile(exact.elapsed, (2, 1)), censored.elapsed], axis=1)
        ends = np.append(steps.changes, np.full(len(self.profiles), np.inf))
        start, end = np.minimum(from_zero(steps.changes).take(step) + elapsed, ends.take(step))
        counts = np.append(np.ones(len(exact.step)), np.asarray(censored.count))
        profiles = {  # with the times at which the changes were really made
            own.name: own._replace(change_times=tuple(times[: len(own.change_times)].tolist()))
            for own, times in zip(self.profiles, steps.changes[..., 0].T, strict=True)
        }
        return LifeData(start, end, counts, step[0] % len(profiles), profiles).merged()


def _counts(steps: Steps, counted: list[tuple[int, float, float, Array]], tests: int) -> Rows:
    profile, *ends, units = map(np.array, zip(*counted, strict=True))
    test, row = np.nonzero(units.T)
    located = steps.locate(profile[row], np.array(ends)[:, row], test)
    return Rows(np.bincount(test, minlength=tests), *located, units[row, test].astype(float))
