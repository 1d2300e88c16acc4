"""Precision against units and against test length, and the best buy of the two."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.pauses import pause
from ssalt_core.planning import Problem, Solution, precision, variants
from ssalt_core.planning.variants import Variants
from ssalt_core.study.fields import Costs

SEARCHED_RANGE = 100.0
"""The best buy is sought among tests up to this many times shorter or longer than the study's."""
_ROUNDS = ((49, 1.0), (33, 1.0), (129, 0.0), (25, 0.0))


class Curve(NamedTuple):
    at: Array
    variants: Variants
    typical: Array
    """What the median test of each gives."""


def _curve(at: Array, each: Variants) -> Curve:
    plans = each.planned()
    return Curve(at, each, precision.typical(plans.problem, plans.values))


def against_units(solution: Solution) -> Curve:
    study = solution.study
    marks = [study.units, solution.plan.units_needed or study.units]
    least, most = max(min(marks) / 4, study.test.fewest_units, 2), min(4 * max(marks), limits.UNITS)
    units = np.unique(np.concatenate([np.geomspace(least, most, 21).round(), marks]))
    each = variants.by_units(solution).changed({"units": units})
    if variants.depends_on_units(each.study):
        return _curve(units, each)
    value = np.array([solution.plan.value])
    return Curve(units, each, precision.typical(Problem.of(each.study, each.changes), value))


def against_length(
    solution: Solution, multiples: Array, guesses: dict[str, Array] | None = None
) -> Curve | None:
    """The best plan of each length, for each of some guesses. None if the length cannot be set."""
    if variants.with_length(solution, solution.length) is None:
        return None
    lengths = np.where(multiples == 1, solution.length, neat(solution.length * multiples))
    count = max(map(len, (guesses or {}).values()), default=1)
    changes = {path: np.repeat(values, len(lengths)) for path, values in (guesses or {}).items()}
    return _curve(lengths, variants.by_length(solution, np.tile(lengths, count)).changed(changes))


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
