"""The first of a row of ever larger tests that will do, found with few simulations.

Theory says how the tests of the row compare with each other, and one simulation how far its test
is from the target. Together they point to the test to simulate next.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ssalt_core.advice import tie
from ssalt_core.advice.verdict import Assessment
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning.search.least import least
from ssalt_core.planning.variants import Variants

_NOISE = 0.02  # of the logarithm of a simulated variance


class Aim:
    """`variances` are the row's, in large samples. The study's own test is the first guide."""

    def __init__(self, variances: Array, own: Assessment, chance: float | None = None) -> None:
        self.row, self.seen = np.log(variances), list[tuple[float, float]]()
        self.chance: float | None = None
        self.first = self.after(own)
        if chance:  # the row's tests are of another kind than the study's own
            self.chance, self.seen = chance, []

    @quietly
    def after(self, tried: Assessment | None, will_do: bool | None = None) -> float:
        """The place in the row at which the target should just be met; NaN if there is no telling,
        as when it is not the target that decides whether a test will do."""
        if not (tried and tried.odds and tried.solution.study.target):
            return np.nan
        solution = tried.solution
        excess = np.log(tie.units_multiple(solution, self.chance))
        at, slope = np.log((solution.plan.value or np.nan) / solution.study.units), 1.0
        if not np.isfinite(excess + at):
            return np.nan
        if will_do is not None:
            if excess * (1 if will_do else -1) > 5 * _NOISE:
                return np.nan
            excess = min(excess, 0) if will_do else max(excess, 0)
        if far := [each for each in self.seen if abs(each[0] - at) > 5 * _NOISE]:
            other, its_excess = min(far, key=lambda each: abs(each[1]))
            slope = np.clip((excess - its_excess) / (at - other), 0.15, 5)
        self.seen.append((at, excess))
        enough = np.flatnonzero(excess + slope * (self.row - at) <= (0 if will_do else -_NOISE))
        return float(enough[0] if len(enough) else len(self.row))


@quietly
def variances(each: Variants) -> Array:
    plans = each.planned(rough=True)
    return plans.values / plans.problem.units


def first_that(
    values: Sequence[float],
    judge: Callable[[float], Assessment | None],
    will_do: Callable[[Assessment], bool],
    aim: Aim | None = None,
    near: float = 1.06,
) -> Assessment | None:
    """The test at the first of the rising values that will do. With no aim, the last is tried
    first. With one, a test is taken unless one smaller by the ratio `near` should do as well."""
    judged, is_settled = cache(judge), False

    def trial(places: Array, _: object) -> tuple[Array, float]:
        nonlocal is_settled
        if is_settled:
            return np.array([False]), np.nan
        tried = judged(value := values[int(places[0])])
        does = tried is not None and will_do(tried)
        following = aim.after(tried, does) if aim else np.nan
        is_settled = does and following >= bisect_right(values, value / near)
        return np.array([does]), following

    first = aim.first if aim and np.isfinite(aim.first) else len(values)
    [at] = least(trial, -1, len(values), first)
    return judged(values[int(at)]) if at < len(values) else None


def round_values(low: float, high: float, ratio: float = 1.04) -> list[float]:
    """Numbers of two significant digits, from above `low` up to `high`."""
    count = math.ceil(math.log(high / low, ratio))
    values = {float(f"{low * ratio**step:.2g}") for step in range(count + 1)}
    return sorted(value for value in values if low < value <= high)
