"""The least input: for each profile, the failures so far, as someone would type them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData
from ssalt_core.model import Profile
from ssalt_core.planning import Group
from ssalt_core.text import counted
from ssalt_core.tracking.as_run import Row
from ssalt_core.tracking.progress import profiles_to_read
from ssalt_core.tracking.schedule import profiles_of


class Entry(NamedTuple):
    groups: list[Group]
    """Those on one profile."""
    now: float

    @property
    def checks(self) -> list[float] | None:
        """Those so far, for each of which a count is wanted. None if it is the failure times."""
        times = sorted(time for group in self.groups for time in group.readouts)
        return [time for time in times if time <= self.now] if times else None

    def rows(self, numbers: Sequence[float]) -> list[Row]:
        """The message of an error continues the input's label."""
        units = sum(group.units for group in self.groups)
        rows = self._times(numbers) if self.checks is None else self._counts(numbers, self.checks)
        if (listed := sum(row.units for row in rows)) > units:
            raise InputError(
                f"holds {listed:,} failures of {units:,} units. Correct it, or the plan."
            )
        return rows

    def _times(self, times: Sequence[float]) -> list[Row]:
        for place, time in enumerate(times, 1):
            if not 0 < time <= self.now:
                raise InputError(
                    f"has {time:g} as its time number {place}, which is not between the start and "
                    f"now, {self.now:g}. Correct one of them."
                )
        return [Row(time, time, 1) for time in times]

    def _counts(self, counts: Sequence[float], checks: list[float]) -> list[Row]:
        if counts and len(counts) != len(checks):
            raise InputError(
                f"holds {counted(len(counts), 'number')} for the {counted(len(checks), 'check')} "
                "so far. Give each check its new failures, with 0 for none."
            )
        if any(count < 0 or count != int(count) for count in counts):
            raise InputError("must hold whole numbers of units, 0 or more.")
        found = list(zip(checks, map(int, counts or [0] * len(checks)), strict=True))
        if not self.groups[0].destructive:
            return [Row(start, *each) for start, each in zip([0.0, *checks], found, strict=False)]
        rows, sizes = [], {group.end: group.units for group in self.groups}
        for time, failed in found:
            if failed > sizes[time]:
                raise InputError(f"has {failed:,} failures of the {sizes[time]:,} at {time:g}.")
            rows += [Row(0.0, time, failed), Row(time, np.inf, sizes[time] - failed)]
        return rows


def entries(groups: list[Group], now: float) -> list[Entry]:
    return [Entry([g for g in groups if g.profile == own], now) for own in profiles_of(groups)]


def as_data(
    groups: list[Group], rows: Sequence[Sequence[Row]], changes: Sequence[float] = ()
) -> LifeData | None:
    """`rows` are those of each entry, and `changes` the times at which steps really ended."""
    named = profiles_to_read(groups)
    if changes:
        named = {name: _changed_at(own, changes) for name, own in named.items()}
    table = [(*row, at) for at, own in enumerate(rows) for row in own if row.units]
    if not table:
        return without_results(named) if changes else None
    start, end, count, lane = np.array(table).T
    return LifeData(start, end, count.astype(int), lane.astype(np.intp), named)


def without_results(profiles: dict[str, Profile]) -> LifeData:
    """Data that only say what stresses were applied: a row without units for each profile."""
    zeros = np.zeros(len(profiles), np.intp)
    return LifeData(zeros + 0.0, zeros + np.inf, zeros, np.arange(len(profiles)), profiles)


def _changed_at(profile: Profile, times: Sequence[float]) -> Profile:
    if len(times) > len(profile.change_times) or sorted(times) != list(times) or times[0] <= 0:
        most = counted(len(profile.change_times), "time")
        raise InputError(f"must hold at most {most}, in order, counted from the start of the test.")
    return profile._replace(change_times=(*times, *profile.change_times[len(times) :]))
