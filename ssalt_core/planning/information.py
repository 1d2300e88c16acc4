"""Fisher information for one unit, about the free parameters, under each way of observing it.

A matrix is (parameter, parameter, …), in the order level, effects, shape. docs/methods.md has the
formulas, under “Information from one unit”.
"""

import numpy as np

from ssalt_core.arrays import Array, Numbers, increments, stack
from ssalt_core.model.exposure import Exposure
from ssalt_core.planning.integrals import Z_LIMIT
from ssalt_core.planning.problem import Problem


def of_failure_times(problem: Problem, ends: Exposure, kept: Numbers = 1.0) -> tuple[Array, Array]:
    """The information, and the share of the units that fail in each step.

    `ends` is the exposure at the end of each step, and `kept` the share of the would-be survivors
    that have not been withdrawn by its start. The gradient of the log hazard is
    v = (−A, −x·A − carried·B, C), with A, B and C as in integrals.py, where `carried` is
    Σ (x of an earlier step − x) · (exposure in that step). This sums ∫ v vᵀ dG over the steps.
    """
    x = problem.x
    log_odds = problem.model.distribution.log_odds(ends.z, problem.model.shape)
    per_step = problem.integrals(log_odds)
    for step in range(len(log_odds) - 1, 0, -1):
        per_step[:, step] -= per_step[:, step - 1]
    # Where B is not needed, in the first step, its integral from zero may be infinite.
    per_step[[1, 2, 4], 0] = 0.0
    aa, ab, bb, ac, bc, cc = per_step * kept if np.ndim(kept) or kept != 1 else per_step

    carried = np.zeros(np.broadcast_shapes(x.shape, ends.z.shape))
    used = np.exp(np.clip(ends.z[:-1], -Z_LIMIT, Z_LIMIT))
    carried[:, 1:] = (ends.mean_x[:, :-1] - x[:, 1:]) * used
    size = problem.parameters.size
    matrix = np.empty((size, size, *ends.z.shape[1:]))
    matrix[0, 0] = aa.sum(axis=0)
    for i, (x_i, carried_i) in enumerate(zip(x, carried, strict=True), 1):
        with_a, with_b = x_i * aa + carried_i * ab, x_i * ab + carried_i * bb
        matrix[0, i] = matrix[i, 0] = with_a.sum(axis=0)
        for j in range(1, i + 1):
            matrix[i, j] = matrix[j, i] = (x[j - 1] * with_a + carried[j - 1] * with_b).sum(axis=0)
        if problem.parameters.has_shape:
            matrix[i, -1] = matrix[-1, i] = -(x_i * ac + carried_i * bc).sum(axis=0)
    if problem.parameters.has_shape:
        matrix[0, -1] = matrix[-1, 0] = -ac.sum(axis=0)
        matrix[-1, -1] = cc.sum(axis=0)
    return matrix, kept * increments(1 / (1 + np.exp(-log_odds)))


def at_constant_stress(problem: Problem, z: Array) -> Array:
    """From failure times up to the exposures `z`, each stress held from the start.

    It is (parameter, parameter, step, 1, batch).
    """
    aa, _, _, ac, _, cc = problem.integrals(
        problem.model.distribution.log_odds(z, problem.model.shape)
    )
    line = stack(np.ones_like(aa), *problem.x)
    rows = [[*(entry * line * aa), -entry * ac] for entry in line] + [[*(-line * ac), cc]]
    return np.array(rows)[: problem.parameters.size, : problem.parameters.size]


def of_readouts(problem: Problem, readouts: Exposure) -> Array:
    """Units are checked at each readout, and the survivors carry on."""
    life, shape, z = problem.model.distribution, problem.model.shape, readouts.z
    slopes = _gradient(problem, readouts, life.log_pdf(z, shape))
    changes = np.diff(slopes, axis=1, prepend=0.0, append=0.0)
    log_sf = life.log_sf(z, shape)
    failed, surviving = life.cdf(z, shape), np.exp(log_sf)
    from_below = np.diff(failed, axis=0, prepend=0.0, append=1.0)
    from_above = -np.diff(surviving, axis=0, prepend=1.0, append=0.0)
    chance = np.where(np.concatenate([failed, np.ones_like(z[:1])]) < 0.5, from_below, from_above)
    return of_vectors(changes / np.sqrt(np.where(chance > 0, chance, np.inf))).sum(axis=2)


def one_shot_vectors(problem: Problem, inspections: Exposure) -> Array:
    """For each destructive inspection, the vector whose outer square is its information."""
    life, shape, z = problem.model.distribution, problem.model.shape, inspections.z
    spread = (life.log_cdf(z, shape) + life.log_sf(z, shape)) / 2
    return _gradient(problem, inspections, life.log_pdf(z, shape) - spread)


def of_vectors(vectors: Array) -> Array:
    return vectors[:, None] * vectors[None]


def _gradient(problem: Problem, exposure: Exposure, log_size: Array) -> Array:
    """The gradient of the share surviving, when `log_size` is the log density."""
    shift = problem.model.distribution.quantile_by_shape(exposure.z, problem.model.shape)
    return stack(1.0, *exposure.mean_x, shift)[: problem.parameters.size] * np.exp(log_size)
