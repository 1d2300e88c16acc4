"""The results of a life test."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model.life import Condition
from ssalt_core.planning.schedule import Profile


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
    """A label for each stress factor; those missing at the end have none."""
    notes: tuple[str, ...] = ()
    """What had to be assumed, or was passed over, in reading the data."""
    measured_in: tuple[str | None, ...] = ()
    """The units that the file's stress columns state. Unlike labels, they can change numbers."""

    @property
    def factors(self) -> int:
        return len(next(iter(self.profiles.values())).stresses[0])

    @property
    def stress_unit(self) -> str | None:
        """The first factor's."""
        return next(iter(self.stress_units), None)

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
    def tested_stresses(self) -> list[Condition]:
        """The distinct conditions that some unit lived through, in increasing order."""
        reached = (
            profile.stresses[
                : 1 + np.searchsorted(profile.change_times, self.last_seen[rows].max())
            ]
            for _, profile, rows in self.by_profile
        )
        return sorted({condition for conditions in reached for condition in conditions})

    def failures_by_step(self, profile: Profile, rows: Array) -> Array:
        """Counted in the step in which they were seen; one at a change is in the earlier step."""
        failed = rows[self.failed[rows]]
        steps = np.searchsorted(profile.change_times, self.end[failed])
        return np.bincount(steps, self.count[failed], len(profile.stresses))

    def merged(self) -> Self:
        """Rows that say the same become one, and rows without units go."""
        keys = np.stack([self.end, self.start, self.profile])[:, self.count > 0]
        order = np.lexsort(keys)
        keys, counts = keys[:, order], self.count[self.count > 0][order]
        firsts = np.flatnonzero(np.concatenate([[True], (keys[:, 1:] != keys[:, :-1]).any(axis=0)]))
        end, start, profile = keys[:, firsts]
        count = np.add.reduceat(counts, firsts)
        return replace(self, start=start, end=end, count=count, profile=profile.astype(np.intp))
