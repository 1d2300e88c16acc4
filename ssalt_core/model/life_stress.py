"""How the scale of life depends on stress.

    ln θ = level + Σ effect_f · x_f,        x_f = (transform_f(stress_f) − centre_f) / span_f

for the stress factors f. The coded stress x runs from −1 to 1 over the tested range. All computing
is done in x, because Arrhenius values lie close together far from zero.

A mission profile cycles quickly, compared with life, through several conditions. With the shares
of time p_i, its scale is θ = 1 / Σ (p_i / θ_i).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ssalt_core.base.arrays import Array, Numbers
from ssalt_core.model.relations import Relation

Condition: TypeAlias = tuple[float, ...]
"""A stress for each factor. Without any factor it is empty."""
Stresses: TypeAlias = Sequence[Numbers] | Array
"""Like a condition, but each factor's entry may be an array: (factor, …)."""
MissionRow: TypeAlias = tuple[Condition | None, float]
"""A condition, or None for time switched off, and its share of the time."""

LOG_SCALE_LIMIT = 650
"""Log scales are held within this, either way, so that their exponentials stay finite."""
_NUMBERS_AT_ONCE = 100_000
"""Rows of a mission profile × models that are worked on together, which bounds the memory."""


class MissionProfile(tuple[float, ...]):
    """Use that varies. It stands wherever the use condition does.

    As a tuple it is the mean condition while switched on. That serves as a landmark only: a model
    takes life from the rows.
    """

    rows: tuple[MissionRow, ...]
    """Their shares add up to 1."""
    stresses: Array
    """(factor, row, batch), of the rows that are switched on."""
    shares: Array
    """(row, batch), of the same rows."""

    @classmethod
    def of(cls, rows: Iterable[MissionRow]) -> "Self | Condition":
        """From rows with shares in any unit. Use that never leaves one condition is just that."""
        merged: dict[Condition | None, float] = {}
        for condition, share in rows:
            merged[condition] = merged.get(condition, 0.0) + share
        total = sum(merged.values())
        scaled = tuple((condition, share / total) for condition, share in merged.items() if share)
        stresses, shares = zip(*(row for row in scaled if row[0]), strict=True)
        if len(scaled) == 1:
            return tuple(stresses[0])
        mission = cls.of_arrays(np.transpose(stresses)[..., None], np.array(shares)[:, None])
        mission.rows = scaled
        return mission

    @classmethod
    def of_arrays(cls, stresses: Array, shares: Array) -> Self:
        """A batch of mission profiles, from the arrays of the same names."""
        mission = cls((stresses[..., 0] @ shares[:, 0] / shares[:, 0].sum()).tolist())
        mission.rows, mission.stresses, mission.shares = (), stresses, shares
        return mission

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MissionProfile) and self.rows == other.rows

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.rows)


def conditions_in(use: Condition) -> list[Condition]:
    """The conditions at which the product runs: those of a mission profile, or the one given."""
    if isinstance(use, MissionProfile):
        return [condition for condition, _ in use.rows if condition]
    return [use]


class StressAxis(NamedTuple):
    """The coding of one stress factor. `centre` and `span` are (batch,)."""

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
        """The coded stress."""
        return (self.relation.transform(stress) - self.centre) / self.span


