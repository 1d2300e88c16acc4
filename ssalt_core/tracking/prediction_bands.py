"""The failures to expect by each time, and whether those that came agree with them.

Group g has nᵍ units, each of which is seen to have failed with the probability pᵍ. The total is
taken as binomial with the same mean and variance: (Σ n p)² / Σ n p² trials, and the mean Σ n p.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincc

from ssalt_core.base.arrays import Array, quietly
from ssalt_core.model.response import ResponseModel
from ssalt_core.model.stress_profile import Profile
from ssalt_core.model.test_plan import Group
from ssalt_core.responses.life.sample import LifeSample
from ssalt_core.search.integers import least
from ssalt_core.tracking.outlook import Outlook
from ssalt_core.tracking.progress import Progress
from ssalt_core.tracking.reconciliation import Row, Survivors, failures_in

_TAIL = 0.05
"""On each side of a prediction band. A test is on track within the central 90%."""
_FAR_OUT = 0.002
"""The tail for one group by itself. It is small, so that many groups raise few false alarms."""
_CHART_POINTS = 121
"""Evenly spaced times at which a band is worked out: enough for it to look smooth."""
_PLAUSIBLE_DRAWS = 12
"""From the posterior, one of which must explain the results."""


class _Binomial(NamedTuple):
    """A number of failures at each of some times. Its trials need not be whole."""

    mean: Array
    trials: Array

    def at_most(self, count: Array) -> Array:
        chance = betaincc(count + 1, self.trials - count, self.mean / self.trials)
        return np.where(count < 0, 0.0, np.where(count < self.trials, chance, 1.0))

    def at_least(self, count: Array) -> Array:
        chance = betainc(count, self.trials - count + 1, self.mean / self.trials)
        return np.where(count <= 0, 1.0, np.where(count < self.trials + 1, chance, 0.0))

    def quantile(self, share: float) -> Array:
        def is_enough(counts: Array, rows: Array) -> tuple[Array, float]:
            return _Binomial(self.mean[rows], self.trials[rows]).at_most(counts) >= share, np.nan

        return least(is_enough, -1, np.ceil(self.trials), self.mean)


class FailureCheck(NamedTuple):
    """The failures so far, against the number that a model expects."""

    failures: int
    expected: float
    p_value: float
    """One-sided: the probability of so few failures or of so many, whichever is smaller."""
    has_fewer: bool
    profile: Profile | None = None
    """If the check is of one profile alone."""
    outlier: "FailureCheck | None" = None
    """That of a profile that is far out, although the total is not."""

    @property
    def is_on_track(self) -> bool:
        """Whether the total lies in its 90% prediction band, and no profile is far out."""
        return (self.outlier or self).p_value >= _TAIL


class Band(NamedTuple):
    """A 90% prediction band for the cumulative failures."""

    times: Array
    low: Array
    high: Array


@quietly
def check_failures(progress: Progress, model: ResponseModel) -> FailureCheck:
    """Compare the failures so far with one model: in total, and then profile by profile."""

    def check(failures: int, profile: Profile | None = None) -> FailureCheck:
        count = _failure_count(progress, model, np.array([progress.now]), profile)
        seen = np.array([float(failures)])
        as_few, as_many = count.at_most(seen).item(), count.at_least(seen).item()
        p_value = min(as_few, as_many)
        return FailureCheck(failures, count.mean.item(), p_value, as_few < as_many, profile)

    total, profiles = check(progress.failures), progress.plan.profiles
    if len(profiles) == 1 or not total.is_on_track:
        return total
    checks = map(check, map(failures_in, progress.final_rows), profiles)
    worst = min(checks, key=lambda one: one.p_value)
    return total._replace(outlier=worst) if worst.p_value < _FAR_OUT else total


def is_explained(outlook: Outlook) -> bool:
    """Whether some model that all the results allow makes this test's failures plausible."""
    draws = outlook.draws(_PLAUSIBLE_DRAWS)
    models = (draws.take(np.array([draw])) for draw in range(_PLAUSIBLE_DRAWS))
    checks = (check_failures(outlook.progress, model) for model in models)
    return any((check.outlier or check).p_value >= _FAR_OUT for check in checks)


