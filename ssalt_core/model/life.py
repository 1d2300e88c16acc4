"""A batch of life models, one for each planning guess or each fitted test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import Relation
from ssalt_core.model.use import UseProfile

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
        """Of a use profile, the mean weighted by wear: the gradient of its `log_scale`."""
        if isinstance(stresses, UseProfile):
            return self._over(stresses)[1]
        return [axis.x(stress) for axis, stress in zip(self.axes, stresses, strict=True)]

    def log_scale(self, stresses: Stresses) -> Array:
        if isinstance(stresses, UseProfile):
            return self._over(stresses)[0]
        return sum((e * x for e, x in zip(self.effects, self.x(stresses), strict=True)), self.level)

    def _over(self, use: UseProfile) -> tuple[Array, list[Array]]:
        """A few rows at a time, so that a large batch takes little memory."""
        total, means = np.full((), -np.inf), [np.zeros(())] * len(self.axes)
        count, inner = max(100_000 // (self.level.size or 1), 1), [1] * (self.level.ndim - 1)
        for at in range(0, len(use.shares), count):
            shares, *stresses = (
                each[at : at + count].reshape(-1, *inner, each.shape[-1])
                for each in (use.shares, *use.stresses)
            )
            wear = np.log(np.maximum(shares, 1e-300)) - self.log_scale(stresses)
            most = np.maximum(total, wear.max(axis=0))
            before, weights = np.exp(total - most), np.exp(wear - most)
            whole = before + weights.sum(axis=0)
            pairs = zip(means, self.x(stresses), strict=True)
            means = [(mean * before + (weights * x).sum(axis=0)) / whole for mean, x in pairs]
            total = most + np.log(whole)
        return -total, means

    def equivalent(self, use: Condition) -> Condition:
        """For one model: the constant condition that wears as the use does while switched on.

        Of the many with several factors, the one between the means by time and by wear.
        """
        if not isinstance(use, UseProfile):
            return use
        shares, effects = use.shares[:, 0] / use.shares.sum(), np.ravel(self.effects)
        by_time, by_wear = np.array(self.x(use.stresses[..., 0])) @ shares, np.ravel(self.x(use))
        wanted = (self.log_scale(use) + np.log(use.shares.sum()) - self.level).item()
        reach = effects @ (by_wear - by_time)
        part = (wanted - effects @ by_time) / reach if abs(reach) > 1e-12 else 0.0
        pairs = zip(self.axes, by_time + part * (by_wear - by_time), strict=True)
        return tuple(axis.relation.inverse(axis.centre + x * axis.span).item() for axis, x in pairs)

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