@dataclass(frozen=True)
class LifeStressModel:
    """A batch of life-stress planes. `level` and each of the `effects` are (…, batch).

    `intercept` and `slopes` are the same plane in the user's terms.
    """

    axes: tuple[StressAxis, ...]
    level: Array
    effects: tuple[Array, ...]

    @property
    def slopes(self) -> list[Array]:
        """For each factor, such as the activation energy in eV."""
        return [effect / axis.span for effect, axis in zip(self.effects, self.axes, strict=True)]

    @property
    def intercept(self) -> Array:
        """The log scale where every transformed stress is zero."""
        pairs = zip(self.slopes, self.axes, strict=True)
        return self.level - sum(slope * axis.centre for slope, axis in pairs)

    def x(self, stresses: Stresses) -> list[Array]:
        """The coded stress of each factor, which is the gradient of `log_scale` by its effect.

        For a mission profile it is the mean over the rows, weighted by the exposure in each.
        """
        if isinstance(stresses, MissionProfile):
            return self._over_mission(stresses)[1]
        return [axis.x(stress) for axis, stress in zip(self.axes, stresses, strict=True)]

    def log_scale(self, stresses: Stresses) -> Array:
        """ln θ, at a condition or under a mission profile."""
        if isinstance(stresses, MissionProfile):
            return self._over_mission(stresses)[0]
        pairs = zip(self.effects, self.x(stresses), strict=True)
        return sum((effect * x for effect, x in pairs), self.level)

    def _over_mission(self, mission: MissionProfile) -> tuple[Array, list[Array]]:
        """The log scale and the mean coded stresses, by a running log-sum-exp over the rows."""
        log_rate, means = np.full((), -np.inf), [np.zeros(())] * len(self.axes)
        count = max(_NUMBERS_AT_ONCE // (self.level.size or 1), 1)
        between = [1] * (self.level.ndim - 1)
        for first in range(0, len(mission.shares), count):
            shares, *stresses = (
                rows[first : first + count].reshape(-1, *between, rows.shape[-1])
                for rows in (mission.shares, *mission.stresses)
            )
            log_rates = np.log(np.maximum(shares, 1e-300)) - self.log_scale(stresses)
            largest = np.maximum(log_rate, log_rates.max(axis=0))
            before, weights = np.exp(log_rate - largest), np.exp(log_rates - largest)
            total = before + weights.sum(axis=0)
            pairs = zip(means, self.x(stresses), strict=True)
            means = [(mean * before + (weights * x).sum(axis=0)) / total for mean, x in pairs]
            log_rate = largest + np.log(total)
        return -log_rate, means

    def equivalent_condition(self, use: Condition) -> Condition:
        """For one model: the constant condition that ages a unit as the use does while it is on.

        Several factors have many such conditions. This is the one on the line between the mean
        condition by time and the mean by exposure.
        """
        if not isinstance(use, MissionProfile):
            return use
        shares, effects = use.shares[:, 0] / use.shares.sum(), np.ravel(self.effects)
        by_time = np.array(self.x(use.stresses[..., 0])) @ shares
        towards_exposure = np.ravel(self.x(use)) - by_time
        wanted = (self.log_scale(use) + np.log(use.shares.sum()) - self.level).item()
        reach = effects @ towards_exposure
        part = (wanted - effects @ by_time) / reach if abs(reach) > 1e-12 else 0.0
        pairs = zip(self.axes, by_time + part * towards_exposure, strict=True)
        return tuple(axis.relation.inverse(axis.centre + x * axis.span).item() for axis, x in pairs)

    def rates(self, conditions: Sequence[Condition]) -> Array:
        """Exposure per unit of time, 1 / θ, at each condition: (condition, …, batch)."""
        shape = (len(conditions), *[1] * self.level.ndim)
        stresses = np.array(conditions, float).T.reshape(len(self.axes), *shape)
        return rate_at(self.log_scale(stresses) + np.zeros(shape))

    def harshest(self, conditions: Sequence[Condition]) -> Condition:
        """The condition with the shortest life; with a single factor, the highest stress."""
        if len(self.axes) == 1:
            return max(conditions)
        return conditions[int(self.rates(conditions)[:, 0].argmax())]

    def mildest(self, conditions: Sequence[Condition]) -> Condition:
        """The condition with the longest life; with a single factor, the lowest stress."""
        if len(self.axes) == 1:
            return min(conditions)
        return conditions[int(self.rates(conditions)[:, 0].argmin())]


def rate_at(log_scale: Array) -> Array:
    """Exposure per unit of time, 1 / θ, kept finite and above zero."""
    return np.exp(-np.clip(log_scale, -LOG_SCALE_LIMIT, LOG_SCALE_LIMIT))
