"""Many test plans as arrays, so that large-sample theory can judge them in one call.

A `PlanBatch` has the fields of a `TestPlan` and its groups, with fractions of the units in place of
whole numbers. `PlanBatch.of` and `PlanBatch.plan` convert between the two.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.base.arrays import Array, from_zero
from ssalt_core.model.exposure import ExposurePath, next_readout
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.response import ResponseModel
from ssalt_core.model.stress_profile import Profile, StackedProfiles
from ssalt_core.model.test_plan import (
    Group,
    TestPlan,
    Withdrawals,
    exposure_by_failures,
    whole_units,
)

NO_TIMES = np.empty((0, 1, 1, 1))
"""An empty list of readouts, changes or withdrawals, for any batch."""
_BISECTIONS, _SECANTS = 13, 5
"""A fixed number of steps towards the stopping time keeps it a smooth function of the design,
which a solver that stops at a tolerance would not. The optimisers difference it."""


class PlanBatch(NamedTuple):
    """Arrays end in (group, candidate, batch). An axis of length 1 stands for all."""

    path: ExposurePath
    """Each group's stress profile, under the batch's models."""
    end: Array
    units: Array
    """(batch,), in all the groups."""
    shares: Array = np.ones((1, 1, 1))
    """Of the units, in each group."""
    readouts: Array = NO_TIMES
    is_destructive: bool = False
    """Whether the units are seen only at their `end`."""
    withdrawal_rule: str = ""
    withdrawals: Array = NO_TIMES
    """The amount at each change of stress."""
    change_after: Array = NO_TIMES
    """For each change: the fraction of the units whose failure brings it forward."""
    stop_after: Array | None = None
    """(batch,): the fraction of all the units whose failure ends the test."""

    @classmethod
    def of(cls, plan: TestPlan, model: ResponseModel, parameters: Parameters) -> Self:
        """One planned test, under each of a batch of models."""
        first, units = plan.first, plan.units

        def column(values: Sequence[float]) -> Array:
            return np.array(values, float).reshape(-1, 1, 1, 1)

        stresses, changes, is_ramp = StackedProfiles.of([group.profile for group in plan.groups])
        arrays = (stresses[..., None, None], changes[..., None], is_ramp[..., None])
        return cls(
            ExposurePath.of(model, *arrays, parameters.free_slopes),
            column([group.end for group in plan.groups])[..., 0],
            np.array([float(units)]),
            column([group.units / units for group in plan.groups])[..., 0],
            NO_TIMES if first.is_destructive else column(first.readouts),
            first.is_destructive,
            first.withdrawals.rule,
            column(first.withdrawals.amounts),
            column(first.change_after_failures) / units,
            np.array([plan.stop_after_failures / units]) if plan.stop_after_failures else None,
        )

    def plan(self, profiles: Sequence[Profile], units: int) -> TestPlan:
        """The plan of a batch of one, with so many whole units.

        `profiles` has the stresses of each group, or one profile for them all.
        """
        groups = []
        for index, count in enumerate(whole_units(self.shares.ravel(), units)):
            lists = (self.path.changes, self.readouts, self.change_after, self.withdrawals)
            changes, readouts, fractions, amounts, [end] = (
                tuple(values[:, index % values.shape[1]].ravel().tolist())
                for values in (*lists, self.end[None])
            )
            profile = profiles[index % len(profiles)]
            groups.append(
                Group(
                    profile if profile.label else profile._replace(change_times=changes),
                    count,
                    end,
                    (end,) if self.is_destructive else readouts,
                    self.is_destructive,
                    Withdrawals(self.withdrawal_rule, changes[: len(amounts)], amounts),
                    tuple(round(fraction * count) for fraction in fractions),
                )
            )
        stop = 0 if self.stop_after is None else round(self.stop_after.item() * units)
        return TestPlan(tuple(groups), stop)

    def expected(self, model: ResponseModel) -> "PlanBatch":
        """The plans as large tests go: each count of failures comes when it is expected.

        The clock then says it all, so the result has no rule that counts failures.
        """
        if not len(self.change_after) and self.stop_after is None:
            return self
        path, end, readouts = self.path, self.end, self.readouts
        if len(self.change_after):
            path = path.brought_forward(exposure_by_failures(model, self.change_after), readouts)
        if self.stop_after is not None:
            reached = _time_of_failures(model, path, self.shares, self.stop_after)
            end = np.minimum(end, next_readout(reached, readouts))
            readouts = np.minimum(readouts, end)
        if not path.ramps:  # a ramp's slope belongs to its planned length
            path = path._replace(changes=np.minimum(path.changes, end))
        return self._replace(
            path=path, end=end, readouts=readouts, change_after=NO_TIMES, stop_after=None
        )

    def attributable_failures(self, model: ResponseModel) -> Array:
        """(step, …): the chance of failing between two readouts that both lie within a step.

        Only such failures can be put down to that step. The start of the test counts as a readout.
        """
        marks = from_zero(self.readouts)
        changes = self.path.changes[:, None] + np.zeros((1, *self.end.shape))
        after = np.where(marks >= changes * (1 - 1e-9), marks, np.inf).min(axis=1)
        before = np.where(marks <= changes * (1 + 1e-9), marks, 0).max(axis=1)
        times = np.array(np.broadcast_arrays(0.0, *after, *before, self.end))
        first, last = np.split(model.fraction_failed(self.path.at(times).z), 2)
        first[0] = 0.0
        return np.maximum(last - first, 0)


def _time_of_failures(
    model: ResponseModel, path: ExposurePath, shares: Array, failed: Array
) -> Array:
    """When the fraction `failed` of the units, in all groups together, is expected to have
    failed."""
    by_group = path.time_at(exposure_by_failures(model, failed))
    if len(by_group) == 1:
        return np.where(failed < 1, by_group, np.inf)

    def excess(log_time: Array) -> Array:
        z = path.at(np.exp(log_time)[None]).z[0]
        return (shares * model.fraction_failed(z)).sum(axis=0) - failed

    low = np.log(by_group.min(axis=0, keepdims=True))
    high = np.minimum(np.log(by_group.max(axis=0, keepdims=True)), 690)
    below, above = excess(low), excess(high)
    for turn in range(_BISECTIONS + _SECANTS):
        part = np.clip(np.nan_to_num(below / (below - above), nan=0.5), 0, 1)
        middle = low + (0.5 if turn < _BISECTIONS else part) * (high - low)
        there = excess(middle)
        low, below = np.where(there > 0, low, middle), np.where(there > 0, below, there)
        high, above = np.where(there > 0, middle, high), np.where(there > 0, there, above)
    return np.where(failed < 1, np.exp(middle), np.inf)