@quietly
def prediction_bands(outlook: Outlook, end: float) -> tuple[Band, Band | None]:
    """Until `end`: the band by the planning values, and any by the posterior from now on."""
    progress, plan = outlook.progress, outlook.progress.plan
    readouts = [time for group in plan.groups for time in group.readouts if time <= end]
    times = np.unique([*np.linspace(0, end, _CHART_POINTS), progress.now, *readouts])
    count = _failure_count(progress, outlook.problem.model, times)
    most = np.where(times > progress.now, plan.stop_after_failures or np.inf, np.inf)
    planned = Band(times, *(np.minimum(count.quantile(p), most) for p in (_TAIL, 1 - _TAIL)))
    if progress.is_over():
        return planned, None

    sample, times = outlook.remainder_sample(), times[times >= progress.now] * (1 + 1e-12)
    assert isinstance(sample, LifeSample)
    exact, censored, columns = sample.exact, sample.censored, len(times) + 1
    seen_at = np.append(sample.times(exact), sample.times(censored)[1])
    cells = np.append(exact.test, censored.test) * columns + np.searchsorted(times, seen_at)
    counts = np.bincount(cells, np.append(exact.weights, censored.weights), sample.tests * columns)
    totals = progress.failures + counts.reshape(-1, columns)[:, :-1].cumsum(axis=1)
    limits = np.quantile(totals, [_TAIL, 1 - _TAIL], axis=0, method="inverted_cdf")
    return planned, Band(times, *limits)


def _failure_count(
    progress: Progress, model: ResponseModel, times: Array, only: Profile | None = None
) -> _Binomial:
    """For the test as it was run: with its real changes, readouts and withdrawals."""
    plan, now, (mean, squares) = progress.plan, progress.now, np.zeros((2, len(times)))
    for group, survivors in zip(plan.groups, progress.survivors, strict=True):
        if only and group.profile != only:
            continue
        path = group.profile.path(model)
        if group.change_after_failures:  # a count that has not come yet cannot have made a change
            by_count = replace(group, readouts=()).expected_path(model).changes
            path = path._replace(changes=np.minimum(path.changes, np.maximum(by_count, now)))
        rows = progress.final_rows[plan.profiles.index(group.profile)]
        seen, failed = _last_seen(group, survivors, now, times), np.zeros(len(times))
        for until, share in _censoring(group, survivors, rows, now):
            failed += share * model.fraction_failed(path.at(np.minimum(seen, until)).z) * (seen > 0)
        mean, squares = mean + group.units * failed, squares + group.units * failed**2
    trials = np.where(squares > 1e-200, mean**2 / squares, plan.units)
    return _Binomial(mean, np.maximum(np.round(trials, 6), mean))


def _last_seen(group: Group, survivors: Survivors, now: float, times: Array) -> Array:
    """For each of the times, when the group's units had last been looked at."""
    if group.is_destructive:
        is_inspected = (times >= group.end) & ((times > now) | (not survivors.units))
        return np.where(is_inspected, group.end, 0.0)
    seen = np.minimum(times, max(group.end, now))
    if group.readouts:
        looks = np.unique([0.0, *group.readouts, survivors.since])
        seen = looks[np.searchsorted(looks, times, "right") - 1]
    return np.where((times <= now) & (survivors.units > 0), np.minimum(seen, survivors.since), seen)


def _censoring(
    group: Group, survivors: Survivors, rows: list[Row], now: float
) -> list[tuple[float, float]]:
    """Until when a unit would be followed, were it not to fail, and for what share of the units."""
    fractions = []  # each withdrawal's time, and its share of the units then on test
    for time, end, units in () if group.is_destructive else sorted(rows):
        if units and end == np.inf:
            staying = survivors.units + sum(row.units for row in rows if row.last_seen > time)
            fractions.append((time, units / (units + staying)))
    for time, amount in zip(group.withdrawals.times, group.withdrawals.amounts, strict=True):
        if time >= now and survivors.units:
            units = int(group.units_withdrawn(amount, np.array(survivors.units)))
            fractions.append((time, units / survivors.units))
    shares, left = [], 1.0
    for time, fraction in fractions:
        shares.append((time, left * fraction))
        left -= left * fraction
    return [*shares, (np.inf, left)]
