"""The optimum, and the efficiency of one plan, over a grid of planning or test values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import criteria, effort, estimability, optimum
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import demonstration, scheme_of
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.study import paths
from ssalt_core.study.study import Study, check_ranges, is_whole, without_design

Axes = Mapping[str, tuple[float, float, int]]
"""For each dotted path: the lowest value, the highest, and how many."""

FIGURES = ("design", "value", "efficiency", "pavi")
_BLOCK = 16_384
_WHY = {
    Outcome.FOUND: "",
    Outcome.LOW_EDGE: "The criterion keeps improving toward a test at a single stress.",
    Outcome.HIGH_EDGE: "The criterion keeps improving toward a test at a single stress.",
    Outcome.AT_LIMIT: "The criterion keeps improving until the withdrawals are no longer feasible.",
    Outcome.UNSATISFIED: "No plan meets the floor on failures.",
    Outcome.HOPELESS: "The failures are too few, or too concentrated, to estimate the model.",
}


@dataclass(frozen=True)
class Grid:
    """Arrays are indexed in the order of the axes. They hold NaN where a cell has no optimum."""

    axes: dict[str, Array]
    design: Array
    """The first number of each cell's optimal design."""
    value: Array
    efficiency: Array
    """Of the study's own plan, were the cell the truth."""
    pavi: Array
    """Per cent more variance from planning for the cell, when the study's values are the truth."""
    reasons: Array
    """Why a cell has no optimum; empty text where it has one."""
    own_value: Array
    """The value of the study's own plan, were the cell the truth."""
    stresses: list[Any] | None = None
    """Those that the planner chose for the study. They are the same in every cell."""

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt grid --json` prints."""
        axes = {path: listed(values) for path, values in self.axes.items()}
        held = {"stresses": self.stresses} if self.stresses else {}
        return (
            {"axes": axes}
            | {name: listed(getattr(self, name)) for name in (*FIGURES, "own_value")}
            | held
        )


def grid(study: Study, axes: Axes) -> Grid:
    """Plan a study again at every combination of evenly spaced values.

    Args:
        study: The study to vary. Stresses that it leaves open are chosen once, and then held.
        axes: For each dotted path of a number, its lowest value, its highest, and how many.

    Returns:
        A Grid, whose arrays are indexed in the order of the axes: each cell's best `design` and
        its `value`, and the `own_value`, `efficiency` and `pavi` of the study's own plan.

    Raises:
        InputError: If a path is no number of the study, a range reaches an impossible value, or
            the grid is past a limit.

    Example:
        >>> from ssalt_core import grid, load_study
        >>> grid(load_study("examples/capacitor.json"), {"life.shape": (1, 3, 5)}).design.shape
        (5,)
    """
    named = {paths.canonical(path): axis for path, axis in axes.items()}
    solution = solve(study.model_copy(update={"target": None}) if study.test.estimates else study)
    return over(solution, spaced(solution.study, named))


def spaced(study: Study, axes: Axes) -> dict[str, Array]:
    """The values along each axis, once the request has passed its checks."""
    if not 1 <= len(axes) <= limits.GRID_AXES:
        raise InputError(f"A grid varies 1 to {limits.GRID_AXES} values, not {len(axes)}.")
    for path, (low, high, count) in axes.items():
        if count < 1 or not (math.isfinite(low) and math.isfinite(high)):
            raise InputError(f"The range of {path} needs finite ends and at least one value.")
    slow = effort.affordable(Problem.of(study), seconds=1) < 1000
    limit = limits.SLOW_GRID_CELLS if slow else limits.GRID_CELLS
    if math.prod(count for _, _, count in axes.values()) > limit:
        raise InputError(
            f"A grid of this kind of test has at most {limit:,} cells. Use fewer values."
        )
    check_ranges(study, {path: (low, high) for path, (low, high, _) in axes.items()})
    values = {path: np.linspace(*axis) for path, axis in axes.items()}
    return {path: v.round() if is_whole(study, path) else v for path, v in values.items()}


def over(solution: Solution, axes: dict[str, Array], progress: Progress | None = None) -> Grid:
    mesh = np.meshgrid(*axes.values(), indexing="ij")
    flat = {path: values.ravel() for path, values in zip(axes, mesh, strict=True)}
    fields = cells(solution, flat, progress)
    shaped = {name: field.reshape(mesh[0].shape) for name, field in fields.items()}
    return Grid(axes, **shaped, stresses=solution.plan.stresses)


@quietly
def cells(
    solution: Solution, changes: dict[str, Array], progress: Progress | None = None
) -> dict[str, Array]:
    """The fields of a Grid after its axes, for any list of cells."""
    study = solution.study
    if not study.test.estimates:
        return _demonstrations(solution, changes)
    problem = Problem.of(without_design(study), changes)
    best = optimum.optimise(problem, progress)
    value = criteria.value(problem, best.loss)
    found = best.found & np.isfinite(value)

    own, pavi = np.full(problem.size, np.nan), np.full(problem.size, np.nan)
    if solution.design is not None:
        for rows in problem.blocks(_BLOCK):
            own[rows] = optimum.losses(problem.part(rows), solution.design)[0]
    if solution.best is not None and solution.best.found.item():
        misled = optimum.losses(solution.problem, best.design.swapaxes(1, 2))[:, 0]
        pavi = 100 * np.expm1(np.maximum(misled - solution.best.loss, 0))

    reasons = estimability.reasons(problem)
    outcomes = np.where(best.found & ~found, Outcome.HOPELESS, best.outcome)
    why = np.array([_WHY[outcome] for outcome in Outcome], object)[outcomes]
    first = best.design[0, 0] if len(best.design) else np.nan
    figures = {"design": first, "value": value, "efficiency": np.exp(best.loss - own), "pavi": pavi}
    own_value = criteria.value(problem, own)
    return {
        name: np.where(found & np.isfinite(each), each, np.nan) for name, each in figures.items()
    } | {
        "reasons": np.where(reasons != "", reasons, why),
        "own_value": np.where(np.isfinite(own_value), own_value, np.nan),
    }


def _demonstrations(solution: Solution, changes: dict[str, Array]) -> dict[str, Array]:
    """The design is the length that the cell needs, and a value is a chance of passing."""
    problem = Problem.of(without_design(solution.study), changes)
    design, blank = scheme_of(solution.study).solve(problem), np.full(problem.size, np.nan)
    own = (
        blank
        if solution.design is None
        else demonstration.chance_of_passing(problem, solution.design)
    )
    return {
        "design": design[0, 0],
        "value": demonstration.chance_of_passing(problem, design),
        "efficiency": blank,
        "pavi": blank,
        "reasons": np.full(problem.size, "", object),
        "own_value": own,
    }
