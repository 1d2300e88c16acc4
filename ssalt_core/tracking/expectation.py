"""The failures that the guesses led one to expect, beside those that came."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincc

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference.sample import Sample
from ssalt_core.model import LifeModel, Profile
from ssalt_core.planning import Group
from ssalt_core.tracking.as_run import OnTest, Row
from ssalt_core.tracking.outlook import Outlook
from ssalt_core.tracking.progress import Progress
from ssalt_core.tracking.schedule import profiles_of

TAIL = 0.05
FAR_OUT = 0.002
_POINTS, _TRUTHS = 121, 12


class Count(NamedTuple):
    """Of failures, at each of some times: a binomial number with the same mean and variance."""

    mean: Array
    trials: Array

    def at_most(self, count: Array) -> Array:
        chance = betaincc(count + 1, self.trials - count, self.mean / self.trials)
        return np.where(count < 0, 0.0, np.where(count < self.trials, chance, 1.0))

    def at_least(self, count: Array) -> Array:
        chance = betainc(count, self.trials - count + 1, self.mean / self.trials)
        return np.where(count <= 0, 1.0, np.where(count < self.trials + 1, chance, 0.0))

    def quantile(self, share: float) -> Array:
        low, high = -np.ones_like(self.mean), np.ceil(self.trials)
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            is_enough = self.at_most(middle) >= share
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        return high


class Standing(NamedTuple):
    expected: float
    as_few: float
    as_many: float
    """The chances, by the guesses, of so few failures and of so many."""
    failures: int
    profile: Profile | None = None
    """If it is of one profile alone."""
    odd: "Standing | None" = None
    """The profile that is far out, although the total is not."""

    @property
    def luck(self) -> float:
        return self.odd.luck if self.odd else min(self.as_few, self.as_many)

    @property
    def is_on_track(self) -> bool:
        return self.luck >= TAIL


class Band(NamedTuple):
    """Nine tests in ten have between so many failures by each time."""

    times: Array
    low: Array
    high: Array


@quietly
def standing(progress: Progress, guess: LifeModel) -> Standing:
    def of(failures: int, profile: Profile | None = None) -> Standing:
        count = _expected(progress, guess, np.array([progress.now]), profile)
        seen = np.array([float(failures)])
        chances = count.at_most(seen).item(), count.at_least(seen).item()
        return Standing(count.mean.item(), *chances, failures, profile)

    total, lanes = of(progress.failures), profiles_of(progress.groups)
    if len(lanes) == 1 or not total.is_on_track:
        return total
    counts = (sum(row.units for row in rows if row.end < np.inf) for rows in progress.closed)
    worst = min(map(of, counts, lanes), key=lambda each: each.luck)
    return total._replace(odd=worst) if worst.luck < FAR_OUT else total


def is_explained(outlook: Outlook) -> bool:
    """Whether some life that all the results allow makes those of this test plausible."""
    truths = outlook.truths(_TRUTHS)
    level, shape, *effects = np.broadcast_arrays(truths.level, truths.shape, *truths.effects)
    each = (
        replace(
            truths, level=level[[at]], shape=shape[[at]], effects=tuple(e[[at]] for e in effects)
        )
        for at in range(len(level))
    )
    return any(standing(outlook.progress, truth).luck >= FAR_OUT for truth in each)


@quietly
def bands(outlook: Outlook, end: float) -> tuple[Band, Band | None]:
    """The failures that the guesses expected; and those to expect now, on carrying on."""
    progress = outlook.progress
    checks = [time for group in progress.groups for time in group.readouts if time <= end]
    times = np.unique([*np.linspace(0, end, _POINTS), progress.now, *checks])
    guessed = _guessed_band(progress, outlook.problem.model, times)
    if progress.is_over(progress.groups):
        return guessed, None
    sample, later = outlook.sample(progress.groups), times[times >= progress.now]
    return guessed, _band_of(sample, progress.failures, later * (1 + 1e-12))


def _guessed_band(progress: Progress, guess: LifeModel, times: Array) -> Band:
    count = _expected(progress, guess, times)
    most = np.where(times > progress.now, progress.groups[0].stop_after or np.inf, np.inf)
    return Band(times, *(np.minimum(count.quantile(share), most) for share in (TAIL, 1 - TAIL)))


def _band_of(sample: Sample, so_far: int, times: Array) -> Band:
    """Of simulated tests that start with so many failures."""
    exact, other = sample.exact, sample.censored
    when = np.append(sample.steps.times(exact), sample.steps.times(other)[1])
    cell = np.append(exact.test, other.test) * (len(times) + 1) + np.searchsorted(times, when)
    size = len(exact.sizes) * (len(times) + 1)
    counts = np.bincount(cell, np.append(exact.weights, other.weights), size)
    totals = so_far + counts.reshape(len(exact.sizes), -1)[:, :-1].cumsum(axis=1)
    return Band(times, *np.quantile(totals, [TAIL, 1 - TAIL], axis=0, method="inverted_cdf"))


def _expected(
    progress: Progress, guess: LifeModel, times: Array, only: Profile | None = None
) -> Count:
    """For the test as it was run: with its real changes, checks and withdrawals."""
    mean, squares, lanes = np.zeros(len(times)), np.zeros(len(times)), profiles_of(progress.groups)
    for group, going in zip(progress.groups, progress.on_test, strict=True):
        if only and group.profile != only:
            continue
        rows, failed = progress.closed[lanes.index(group.profile)], np.zeros(len(times))
        seen = _last_seen(group, going, progress.now, times)
        path = group.profile.path(guess)
        if group.after_failures:
            shares = np.minimum(np.divide(group.after_failures, group.units), 1 - 1e-9)
            due = path.brought_forward(
                guess.exposure_at(np.log(shares / (1 - shares))), np.empty(0)
            )
            path = path._replace(
                changes=np.minimum(path.changes, np.maximum(due.changes, progress.now))
            )
        for until, share in _horizons(group, going, rows, progress.now):
            z = path.at(np.minimum(seen, until)).z
            failed += share * guess.distribution.cdf(z, guess.shape) * (seen > 0)
        mean, squares = mean + group.units * failed, squares + group.units * failed**2
    trials = np.where(squares > 1e-200, mean**2 / squares, sum(g.units for g in progress.groups))
    return Count(mean, np.maximum(np.round(trials, 6), mean))


def _last_seen(group: Group, going: OnTest, now: float, times: Array) -> Array:
    """By each time."""
    if group.destructive:
        return np.where((times >= group.end) & ((times > now) | (not going.units)), group.end, 0.0)
    seen = np.minimum(times, max(group.end, now))
    if group.readouts:
        checks = np.unique([0.0, *group.readouts, going.since])
        seen = checks[np.searchsorted(checks, times, "right") - 1]
    return np.where((times <= now) & (going.units > 0), np.minimum(seen, going.since), seen)


def _horizons(
    group: Group, going: OnTest, rows: list[Row], now: float
) -> list[tuple[float, float]]:
    """Until when a unit would be followed, were it not to fail, and for what share of the units."""
    found, left = [], 1.0
    gone = [] if group.destructive else sorted(r for r in rows if r.end == np.inf and r.units)
    for time, _, units in gone:
        staying = going.units + sum(r.units for r in rows if r.seen > time)
        found.append((time, left * units / (units + staying)))
        left -= found[-1][1]
    for time, amount in zip(group.removal_times, group.removals, strict=True):
        if time >= now and going.units:
            whole = group.withdrawn(amount, np.array(going.units))
            found.append((time, left * int(whole) / going.units))
            left -= found[-1][1]
    return [*found, (np.inf, left)]
