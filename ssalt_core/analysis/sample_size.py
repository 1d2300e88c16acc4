"""Precision against units and against test length, and the best buy of the two."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.pauses import pause
from ssalt_core.planning import Problem, Solution, precision, scheme_of, variants
from ssalt_core.planning.variants import Variants
from ssalt_core.study.fields import Costs
from ssalt_core.study.study import Study

SEARCHED_RANGE = 100.0
"""The best buy is sought among tests up to this many times shorter or longer than the study's."""
_ROUNDS = ((49, 1.0), (33, 1.0), (129, 0.0), (25, 0.0))


class Curve(NamedTuple):
    at: Array
    variants: Variants
    problem: Problem
    values: Array

    def typical(self, inflation: float = 1.0) -> Array:
        """What the median test of each gives, were its variance so many times as large."""
        return precision.typical(self.problem, inflation * self.values)


def _curve(at: Array, each: Variants) -> Curve:
    plans = each.planned()
    return Curve(at, each, plans.problem, plans.values)


def against_units(solution: Solution) -> Curve:
    study = solution.study
    marks = [study.units, solution.plan.units_needed or study.units]
    least, most = max(min(marks) / 4, study.test.fewest_units, 2), min(4 * max(marks), limits.UNITS)
    units = np.unique(np.concatenate([np.geomspace(least, most, 21).round(), marks]))
    each = variants.by_units(solution).changed({"units": units})
    if variants.depends_on_units(each.study):
        return _curve(units, each)
    value = np.array([solution.plan.value])
    return Curve(units, each, Problem.of(each.study, each.changes), value)


def against_length(
    solution: Solution, multiples: Array, guesses: dict[str, Array] | None = None
) -> Curve | None:
    """The best plan of each length, for each of some guesses. None if the length cannot be set."""
    if variants.with_length(solution, solution.length) is None:
        return None
    lengths = np.where(multiples == 1, solution.length, neat(solution.length * multiples))
    return _for_each(lengths, partial(variants.by_length, solution), guesses or {})


@quietly
def best_length(solution: Solution, costs: Costs) -> float | None:
    """In large samples: that of the most precise test within the budget or, without one, of the
    cheapest that meets the target. None if no test does."""
    fewest, rate = solution.study.test.fewest_units, costs.per_time * solution.chambers

    def within_budget(lengths: Array) -> tuple[Array, Array]:
        affordable = np.floor(((costs.budget or 0) - rate * lengths) / costs.per_unit + 1e-9)
        units = np.clip(affordable, fewest, limits.UNITS)
        values = variants.by_length(solution, lengths).changed({"units": units}).planned().values
        return units, np.where(affordable >= units, values / units, np.nan)

    def meeting_target(lengths: Array) -> tuple[Array, Array]:
        each = variants.by_length(solution, lengths)
        units = np.maximum(variants.units_for(each, each.planned().values), fewest)
        return units, costs.per_unit * units + rate * lengths

    if variants.with_length(solution, solution.length) is None:
        return None
    low, high = solution.length / SEARCHED_RANGE, solution.length * SEARCHED_RANGE
    top = min(high, costs.budget / rate) if costs.budget and rate else high
    offer = within_budget if costs.budget else meeting_target
    return _narrow(offer, min(low, top / 2), top)


def against_count(solution: Solution, guesses: dict[str, Array] | None = None) -> Curve:
    """The same for a test that ends at a count of failures."""
    own = solution.study.test.stop or 1
    counts = np.unique(
        [*np.geomspace(max(own / 4, 1), min(4 * own, solution.study.units), 21).round(), own]
    )
    return _for_each(counts, partial(variants.by_count, solution), guesses or {})


def _for_each(at: Array, vary: Callable[[Array], Variants], guesses: dict[str, Array]) -> Curve:
    count = max(map(len, guesses.values()), default=1)
    changes = {path: np.repeat(values, len(at)) for path, values in guesses.items()}
    return _curve(at, vary(np.tile(at, count)).changed(changes))


@quietly
def best_count(solution: Solution, costs: Costs) -> Study | None:
    """As `best_length`, but it is the units and the count of failures that vary."""
    shares, multiples = np.meshgrid(np.linspace(0.2, 1, 9), 2 ** np.linspace(-3, 3, 37))
    units = np.ceil(np.minimum(solution.study.units * multiples, limits.UNITS)).ravel()
    each = variants.by_count(solution, np.ceil(shares.ravel() * units)).changed({"units": units})
    problem, design, *_ = plans = each.planned()
    ends = scheme_of(each.study).groups(problem, design).expected(problem).end[0, 0]
    # A test that waits for every unit has no length to price. A budget leaves room for rounding.
    cost = 1.002 * (costs.per_unit * units + costs.per_time * solution.chambers * ends)
    variance = plans.values / units
    merit, will_do = (
        (variance, cost <= costs.budget)
        if costs.budget
        else (cost, variance <= precision.target_error(problem) ** 2)
    )
    merit = np.where(will_do & np.isfinite(variance + cost), merit, np.inf)
    return each.entered(int(merit.argmin())) if merit.min() < np.inf else None


def _narrow(
    offer: Callable[[Array], tuple[Array, Array]],
    low: float,
    high: float,
) -> float | None:
    """Whole units make the score a sawtooth in the length, its teeth 1 / units of it high."""
    best: tuple[float, int, float] | None = None
    for done, (count, teeth) in enumerate(_ROUNDS, 1):
        lengths = np.unique(neat(np.geomspace(low, high, count)))
        units, scores = offer(lengths)
        if np.isnan(scores).all():
            break
        at = np.nanargmin(scores)
        candidate = (float(scores[at]), int(units[at]), float(lengths[at]))
        best = min(best or candidate, candidate)
        near = np.flatnonzero(scores <= scores[at] * (1 + 1 / units[at])) if teeth else [at]
        low, high = lengths[max(near[0] - 1, 0)], lengths[min(near[-1] + 1, len(lengths) - 1)]
        pause(done / len(_ROUNDS))
    return best and best[2]
