"""The fewest units, and the shortest test, with which enough tests meet the target."""

import math
from collections.abc import Callable
from dataclasses import replace

from ssalt_core import limits
from ssalt_core.advice.odds import odds
from ssalt_core.advice.verdict import Assessment, assessed
from ssalt_core.analysis import sample_size
from ssalt_core.analysis.sample_size import Purchase, chambers, length_of, with_length
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.planning import effort, precision
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.study.fields import Costs

REACH = 10
"""A remedy asks for at most this many times the units, or the time."""
_CLOSE = 1.005  # a simulated number of units is no surer than this
_QUICK = 0.1  # seconds for a plan whose stresses are chosen anew in each trial of a search


def for_trials(solution: Solution, count: int) -> Solution:
    """The solution to vary in a search of about `count` trials, whose cost is announced.

    If its stresses are slow to choose, they are held as chosen.
    """
    if effort.of_plan(solution.plan.study, sized=False) > _QUICK:
        solution = replace(solution, plan=replace(solution.plan, study=solution.study))
    pause(count * effort.of_plan(solution.plan.study, sized=False))
    return solution


def units_needed(solution: Solution) -> int | None:
    """With a `target.chance`, by the same simulation that judges the plan; so the number is the
    study's own units or fewer exactly when its target is met. None if no number is enough."""
    study, large_sample = solution.study, solution.plan.units_needed
    chance = study.target and study.target.chance
    if not chance or not study.test.estimates or large_sample is None:
        return large_sample
    asked = for_trials(solution, 7).plan.study
    varied = asked if precision.value_depends_on_units(study) else study

    def suffice(units: int) -> bool:
        other = (
            solution
            if units == study.units
            else solve(varied.changed({"units": units}), sized=False)
        )
        return other.design is not None and odds(other).chance >= chance

    too_few, enough = study.test.fewest_units - 1, limits.UNITS + 1
    too_few, enough = (too_few, study.units) if suffice(study.units) else (study.units, enough)
    units, stride = 1.25 * large_sample, 1.25
    while enough > max(too_few + 1, too_few * _CLOSE):
        tried = min(max(round(units), too_few + 1), enough - 1)
        if suffice(tried):
            enough, units = tried, max(tried / stride, math.sqrt(too_few * tried))
        else:
            too_few, units = tried, min(tried * stride, math.sqrt(enough * tried))
        stride = min(stride * stride, 100)
    return enough if enough <= limits.UNITS else None


def best_buy(solution: Solution, costs: Costs, progress: Progress | None = None) -> Purchase | None:
    """As in analysis/sample_size.py, but the cheapest test must meet the target with its chance.

    That takes a multiple of the large-sample units, so a unit is priced at that multiple.
    """
    large_sample = solution.plan.units_needed
    needed = None if costs.budget else units_needed(solution)
    if not needed or not large_sample or needed == large_sample:
        return sample_size.best_buy(solution, costs, progress)
    dearer = costs.model_copy(update={"per_unit": costs.per_unit * needed / large_sample})
    buy = sample_size.best_buy(solution, dearer, progress)
    if buy is None or (units := units_needed(solve(buy.study))) is None:
        return None
    total = costs.per_unit * units + costs.per_time * chambers(solution) * buy.length
    return buy._replace(study=buy.study.changed({"units": units}), cost=total)


def least(
    values: list[float],
    judge: Callable[[float], Assessment | None],
    will_do: Callable[[Assessment], bool],
) -> Assessment | None:
    """The test at the first of the rising values that will do, by bisection from the last."""
    low, high, found = -1, len(values), None
    at = high - 1
    while high - low > 1:
        if (tried := judge(values[at])) and will_do(tried):
            high, found = at, tried
        else:
            low = at
        at = (low + high) // 2
    return found


def round_values(low: float, high: float, ratio: float = 1.04) -> list[float]:
    """Numbers of two significant digits, from above `low` up to `high`."""
    count = math.ceil(math.log(high / low, ratio))
    values = {float(f"{low * ratio**step:.2g}") for step in range(count + 1)}
    return sorted(value for value in values if low < value <= high)


def at_length(solution: Solution, length: float) -> Assessment | None:
    try:
        return assessed(with_length(for_trials(solution, 1), length))
    except InputError:
        return None


def shortest(solution: Solution) -> Assessment | None:
    """The shortest test of the study's units that is good and not risky, if one is within reach."""
    own, solution = length_of(solution), for_trials(solution, 9)
    lengths = sorted({*round_values(own / REACH**2, own * REACH), own})
    return least(
        lengths,
        lambda length: at_length(solution, length),
        lambda a: a.verdict == "good" and not a.is_risky,
    )
