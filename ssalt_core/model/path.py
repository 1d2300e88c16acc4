"""Cumulative exposure: how much of its life a unit has used up along a path of stresses.

References:
    Nelson (1980), IEEE Transactions on Reliability 29, 103–108.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers, from_zero, increments, running
from ssalt_core.model.life import LifeModel
from ssalt_core.model.ramp import Ramp

_MANY_STEPS = 250  # more than a plan has: a chamber's log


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
    """Steps and ramps of stress under a model, for any batch. The last step runs on for ever."""

    changes: Array
    """(step − 1, …): when each step gives way to the next."""
    rates: Array
    """(step, …): exposure per unit of time, which is 1 / scale."""
    x: Array = np.empty((0, 1))
    """(factor, step, …): the coded stresses whose means are wanted."""
    ramps: Ramp | None = None
    """If any step is one, all of them as ramps. `rates` and `x` are then those at their starts."""

    @classmethod
    def of(
        cls,
        model: LifeModel,
        stresses: Array,
        changes: Array,
        ramped: Array | None = None,
        factors: Sequence[int] = (),
    ) -> "Path":
        """`stresses` are (factor, step, …). A step that is `ramped` leads to the next's stress."""
        shape = np.broadcast_shapes(stresses.shape[1:], (1, *changes.shape[1:]))
        rates = np.exp(-np.clip(model.log_scale(stresses) + np.zeros(shape), -650, 650))
        x = np.array([model.axes[factor].x(stresses[factor]) for factor in factors])
        x = x.reshape(len(factors), *(x.shape[1:] or stresses.shape[1:]))
        if ramped is None or not ramped.any():
            return cls(changes, rates, x)
        lengths = increments(changes)
        rise = np.zeros((len(stresses), *shape))
        rise[:, :-1] = np.diff(stresses, axis=1) * ramped / np.where(lengths > 0, lengths, np.inf)
        return cls(changes, rates, x, Ramp(model, factors, stresses, rise))

    def ramp(self, step: int) -> Ramp | None:
        """None if the stress is held in that step, on every path of the batch."""
        if self.ramps is None or not self.ramps.rise[:, step].any():
            return None
        return self.ramps.each(lambda values: values[step])

    def column(self, index: int) -> "Path":
        """One of several that lie side by side on the second axis, without its coded stresses."""
        ramps = self.ramps and self.ramps.each(lambda values: values[:, index])
        return Path(self.changes[:, index], self.rates[:, index], ramps=ramps)

    def worn(self, step: int, elapsed: Array) -> tuple[Array, Numbers]:
        """The exposure from so long in a step, (time, …), and its first moments, (factor, …)."""
        if ramp := self.ramp(step):
            parts, x = ramp.parts(np.fmax(elapsed, 0.0))
            return parts.sum(axis=0), np.array([(parts * each).sum(axis=0) for each in x])
        used = wear(self.rates[step], elapsed)
        return used, used * self.x[:, step, None] if len(self.x) else 0.0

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
        if len(self.rates) > _MANY_STEPS and not self.ramps and self.changes[0].size == 1:
            return self._looked_up(times)
        total = moment = np.zeros(())
        for step, (start, end, _) in enumerate(self._steps()):
            used, own = self.worn(step, np.minimum(times, end) - start)
            total, moment = total + used, moment + own if len(self.x) else moment
        return Exposure.of(total, moment if len(self.x) else np.empty((0, *total.shape)))

    def _looked_up(self, times: Array) -> Exposure:
        """From the sums at the start of each step, where the whole batch changes at once."""
        starts = from_zero(self.changes.ravel())
        step = np.searchsorted(starts[1:], times)
        weights = [self.rates, *(self.rates * x for x in self.x)]
        lengths, sums = increments(self.changes), []
        for each in weights:
            cell = step * each[0].size + np.arange(each[0].size).reshape(each.shape[1:])
            before = running(wear(each[:-1], lengths)).take(cell)
            sums.append(before + wear(each.take(cell), times - starts[step]))
        return Exposure.of(sums[0], np.array(sums)[1:])

    def at_ends(self, end: Numbers) -> Exposure:
        """The same at the end of each step, in one pass."""
        used = wear(self.rates, lengths := self.lengths(end))
        moment = used * self.x if len(self.x) else np.empty((0, *used.shape))
        for step in filter(self.ramp, range(len(used) if self.ramps else 0)):
            own, moments = self.worn(step, lengths[step, None])
            used[step], moment[:, step] = own[0], np.reshape(moments, moment[:, step].shape)
        return Exposure.of(running(used)[1:], running(moment.swapaxes(0, 1))[1:].swapaxes(0, 1))

    def time_at(self, exposure: Array) -> Array:
        """When an exposure is reached."""
        if len(self.rates) > _MANY_STEPS and not self.ramps and self.rates[0].size == 1:
            starts, rates = from_zero(self.changes.ravel()), self.rates.ravel()
            before = running(wear(rates[:-1], np.diff(starts)))
            at = np.searchsorted(before[1:], exposure + 0 * self.rates[0])
            return starts[at] + time_for(rates[at], exposure - before[at])
        time = np.zeros(())
        for step, (start, end, rate) in enumerate(self._steps()):
            length = np.fmax(end - start, 0)  # none for a step that never begins
            if ramp := self.ramp(step):
                time = time + ramp.time_for(exposure, length)
                exposure = exposure - ramp.parts(length)[0].sum(axis=0)
            else:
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
