"""A test as groups of units: the path that each follows, how it is watched, and when it stops.

`Groups` holds those of a batch of designs, for theory. A `Group` is one as the lab runs it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.model import LifeModel, Profile
from ssalt_core.model.path import Path, noticed
from ssalt_core.model.profile import side_by_side
from ssalt_core.planning.allocation import whole_units
from ssalt_core.planning.problem import Problem
from ssalt_core.study.study import conditions_of

NONE = np.empty((0, 1, 1, 1))


@dataclass(frozen=True)
class Group:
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
    """For each change: the failures so far at which it is made, if they come before its time."""
    stop_after: int = 0
    """The failures in all groups at which the whole test ends, if that comes before `end`."""
    allowed_failures: int | None = None
    """In a demonstration, the most failures with which the test is passed."""
    since: float = 0.0
    """In a test that is under way, when these units were last known to work. Counts of failures
    are then those still to come."""

    def withdrawn(self, amount: float, survivors: Array) -> Array:
        """Whole units, to the nearest, and never more than are left."""
        bases = {"survivor_fraction": survivors, "initial_fraction": self.units}
        whole = np.floor(amount * bases.get(self.removal_rule or "", 1) + 0.5)
        return np.minimum(whole, survivors).astype(np.int64)

    def most_failures(self, model: LifeModel) -> float:
        """About how many can be expected, over a batch of models."""
        times = tuple(time if time < np.inf else 0.0 for time in self.profile.change_times)
        ends = np.array([[self.since], [self.end]])
        before, share = self.profile._replace(change_times=times).share_failed(model, ends)
        share = (share - before) / np.maximum(1 - before, 1e-12) if self.since else share
        return min(self.units * float(share.mean()), self.stop_after or np.inf)

    @quietly
    def duration(self, model: LifeModel) -> float:
        """Its end time or, if it has none, the time by which 99% have failed."""
        if np.isfinite(self.end):
            return self.end
        path = self.profile.path(model)
        time = path.time_at(model.exposure_at(logit(0.99))).item()
        least = 1e-290 if self.profile.label else 1.05 * path.changes.max(initial=1e-290)
        return float(neat(np.clip(time, least, 1e290)))

    def lasting(self, model: LifeModel) -> float:
        """Its duration; on a profile of the user's, only until 99% have failed."""
        own = replace(self, end=np.inf) if self.profile.label else self
        return min(own.duration(model), self.end)

    @quietly
    def idle(self, model: LifeModel) -> Array:
        """Which steps get no time, even when the counts of failures come as expected."""
        is_timed = not self.removal_times and np.inf not in self.profile.change_times
        path = self.profile.path(model)
        idle = path.idle(self.end)[:, 0] & is_timed
        if self.after_failures and idle.any():
            shares = np.minimum(np.array(self.after_failures)[:, None] / self.units, 1 - 1e-12)
            readouts = np.array(self.readouts)[:, None]
            sooner = path.brought_forward(model.exposure_at(logit(shares)), readouts)
            idle &= sooner.idle(self.end)[:, 0]
        return idle

    def without_idle_steps(self, model: LifeModel, end: float) -> "Group":
        """The lab is not sent to a stress that gets no time before the whole test's `end`."""
        stresses, times, _, label = self.profile
        if label:  # it is the user's own
            return self
        used = np.flatnonzero(~replace(self, end=end).idle(model)).tolist()
        profile = Profile(tuple(stresses[at] for at in used), tuple(times[at] for at in used[:-1]))
        counts = tuple(self.after_failures[at] for at in used[:-1] if self.after_failures)
        return replace(self, profile=profile, after_failures=counts)


