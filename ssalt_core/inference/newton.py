"""Newton's method for many likelihoods at once, which also tells when there is no maximum.

Each step is H⁻¹g, for the gradient g and the negative Hessian H, held within a trust region. Both
are in units of `Parameterisation.scales`. The gain gᵀH⁻¹g is twice the rise that the step promises.
"""

from typing import NamedTuple

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.base.context import checkpoint
from ssalt_core.inference.likelihood import Likelihood
from ssalt_core.model.response import Derivatives

_ITERATIONS, _ROUGH_ITERATIONS = 200, 60
"""Hardly any search that takes longer has a maximum to find."""
_GAIN = 1e-10
"""A search has converged when a further step would gain less than this."""
_FLAT = 300.0
"""On the way to infinity the gain dies out too, but so does the curvature. A standard error of
this many scales marks a ridge, not a maximum."""
_ROUGH_GAIN, _SHARP = 2e-3, 3.0
"""No ridge promises so small a gain with so small a standard error, so a rough search ends
there."""
FIRST_RADIUS = 2.0
"""Of the trust region, in scales. It doubles after a good step, and shrinks after a bad one."""
_WIDEST_RADIUS, _LEAST_RADIUS = 50, 1e-12
"""Wider steps overflow, and narrower ones are lost in rounding."""
_STRAGGLERS, _STRAGGLERS_FROM = 0.004, 7
"""Of many tests, so small a share that is still searching after so many steps would take as long
as all the others. They have hardly a maximum or a limit, and are taken to have none."""


class Maxima(NamedTuple):
    """Where the search ended in each test."""

    points: Array
    """(test, parameter)."""
    value: Array
    """(test,): the log-likelihood there."""
    covariance: Array
    """(test, parameter, parameter): the inverse of the observed information; NaN without a
    maximum."""
    converged: Array
    """(test,): whether the point is a finite maximum."""

    def take(self, tests: Array) -> "Maxima":
        """Those of these tests, which may repeat."""
        return Maxima(*(values[tests] for values in self))


def maximise(
    likelihood: Likelihood,
    starts: Array,
    gain: float = _GAIN,
    rough: bool = False,
    at_starts: Derivatives | None = None,
) -> Maxima:
    """Maximise each test's likelihood.

    Args:
        likelihood: Of as many tests as there are starts.
        starts: (test, parameter).
        gain: The tolerance, as twice the rise in log-likelihood that is left.
        rough: Whether to stop at a sharp maximum one or two steps sooner, about a thousandth of a
            standard error from it, and to give up on stragglers.
        at_starts: The likelihood at the starts, if that is known.
    """
    (count, size), parameterisation = starts.shape, likelihood.parameterisation
    best = Maxima(
        starts.copy(),
        np.full(count, -np.inf),
        np.full((count, size, size), np.nan),
        np.zeros(count, bool),
    )
    active, trial, step = np.arange(count), starts, np.zeros_like(starts)
    radius = np.full(count, FIRST_RADIUS)
    for iteration in range(_ROUGH_ITERATIONS if rough else _ITERATIONS):
        checkpoint()
        (value, gradient, hessian), at_starts = at_starts or likelihood(trial), None
        usable = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
        better = usable & (value >= best.value[active] - 1e-13 * np.abs(value) - 1e-13)
        best.points[active[better]], best.value[active[better]] = trial[better], value[better]

        scales = parameterisation.scales(best.points[active])
        outer = scales[:, None] * scales[:, :, None]
        curvature = np.where(better[:, None, None], -hessian * outer, np.eye(size))
        inverse, concave = safe_inverse(curvature)
        slope = np.where(better[:, None], gradient * scales, 0.0)
        newton = np.einsum("tij,tj->ti", inverse, slope)
        promised = np.einsum("ti,ti->t", newton, slope)

        largest_variance = np.einsum("tii->ti", inverse).max(axis=1)
        settled = better & (promised < gain)
        if rough:
            near = better & concave & (promised < _ROUGH_GAIN) & (largest_variance < _SHARP**2)
            best.points[active[near]] += (newton * scales)[near]
            best.value[active[near]] += promised[near] / 2
            settled |= near
        converged = settled & concave & (largest_variance < _FLAT**2)
        best.converged[active[converged]] = True
        best.covariance[active[converged]] = (inverse * outer)[converged]

        step = np.where(better[:, None], newton, step)
        length = np.abs(step).max(axis=1)
        radius = np.where(better, np.minimum(2 * radius, _WIDEST_RADIUS), length / 4)
        step = step * np.minimum(radius / np.maximum(length, 1e-300), 1)[:, None]
        step /= np.maximum(parameterisation.response_change(step), 1)[:, None]
        trial = best.points[active] + step * scales

        going = ~(settled | (radius < _LEAST_RADIUS) | parameterisation.has_run_away(trial))
        if not going.any() or (rough and are_stragglers(going, count, iteration)):
            break
        if not going.all():
            likelihood = likelihood.take(np.flatnonzero(going))
            active, trial, step, radius = active[going], trial[going], step[going], radius[going]
    return best


def are_stragglers(going: Array, count: int, iteration: int) -> bool:
    """Whether the tests that are still `going`, of `count` in all, are not worth waiting for."""
    return bool(iteration >= _STRAGGLERS_FROM and np.count_nonzero(going) <= _STRAGGLERS * count)


def safe_inverse(matrices: Array) -> tuple[Array, Array]:
    """The inverses of symmetric (test, n, n) matrices, and which are positive definite.

    The eigenvalues of any other are made positive first, so that a Newton step still goes uphill.
    """
    inverse = matrices.transpose(1, 2, 0).copy()
    is_definite, independence = np.ones(len(matrices), bool), 1.0
    for k in range(len(inverse)):  # Gauss–Jordan, written out: the matrices are tiny and many
        pivot, column = inverse[k, k].copy(), inverse[:, k].copy()
        is_definite &= pivot > 1e-12
        independence = independence * pivot / matrices[:, k, k]
        row = inverse[k] / pivot
        inverse -= column[:, None] * row
        inverse[k], inverse[:, k], inverse[k, k] = row, -column / pivot, 1 / pivot
    is_definite &= (independence > 1e-7) & np.isfinite(inverse.sum(axis=(0, 1)))
    inverse = inverse.transpose(2, 0, 1)
    if not is_definite.all():
        others = ~is_definite
        # A tight prior must not make the other directions look flat.
        size = np.sqrt(np.maximum(np.einsum("tii->ti", matrices[others]) / 1e6, 1))
        outer = size[:, None] * size[:, :, None]
        values, vectors = np.linalg.eigh(matrices[others] / outer)
        least = 1e-14 * np.abs(values).max(axis=1, keepdims=True) + 1e-14
        inverse[others] = (
            (vectors / np.maximum(np.abs(values), least)[:, None]) @ vectors.swapaxes(1, 2) / outer
        )
        is_definite[others] = (values > least).all(axis=1)
    return inverse, is_definite
