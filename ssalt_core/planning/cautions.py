"""Why a study has no optimum, and what to beware of in a plan. Each message says what to change."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning import criteria, timeline
from ssalt_core.planning.optimum import Optimum, shortfall
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import progressive, scheme_of
from ssalt_core.planning.schemes.base import Observed
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.study.fields import Progressive
from ssalt_core.study.study import Study, numeric_fields
from ssalt_core.text import amount, listing, number, percent

FEW_FAILURES = 5
_FAR = 5.0  # distance from the use stress to the nearest test stress, in widths of the test range
_EXTREME_FACTOR = 1e4  # life at use ÷ life at the nearest test stress
_IDLE = 1e-6


def why_no_optimum(problem: Problem, best: Optimum) -> str:
    study, outcome = problem.study, Outcome(best.outcome.item())
    floor = getattr(study.test, "min_failures_per_step", None)
    if outcome == Outcome.UNSATISFIED:
        return (
            f"No plan expects {number(floor or 0)} failures in every step. Lower that floor, use "
            "more units or fewer steps, or test longer or harder."
        )
    if outcome == Outcome.HOPELESS:
        return why_not_estimable(problem, best.design)
    remedy = "Set a floor on the failures in each step, or choose another criterion."
    if isinstance(study.test, Progressive):
        if study.test.conditional:
            return (
                "Given that the last step is reached, the criterion has no local optimum among the "
                "feasible step durations. Use more units, choose another criterion, or turn off "
                "the conditional analysis."
            )
        if outcome == Outcome.AT_LIMIT:
            return (
                "The criterion keeps improving up to the longest feasible step duration, "
                f"{amount(best.design.item(), study.time_unit)}, where the withdrawals leave no "
                "unit for the last step. Withdraw fewer units, drop a step, or set a floor on "
                "the failures in each step."
            )
    if study.test.kind == "one_shot":
        remedy = "Give the inspection times yourself, or choose another criterion."
    if floor:
        remedy = "Raise the floor on the failures in each step, or choose another criterion."
    return (
        "The criterion keeps improving as the whole test moves to a single stress, so no "
        f"step-stress plan is best. {remedy}"
    )


def why_not_estimable(problem: Problem, design: Array) -> str:
    observed = scheme_of(problem.study).observe(problem, design)
    if not np.all(observed.possible) and isinstance(problem.study.test, Progressive):
        longest = progressive.longest_duration(problem).item()
        if design.item() > longest:
            return (
                "At this step duration too few units survive for the withdrawals. Keep it below "
                f"{amount(longest, problem.study.time_unit)}, or withdraw fewer units."
            )
        return "At this step duration the conditional analysis does not hold. Try another duration."
    failures = np.nan_to_num(observed.failures.ravel())
    if failures.sum() < 1e-4:
        return (
            "Almost no unit is expected to fail, so the model cannot be estimated. Test longer or "
            "at higher stresses, or check the planning values."
        )
    if failures.sum() > 1 - 1e-6:
        return (
            "The failures all come at one stress or between the same two checks, so the model "
            "cannot be estimated. Change the stress or inspect earlier, or use milder stresses."
        )
    return (
        "The failures are too concentrated to estimate the model. Spread the units or the time so "
        "that failures are seen at two stresses or more, or take the shape as known."
    )


def warnings(problem: Problem, design: Array, observed: Observed) -> Iterator[str]:
    yield from _sparse_parts(problem, design, observed)
    study = problem.study
    if criteria.is_singular(observed.information).item():
        yield (
            "This plan serves its criterion but cannot estimate the whole model. "
            "Move some units to the other stresses or inspections if you need to."
        )
    if shortfall(problem, observed).item() > 1e-9:
        yield "This plan expects fewer failures in a step than the floor you set. Change either."
    if isinstance(study.test, Progressive) and study.test.conditional:
        yield (
            "These figures hold given that the test reaches its last step. That criterion can "
            "improve without bound for very long steps, so the optimum is its first local one."
        )
    if study.criterion.kind == "trace":
        yield "The trace depends on the units and zero of the stress. Prefer a variance criterion."
    if study.criterion.kind == "reliability":
        reliability = problem.quantity.estimate.item()
        if not 1e-6 < reliability < 1 - 1e-6:
            yield (
                f"Reliability at that time is practically {round(reliability)}, so its standard "
                "error says little. Choose a time nearer the product's life, or estimate a "
                "percentile."
            )


def model_warnings(problem: Problem) -> Iterator[str]:
    study, model = problem.study, problem.model
    low, high = min(study.stresses), max(study.stresses)
    if (model.log_scale(high) > model.log_scale(low) + 1e-12).item():
        yield (
            "With these planning values life rises with stress, so the test is not accelerated. "
            "If that is not intended, check the sign of the slope or the order of the points."
        )
    label = (study.stress_unit or "").strip("° ").lower()
    if model.relation.usual_unit == "°C" and label in ("k", "kelvin", "f", "fahrenheit"):
        yield (
            "The Arrhenius relation takes every stress as °C, whatever its label. Convert them "
            f"from {study.stress_unit}."
        )
    if study.use_stress > high:
        yield "The use stress is above every test stress. Check that they are not swapped."
    nearest = min(max(study.use_stress, low), high)
    widths = abs(model.x(study.use_stress) - model.x(nearest)).item() / 2
    factor = np.exp(abs(model.log_scale(study.use_stress) - model.log_scale(nearest))).item()
    if low < high and (widths > _FAR or factor > _EXTREME_FACTOR):
        yield (
            f"The extrapolation is extreme: the use stress lies {number(widths, 2)} times the "
            "range of the test stresses away, and life there differs by a factor of "
            f"{number(factor, 2)}. Spread the test stresses, or bring the lowest nearer to use."
        )


def range_warnings(study: Study, left_out: float) -> Iterator[str]:
    values = numeric_fields(study)
    for path, (low, high) in (study.robust.ranges if study.robust else {}).items():
        if not low - 1e-9 * abs(low) <= values[path] <= high + 1e-9 * abs(high):
            yield (
                "One of your best guesses lies outside its own robust range, so the plan is not "
                f"made for it: {number(values[path])} against {number(low)} to {number(high)}. "
                "Move the range, or the guess."
            )
    if left_out:
        yield (
            f"In about {percent(left_out, 2)} of the robust ranges no plan works at all, and that "
            "part is left out. Narrow the ranges, or test longer or harder."
        )


def _sparse_parts(problem: Problem, design: Array, observed: Observed) -> Iterator[str]:
    study, scheme = problem.study, scheme_of(problem.study)
    failing = np.clip(observed.failures.ravel(), 0, 1)
    shares = np.ones_like(failing)
    remedy = "Use more units, test longer, or set a floor on the failures in each step."
    if scheme.part != "step":
        shares, remedy = design.ravel()[: len(failing)], "Use more units, or test longer or harder."
    idle = shares < _IDLE
    if scheme.part == "step":
        idle = timeline.idle_steps(problem.model, scheme.groups(problem, design)[0])
    if idle.any() and scheme.part == "step":
        which = listing(str(step + 1) for step in np.flatnonzero(idle))
        yield (
            f"This plan gives no time to step {which}. To use every stress, for instance to check "
            "that the life-stress line is straight, set a floor on the failures in each step."
        )
    for index in np.flatnonzero(~idle):
        units, chance = shares[index] * study.units, min(failing[index] / shares[index], 1.0)
        name = f"{scheme.part.capitalize()} {index + 1}"
        if units * chance < FEW_FAILURES * (1 - 1e-6):
            yield (
                f"{name} expects only {number(round(units * chance, 2), 2)} failures, and has a "
                f"{percent(round((1 - chance) ** units, 6), 2)} chance of seeing none. {remedy}"
            )
        elif scheme.part == "inspection" and units * (1 - chance) < 1:
            yield (
                f"{name} has a {percent(round(chance**units, 6), 2)} chance of finding every unit "
                "failed, which says little. Inspect earlier, or use more units."
            )
