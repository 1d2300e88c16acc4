"""The failures that a fit expects in each step or at each inspection, beside those observed."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference import bootstrap
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.model import Condition
from ssalt_core.planning import Group


class Cell(NamedTuple):
    profile: str
    condition: Condition
    time: float
    """Of the inspection, or of the step's start."""
    is_inspection: bool
    observed: float
    expected: float


def is_one_shot(data: LifeData) -> bool:
    return not data.start[data.failed].any()


def failures(fitted: Fitted) -> list[Cell]:
    """Empty where the rows show too many different fates to follow."""
    data, cells = fitted.data, []
    if is_one_shot(data):
        for name, profile, rows in data.by_profile:
            times, index = np.unique(data.last_seen[rows], return_inverse=True)
            tested, failed = (np.bincount(index, (data.count * w)[rows]) for w in (1, data.failed))
            chances = profile.share_failed(fitted.model, times)
            steps = np.searchsorted(profile.change_times, times)
            cells += [
                Cell(name, profile.stresses[step], time, True, seen, mean)
                for step, time, seen, mean in zip(
                    steps, times, failed, tested * chances, strict=True
                )
            ]
        return cells
    for name, profile, rows in data.by_profile:
        groups = list(bootstrap.groups_of(data, profile, rows))
        if len(groups) > 50:
            return []
        means = sum(_by_step(fitted, group) for group in groups if group.units) + np.zeros(
            len(profile.stresses)
        )
        starts, seen = (0.0, *profile.change_times), data.failures_by_step(profile, rows)
        cells += [
            Cell(name, condition, start, False, observed, mean)
            for condition, start, observed, mean in zip(
                profile.stresses, starts, seen, means, strict=True
            )
            if start < data.last_seen[rows].max()
        ]
    return cells


def _by_step(fitted: Fitted, group: Group) -> Array:
    """Counted in the step in which they would be seen, after the withdrawals so far."""
    profile = group.profile
    events = np.array([*(group.readouts or profile.change_times), *group.removal_times, group.end])
    times = np.unique(events[events <= group.end])
    failed = profile.share_failed(fitted.model, np.minimum(times, 1e300))
    kept = np.cumprod([1.0, *(1 - share for share in group.removals)])
    on_test = group.units * kept[np.searchsorted(group.removal_times, times)]
    steps = np.searchsorted(profile.change_times, times)
    return np.bincount(steps, on_test * np.diff(failed, prepend=0), len(profile.stresses))
