"""The results of a life test."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Finding
from ssalt_core.model import Condition, Profile
from ssalt_core.study.study import Study

UNUSED = "not used"
CONSTANT = "a constant stress, held from the start"
RANGE, PEAK = "Temperature range", "Highest temperature"
"""The names of the stresses that follow from the two ends of a thermal cycle."""


class Labels(NamedTuple):
    """A column of names, such as failure modes or suppliers."""

    column: str
    names: tuple[str, ...]
    codes: Array
    """For each row of the data, its place in `names`; −1 for a row without one."""
    is_numeric: bool = False

    def take(self, rows: Array) -> "Labels":
        return self._replace(codes=self.codes[rows])


class StressColumn(NamedTuple):
    """Where a stress factor came from, by which a fit matches it to a relation."""

    name: str
    kind: str | None
    """ "temperature", "other", or None where the header does not say."""
    doubt: int
    """0 if it is headed "stress"; more for headers that say so less plainly."""
    factor: int | None
    """The place among the model's factors that the user gave it."""


@dataclass(frozen=True, eq=False)
class LifeData:
    """Each row says that `count` units on one profile failed after `start` and by `end`.

    A failure at a known time has equal ends. Units that were still working have an infinite end.
    """

    start: Array
    end: Array
    count: Array
    profile: Array
    """An index into `profiles`."""
    profiles: dict[str, Profile]
    time_unit: str | None = None
    stress_units: tuple[str | None, ...] = ()
    findings: tuple[Finding, ...] = ()
    """What had to be assumed, or was passed over, in reading the data."""
    measured_in: tuple[str | None, ...] = ()
    """The units that the file's stress columns state. Unlike labels, they can change numbers."""
    stress_columns: tuple[StressColumn, ...] = ()
    """One for each factor, where the stresses are the file's own."""
    modes: Labels | None = None
    groups: Labels | None = None
    """Of the units, to be fitted apart."""
    unused: tuple[Labels, ...] = ()
    """Columns that sort the units into groups, but have no role."""
    meanings: tuple[tuple[str, str], ...] = ()
    """Each column's name, and what it was taken to mean."""
    study: Study | None = None
    """The plan of the test, if it was given or is in the run sheet."""
    layout: str = "units"
    """What the rows of the file were taken to stand for."""
    last_check: float = 0.0
    """The latest at which no new failure was found. Such a row has no units, so it is not kept."""
    resting: tuple[int, ...] = ()
    """The factors at whose zero nothing wears, so that such a step is an outage."""

    @property
    def stress_unit(self) -> str | tuple[str | None, ...] | None:
        """That of a single factor; with several, one for each."""
        return self.stress_units if self.stress_units[1:] else next(iter(self.stress_units), None)

    @property
    def factors(self) -> int:
        return len(next(iter(self.profiles.values())).stresses[0])

    @property
    def exact(self) -> Array:
        return self.start == self.end

    @property
    def failed(self) -> Array:
        return np.isfinite(self.end)

    @property
    def last_seen(self) -> Array:
        return np.where(self.failed, self.end, self.start)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @cached_property
    def by_profile(self) -> list[tuple[str, Profile, Array]]:
        """Each profile that has units, with its name and its rows."""
        order = np.argsort(self.profile, kind="stable")
        parts = np.split(order, np.searchsorted(self.profile[order], range(1, len(self.profiles))))
        named = zip(self.profiles.items(), parts, strict=True)
        return [(name, profile, rows) for (name, profile), rows in named if len(rows)]

    @cached_property
    def conditions(self) -> list[Condition]:
        """The distinct conditions that some unit lived through, in increasing order."""
        last_seen = self.last_seen
        reached = (
            profile.conditions(last_seen[rows].max()) for _, profile, rows in self.by_profile
        )
        found = sorted({condition for stresses in reached for condition in stresses})
        if not self.resting:
            return found
        return [each for each in found if all(each[factor] for factor in self.resting)] or found

    @cached_property
    def is_swept(self) -> bool:
        return any(profile.is_swept for _, profile, _ in self.by_profile)

    @cached_property
    def has_own_stresses(self) -> bool:
        """Whether stress is a continuum, as on ramps or in fatigue, and not a few conditions."""
        levels = len(self.conditions)
        return self.is_swept or (levels > 8 and self.units < 3 * levels) or levels > 25

    @cached_property
    def last_stresses(self) -> Array:
        """(row, factor): those under which each row's units were last seen."""
        if len(self.profiles) > 50 and not any(p.change_times for p in self.profiles.values()):
            return np.array([profile.stresses[0] for profile in self.profiles.values()])[
                self.profile
            ]
        found, last_seen = np.empty((len(self.count), self.factors)), self.last_seen
        for _, profile, rows in self.by_profile:
            found[rows] = profile.stress_at(last_seen[rows])
        return found

    @property
    def tested_stresses(self) -> Array:
        """The conditions as (condition, factor); with a single factor, just its stresses."""
        return np.array([each[0] if len(each) == 1 else each for each in self.conditions])

    def failures_by_step(self, profile: Profile, rows: Array) -> Array:
        """Counted in the step in which they were seen; one at a change is in the earlier step."""
        failed = rows[np.isfinite(self.end[rows])]
        steps = np.searchsorted(profile.change_times, self.end[failed])
        return np.bincount(steps, self.count[failed], len(profile.stresses))

    def noting(self, finding: Finding) -> Self:
        return replace(self, findings=(*self.findings, finding))

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            start=self.start[rows],
            end=self.end[rows],
            count=self.count[rows],
            profile=self.profile[rows],
            modes=self.modes and self.modes.take(rows),
            groups=self.groups and self.groups.take(rows),
            unused=tuple(labels.take(rows) for labels in self.unused),
        )

    def merged(self) -> Self:
        """Rows that say the same become one, and rows without units go."""
        labels = [each.codes for each in (self.modes, self.groups, *self.unused) if each]
        rows = np.flatnonzero(self.count > 0)
        keys = np.stack([*labels, self.end, self.start, self.profile])[:, rows]
        order = np.lexsort(keys)
        keys, rows = keys[:, order], rows[order]
        firsts = np.flatnonzero(np.concatenate([[True], (keys[:, 1:] != keys[:, :-1]).any(axis=0)]))
        return replace(self.take(rows[firsts]), count=np.add.reduceat(self.count[rows], firsts))
