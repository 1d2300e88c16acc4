"""The failures that a fit expects in each step or at each inspection, beside those observed."""

from typing import NamedTuple

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.fitting.life_fit import LifeFit
from ssalt_core.model.life_stress import Condition
from ssalt_core.model.test_plan import Group
from ssalt_core.responses.life.plan_as_run import observed_groups

_MOST_GROUPS = 50
"""On one profile. With more ways of leaving the test, the rows show no plan worth the name."""


class FailureCount(NamedTuple):
    """The failures in one step of a profile, or at one inspection."""

    profile: str
    condition: Condition
    time: float
    """Of the inspection, or of the step's start."""
    is_inspection: bool
    observed: float
    expected: float


def failure_counts(fit: LifeFit) -> list[FailureCount]:
    """In the order of the profiles. Empty where the rows show too many different fates to
    follow."""
    data, counts = fit.data, list[FailureCount]()
    expected: Array
    for name, profile, rows in data.by_profile:
        if data.is_pass_fail:
            times, index = np.unique(data.last_seen[rows], return_inverse=True)
            tested, failed = (np.bincount(index, (data.count * w)[rows]) for w in (1, data.failed))
            observed, expected = failed.tolist(), tested * fit.model.failed_on(profile, times)
            steps = np.searchsorted(profile.change_times, times)
        elif len(groups := list(observed_groups(data, profile, rows))) > _MOST_GROUPS:
            return []
        else:
            steps = np.flatnonzero(np.less(profile.starts, data.last_seen[rows].max()))
            by_step = sum((_by_step(fit, group) for group in groups), np.zeros(len(profile.starts)))
            times, expected = np.take(profile.starts, steps), by_step[steps]
            observed = np.take(data.failures_by_step(profile, rows), steps).tolist()
        counts += (
            FailureCount(name, profile.stresses[step], time, data.is_pass_fail, seen, mean)
            for step, time, seen, mean in zip(steps, times, observed, expected, strict=True)
        )
    return counts


def _by_step(fit: LifeFit, group: Group) -> Array:
    """Counted in the step in which they would be seen, after the withdrawals so far."""
    profile, withdrawals = group.profile, group.withdrawals
    events = np.array([*(group.readouts or profile.change_times), *withdrawals.times, group.end])
    times = np.unique(events[events <= group.end])
    failed = fit.model.failed_on(profile, np.minimum(times, 1e300))
    retained = np.cumprod([1.0, *(1 - fraction for fraction in withdrawals.amounts)])
    on_test = group.units * retained[np.searchsorted(withdrawals.times, times)]
    steps = np.searchsorted(profile.change_times, times)
    return np.bincount(steps, on_test * np.diff(failed, prepend=0), len(profile.stresses))
