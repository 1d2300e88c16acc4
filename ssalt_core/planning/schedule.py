"""A plan as the lab runs it: groups of whole units, and what is done to them when."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model.life import Condition


class Profile(NamedTuple):
    """Stresses in the order they are applied, and the times at which each gives way to the next."""

    stresses: tuple[Condition, ...]
    change_times: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        """What a planned profile is called in a log."""
        return (
            "steps"
            if self.change_times
            else "/".join(f"{stress:.12g}" for stress in self.stresses[0])
        )


@dataclass(frozen=True)
class Group:
    """Units that share a profile and come off test together."""

    profile: Profile
    units: int
    end: float
    """Infinite if the group runs until all have failed."""
    readouts: tuple[float, ...] = ()
    """The only times at which failures are seen, the last being the end. Empty: at any time."""
    destructive: bool = False
    removal_rule: str | None = None
    removal_times: tuple[float, ...] = ()
    removals: tuple[float, ...] = ()
    """Under that rule, the amount withdrawn at each of those times."""
    after_failures: tuple[int, ...] = ()
    """From the first step on: the failures so far that end it, if they come before its time."""
    allowed_failures: int | None = None
    """In a demonstration, the most failures with which the test is passed."""

    def withdrawn(self, amount: float, survivors: Array) -> Array:
        """Whole units, to the nearest, and never more than are left."""
        base = {"survivor_fraction": survivors, "initial_fraction": self.units}.get(
            self.removal_rule or "", 1
        )
        return np.minimum(np.floor(amount * base + 0.5), survivors).astype(np.int64)
