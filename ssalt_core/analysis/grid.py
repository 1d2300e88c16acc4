"""The optimum, and the efficiency of one plan, over a grid of planning or test values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import alarm
from ssalt_core.planning import (
    Problem,
    Solution,
    criteria,
    effort,
    estimability,
    optimum,
    precision,
)
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.planning.variants import Variants
from ssalt_core.study.study import Study, check_ranges, is_whole, without_design

Axes = Mapping[str, tuple[float, float, int]]
"""For each dotted path: the lowest value, the highest, and how many."""

FIGURES = ("design", "value", "efficiency", "pavi")
MORE_FIGURES = ("own_value", "precision", "own_precision")
_WHY = np.array(
    [
        None,
        *map(
            alarm, ["cell_collapses"] * 2 + ["cell_at_limit", "cell_below_floor", "cell_hopeless"]
        ),
    ]
)
"""By `Outcome`."""


@dataclass(frozen=True)
class Cells:
    """Arrays are indexed in the order of the axes. They hold NaN where a cell has no optimum."""

    study: Study
    """With any chosen stresses written in."""
    axes: dict[str, Array]
    design: Array
    """The first number of each cell's optimal design."""
    value: Array
    efficiency: Array
    """Of the study's own plan, were the cell the truth."""
    pavi: Array
    """Per cent more variance from planning for the cell, when the study's values are the truth."""
    refusals: Array
    """The finding of why a cell has no optimum; None where it has one."""
    own_value: Array
    """The value of the study's own plan, were the cell the truth."""
    precision: Array
    """What `value` means for the median test: a precision factor, or a lower bound."""
    own_precision: Array
    stresses: list[Any] | None = None
    """Those that the planner chose for the study. They are the same in every cell."""

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt grid --json` prints."""
        axes = {path: listed(values) for path, values in self.axes.items()}
        held = {"stresses": self.stresses} if self.stresses else {}
        return (
            {"axes": axes}
            | {name: listed(getattr(self, name)) for name in (*FIGURES, *MORE_FIGURES)}
            | held
        )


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


def around(variable: Variable, count: int) -> Array:
    """Evenly over its range, but with its own value among them."""
    values = np.linspace(variable.low, variable.high, count)
    if variable.low < variable.value < variable.high:
        values[np.abs(values[1:-1] - variable.value).argmin() + 1] = variable.value
    return np.unique(values.round() if variable.whole else values)


def over(solution: Solution, axes: dict[str, Array], inflation: float = 1.0) -> Cells:
    """The precisions are those of variances so many times as large."""
    mesh = np.meshgrid(*axes.values(), indexing="ij")
    flat = {path: values.ravel() for path, values in zip(axes, mesh, strict=True)}
    fields = cells(solution, flat, inflation)
    shaped = {name: field.reshape(mesh[0].shape) for name, field in fields.items()}
    return Cells(solution.study, axes, **shaped, stresses=solution.plan.stresses)


@quietly
def cells(
    solution: Solution, changes: dict[str, Array], inflation: float = 1.0
) -> dict[str, Array]:
    """The fields of `Cells` after its axes, for any list of cells."""
    free = without_design(solution.study)
    plans = Variants(free, changes).planned(whole=True)
    problem, design, _, best = plans
    assert best is not None
    found = np.isfinite(plans.values)
    own, pavi = np.full((2, problem.size), np.nan)
    if solution.design is not None:
        for rows in problem.blocks(optimum.BLOCK):
            own[rows] = optimum.losses(problem.part(rows), solution.design)[0]
    if solution.best is not None and solution.best.found.item():
        misled = optimum.losses(solution.problem, design.swapaxes(1, 2))[:, 0]
        ideal = Variants(free, {}).planned().loss if free.test.given_counts else solution.best.loss
        pavi = 100 * np.expm1(np.maximum(misled - ideal, 0))
    faults = estimability.first_faults(problem)
    why = _WHY[np.where(best.found & ~found, Outcome.HOPELESS, best.outcome)]
    own_value = np.where(np.isfinite(own), criteria.value(problem, own), np.nan)
    figures = {"design": design[0, 0] if len(design) else np.nan, "value": plans.values}
    relative = {"efficiency": np.exp(best.loss - own), "pavi": pavi}
    figures |= (
        dict.fromkeys(relative, np.nan) if criteria.measure_of(free) == "passing" else relative
    )
    return {
        name: np.where(found & np.isfinite(each), each, np.nan) for name, each in figures.items()
    } | {
        "refusals": np.where(faults.astype(bool), faults, why),
        "own_value": np.where(np.isfinite(own_value), own_value, np.nan),
        "precision": precision.typical(problem, inflation * plans.values),
        "own_precision": precision.typical(problem, inflation * own_value),
    }
