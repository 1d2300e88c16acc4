"""A batch of life models, one for each planning guess or each fitted test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import Relation

Condition: TypeAlias = tuple[float, ...]
"""A stress for each factor. Without any factor it is empty."""
Stresses: TypeAlias = Sequence[Numbers] | Array
"""Like a condition, but each factor's entry may be an array: (factor, …)."""


class Axis(NamedTuple):
    """One stress factor, coded as x = (transform(stress) − centre) / span.

    Arrhenius values lie close together far from zero, so all computing is done in x.
    """

    relation: Relation
    centre: Array
    span: Array

    @classmethod
    def of(cls, relation: Relation, tested: Array, use: Numbers) -> Self:
        """The `tested` stresses (first axis) lie from −1 to 1. If they are equal, use lies at 1."""
        x = relation.transform(tested)
        low, high = np.fmin.reduce(x), np.fmax.reduce(x)  # a stress still to be chosen is NaN
        away = np.abs(relation.transform(use) - low)
        span = np.where(high > low, (high - low) / 2, np.where(away > 0, away, 1.0))
        return cls(relation, (low + high) / 2, span)

    def x(self, stress: Numbers) -> Array:
        return (self.relation.transform(stress) - self.centre) / self.span


@dataclass(frozen=True)
class LifeModel:
    """ln(scale of life) = level + Σ effect · x, over the coded stress factors.

    `intercept` and `slopes` are the same plane in the user's terms.
    """

    distribution: Distribution
    axes: tuple[Axis, ...]
    level: Array
    effects: tuple[Array, ...]
    shape: Array

    def x(self, stresses: Stresses) -> list[Array]:
        return [axis.x(stress) for axis, stress in zip(self.axes, stresses, strict=True)]

    def log_scale(self, stresses: Stresses) -> Array:
        return sum((e * x for e, x in zip(self.effects, self.x(stresses), strict=True)), self.level)

    def rates(self, conditions: Sequence[Condition]) -> Array:
        """Exposure per unit of time, 1 / scale, at each condition: (condition, batch…)."""
        shape = (len(conditions), *[1] * self.level.ndim)
        stresses = np.array(conditions, float).T.reshape(len(self.axes), *shape)
        log_scales = self.log_scale(stresses) + np.zeros(shape)
        return np.exp(-np.clip(log_scales, -650, 650))

    def harshest(self, conditions: Sequence[Condition]) -> Condition:
        """The condition with the shortest life; with a single factor, the highest stress."""
        if len(self.axes) == 1:
            return max(conditions)
        return conditions[int(self.rates(conditions)[:, 0].argmax())]

    def mildest(self, conditions: Sequence[Condition]) -> Condition:
        if len(self.axes) == 1:
            return min(conditions)
        return conditions[int(self.rates(conditions)[:, 0].argmin())]

    def exposure_at(self, log_odds: Numbers) -> Array:
        """By which so many have failed: ln(share failed / share surviving)."""
        return np.exp(np.clip(self.distribution.quantile(log_odds, self.shape), -690, 690))

    def share_failed(self, stresses: Stresses, time: Numbers) -> Array:
        """At one constant condition."""
        return self.distribution.cdf(np.log(time) - self.log_scale(stresses), self.shape)

    @property
    def relations(self) -> tuple[Relation, ...]:
        return tuple(axis.relation for axis in self.axes)

    @property
    def slopes(self) -> list[Array]:
        return [effect / axis.span for effect, axis in zip(self.effects, self.axes, strict=True)]

    @property
    def intercept(self) -> Array:
        pairs = zip(self.slopes, self.axes, strict=True)
        return self.level - sum(slope * axis.centre for slope, axis in pairs)
