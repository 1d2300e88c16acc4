"""Han's analysis of exponential lives, given that the test reaches its last step."""

import numpy as np

from ssalt_core.arrays import Array, stack
from ssalt_core.planning import criteria, information
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes.base import Observed


def survivor_fractions(problem: Problem, duration: Array, initial: Array) -> Array:
    """For two steps, the share of the survivors that is a share `initial` of the starting units."""
    log_failed = _log_complement(np.exp(-duration * problem.rates[0]))
    n = problem.units
    failed = np.exp(log_failed) * np.expm1((n - 1) * log_failed) / np.expm1(n * log_failed)
    return initial / (1 - failed)


def observe(problem: Problem, duration: Array, fractions: Array) -> Observed:
    """His theorem 2.6.2, where H is the chance that one unit does not carry the test to the end."""
    used = duration * problem.rates
    surviving, failed = np.exp(-used), -np.expm1(-used)
    fractions = np.broadcast_to(fractions, used[:-1].shape)
    log_h = np.full_like(used, -np.inf)
    for step in reversed(range(problem.steps - 1)):
        carries = -np.expm1((1 - fractions[step]) * log_h[step + 1])
        log_h[step] = _log_complement(surviving[step] * carries)

    log_v = np.full_like(used, -np.inf)
    log_v[:-1] = (problem.units - 1) * log_h[0]
    log_v[1:-1] -= np.cumsum(fractions[:-1] * log_h[1:-1], axis=0)
    on_test = np.ones_like(used)
    on_test[1:] = np.cumprod(surviving[:-1] * (1 - fractions), axis=0)
    on_test /= -np.expm1(problem.units * log_h[0])
    failures = on_test * -np.expm1(log_v) * failed
    weights = failures + on_test * used * -np.expm1(log_h) * np.exp(log_v)
    matrix = (information.of_vectors(stack(np.ones_like(used), *problem.x)) * weights).sum(axis=2)
    possible = (log_v <= 0).all(axis=0) & (fractions < 1).all(axis=0)
    return Observed(criteria.loss(problem, matrix), matrix, failures, failures, possible)


def _log_complement(share: Array) -> Array:
    return np.log1p(-np.minimum(share, 1 - 1e-16))
