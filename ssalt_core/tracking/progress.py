"""Where a test stands: its plan, corrected by what the results say has happened."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, caution, note
from ssalt_core.inference import LifeData, earlier
from ssalt_core.inference.factors import matched
from ssalt_core.model import Profile
from ssalt_core.planning import Group
from ssalt_core.study.field_types import each
from ssalt_core.study.study import Study, relations_of
from ssalt_core.tracking import as_run, schedule
from ssalt_core.tracking.as_run import Lane, OnTest, Row

_BY_THE_PLAN = ("changed_as_planned", "changed_by_count")
_SAID_HERE = (*_BY_THE_PLAN, "units_missing")


@dataclass(frozen=True)
class Progress:
    study: Study
    """From hour zero: the past as it was, and the rest as planned."""
    groups: list[Group]
    now: float
    on_test: list[OnTest]
    """For each group, the units that go on."""
    closed: list[list[Row]]
    """For each profile, the results that are final."""
    findings: list[Finding]

    @cached_property
    def failures(self) -> int:
        return sum(row.units for rows in self.closed for row in rows if row.end < np.inf)

    @cached_property
    def final(self) -> LifeData | None:
        return self._data(self.closed)

    @cached_property
    def data(self) -> LifeData | None:
        """All that is known, as if the test ended now."""
        rows, lanes = [list(own) for own in self.closed], schedule.profiles_of(self.groups)
        for group, (units, since) in zip(self.groups, self.on_test, strict=True):
            rows[lanes.index(group.profile)].append(Row(since, np.inf, units))
        return self._data(rows)

    def _data(self, rows: list[list[Row]]) -> LifeData | None:
        table = [(*row, at) for at, own in enumerate(rows) for row in own if row.units and row.seen]
        if not table:
            return None
        start, end, count, lane = np.array(table).T
        named: dict[str, Profile] = {}
        for at, own in enumerate(schedule.profiles_of(self.groups), 1):
            name = f"{own.name} {at}" if own.name in named else own.name
            named[name] = earlier.reached(own, self.now)
        units = (self.study.time_unit, self.study.stress_units)
        data = LifeData(start, end, count.astype(int), lane.astype(np.intp), named, *units)
        return replace(data, study=self.study).merged()

    def is_over(self, groups: list[Group]) -> bool:
        """Whether a test on that schedule would have nothing left to do."""
        if 0 < groups[0].stop_after <= self.failures:
            return True
        pairs = zip(groups, self.on_test, strict=True)
        return not any(units and group.end > since for group, (units, since) in pairs)

    def from_here(self, groups: list[Group]) -> list[Group]:
        """What is left to do of a schedule that has this past."""
        return [
            self._remaining(group, *own)
            for group, own in zip(groups, self.on_test, strict=True)
            if own.units
        ]

    def _remaining(self, group: Group, units: int, since: float) -> Group:
        if group.destructive:
            return replace(group, units=units)
        pairs = zip(group.profile.change_times, group.after_failures, strict=False)
        counts = [min(max(n - self.failures, 1), units) for time, n in pairs if time > self.now]
        due = [
            (t, n) for t, n in zip(group.removal_times, group.removals, strict=True) if t >= since
        ]
        rule, allowed = group.removal_rule, group.allowed_failures
        if rule == "initial_fraction":
            rule, due = "count", [(t, int(group.withdrawn(n, np.array(units)))) for t, n in due]
        return replace(
            group,
            units=units,
            since=since,
            end=max(group.end, since),
            readouts=tuple(time for time in group.readouts if time > since),
            removal_rule=rule,
            removal_times=tuple(time for time, _ in due),
            removals=tuple(amount for _, amount in due),
            after_failures=(*counts[:1] * (len(group.after_failures) - len(counts)), *counts),
            stop_after=group.stop_after and group.stop_after - self.failures,
            allowed_failures=None if allowed is None else allowed - self.failures,
        )


def profiles_to_read(groups: list[Group]) -> dict[str, Profile]:
    """For results that do not give their own. When a count decides, the time is left open."""
    return {
        group.profile.name: group.profile._replace(
            change_times=(limits.MAGNITUDE,) * len(group.after_failures)
            or group.profile.change_times
        )
        for group in groups
    }


def progress(study: Study, data: LifeData | None, now: float | None = None) -> Progress:
    """Units that the data leave out are taken to be where the plan has them.

    Now is the latest time in the data, unless a later one is given.
    """
    study, groups = schedule.planned(study)
    if now is not None and not 0 <= now <= limits.MAGNITUDE:
        raise InputError({"now": "must be the time since the test began: a number, 0 or more."})
    if now is None and not (data and data.units):
        raise InputError({"now": "is needed, since there are no results to tell it."})
    if now is None and data and data.last_check > data.last_seen.max():
        now = data.last_check
    data = data and _in_the_models_units(study, data)
    latest = float(data.last_seen.max()) if data else 0.0
    found = [each for each in (data.findings if data else ()) if each.code not in _SAID_HERE]
    if now is not None and latest > now:
        found.append(caution("results_after_now", now=now, latest=latest))
    clock = as_run.Clock(max(now or 0.0, latest), latest, now is not None)
    lanes = [as_run.lane(*each, clock) for each in _paired(study, groups, data)]
    if len({lane.groups[0].profile for lane in lanes}) < len(lanes):
        raise InputError("Two groups of the results have the same stresses. Give them one name.")
    found += {repr(each): each for lane in lanes for each in lane.findings}.values()
    own = _with_one_end([group for lane in lanes for group in lane.groups], lanes)
    planned, units = (sum(group.units for group in each) for each in (groups, own))
    if units != planned:
        found.append(caution("other_units", found=units, planned=planned))
    listed = data.units if data else 0
    if listed and listed < units and any(lane.assumes for lane in lanes):
        found.append(note("rest_as_planned", units=(units - listed, "unit")))
    return Progress(
        study if own == groups else schedule.written(study, own),
        own,
        clock.now,
        [each for lane in lanes for each in lane.on_test],
        [lane.closed for lane in lanes],
        found,
    )


def _in_the_models_units(study: Study, data: LifeData) -> LifeData:
    data = matched(data, each(study.life_stress.relation))
    for _, profile, _ in data.by_profile:
        if problem := profile.problem(relations_of(study)):
            raise InputError(f"A test stress {problem}")
    if data.count[data.exact].sum() > limits.TRACKED_FAILURES < len(data.count):
        raise InputError(f"A tracked test has at most {limits.TRACKED_FAILURES:,} failure times.")
    if any(found.code in _BY_THE_PLAN for found in data.findings):  # nobody has said when
        opened = {
            name: own._replace(change_times=(limits.MAGNITUDE,) * len(own.change_times))
            for name, own in data.profiles.items()
        }
        return replace(data, profiles=opened)
    return data


def _with_one_end(groups: list[Group], lanes: list[Lane]) -> list[Group]:
    """A study has one end and one list of readouts for all its groups."""
    if groups[0].destructive or len(lanes) == 1:
        return groups
    end, readouts = max(g.end for g in groups), sorted({t for g in groups for t in g.readouts})
    return [replace(group, end=end, readouts=tuple(readouts)) for group in groups]


def _paired(
    study: Study, groups: list[Group], data: LifeData | None
) -> Iterator[tuple[list[Group], Profile | None, list[Row]]]:
    """Each planned profile's groups, with the profile and the rows that the data have for it."""
    lanes = schedule.profiles_of(groups)
    seen = {
        name: (
            own,
            [
                Row(data.start[at], data.end[at], int(data.count[at]))
                for at in rows
                if data.count[at]
            ],
        )
        for name, own, rows in (data.by_profile if data else ())
        if data
    }

    def distance(lane: Profile, name: str) -> tuple[bool, bool, float]:
        own = seen[name][0]
        apart = np.abs(np.subtract(lane.stresses[0], own.stresses[0])).sum()
        return lane[:3] != own[:3], lane.name.casefold() != name.casefold(), float(apart)

    partners: dict[Profile, str] = {}
    for lane, name in sorted(((a, b) for a in lanes for b in seen), key=lambda p: distance(*p)):
        if lane not in partners and name not in partners.values():
            partners[lane] = name
    for lane in lanes:
        own, rows = seen.pop(partners[lane]) if lane in partners else (None, [])
        yield [group for group in groups if group.profile == lane], own, rows
    if seen and (study.test.kind not in ("constant", "profiles") or groups[0].destructive):
        raise InputError(
            f"The results have {len(lanes) + len(seen)} different stress histories, and the plan "
            f"has {len(lanes)}. If a column gives the stress at which each unit failed, give it "
            "the role “ignore”."
        )
    for name, (own, rows) in seen.items():
        added = own._replace(label=name if study.test.groups else "")
        yield [replace(groups[0], profile=added, units=0)], own, rows
