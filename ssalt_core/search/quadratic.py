"""Local quadratic models of a loss and its constraint, and the step that is best by them.

A point or a step is (dimension, run). The matrices are tiny and very many, so their algebra is
written out along the runs.
"""

from functools import cache
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.base.arrays import Array

PENALTY = 1e4
"""The most that a unit of broken constraint can cost, in units of the loss."""


@cache
def stencil(dimensions: int) -> Array:
    """Offsets, as (dimension, point, 1): none; one and two along each axis; one along each pair.

    They all go one way, so that a point on a face of the box needs no value from outside it.
    """
    axes = np.eye(dimensions)
    first, second = _pairs(dimensions)
    offsets = [np.zeros((1, dimensions)), axes, 2 * axes, axes[first] + axes[second]]
    return np.concatenate(offsets).T[..., None]


@cache
def _pairs(dimensions: int) -> tuple[Array, Array]:
    return np.triu_indices(dimensions, 1)


class Quadratic(NamedTuple):
    """Each field has the functions first: the loss and then, if there is one, the margin."""

    value: Array
    """(function, run)"""
    gradient: Array
    """(function, dimension, run)"""
    hessian: Array
    """(function, dimension, dimension, run)"""

    @classmethod
    def through(cls, values: Array, spacing: Array) -> Self:
        """Through `values`, (function, point, run), at the stencil × a signed `spacing`."""
        n = len(spacing)
        rises = values[:, 1:] - values[:, :1]
        once, twice, pairs = rises[:, :n], rises[:, n : 2 * n], rises[:, 2 * n :]
        hessian = np.empty((len(values), n, *spacing.shape))
        (i, j), diagonal = _pairs(n), np.arange(n)
        hessian[:, i, j] = hessian[:, j, i] = pairs - once[:, i] - once[:, j]
        hessian[:, diagonal, diagonal] = twice - 2 * once
        gradient = (2 * once - twice / 2) / spacing
        return cls(values[:, 0], gradient, hessian / (spacing * spacing[:, None]))

    def at(self, step: Array) -> Array:
        """f + g·d + d·H·d / 2, for each function."""
        return self.value + ((self.gradient + _times(self.hessian, step) / 2) * step).sum(axis=1)


def best_step(
    model: Quadratic, low: Array, high: Array, multiplier: Array, least_margin: float
) -> tuple[Array, Array]:
    """The step d between `low` and `high` with the least loss that leaves `least_margin`.

    This is the primal-dual active-set method. Each round holds some coordinates at their bounds,
    solves (H_loss − λ H_margin) d = λ ∇margin − ∇loss for the others, and corrects the choice of
    those held. Returns the step and the constraint's multiplier λ; it starts from the one given.
    """
    constrained = len(model.value) > 1
    gradient, normal, hessian = model.gradient[0], model.gradient[-1], model.hessian[0]
    slope = gradient - multiplier * normal
    at_low, at_high = (low == 0) & (slope >= 0), (high == 0) & (slope <= 0)
    step = np.zeros_like(low)
    for turn in range(len(low) + 3):
        free, held = ~(at_low | at_high), low * at_low + high * at_high
        if constrained:
            hessian = model.hessian[0] - multiplier * model.hessian[1]
        sides = np.stack([gradient + _times(hessian, held), normal], axis=1)
        solved = _solve(hessian, sides, free)
        if constrained:
            # The margin's curvature along the last round's step keeps this one on the constraint.
            curvature = _times(model.hessian[1], step) * step / 2
            room = model.value[1] - least_margin + (curvature + normal * held).sum(axis=0)
            lost, gained = (normal[:, None] * solved).sum(axis=0)
            multiplier = np.minimum(np.maximum((lost - room) / (gained + 1e-30), 0), PENALTY)
        step = held - solved[:, 0] + multiplier * solved[:, 1]
        slope = gradient + _times(hessian, step) - multiplier * normal
        to_low = np.where(free, step < low, at_low & (slope >= 0))
        to_high = np.where(free, step > high, at_high & (slope <= 0))
        step = np.minimum(np.maximum(step, low), high)
        if (turn or not multiplier.any()) and ((to_low == at_low) & (to_high == at_high)).all():
            break
        at_low, at_high = to_low, to_high
    return step, multiplier


def _times(matrix: Array, vector: Array) -> Array:
    return (matrix * vector).sum(axis=-2)


def _solve(matrix: Array, sides: Array, free: Array) -> Array:
    """Gauss-Jordan elimination among the `free` coordinates; the others come out as 0.

    `sides` is (dimension, side, run). Pivots are taken as positive, so a step always goes downhill.
    """
    n = len(matrix)
    rows = np.concatenate([matrix * free, sides], axis=1) * free[:, None]
    for i in range(n):
        row = rows[i, i + 1 :] / np.maximum(np.abs(rows[i, i]), 1e-7)
        rows[:, i + 1 :] -= rows[:, i, None] * row
        rows[i, i + 1 :] = row
    return rows[:, n:]
