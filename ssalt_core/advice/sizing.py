"""The fewest units, and the shortest test, with which enough tests meet the target."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from ssalt_core import limits
from ssalt_core.advice import tie
from ssalt_core.advice.odds import odds
from ssalt_core.advice.trials import Aim, first_that, round_values, variances
from ssalt_core.advice.verdict import Assessment, assess, assessed, wanted_chance
from ssalt_core.analysis import sample_size
from ssalt_core.arrays import neat
from ssalt_core.errors import InputError
from ssalt_core.planning import Solution, effort, fixed, solve, variants
from ssalt_core.study.fields import Costs
from ssalt_core.study.study import free_stresses
from ssalt_core.study.typed import every, pace_of

REACH = 10
"""A remedy asks for at most this many times the units, or the time."""
_CLOSE = 1.02  # a simulated number of units is no surer than this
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

    def judge(units: float) -> Assessment:
        return own if units == study.units else assessed(varied.changed({"units": int(units)}))

    def will_do(other: Assessment) -> bool:
        return other.odds is not None and other.odds.chance >= chance

    # The row is the same whatever units the study has, so that simulations are found again.
    own, steps = assess(solution), np.arange(math.log(limits.UNITS, close))
    row = np.unique([*np.round(close**steps), study.units, limits.UNITS])
    row = row[(row >= varied.test.fewest_units) & (row <= limits.UNITS)]
    row = row[row <= study.units] if will_do(own) else row[row > study.units]
    aim = Aim(solution.plan.value / row, own)
    if not 1 / 3 < tie.units_multiple(solution) < 3:  # too far off to go by
        aim.first = float(np.searchsorted(row, 1.4 * large_sample))
    found = first_that(row.tolist(), judge, will_do, aim, close)
    return found.solution.study.units if found else None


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


def at_length(solution: Solution, length: float) -> Assessment | None:
    """Readouts at a steady pace, such as weekly ones, keep it."""
    if not (study := variants.with_length(for_trials(solution), length)):
        return None
    old, end = solution.study.to_dict()["test"], study.to_dict()["test"].get("end_time")
    pace = pace_of(old.get("readout_times") or [], old.get("end_time"))
    if pace and end and 3 <= end / pace <= limits.READOUTS:
        study = study.changed({"test.readout_times": every(pace, end)})
    return assessed(study)


def shortest(solution: Solution) -> Assessment | None:
    """The shortest test of the study's units that is good and not risky, if one is within reach."""
    own = solution.length
    lengths = sorted({*round_values(own / REACH**2, own * REACH), own})
    return first_that(
        lengths,
        partial(at_length, solution),
        lambda other: other.verdict == "good" and not other.is_risky,
        aim_over(lengths, assess(solution)),
        near=1,
    )


def aim_over(lengths: list[float], own: Assessment) -> Aim | None:
    solution = own.solution
    if not (own.odds and solution.study.target and variants.with_length(solution, lengths[0])):
        return None
    return Aim(variances(variants.by_length(solution, np.array(lengths))), own)
