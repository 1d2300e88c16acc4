"""What has happened on one profile of a test, from its plan and its rows of results."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, caution, note
from ssalt_core.model import Profile
from ssalt_core.planning import Group
from ssalt_core.planning.allocation import whole_units

_SAME = 1e-3  # times that differ by a smaller part are one, rounded by whoever wrote it down


class Row(NamedTuple):
    """So many units failed after `start` and by `end`, which is infinite if they still worked."""

    start: float
    end: float
    units: int

    @property
    def seen(self) -> float:
        return float(self.end if self.end < np.inf else self.start)


class OnTest(NamedTuple):
    units: int
    since: float
    """When they were last known to work."""


class Clock(NamedTuple):
    now: float
    latest: float
    """In the results."""
    is_told: bool
    """Whether the user has said that the results are complete until now."""


@dataclass
class Lane:
    groups: list[Group] = field(default_factory=list)
    on_test: list[OnTest] = field(default_factory=list)
    closed: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    assumes: bool = False
    """Whether units that the results leave out were taken to be working."""


def lane(groups: list[Group], seen: Profile | None, rows: list[Row], clock: Clock) -> Lane:
    found = Lane()
    first = _with_its_changes(groups[0], seen, rows, clock.now, found.findings)
    if first.destructive:
        _inspected(found, [replace(each, profile=first.profile) for each in groups], rows, clock)
    else:
        _followed(found, first, rows, clock)
    return found


def _is_at(time: float, other: float) -> bool:
    return abs(time - other) <= _SAME * other < np.inf


def _failed_by(rows: list[Row], time: float) -> int:
    return sum(row.units for row in rows if row.end <= time)


def _with_its_changes(
    group: Group, seen: Profile | None, rows: list[Row], now: float, said: list[Finding]
) -> Group:
    """The steps that the results give, and then those of the plan that are still to come."""
    plan, counts = group.profile, group.after_failures
    unknown = (limits.MAGNITUDE,) * len(counts)
    seen = seen or plan._replace(change_times=unknown or plan.change_times)
    if len(seen.stresses) > len(plan.stresses):
        after = int(np.searchsorted(plan.change_times, max(now, seen.starts[-1]), "right"))
        if np.inf in (later := plan.change_times[after:]):
            raise InputError(
                "A change that waits for a count needs the plan's own steps before it."
            )
        stresses = (*seen.stresses, *plan.stresses[after + 1 :])
        ramps = (
            *seen.ramps,
            *(at - after + len(seen.change_times) for at in plan.ramps if at >= after),
        )
        said.append(caution("other_stresses"))
        own = Profile(stresses, (*seen.change_times, *later), ramps, plan.label)
        return replace(group, profile=own, after_failures=())
    ends, times = sorted({row.end for row in rows if row.end < np.inf}), [0.0]
    for step, due in enumerate(plan.change_times):
        counted = (end for end in ends if counts and _failed_by(rows, end) >= counts[step])
        by_rule = time = min(due, next(counted, np.inf))
        stress = plan.stresses[step + 1]
        if step >= len(seen.change_times) and by_rule < now:
            said.append(caution("change_overdue", stress=stress, due=by_rule))
            time = now
        elif step < len(seen.change_times) and seen.change_times[step] < limits.MAGNITUDE:
            time = seen.change_times[step]
            if not _is_at(time, by_rule):
                said.append(note("changed_otherwise", stress=seen.stresses[step + 1], time=time))
        elif counts and by_rule <= now:
            said.append(caution("change_assumed", stress=stress, time=by_rule))
        times.append(float(max(time, times[-1])))
    given = len(seen.stresses)
    if seen.stresses != plan.stresses[:given]:
        said.append(caution("other_stresses"))
    ramps = (*seen.ramps, *(step for step in plan.ramps if step >= given - 1))
    own = Profile((*seen.stresses, *plan.stresses[given:]), tuple(times[1:]), ramps, plan.label)
    if counts and times[-1] > now:  # no count may move a change that has been made
        made = [_failed_by(rows, t * (1 - 1e-9)) + 1 if t <= now else 0 for t in own.change_times]
        counts = tuple(np.maximum.accumulate(np.maximum(counts, made)).tolist())
    withdrawals = own.change_times[: len(group.removals)]
    return replace(
        group, profile=own, after_failures=counts * (times[-1] > now), removal_times=withdrawals
    )


def _followed(found: Lane, group: Group, rows: list[Row], clock: Clock) -> None:
    """Units that are watched, or checked at readouts."""
    now, listed = clock.now, sum(row.units for row in rows)
    past = [time for time in group.removal_times if time < now]
    working = [r for r in rows if r.end == np.inf and not any(_is_at(r.start, t) for t in past)]
    last = max((row.start for row in working), default=-1.0)
    checks = [time for time in group.readouts if time <= now * (1 + _SAME)]
    since = min(max([0.0, *checks, *(r.seen for r in rows)]), now) if group.readouts else now
    if last < since * (1 - _SAME) and listed < group.units:
        found.closed, found.assumes, left = list(rows), True, group.units - listed
        for time, amount in zip(past, group.removals, strict=False):
            if not any(row.end == np.inf and _is_at(row.start, time) for row in rows):
                alive = group.units - sum(r.units for r in found.closed if r.seen <= time)
                gone = min(int(group.withdrawn(amount, np.array(alive))), left)
                found.closed.append(Row(time, np.inf, gone))
                left -= gone
        going, units = OnTest(left, since), group.units
    else:
        found.closed = [row for row in rows if row not in working or row.start < last]
        left, units = sum(row.units for row in working if row.start == last), listed
        going = OnTest(left, since if clock.is_told and not group.readouts else max(float(last), 0))
        if left and going.since < since * (1 - _SAME):
            found.findings.append(caution("last_seen_earlier", time=going.since, now=now))
    end, readouts = group.end, group.readouts
    if now > end * (1 + _SAME) and going.units:
        found.findings.append(note("ran_over", end=end))
    if now > end and group.allowed_failures is None:
        end, readouts = now, (*readouts, now) * bool(readouts)
    found.groups = [replace(group, units=units, end=end, readouts=readouts)]
    found.on_test = [going]


def _inspected(found: Lane, groups: list[Group], rows: list[Row], clock: Clock) -> None:
    """One-shot units. Those that wait for their inspection tell nothing yet, however listed."""
    pending, planned = list(groups), sum(group.units for group in groups)
    waiting = sum(row.units for row in rows if not row.seen)
    is_whole = sum(row.units for row in rows) >= planned
    for time in sorted({row.seen for row in rows} - {0.0}):
        failed = sum(row.units for row in rows if row.end == time)
        passed = sum(row.units for row in rows if row.end == np.inf and row.start == time)
        nearest = min(pending, key=lambda group: abs(group.end - time), default=None)
        if time == clock.latest and nearest and not (failed or _is_at(time, nearest.end)):
            waiting += passed
            continue
        pending = [group for group in pending if group is not nearest]
        if time == clock.latest and nearest and is_whole and not waiting:
            waiting = min(passed, sum(group.units for group in pending))
            passed -= waiting
        elif nearest and not is_whole and all(row.end < np.inf for row in rows):
            passed, found.assumes = max(nearest.units - failed, 0), True
        found.closed += [Row(0.0, time, failed), Row(time, np.inf, passed)]
        found.groups.append(replace(groups[0], units=failed + passed, end=time, readouts=(time,)))
        found.on_test.append(OnTest(0, 0.0))
    shares = np.array([group.units for group in pending], float)
    left = waiting or min(max(planned - sum(g.units for g in found.groups), 0), int(shares.sum()))
    if waiting and not pending:
        pending, shares = [replace(groups[-1], end=clock.now)], np.ones(1)
    for group, units in zip(pending, whole_units(shares / max(shares.sum(), 1), left), strict=True):
        if group.end < clock.now * (1 - _SAME):
            found.findings.append(caution("inspection_overdue", due=group.end))
        end = max(group.end, clock.now)
        found.groups.append(replace(group, units=units, end=end, readouts=(end,)))
        found.on_test.append(OnTest(units, 0.0))
