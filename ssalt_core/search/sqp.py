"""From a point of the unit box down to the nearest minimum of a smooth loss.

The method is sequential quadratic programming in a trust region, with at most one smooth constraint
and with derivatives from differences. No library runs it for thousands of problems at once, which
a grid needs. Runs lie along the last axis of every array.
"""

from typing import NamedTuple, Self

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.search import quadratic
from ssalt_core.search.quadratic import Quadratic
from ssalt_core.search.search_space import VIOLATION, SmoothObjective, penalised

_INSIDE = 1e-9
"""The margin that is aimed at, so that rounding does not break the constraint."""
_STEPS = 40
"""A descent that has not settled by then is handed to the evolution strategy."""


class Descents(NamedTuple):
    """Where descents have ended."""

    rows: Array
    """The problem of the batch that each belongs to."""
    point: Array
    score: Array
    settled: Array
    """Whether the point is a minimum, and not merely the best that the descent saw."""

    def take(self, which: Array) -> Self:
        """These of the descents."""
        return type(self)(*(field[..., which] for field in self))

    def joined(self, other: Self) -> Self:
        """These descents, followed by the others."""
        return type(self)(*(np.concatenate(f, axis=-1) for f in zip(self, other, strict=True)))


def descend(objective: SmoothObjective, point: Array, rows: Array, least_gain: float) -> Descents:
    """Descend from each starting point.

    Args:
        objective: The loss, and the margin of any constraint.
        point: (dimension, run): where each descent starts.
        rows: (run,): the problem of the batch that each belongs to.
        least_gain: A descent has settled once a step promises less than this.
    """
    count = len(rows)
    runs = Descents(rows, point.copy(), np.full(count, np.inf), np.zeros(count, bool))
    live, radius, multiplier = np.arange(count), np.full(count, 0.3), np.zeros(count)
    model = _model(objective, point, rows)
    for _ in range(_STEPS):
        score = penalised(*model.value)
        better = score < runs.score[live]
        runs.point[:, live[better]], runs.score[live[better]] = point[:, better], score[better]

        scale = _scale(point)
        low, high = np.maximum(-point, -radius * scale), np.minimum(1 - point, radius * scale)
        step, multiplier = quadratic.best_step(model, low, high, multiplier, _INSIDE)
        price = 2 * multiplier + 1e-3
        merit = _merit(model.value, price)
        hoped = merit - _merit(model.at(step), price)
        done = np.abs(hoped) < least_gain * (1 + multiplier)
        done &= (score < VIOLATION) | (multiplier == quadratic.PENALTY)
        runs.settled[live[done & (radius > 1e-5)]] = True
        going = ~done & np.isfinite(hoped) & (radius > 1e-7)
        if not going.any():
            break

        point, model = point[:, going], Quadratic(*(part[..., going] for part in model))
        live, radius, multiplier = live[going], radius[going], multiplier[going]
        trial = np.clip(point + step[:, going], 0, 1)
        tried = _model(objective, trial, rows[live])
        gain = merit[going] - _merit(tried.value, price[going])
        accept = (gain > 0) & np.isfinite(tried.hessian).all(axis=(0, 1, 2))
        length = (np.abs(step) / scale).max(axis=0)[going]
        trusted = accept & (gain > 0.2 * hoped[going])
        radius = np.where(trusted, np.maximum(radius, 2.5 * length), length / 4)
        point = np.where(accept, trial, point)
        model = Quadratic(*(np.where(accept, *pair) for pair in zip(tried, model, strict=True)))
    return runs


def _scale(point: Array) -> Array:
    """The loss changes fastest near the faces, so steps and differences shrink there."""
    return np.sqrt(point * (1 - point)) + 3e-3


def _model(objective: SmoothObjective, point: Array, rows: Array) -> Quadratic:
    spacing = np.where(point < 0.5, 1e-4, -1e-4) * _scale(point)
    values = objective(point[:, None] + quadratic.stencil(len(point)) * spacing[:, None], rows)
    return Quadratic.through(values, spacing)


def _merit(values: Array, price: Array) -> Array:
    """The loss, plus a price for each unit by which the margin falls short."""
    return values[0] + price * np.maximum(_INSIDE - values[1:], 0).sum(axis=0)
