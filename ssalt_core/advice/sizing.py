"""The fewest units, and the shortest test, with which enough tests meet the target."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, cast

import numpy as np

from ssalt_core import limits
from ssalt_core.advice import tie
from ssalt_core.advice.odds import odds
from ssalt_core.advice.verdict import Assessment, assessed, wanted_chance
from ssalt_core.analysis import sample_size
from ssalt_core.arrays import Array, neat
from ssalt_core.errors import InputError
from ssalt_core.planning import Solution, effort, fixed, solve, variants
from ssalt_core.planning.search.least import least
from ssalt_core.study.fields import Costs
from ssalt_core.study.study import free_stresses

REACH = 10
"""A remedy asks for at most this many times the units, or the time."""
_CLOSE = 1.015  # a simulated number of units is no surer than this
_LARGE = 1000  # units, beyond which a test gets few runs, and so that number is less sure
_QUICK = 0.025  # of effort for each open stress, up to which each trial chooses them anew


class Purchase(NamedTuple):
    solution: Solution
    cost: float
    at_edge: bool
    """The length is at an end of those searched."""


def for_trials(solution: Solution) -> Solution:
    """The solution to vary in a search. If its stresses are slow to choose, they are held."""
    work = len(free_stresses(solution.plan.study)) * effort.of_optima(solution.problem)
    return _held(solution) if work > _QUICK or solution.study.robust else solution


def _held(solution: Solution) -> Solution:
    """As if its chosen stresses had been given."""
    return replace(solution, plan=replace(solution.plan, study=solution.study))


class _Aim:
    """The units to try next: those at which the tests seen so far point to the target."""

    def __init__(self) -> None:
        self.seen: list[tuple[float, float]] = []

    def after(self, size: float, solution: Solution) -> float:
        """NaN if there is no telling."""
        is_judged = solution.plan.value and solution.study.target
        missing = np.log(tie.units_multiple(solution)) if is_judged else np.nan
        if not np.isfinite(missing):
            return np.nan
        at, slope = np.log(size), -1.0  # as theory has it
        if far := [each for each in self.seen if abs(each[0] - at) > 0.1]:
            other, its_missing = min(far, key=lambda each: abs(each[1]))
            slope = min((missing - its_missing) / (at - other), -0.15)
        self.seen.append((at, missing))
        return float(size * np.clip(np.exp(-missing / slope), 0.2, 5))


def units_needed(solution: Solution) -> int | None:
    """By the same simulation that judges the plan; so the number is the study's own units or fewer
    exactly when its target is met. None if no number is enough."""
    if "units" not in solution.kept:
        is_large = (solution.plan.units_needed or 0) > _LARGE
        solution.kept["units"] = _units_needed(solution, _CLOSE ** (4 if is_large else 1))
    return cast("int | None", solution.kept["units"])


def _units_needed(solution: Solution, close: float) -> int | None:
    study, large_sample = solution.study, solution.plan.units_needed
    target, chance = study.target, wanted_chance(study)
    if not target or (target.standard_error and not target.chance) or not solution.plan.value:
        return large_sample
    if study.test.stop:  # it is the count that sets the precision
        return study.units if odds(solution).chance >= chance else None
    if large_sample is None:
        return None
    varied = for_trials(solution).plan.study if variants.depends_on_units(study) else study
    if study.robust and not variants.depends_on_units(study):  # the same plan, for any number
        varied = fixed(solution.plan).changed({"robust": None})

    def suffice(units: Array, _: object = None) -> tuple[Array, float]:
        own = units[0] == study.units
        other = solution if own else solve(varied.changed({"units": int(units[0])}), sized=False)
        if other.design is None:
            return np.array([False]), np.nan
        will_do = odds(other).chance >= chance
        # Just past the estimate, so that the next trial is likely to close the range.
        multiple = aim.after(units[0], other) / units[0] * close ** (-0.5 if will_do else 0.5)
        step = close**0.9
        multiple = np.minimum(multiple, 1 / step) if will_do else np.maximum(multiple, step)
        return np.array([will_do]), float(units[0] * multiple)

    aim, ends = _Aim(), (study.units, limits.UNITS + 1)
    [will_do], first = suffice(np.array([study.units]))
    if will_do:
        ends = (study.test.fewest_units - 1, study.units)
    is_near = 1 / 3 < first / study.units < 3
    [needed] = least(suffice, *ends, first if is_near else 1.4 * large_sample, close)
    return int(needed) if needed <= limits.UNITS else None


def cost_of(solution: Solution, costs: Costs) -> float:
    return (
        costs.per_unit * solution.study.units + costs.per_time * solution.chambers * solution.length
    )


def best_buy(solution: Solution, costs: Costs) -> Purchase | None:
    """The most precise test within the budget or, without one, the cheapest that meets the target.

    A budget may buy more with a fixed length than with a count of failures, so both are tried.
    """
    if not solution.study.test.stop:
        return _best_length(solution, costs)
    found = [_best_count(solution, costs)]
    if costs.budget and not solution.study.test.given_counts:
        end = getattr(solution.study.test, "end_time", None) or float(neat(solution.length))
        timed = {"test.stop_after_failures": None, "test.end_time": end}
        with suppress(InputError):
            if (other := solve(solution.plan.study.changed(timed))).plan.value:
                found.append(_best_length(other, costs))

    def spread(buy: Purchase) -> float:
        return odds(buy.solution).factors[0.8]

    bought = [buy for buy in found if buy]
    return min(bought, key=spread) if bought[1:] else next(iter(bought), None)


def _best_length(solution: Solution, costs: Costs) -> Purchase | None:
    """A target's chance takes a multiple of the large-sample units, so a unit is priced at that."""
    needed, priced = None if costs.budget else _units_needed(solution, 1.5), costs
    if needed and solution.plan.units_needed:
        price = costs.per_unit * needed / solution.plan.units_needed
        priced = costs.model_copy(update={"per_unit": price})
    length, at_first = sample_size.best_length(solution, priced), solution.length
    if not (length and (study := variants.with_length(_held(solution), length))):
        return None
    for _ in range(2 * bool(free_stresses(for_trials(solution).plan.study))):
        # The best stresses depend on the length, and the best length on them.
        anew = solve(variants.with_length(solution, length) or study, sized=False)
        better = anew.plan.value and sample_size.best_length(anew, priced)
        if not (better and (own := variants.with_length(_held(anew), better))):
            break
        solution, length, study = anew, better, own
    if costs.budget:
        times = variants.by_length(solution, np.array([length])).changes.get("test.step_duration")
        steps = sum(getattr(study.test, "step_ratios", None) or [1] * len(study.stresses))
        length = length if times is None else times.item() * steps
        left = costs.budget - costs.per_time * solution.chambers * length
        units = min(int(left / costs.per_unit + 1e-9), limits.UNITS)
    else:
        units = units_needed(solve(study)) or 0
    if (
        units < study.test.fewest_units
        or not (bought := solve(study.changed({"units": units}))).groups
    ):
        return None
    reach = abs(math.log(length / at_first, 0.95 * sample_size.SEARCHED_RANGE))
    return Purchase(bought, cost_of(bought, costs), reach > 1)


