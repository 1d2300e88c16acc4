"""Precision against units and against test length, and the best buy of the two."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.planning import criteria, effort, optimum, precision, timeline
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, values_by_units
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study import paths
from ssalt_core.study.fields import Costs
from ssalt_core.study.study import Study, has_own_design, without_design

SEARCHED_RANGE = 100.0
"""The best buy is sought among tests up to this many times shorter or longer than the study's."""
_ROUNDS = ((49, 1.0), (33, 1.0), (129, 0.0), (25, 0.0))


class Purchase(NamedTuple):
    study: Study
    """With the units and the length written in."""
    length: float
    cost: float
    at_edge: bool
    """The length is at an end of those searched."""


def length_of(solution: Solution) -> float:
    """A test that runs until all have failed counts until 99% have.

    Without a plan it is the latest time that the study's test names, or else infinite.
    """
    if solution.design is None:
        times = paths.numbers(solution.study.to_dict()["test"])
        return max((time for path, time in times if "time" in path), default=np.inf)
    return max(timeline.duration(solution.problem.model, group) for group in solution.groups)


def chambers(solution: Solution) -> int:
    return len({group.profile for group in solution.groups if group.units})


def against_units(solution: Solution) -> tuple[Array, Array]:
    """Numbers of units, and the value of the study's plan with each."""
    study = solution.study
    pause(effort.of_optima(solution.problem, 48))  # with the chart against length beside it
    marks = [study.units, solution.plan.units_needed or study.units]
    least, most = (
        max(min(marks) / 4, study.test.fewest_units, 2),
        min(4 * max(marks), limits.UNITS),
    )
    units = np.unique(np.concatenate([np.geomspace(least, most, 21).round(), marks]))
    if precision.value_depends_on_units(study):
        return units, values_by_units(solution, units)
    return units, np.full(len(units), solution.plan.value)


def against_length(solution: Solution) -> tuple[Array, Array]:
    """Test lengths, and the value of the best plan of each."""
    lengths = length_of(solution) * np.geomspace(1 / 4, 4, 25)
    return lengths, values_at(solution, lengths, solution.problem.units)


def can_stretch(solution: Solution) -> bool:
    """Whether the length of the test is the user's to set."""
    try:
        with_length(solution, length_of(solution))
    except InputError:
        return False
    return True


def with_length(solution: Solution, length: float) -> Study:
    """The study as it was asked, but to be planned anew for another length."""
    study, robust = without_design(solution.plan.study), solution.plan.study.to_dict().get("robust")
    stretched, changes = scheme_of(study).stretched(study, length_of(solution), np.array(length))
    times = {path: float(f"{time:.12g}") for path, time in changes.items()}
    return stretched.changed(times | ({"robust": robust} if robust else {}))


@quietly
def values_at(solution: Solution, lengths: Array, units: Array) -> Array:
    """The value of the best plan of each length, at the plan's stresses."""
    if not can_stretch(solution):
        return np.full(len(lengths), np.nan)
    scheme = scheme_of(solution.study)
    study, changes = scheme.stretched(without_design(solution.study), length_of(solution), lengths)
    problem = Problem.of(study, changes | {"units": units})
    if not has_own_design(study):
        best = optimum.optimise(problem)
        return np.where(best.found, criteria.value(problem, best.loss), np.nan)
    design = scheme.given(problem)
    loss = optimum.losses(problem, design)[0]
    allowed = optimum.shortfall(problem, scheme.observe(problem, design))[0] == 0
    return np.where(allowed & np.isfinite(loss), criteria.value(problem, loss), np.nan)


@quietly
def best_buy(solution: Solution, costs: Costs, progress: Progress | None = None) -> Purchase | None:
    """The most precise test within the budget or, without one, the cheapest that meets the target.

    None if no test does.
    """
    study, rate = solution.study, costs.per_time * chambers(solution)
    error = precision.target_error(solution.problem)

    def within_budget(lengths: Array) -> tuple[Array, Array]:
        affordable = np.floor(((costs.budget or 0) - rate * lengths) / costs.per_unit + 1e-9)
        units = np.clip(affordable, study.test.fewest_units, limits.UNITS)
        return units, np.where(
            affordable >= units, values_at(solution, lengths, units) / units, np.nan
        )

    def meeting_target(lengths: Array) -> tuple[Array, Array]:
        units = precision.units_for(
            without_design(study),
            np.zeros(1) if error is None else error,
            values_at(solution, lengths, solution.problem.units),
            lambda units, rows: values_at(solution, lengths[rows], units),
        )
        units = np.maximum(units, study.test.fewest_units)
        return units, costs.per_unit * units + rate * lengths

    resized = not costs.budget and precision.value_depends_on_units(study)
    pause(
        effort.of_optima(solution.problem, sum(count for count, _ in _ROUNDS)) * (1 + 3 * resized)
    )
    low, high = length_of(solution) / SEARCHED_RANGE, length_of(solution) * SEARCHED_RANGE
    top = min(high, costs.budget / rate) if costs.budget and rate else high
    found = _narrow(
        within_budget if costs.budget else meeting_target, min(low, top / 2), top, progress
    )
    if found is None:
        return None
    units, length = found
    held = replace(solution, plan=replace(solution.plan, study=without_design(study)))
    bought = with_length(held, length).changed({"units": units})
    at_edge = not 1.05 * low < length < 0.95 * high
    return Purchase(bought, length, costs.per_unit * units + rate * length, at_edge)


def _narrow(
    offer: Callable[[Array], tuple[Array, Array]],
    low: float,
    high: float,
    progress: Progress | None,
) -> tuple[int, float] | None:
    """Whole units make the score a sawtooth in the length, its teeth 1 / units of it high."""
    best: tuple[float, int, float] | None = None
    for done, (count, teeth) in enumerate(_ROUNDS, 1):
        lengths = np.geomspace(low, high, count)
        units, scores = offer(lengths)
        if np.isnan(scores).all():
            break
        at = np.nanargmin(scores)
        candidate = (float(scores[at]), int(units[at]), float(lengths[at]))
        best = min(best or candidate, candidate)
        near = np.flatnonzero(scores <= scores[at] * (1 + 1 / units[at])) if teeth else [at]
        low, high = lengths[max(near[0] - 1, 0)], lengths[min(near[-1] + 1, count - 1)]
        if progress:
            progress(done / len(_ROUNDS))
    return best and best[1:]
