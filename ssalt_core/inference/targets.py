"""What is read off a fit. Each is worked with on a scale on which it is unbounded."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model import quantities
from ssalt_core.model.life import LifeModel
from ssalt_core.model.quantities import Question


class Target(NamedTuple):
    measure: Callable[[LifeModel], Array]
    shown: Callable[[Array], Array] = np.exp
    """From the working scale to the user's."""


SLOPE = Target(lambda model: model.slope * model.relation.slope_sign, np.asarray)
SHAPE = Target(lambda model: np.log(model.shape))


def scale(stress: Numbers) -> Target:
    return Target(lambda model: model.log_scale(stress))


def b_life(stress: Numbers, probability: float) -> Target:
    question = Question(stress, probability=probability)
    return Target(lambda model: quantities.log_quantile(model, question).estimate)


def mean_life(stress: float) -> Target:
    return Target(lambda model: quantities.log_mean(model, Question(stress)).estimate)


def acceleration_factor(use: float, highest: float) -> Target:
    return Target(lambda model: model.log_scale(use) - model.log_scale(highest))


def reliability(stress: float, time: Numbers) -> Target:
    """Worked with as the logarithm of the cumulative hazard."""

    def log_hazard(model: LifeModel) -> Array:
        life, z = model.distribution, np.log(time) - model.log_scale(stress)
        log_cdf = life.log_cdf(z, model.shape)
        return np.where(log_cdf < -30, log_cdf, np.log(-life.log_sf(z, model.shape)))

    return Target(log_hazard, lambda value: np.exp(-np.exp(value)))
