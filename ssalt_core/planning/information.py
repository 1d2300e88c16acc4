"""Fisher information for one unit, about the free parameters, under each way of observing it.

A matrix is (parameter, parameter, …), in the order level, effects, shape. docs/methods.md has the
formulas, under “Information from one unit”.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from ssalt_core.arrays import Array, from_zero, increments, stack
from ssalt_core.model.path import Exposure, Path
from ssalt_core.planning import removal
from ssalt_core.planning.groups import Groups
from ssalt_core.planning.integrals import Z_LIMIT, hazard_slopes
from ssalt_core.planning.problem import Problem

_TAIL = 23.0  # log odds beyond which the failures are too few to count
_V, _W = (leggauss(26) + np.array([[1], [0]])) / 2
# Drawn toward the ends, where a ramp may be so mild that it hardly wears.
_NODES, _WEIGHTS = _V**3 * (10 - 15 * _V + 6 * _V**2), _W * 30 * (_V * (1 - _V)) ** 2


class Seen(NamedTuple):
    """For one unit of each group. Arrays end in (group, candidate, batch)."""

    information: Array
    failures: Array
    """The chance of failing in each step; under a destructive inspection, by then."""
    kept: Array = np.ones(1)
    """The chance that it has not been withdrawn by the start of each step, were it to survive."""


def of_groups(problem: Problem, groups: Groups) -> Seen:
    """For groups as they are `expected` to go."""
    life, shape, path = problem.model.distribution, problem.model.shape, groups.path(problem)
    if groups.destructive:
        seen = path.at(groups.end[None])
        return Seen(of_vectors(one_shot_vectors(problem, seen)[:, 0]), life.cdf(seen.z, shape))
    ends, kept = path.at_ends(groups.end), np.ones(1)
    if len(groups.readouts):
        matrix = _of_readouts(problem, path.at(groups.readouts))
        return Seen(matrix, increments(life.cdf(ends.z, shape)))
    if groups.removal_rule and len(groups.removals):
        log_surviving = life.log_sf(ends.z[:-1], shape)
        kept = removal.kept(groups.removal_rule, groups.removals, log_surviving, problem.units)
    return Seen(*_of_failure_times(problem, path, ends, kept), kept)


def told_apart(problem: Problem, groups: Groups) -> Array:
    """The chance of failing in each step between two readouts that both lie within that step."""
    path, marks = groups.path(problem), from_zero(groups.readouts)
    changes = path.changes[:, None] + np.zeros((1, *groups.end.shape))
    after = np.where(marks >= changes * (1 - 1e-9), marks, np.inf).min(axis=1)
    before = np.where(marks <= changes * (1 + 1e-9), marks, 0).max(axis=1)
    times = np.array(np.broadcast_arrays(0.0, *after, *before, groups.end))
    first, last = np.split(problem.model.distribution.cdf(path.at(times).z, problem.model.shape), 2)
    first[0] = 0.0
    return np.maximum(last - first, 0)


def _of_failure_times(
    problem: Problem, path: Path, ends: Exposure, kept: Array
) -> tuple[Array, Array]:
    """The information, and the share of the units that fail in each step.

    `ends` is the exposure at the end of each step, and `kept` the share of the would-be survivors
    that have not been withdrawn by its start. The gradient of the log hazard is
    v = (−A, −x·A − carried·B, C), with A, B and C as in integrals.py, where `carried` is
    Σ (x of an earlier step − x) · (exposure in that step). This sums ∫ v vᵀ dG over the steps.
    """
    x = path.x
    log_odds = problem.model.distribution.log_odds(ends.z, problem.model.shape)
    per_step = problem.integrals(log_odds)
    for step in range(len(log_odds) - 1, 0, -1):
        per_step[:, step] -= per_step[:, step - 1]
    # Where B is not needed, in the first step, its integral from zero may be infinite.
    per_step[[1, 2, 4], 0] = 0.0
    ramps = [step for step in range(len(log_odds) if path.ramps else 0) if path.ramp(step)]
    per_step[:, ramps] = 0.0
    aa, ab, bb, ac, bc, cc = per_step * kept if kept.ndim > 1 else per_step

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
    for step in ramps:
        matrix += _of_ramp(problem, path, ends, step)
    return matrix, kept * increments(1 / (1 + np.exp(-log_odds)))


def _of_ramp(problem: Problem, path: Path, ends: Exposure, step: int) -> Array:
    """The same integral along a ramp, by Gauss's rule over the log odds of failure."""
    life, shape, ramp = problem.model.distribution, problem.model.shape, path.ramp(step)
    assert ramp
    before = np.exp(ends.z[step - 1]) if step else 0 * ends.z[0]
    last = np.clip(life.log_odds(ends.z[step], shape), -600, _TAIL)
    first = life.log_odds(ends.z[step - 1], shape) if step else -np.inf
    first = np.clip(first, np.minimum(last, 0) - _TAIL, last)
    edges = np.array(
        [first, np.clip(0, 0.85 * first + 0.15 * last, 0.15 * first + 0.85 * last), last]
    )
    widths = np.diff(edges, axis=0)
    nodes, weights = (each.reshape(-1, *[1] * widths.ndim) for each in (_NODES, _WEIGHTS))
    log_odds = (edges[:-1] + widths * nodes).reshape(-1, *last.shape)
    weights = (widths * weights).reshape(log_odds.shape) / (2 + 2 * np.cosh(log_odds))
    a, c = hazard_slopes(life, z := life.quantile(log_odds, shape), shape)
    slopes = []
    if len(path.x):
        length = path.changes[step] - (path.changes[step - 1] if step else 0)
        elapsed = ramp.time_for(np.exp(z) - before, length)
        used, moments = path.worn(step, elapsed)
        means = (moments + (ends.mean_x[:, step - 1] * before)[:, None]) / (used + before + 1e-300)
        slopes = [x + (a - 1) * mean for x, mean in zip(ramp.now(elapsed)[1], means, strict=True)]
    v = np.where(weights > 1e-250, stack(a, *slopes, -c)[: problem.parameters.size], 0.0)
    return np.einsum("in...,jn...->ij...", v * weights, v)


def _of_readouts(problem: Problem, readouts: Exposure) -> Array:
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
