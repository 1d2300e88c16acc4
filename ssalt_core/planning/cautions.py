"""Why a study has no optimum, and what to beware of in a plan.

A warning suggests only changes that are sure to leave a plan. Those that may not, such as other
stresses, are tried first and offered as remedies (advice/remedies.py).
"""

from collections.abc import Iterator

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model import confounding
from ssalt_core.planning import criteria, estimability, optimum, timeline
from ssalt_core.planning.optimum import Optimum, shortfall
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import COLLAPSES, Observed
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.study.study import Study, conditions_of, factors_of, numeric_fields, use_of
from ssalt_core.text import listing, number, percent

FEW_FAILURES = 5
_FAR = 5.0  # distance from the use stress to the nearest test stress, in widths of the test range
_EXTREME_FACTOR = 1e4  # life at use ÷ life at the mildest test condition
_BOILING = 100  # °C
_IDLE = 1e-6
_SMALL_FLOOR = 2


def why_no_optimum(problem: Problem, best: Optimum) -> str:
    study, outcome = problem.study, Outcome(best.outcome.item())
    floor = getattr(study.test, "min_failures_per_step", None)
    if outcome == Outcome.UNSATISFIED:
        return (
            f"No plan expects {number(floor or 0)} failures in every step. Lower that floor, use "
            "more units or fewer steps, or test longer or harder."
        )
    if own := scheme_of(study).why_no_optimum(problem, best.design, outcome):
        return own
    if outcome == Outcome.HOPELESS:
        return why_not_estimable(problem, best.design)
    floored = "Raise the floor" if floor else "Set a floor"
    return f"{COLLAPSES} {floored} on the failures in each step, or choose another criterion."


def why_not_estimable(problem: Problem, design: Array) -> str:
    scheme = scheme_of(problem.study)
    observed = scheme.observe(problem, design)
    if not np.all(observed.possible) and (reason := scheme.why_impossible(problem, design)):
        return reason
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
    if criteria.is_singular(problem, observed.information).item():
        yield (
            "This plan serves its criterion but cannot estimate the whole model. "
            "Move some units to the other stresses or inspections if you need to."
        )
    if shortfall(problem, observed).item() > 1e-9:
        yield "This plan expects fewer failures in a step than the floor you set."
    yield from scheme_of(study).warnings(problem, design)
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
    study, model, measured = problem.study, problem.model, problem.parameters.measured
    conditions, use, factors = conditions_of(study), use_of(study), factors_of(study)
    alone = len(factors) == 1
    for factor, axis, slope in zip(factors, model.axes, model.slopes, strict=True):
        rising = np.sign(np.diff(axis.relation.transform(np.array([1.0, 2.0])))).item()
        if (slope * axis.span * rising).item() > 1e-12 and (alone or factor.slope * rising < 0):
            name = "stress" if alone else factor.label.lower()
            yield (
                f"With these planning values life rises with {name}, so that does not accelerate "
                "the test. If that is not intended, check the sign of the slope or the order of "
                "the points."
            )
        label = (factor.unit or "").strip("° ").lower()
        if axis.relation.usual_unit == "°C" and label in ("k", "kelvin", "f", "fahrenheit"):
            yield (
                "The Arrhenius relation takes every stress as °C, whatever its label. Convert them "
                f"from {factor.unit}."
            )
    if study.model == "peck" and max(conditions)[0] > _BOILING:
        yield (
            f"Damp heat above {_BOILING} °C needs a pressure chamber. Check that yours is one, and "
            "that the product fails in the same way there."
        )
    lives = -np.log(model.rates([use, *conditions])[:, 0])
    if use > max(conditions) if alone else lives[0] < lives[1:].min():
        yield "The use stress is above every test stress. Check that they are not swapped."
    if (
        confounding.NONE
        <= confounding.of_conditions(model, conditions, measured)
        < confounding.BARELY
    ):
        yield (
            "The test's conditions can barely tell the effects of the stresses apart. "
            + estimability.confounding_advice(problem)
        )
    widths = max(((abs(model.x(use)[f].item()) - 1) / 2 for f in measured), default=0.0)
    times = np.exp(np.abs(lives[0] - np.clip(lives[0], lives[1:].min(), lives[1:].max())))
    if widths > _FAR or times > _EXTREME_FACTOR:
        spread = f"lies {number(widths, 2)} times the range of the test stresses away, and "
        yield (
            f"The extrapolation is extreme: the use stress {spread * (widths > 0)}gives a life "
            f"that differs by a factor of {number(times, 2)}. The model must hold all that way."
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
            "part is left out. Narrow the ranges, or test longer."
        )


def _sparse_parts(problem: Problem, design: Array, observed: Observed) -> Iterator[str]:
    study, scheme = problem.study, scheme_of(problem.study)
    failing = np.clip(observed.failures.ravel(), 0, 1)
    shares = np.ones_like(failing) if scheme.part == "step" else design.ravel()[: len(failing)]
    idle = shares < _IDLE
    if scheme.part == "step":
        idle = timeline.idle_steps(problem.model, scheme.groups(problem, design)[0])
        if idle.any():
            yield _idle_steps(problem, idle)
    parts = {f"{scheme.part.capitalize()} {at + 1}": int(at) for at in np.flatnonzero(~idle)}
    if not problem.parameters.measured:  # then it does not matter where the failures come
        parts, shares, failing = {"The test": 0}, np.ones(1), failing.sum(keepdims=True)
    counts = scheme.groups(problem, design)[0].after_failures
    for name, at in parts.items():
        units, chance = shares[at] * study.units, min(failing[at] / shares[at], 1.0)
        if (expected := units * chance) < FEW_FAILURES * (1 - 1e-6):
            count = f"only {number(round(expected, 2), 2)}" if expected > 0.05 else "almost no"
            none = percent(round((1 - chance) ** units, 4), 2)
            risk = f", and has a {none} chance of seeing none. More units would give more"
            is_cut_short = at < len(counts) and failing[: at + 1].sum() * units > counts[at] - 0.01
            noun = "failure" if count == "only 1" else "failures"
            yield f"{name} expects {count} {noun}{risk * (not is_cut_short)}."
        elif scheme.part == "inspection" and units * (1 - chance) < 1:
            yield (
                f"{name} has a {percent(round(chance**units, 6), 2)} chance of finding every unit "
                "failed, which says little. Inspect earlier, or use more units."
            )


def _idle_steps(problem: Problem, idle: Array) -> str:
    said = f"This plan gives no time to step {listing(str(i + 1) for i in np.flatnonzero(idle))}."
    floored = Problem.of(problem.study, {"test.min_failures_per_step": _SMALL_FLOOR})
    if problem.floor.any() or not optimum.optimise(floored).found.item():
        return said
    return (
        f"{said} To use every stress, for instance to check that the life-stress line is straight, "
        f"set a floor of {_SMALL_FLOOR} on the failures in each step."
    )
