"""Newton's method for many likelihoods at once, which also tells when there is no maximum."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference.likelihood import Coordinates, Surface, log_likelihood
from ssalt_core.inference.sample import Sample
from ssalt_core.pauses import pause

_ITERATIONS, _ROUGH_ITERATIONS = 200, 60  # hardly any climb that takes longer has a peak
_GAIN = 1e-10  # twice the rise in log-likelihood that one more step promises
_FLAT = 300.0
"""On the way to infinity the gain dies out too, but so does the curvature: a standard error of
this many scales marks a ridge, not a peak."""
_LOG_SHAPE = 12.0
_ROUGH_GAIN, _SHARP = 2e-3, 3.0  # no ridge promises so little with so small a standard error


class Peaks(NamedTuple):
    """Where each climb ended, whether or not it `found` a finite maximum."""

    points: Array
    value: Array
    covariance: Array
    found: Array


def maximise(
    sample: Sample,
    coordinates: Coordinates,
    starts: Array,
    gain: float = _GAIN,
    rough: bool = False,
    first: Surface | None = None,
) -> Peaks:
    """Climb from each start. `rough` ends the climb of a sharp peak one or two steps sooner, about
    a thousandth of a standard error from the top. `first` is the likelihood at the starts."""
    (count, size), linear = starts.shape, coordinates.linear
    peaks = Peaks(
        starts.copy(),
        np.full(count, -np.inf),
        np.full((count, size, size), np.nan),
        np.zeros(count, bool),
    )
    live, trial, step = np.arange(count), starts, np.zeros_like(starts)
    reach = np.full(count, 2.0)  # the longest step, in scales
    for turn in range(_ROUGH_ITERATIONS if rough else _ITERATIONS):
        pause()
        value, gradient, hessian = first or log_likelihood(sample, coordinates, trial)
        first = None
        usable = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
        better = usable & (value >= peaks.value[live] - 1e-13 * np.abs(value) - 1e-13)
        peaks.points[live[better]], peaks.value[live[better]] = trial[better], value[better]

        scales = coordinates.scales(peaks.points[live])
        outer = scales[:, None] * scales[:, :, None]
        curvature = np.where(better[:, None, None], -hessian * outer, np.eye(size))
        inverse, concave = safe_inverse(curvature)
        slope = np.where(better[:, None], gradient * scales, 0.0)
        newton = np.einsum("tij,tj->ti", inverse, slope)
        promised = np.einsum("ti,ti->t", newton, slope)
        widest = np.einsum("tii->ti", inverse).max(axis=1)
        settled = better & (promised < gain)
        if rough:
            near = better & concave & (promised < _ROUGH_GAIN) & (widest < _SHARP**2)
            peaks.points[live[near]] += (newton * scales)[near]
            peaks.value[live[near]] += promised[near] / 2
            settled |= near
        found = settled & concave & (widest < _FLAT**2)
        peaks.found[live[found]], peaks.covariance[live[found]] = True, (inverse * outer)[found]

        step = np.where(better[:, None], newton, step)
        length = np.abs(step).max(axis=1)
        reach = np.where(better, np.minimum(2 * reach, 50), length / 4)
        step = step * np.minimum(reach / np.maximum(length, 1e-300), 1)[:, None]
        # The logarithm of the shape moves by 1 at most.
        step /= np.maximum(np.abs(step[:, linear:]).sum(axis=1, keepdims=True), 1)
        trial = peaks.points[live] + step * scales
        lost = (
            (reach < 1e-12)
            | (np.abs(trial[:, linear:]) > _LOG_SHAPE).any(axis=1)
            | (np.abs(trial[:, 1:linear]) > 600).any(axis=1)
        )
        going = ~(settled | lost)
        if not going.any() or (rough and are_stragglers(going, count, turn)):
            break
        if not going.all():
            sample = sample.take(np.flatnonzero(going))
            live, trial, step, reach = live[going], trial[going], step[going], reach[going]
    return peaks


def are_stragglers(going: Array, count: int, turn: int) -> bool:
    """Of many tests, the last few in a thousand would take as long as all the others. They are
    those with hardly a peak or a limit, and are taken to have none."""
    return bool(turn >= 7 and np.count_nonzero(going) <= 0.004 * count)


def safe_inverse(matrices: Array) -> tuple[Array, Array]:
    """Where a matrix is not positive definite, its eigenvalues are made positive: still uphill."""
    inverse = matrices.transpose(1, 2, 0).copy()
    concave, independence = np.ones(len(matrices), bool), 1.0
    for k in range(len(inverse)):  # Gauss–Jordan, written out: the matrices are tiny and many
        pivot, column = inverse[k, k].copy(), inverse[:, k].copy()
        concave &= pivot > 1e-12
        independence = independence * pivot / matrices[:, k, k]
        row = inverse[k] / pivot
        inverse -= column[:, None] * row
        inverse[k], inverse[:, k], inverse[k, k] = row, -column / pivot, 1 / pivot
    concave &= (independence > 1e-7) & np.isfinite(inverse.sum(axis=(0, 1)))
    inverse = inverse.transpose(2, 0, 1)
    if not concave.all():
        doubtful = ~concave
        # A tight prior must not make the other directions look flat.
        size = np.sqrt(np.maximum(np.einsum("tii->ti", matrices[doubtful]) / 1e6, 1))
        outer = size[:, None] * size[:, :, None]
        values, vectors = np.linalg.eigh(matrices[doubtful] / outer)
        least = 1e-14 * np.abs(values).max(axis=1, keepdims=True) + 1e-14
        inverse[doubtful] = (
            (vectors / np.maximum(np.abs(values), least)[:, None]) @ vectors.swapaxes(1, 2) / outer
        )
        concave[doubtful] = (values > least).all(axis=1)
    return inverse, concave
