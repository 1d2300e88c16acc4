"""The seven criteria, each as a loss: smaller is better, and efficiency = exp(best − loss)."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model.quantities import QUANTITIES
from ssalt_core.planning.problem import Problem
from ssalt_core.study.study import Study, parameter_count

_SINGULAR = 1e-12
"""A parameter cannot be estimated if so small a part of its information is its own."""


class _Pivots(NamedTuple):
    sizes: list[Array]
    singular: list[Array]
    residuals: list[Array]


def _eliminate(information: Array, vector: Array) -> _Pivots:
    """Gaussian elimination, written out because the matrices are tiny and very many."""
    count = len(information)
    rows = [list(row) for row in information]
    pivots = _Pivots([], [], list(vector[:count]))
    for i in range(count):
        least = _SINGULAR * information[i, i] + 1e-290
        pivots.singular.append(~(rows[i][i] > least))
        pivots.sizes.append(np.maximum(rows[i][i], least))
        for j in range(i + 1, count):
            ratio = rows[i][j] / pivots.sizes[i]
            pivots.residuals[j] = pivots.residuals[j] - ratio * pivots.residuals[i]
            for k in range(j, count):
                rows[j][k] = rows[j][k] - ratio * rows[i][k]
    return pivots


def is_variance(kind: str) -> bool:
    return kind in QUANTITIES


def variance_power(study: Study) -> float:
    """The power of a value that the units needed are in proportion to."""
    return {"determinant": -1 / parameter_count(study), "trace": -1}.get(study.criterion.kind, 1)


def is_singular(information: Array) -> Array:
    return np.any(_eliminate(information, np.zeros(3)).singular, axis=0)


def loss(problem: Problem, information: Array) -> Array:
    """Not finite where the design cannot estimate what the criterion asks for."""
    kind = problem.study.criterion.kind
    if kind == "trace":
        return -np.log(_trace(problem, information))
    if kind == "determinant":
        pivots = _eliminate(information, np.zeros(3))
        log_det = np.log(pivots.sizes).sum(axis=0) + 2 * np.log(problem.model.span)
        return np.where(np.any(pivots.singular, axis=0), np.inf, -log_det / problem.parameters)
    pivots = _eliminate(information, problem.quantity.direction)
    terms = [r * r / size for r, size in zip(pivots.residuals, pivots.sizes, strict=True)]
    variance = sum(terms[1:], terms[0])
    # A quantity can be estimable although a parameter is not: life at a stress that is tested.
    lost = sum(term * singular for term, singular in zip(terms, pivots.singular, strict=True))
    return np.where(lost > 1e-6 * variance, np.inf, np.log(variance))


def value(problem: Problem, losses: Array) -> Array:
    kind = problem.study.criterion.kind
    if is_variance(kind):
        return np.exp(losses + 2 * problem.quantity.log_size)
    return np.exp(-losses * (problem.parameters if kind == "determinant" else 1))


def _trace(problem: Problem, information: Array) -> Array:
    """In terms of (intercept, slope, shape), with the stress not centred."""
    centre, span = problem.model.centre, problem.model.span
    slope = (
        centre**2 * information[0, 0]
        + 2 * centre * span * information[0, 1]
        + span**2 * information[1, 1]
    )
    return information[0, 0] + slope + (information[2, 2] if problem.parameters == 3 else 0.0)
