"""Fisher information for one unit, about (level, tilt, shape), under each way of observing it.

A matrix has its two parameter axes first. Without an estimated shape it is 2 × 2.
"""

import numpy as np

from ssalt_core.arrays import Array, Numbers, increments, stack
from ssalt_core.model.exposure import Exposure
from ssalt_core.planning.integrals import Z_LIMIT
from ssalt_core.planning.problem import Problem


def of_failure_times(problem: Problem, ends: Exposure, kept: Numbers = 1.0) -> tuple[Array, Array]:
    """The information, and the share of the units that fail in each step.

    `ends` is the exposure at the end of each step, and `kept` the share of the would-be survivors
    that have not been withdrawn by its start.
    """
    x = problem.x
    log_odds = problem.model.distribution.log_odds(ends.z, problem.model.shape)
    running = problem.integrals(log_odds)
    per_step = running.copy()
    per_step[:, 1:] -= running[:, :-1]
    # Where B is not needed, in the first step, its integral from zero may be infinite.
    per_step[[1, 2, 4], 0] = 0.0
    aa, ab, bb, ac, bc, cc = per_step * kept

    carried = np.zeros_like(ends.z)
    carried[1:] = (ends.mean_x[:-1] - x[1:]) * np.exp(np.clip(ends.z[:-1], -Z_LIMIT, Z_LIMIT))
    cross = carried * ab
    level_tilt = x * aa + cross
    size = problem.parameters
    matrix = np.empty((size, size, *ends.z.shape[1:]))
    matrix[0, 0] = aa.sum(axis=0)
    matrix[0, 1] = matrix[1, 0] = level_tilt.sum(axis=0)
    matrix[1, 1] = (x * (level_tilt + cross) + carried * (carried * bb)).sum(axis=0)
    if size == 3:
        matrix[0, 2] = matrix[2, 0] = -ac.sum(axis=0)
        matrix[1, 2] = matrix[2, 1] = -(x * ac + carried * bc).sum(axis=0)
        matrix[2, 2] = cc.sum(axis=0)
    return matrix, kept * increments(1 / (1 + np.exp(-log_odds)))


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
    drift = problem.model.distribution.drift(exposure.z, problem.model.shape)
    return stack(1.0, exposure.mean_x, drift)[: problem.parameters] * np.exp(log_size)