class Groups(NamedTuple):
    """Arrays end in (group, candidate, batch). An axis of length 1 stands for all."""

    steps: Array
    """(step, group): which of the study's stresses each step holds."""
    changes: Array
    end: Array
    shares: Array = np.ones((1, 1, 1))
    readouts: Array = NONE
    destructive: bool = False
    """Whether the units are seen only at their end."""
    after_shares: Array = NONE
    """For each change: the share of the units whose failure brings it forward."""
    removal_rule: str | None = None
    removals: Array = NONE
    """At each change."""
    stop: Array | None = None
    """The share of all the units whose failure ends the test."""
    profiles: tuple[Profile, ...] = ()
    """If there are any, the groups follow these in place of `steps`, at the times of `changes`."""

    @classmethod
    def stepped(cls, changes: Array, end: Array) -> "Groups":
        """On one path through all the stresses. `changes` is (change, candidate, batch)."""
        end = end if end.ndim == 3 else end.reshape(1, -1, end.shape[-1])
        return cls(np.arange(len(changes) + 1)[:, None], changes[:, None], end)

    def path(self, problem: Problem) -> Path:
        if self.profiles:
            stresses, _, ramped = (each[..., None, None] for each in side_by_side(self.profiles))
            return Path.of(
                problem.model, stresses, self.changes, ramped, problem.parameters.factors
            )
        return Path(self.changes, problem.rates[self.steps], problem.x[:, self.steps])

    def expected(self, problem: Problem) -> "Groups":
        """As a large test goes: each count comes when it is expected, so the clock says it all."""
        path, end, readouts = self.path(problem), self.end, self.readouts
        if len(self.after_shares):
            exposures = problem.model.exposure_at(logit(np.minimum(self.after_shares, 1 - 1e-12)))
            path = path.brought_forward(exposures, readouts)
        if self.stop is not None:
            reached = _when_failed(problem.model, path, self.shares, self.stop)
            end = np.minimum(end, noticed(reached, readouts))
            readouts = np.minimum(readouts, end)
        is_cut = (len(self.after_shares) or self.stop is not None) and not self.profiles
        changes = np.minimum(path.changes, end) if is_cut else path.changes
        return self._replace(
            changes=changes, end=end, readouts=readouts, after_shares=NONE, stop=None
        )

    def whole(self, problem: Problem, units: int) -> list[Group]:
        """Those of one design, with whole units."""
        conditions, found = conditions_of(problem.study), []
        stop = 0 if self.stop is None else round(self.stop.item() * units)
        for group, count in enumerate(whole_units(self.shares.ravel(), units)):
            steps, changes, [end], readouts, after, removals = (
                tuple(each[:, group % each.shape[1]].ravel().tolist())
                for each in (
                    self.steps,
                    self.changes,
                    self.end[None],
                    self.readouts,
                    self.after_shares,
                    self.removals,
                )
            )
            profile = Profile(tuple(conditions[step] for step in steps), changes)
            profile = self.profiles[group] if self.profiles else profile
            readouts = (end,) if self.destructive else readouts
            withdrawals = (self.removal_rule, changes[: len(removals)], removals)
            counts = tuple(round(share * count) for share in after)
            found.append(
                Group(profile, count, end, readouts, self.destructive, *withdrawals, counts, stop)
            )
        return found


def _when_failed(model: LifeModel, path: Path, shares: Array, failed: Array) -> Array:
    """When that share of the units is expected to have failed, in all the groups together."""
    each = path.time_at(model.exposure_at(logit(np.minimum(failed, 1 - 1e-12))))
    low, high = (np.log(edge(each, axis=0, keepdims=True)) for edge in (np.min, np.max))
    if len(each) == 1:
        return np.where(failed < 1, each, np.inf)

    def excess(log_time: Array) -> Array:
        z = path.at(np.exp(log_time)[None]).z[0]
        return (shares * model.distribution.cdf(z, model.shape)).sum(axis=0) - failed

    high = np.minimum(high, 690)
    below, above = excess(low), excess(high)
    for turn in range(18):  # bisection, and then false position
        part = np.clip(np.nan_to_num(below / (below - above), nan=0.5), 0, 1) if turn > 12 else 0.5
        off = excess(middle := low + part * (high - low))
        low, below = np.where(off > 0, low, middle), np.where(off > 0, below, off)
        high, above = np.where(off > 0, middle, high), np.where(off > 0, off, above)
    return np.where(failed < 1, np.exp(middle), np.inf)
