"""Choosing the stresses that a study leaves open."""

import math
from itertools import product

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study.study import (
    Study,
    as_written,
    conditions_of,
    free_stresses,
    has_own_design,
    use_of,
)


def bounds(study: Study) -> dict[str, tuple[float, float]]:
    """For each open stress: the use stress, and the harshest given stress of its factor."""
    use, limits = use_of(study), _limits(study)
    return {path: (use[factor], limits[factor]) for path, factor in free_stresses(study).items()}


def _limits(study: Study) -> list[float]:
    """Where no given stress of a factor shortens life, the one furthest from use stands in."""
    model, found = Problem.of(study).model, []
    columns = np.array(conditions_of(study)).T
    for axis, effect, use, column in zip(
        model.axes, model.effects, use_of(study), columns, strict=True
    ):
        given = column[~np.isnan(column)]
        shortening = effect * (axis.x(use) - axis.x(given))
        found.append(
            float(given[(shortening if shortening.max() > 0 else abs(given - use)).argmax()])
        )
    return found


@quietly
def filled(study: Study) -> Study:
    """The study with every stress given. They are chosen for its own guesses and design."""
    if not (ranges := bounds(study) if free_stresses(study) else {}):
        return study
    use, harshest = np.array(list(ranges.values())).T[..., None]

    def losses(points: Array) -> Array:
        problem = Problem.of(study, dict(zip(ranges, use + points * (harshest - use), strict=True)))
        if has_own_design(study):
            found = optimum.losses(problem, scheme_of(study).given(problem))[0]
        else:
            found = optimum.optimise(problem).loss
        return np.nan_to_num(found, nan=np.inf, posinf=np.inf)

    size = len(ranges)
    points = np.random.default_rng(0).random((size, 24 * size))
    moves = (
        np.array(list(product((0, -1, 1), repeat=size))).T
        if size < 4
        else np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    )
    best, step = points[:, [losses(points).argmin()]], 0.1
    while step > 5e-4:
        points = np.clip(best + step * moves, 0, 1)
        at = losses(points).argmin()
        best, step = points[:, [at]], step if at else step / 3
    chosen = (use + best * (harshest - use)).ravel().tolist()
    return study.changed(
        {path: _neat(value, *ranges[path]) for path, value in zip(ranges, chosen, strict=True)}
    )


def opened(study: Study) -> Study:
    """With every stress left to the planner, but for each factor's harshest, its limit."""
    conditions, limits = conditions_of(study), _limits(study)
    kept = [
        as_written(study, [s if s == limit else None for s, limit in zip(c, limits, strict=True)])
        for c in conditions
    ]
    return study.changed({"stresses": kept})


def _neat(value: float, use: float, harshest: float) -> float:
    """To about a thousandth of its range."""
    if use == harshest:
        return use
    rounded = round(value, 2 - math.floor(math.log10(abs(harshest - use) / 3)))
    return min(max(rounded, min(use, harshest)), max(use, harshest))
