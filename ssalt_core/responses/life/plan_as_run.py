"""The plan of a test as it was run. This is the only place that reads a plan off life data.

A bootstrap must repeat the test that was really run: its units, readouts, withdrawals, changes and
stop. Labs depart from their plans, so the rows have the last word, and the same rows give the same
interval whether they came in a run sheet or a plain file. The plan that the data hold, if they
have one, adds what rows cannot show: the count of failures that a change was waiting for.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ssalt_core.base import limits
from ssalt_core.base.arrays import Array, thinned
from ssalt_core.model.stress_profile import Profile
from ssalt_core.model.test_plan import Group, TestPlan, Withdrawals

if TYPE_CHECKING:
    from ssalt_core.responses.life.data import LifeData

MOST_EVENTS = 60
"""More readouts, withdrawals or logged steps than this are merged with their neighbours. That
changes a repeat very little, and bounds its cost."""


def plan_as_run(data: "LifeData") -> TestPlan:
    """The test as the rows show it. It is empty if they show too many different fates."""
    groups: list[Group] = []
    for _, profile, rows in data.by_profile:
        groups += (group for group in observed_groups(data, profile, rows) if group.units)
        if len(groups) > limits.BOOTSTRAP_GROUPS:
            return TestPlan()
    plan = TestPlan(tuple(groups))
    if not plan or data.by_the_clock:
        return plan
    return _with_count_changes(data, _with_count_stop(data, plan))


def observed_groups(data: "LifeData", profile: Profile, rows: Array) -> Iterator[Group]:
    """The units on one profile: those inspected just once, those watched, and those read out."""
    start, end, count = data.start[rows], data.end[rows], data.count[rows]
    seen, exact, suspended = data.last_seen[rows], start == end, np.isinf(end)
    followed, once = (start > 0) & ~suspended, seen > 0
    if followed.any():
        first_readout = start[followed & ~exact].min(initial=np.inf)
        late = (start == 0) & ~suspended & ((end > first_readout) | np.isinf(first_readout))
        once = late | (suspended & np.isin(start, end[late]) & (start < seen.max()))
    for time in np.unique(seen[once])[: limits.BOOTSTRAP_GROUPS + 1]:
        units = int(count[once & (seen == time)].sum())
        yield Group(profile, units, time, (time,), is_destructive=True)
    if not followed.any():
        return
    rest = ~once & (seen > 0)
    timed, between = count[rest & exact].sum(), rest & ~exact & ~suspended
    units, last = int(count[rest].sum()), seen[rest].max()
    leaving = rest & suspended & (start < last)
    times = thinned(start[leaving], MOST_EVENTS)
    gone = np.bincount(np.searchsorted(times, start[leaving]), count[leaving], len(times))
    staying = np.array([count[rest & (seen > time)].sum() for time in times])
    fractions = gone / (gone + staying)
    watched = Group(
        profile,
        round(units * timed / (timed + count[between].sum())),
        last if (suspended & (start == last)).any() else np.inf,
        withdrawals=Withdrawals("survivor_fraction", (*times.tolist(),), (*fractions.tolist(),)),
    )
    yield watched
    checks = np.concatenate([start[between & followed], end[between], [last]])
    readouts = tuple(thinned(checks, MOST_EVENTS).tolist())
    yield replace(watched, units=units - watched.units, end=last, readouts=readouts)


def _with_count_stop(data: "LifeData", plan: TestPlan) -> TestPlan:
    """A test whose survivors were suspended at its last failure was ended by that failure."""
    last = data.last_seen.max()
    if not ((data.start[data.exact] == last).any() and (data.start[~data.failed] == last).any()):
        return plan
    groups = (
        replace(group, end=np.inf) if group.end == last and not group.readouts else group
        for group in plan.groups
    )
    return TestPlan(tuple(groups), data.failures)


def _with_count_changes(data: "LifeData", plan: TestPlan) -> TestPlan:
    """A change was made for a failure if it came at that very time, or once its count was
    reached."""
    first = plan.first
    if len(plan.groups) > 1 or first.is_destructive or first.withdrawals.times:
        return plan
    times = np.array(first.profile.change_times)[:, None]
    so_far = (data.end <= times * (1 + 1e-9)) @ data.count
    is_counted = np.isclose(data.start[data.exact], times, rtol=1e-9, atol=0).any(axis=1)
    planned = data.planned.first.change_after_failures if data.planned else ()
    if len(planned) == len(times):
        is_counted, so_far = is_counted | (so_far >= planned), np.minimum(so_far, planned)
    if not is_counted.any() or (data.is_swept and not planned):
        return plan
    # Times must not fall, so from the first change at a count on, all are made at counts.
    is_counted = np.maximum.accumulate(is_counted)
    group = first.with_changes(np.where(is_counted, np.inf, times[:, 0]).tolist())
    counts = np.where(is_counted, so_far, so_far[is_counted][0]).astype(int)
    return plan.with_groups([replace(group, change_after_failures=tuple(counts.tolist()))])
