"""A batch of life models, one for each planning guess or each fitted test."""

from dataclasses import dataclass

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import Relation


@dataclass(frozen=True)
class LifeModel:
    """ln(scale) = level + tilt · x, where x is the transformed stress, centred and scaled.

    Arrhenius values lie close together far from zero, so all computing is done in
    (level, tilt, shape). `intercept` and `slope` are the same line in the user's terms.
    """

    distribution: Distribution
    relation: Relation
    centre: Array
    span: Array
    level: Array
    tilt: Array
    shape: Array

    def x(self, stress: Numbers) -> Array:
        return (self.relation.transform(stress) - self.centre) / self.span

    def log_scale(self, stress: Numbers) -> Array:
        return self.level + self.tilt * self.x(stress)

    def share_failed(self, stress: Numbers, time: Numbers) -> Array:
        """At one constant stress."""
        return self.distribution.cdf(np.log(time) - self.log_scale(stress), self.shape)

    @property
    def slope(self) -> Array:
        return self.tilt / self.span

    @property
    def intercept(self) -> Array:
        return self.level - self.slope * self.centre


def coding(relation: Relation, stresses: Array) -> tuple[Array, Array]:
    """The centre and span that put the test stresses (first axis) between −1 and 1."""
    x = relation.transform(stresses)
    low, high = x.min(axis=0), x.max(axis=0)
    return (low + high) / 2, np.where(high > low, (high - low) / 2, 1.0)