def _best_count(solution: Solution, costs: Costs) -> Purchase | None:
    """For a test that ends at a count: theory chooses the share that fails, and then the size."""
    if not (best := sample_size.best_count(solution, costs)):
        return None
    units, failures = best.units, best.test.stop or 1

    def scaled(count: float) -> Assessment:
        size = {"units": round(units * count / failures), "test.stop_after_failures": int(count)}
        return assessed(best.changed(size))

    counts = sorted({round(n) for n in round_values(failures / 1.01, 4 * failures)})
    found = (
        assessed(best)
        if costs.budget
        else first_that(counts, scaled, lambda a: a.verdict == "good")
    )
    bought = found and found.solution
    return Purchase(bought, cost_of(bought, costs), False) if bought and bought.groups else None


def first_that(
    values: Sequence[float],
    judge: Callable[[float], Assessment | None],
    will_do: Callable[[Assessment], bool],
) -> Assessment | None:
    """The test at the first of the rising values that will do. The last is tried first."""
    judged = cache(judge)

    def trial(at: Array, _: object) -> tuple[Array, float]:
        tried = judged(values[int(at[0])])
        return np.array([tried is not None and will_do(tried)]), np.nan

    [at] = least(trial, -1, len(values), len(values))
    return judged(values[int(at)]) if at < len(values) else None


def round_values(low: float, high: float, ratio: float = 1.04) -> list[float]:
    """Numbers of two significant digits, from above `low` up to `high`."""
    count = math.ceil(math.log(high / low, ratio))
    values = {float(f"{low * ratio**step:.2g}") for step in range(count + 1)}
    return sorted(value for value in values if low < value <= high)


def at_length(solution: Solution, length: float) -> Assessment | None:
    study = variants.with_length(for_trials(solution), length)
    return assessed(study) if study else None


def shortest(solution: Solution) -> Assessment | None:
    """The shortest test of the study's units that is good and not risky, if one is within reach."""
    own = solution.length
    lengths = sorted({*round_values(own / REACH**2, own * REACH), own})
    return first_that(
        lengths, partial(at_length, solution), lambda a: a.verdict == "good" and not a.is_risky
    )
