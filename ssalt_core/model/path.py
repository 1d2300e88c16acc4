"""Cumulative exposure: how much of its life a unit has used up along a path of stresses.

References:
    Nelson (1980), IEEE Transactions on Reliability 29, 103–108.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers, running
from ssalt_core.model.life import Condition, LifeModel


class Exposure(NamedTuple):
    z: Array
    """ln(exposure). Its gradient by (level, effects…) is −(1, mean_x…)."""
    mean_x: Array
    """For each factor (first axis), the coded stress so far, weighted by the exposure at it."""

    @classmethod
    def of(cls, total: Array, moment: Array) -> "Exposure":
        total = np.clip(total, 1e-300, 1e300)
        return cls(np.log(total), moment / total)


def wear(rate: Array, elapsed: Numbers) -> Array:
    """The exposure from so long in one step. Time before its start, being negative, adds none."""
    return np.minimum(np.fmax(elapsed, 0.0) * rate, 1e299)


def time_for(rate: Array, exposure: Numbers) -> Array:
    """The inverse of `wear`."""
    return np.maximum(exposure, 0.0) / rate


def noticed(times: Array, readouts: Array) -> Array:
    """At the next of the readouts, (time, …), or at once if there are none."""
    return np.where(readouts >= times, readouts, np.inf).min(axis=0) if len(readouts) else times


class Path(NamedTuple):
    """Steps of stress under a model of life, for any batch. The last step runs on for ever."""

    changes: Array
    """(step − 1, …): when each step gives way to the next."""
    rates: Array
    """(step, …): exposure per unit of time, which is 1 / scale."""
    x: Array = np.empty((0, 1))
    """(factor, step, …): the coded stresses whose means are wanted."""

    def _steps(self) -> Iterator[tuple[Numbers, Numbers, Array]]:
        for (start, end), rate in zip(
            pairwise([0.0, *self.changes, np.inf]), self.rates, strict=True
        ):
            yield start, end, rate

    def lengths(self, end: Numbers) -> Array:
        """(step, …): the time in each step of a test that stops at `end`."""
        ends = np.empty((len(self.rates), *np.broadcast(self.changes[:1].sum(axis=0), end).shape))
        ends[:-1], ends[-1] = np.minimum(self.changes, end), end
        ends[1:] -= ends[:-1].copy()
        return ends

    def at(self, times: Array) -> Exposure:
        """At any times, which are (time, …)."""
        total = moment = np.zeros(())
        for step, (start, end, rate) in enumerate(self._steps()):
            used = wear(rate, np.minimum(times, end) - start)
            total = total + used
            if len(self.x):
                moment = moment + used * self.x[:, step, None]
        return Exposure.of(total, moment if len(self.x) else np.empty((0, *total.shape)))

    def at_ends(self, end: Numbers) -> Exposure:
        """The same at the end of each step, in one pass."""
        used = wear(self.rates, self.lengths(end))
        moment = used * self.x if len(self.x) else np.empty((0, *used.shape))
        return Exposure.of(running(used)[1:], running(moment.swapaxes(0, 1))[1:].swapaxes(0, 1))

    def time_at(self, exposure: Array) -> Array:
        """When an exposure is reached."""
        time = np.zeros(())
        for start, end, rate in self._steps():
            length = np.fmax(end - start, 0)  # none for a step that never begins
            time = time + np.minimum(time_for(rate, exposure), length)
            exposure = exposure - wear(rate, length)
        return time

    def brought_forward(self, exposures: Array, readouts: Array) -> "Path":
        """With each change made once its exposure is reached, if that comes before its time.

        If there are `readouts`, (time, …), it is noticed only at the next of them.
        """
        changes: list[Array] = []
        for step, (planned, exposure) in enumerate(zip(self.changes, exposures, strict=True)):
            reached = Path(np.array(changes), self.rates[: step + 1]).time_at(exposure)
            reached = np.maximum(reached, changes[-1]) if changes else reached
            changes.append(np.minimum(planned, noticed(reached, readouts)))
        return self._replace(changes=np.array(changes))

    def idle(self, end: Numbers) -> Array:
        """(step, …): which steps are too short to matter, in time and in wear alike."""
        lengths = self.lengths(end)
        used, finite = wear(self.rates, lengths), np.isfinite(lengths)
        is_brief = lengths < 1e-6 * np.where(finite, lengths, 0).sum(axis=0)
        return is_brief & (used < 1e-6 * np.where(finite, used, 0).sum(axis=0))

    def without_slivers(self, end: Numbers) -> Array:
        """The changes, with exactly no time for the idle steps."""
        idle = self.idle(end)
        changes = self.changes + np.zeros(idle[1:].shape)
        for step in range(len(changes)):
            changes[step] = np.where(idle[step], changes[step - 1] if step else 0, changes[step])
        return np.where(np.logical_and.accumulate(idle[:0:-1])[::-1], end, changes)


class Table:
    """Paths side by side, for rows that each lie in some step of one of them.

    A row's `cell` is its place in the path's arrays, flattened. The sums at the start of each step
    are worked out once, so a row costs the same however many steps come before it.
    """

    def __init__(self, path: Path) -> None:
        lengths = np.broadcast_to(path.lengths(np.inf), path.rates.shape)
        x, used = np.broadcast_arrays(path.rates, *path.x)[1:], wear(path.rates[:-1], lengths[:-1])
        self.pairs = [(i, j) for i in range(len(x)) for j in range(i + 1)]
        first = [used * each[:-1] for each in x]
        second = [first[i] * x[j][:-1] for i, j in self.pairs]
        self.before = [running(each).ravel() for each in (used, *first, *second)]
        self.rates, self.lengths, self.x = path.rates.ravel(), lengths, [e.ravel() for e in x]

    def at(self, cell: Array, elapsed: Array) -> tuple[Array, list[Array], list[Array]]:
        """ln(exposure) so long into each cell's step; the means of x in it, and its covariances."""
        x, added = [each.take(cell) for each in self.x], wear(self.rates.take(cell), elapsed)
        used = np.maximum(self.before[0].take(cell) + added, 1e-300)
        first = [added * each for each in x]
        means = [(self.before[1 + i].take(cell) + first[i]) / used for i in range(len(x))]
        covariances = [
            (moment.take(cell) + first[i] * x[j]) / used - means[i] * means[j]
            for moment, (i, j) in zip(self.before[1 + len(x) :], self.pairs, strict=True)
        ]
        return np.log(used), means, covariances

    def locate(self, column: Array, exposure: Array) -> tuple[Array, Array]:
        """The step, and the time into it, at which a column's path reaches an exposure."""
        before = self.before[0].reshape(len(self.lengths), -1)
        step = step_of(before[1:], column, exposure * (1 - 1e-9))  # a change ends its step
        cell = step * before.shape[1] + column
        elapsed = time_for(self.rates.take(cell), exposure - before.take(cell))
        return step, np.clip(elapsed, 1e-300, np.minimum(self.lengths, 1e300).take(cell))


def step_of(bounds: Array, column: Array, values: Array) -> Array:
    """How many of a column's rising `bounds`, (bound, column), lie below each value."""
    found, (count, columns) = np.zeros(values.shape, np.intp), bounds.shape
    for power in reversed(range(count.bit_length())):
        tried = np.minimum(found + (1 << power), count)
        found = np.where(bounds.take((tried - 1) * columns + column) < values, tried, found)
    return found


class Profile(NamedTuple):
    """Stresses in the order they are applied, and the times at which each gives way to the next."""

    stresses: tuple[Condition, ...]
    change_times: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        """What a planned profile is called in a log."""
        return "steps" if self.change_times else "/".join(f"{s:.12g}" for s in self.stresses[0])

    def path(self, model: LifeModel) -> Path:
        """Under one model, or a batch of them."""
        return Path(np.array(self.change_times)[:, None], model.rates(self.stresses))

    def share_failed(self, model: LifeModel, times: Array) -> Array:
        """Were no unit withdrawn."""
        with np.errstate(all="ignore"):
            return model.distribution.cdf(self.path(model).at(times).z, model.shape)
