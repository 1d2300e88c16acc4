"""What is read off a fit. Each is worked with on a scale on which it is unbounded."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model import Condition, LifeModel, quantities
from ssalt_core.model.life import Stresses
from ssalt_core.model.quantities import Question
from ssalt_core.model.quoting import PLAIN, Quoting


class Target(NamedTuple):
    measure: Callable[[LifeModel], Array]
    shown: Callable[[Array], Array] = np.exp
    """From the working scale to the user's."""


SHAPE = Target(lambda model: np.log(model.shape))


def slope(factor: int, quoting: Quoting = PLAIN) -> Target:
    shown = np.exp if quoting.is_logarithm else np.asarray
    return Target(lambda model: quoting.times * model.slopes[factor], shown)


def scale(stress: Stresses) -> Target:
    return Target(lambda model: model.log_scale(stress))


def failure_rate(stress: Condition) -> Target:
    """Of exponential lives."""
    return Target(lambda model: -model.log_scale(stress))


def b_life(stress: Stresses, probability: float) -> Target:
    question = Question(stress, probability=probability)
    return Target(lambda model: quantities.log_quantile(model, question).estimate)


def mean_life(stress: Condition) -> Target:
    return Target(lambda model: quantities.log_mean(model, Question(stress)).estimate)


def acceleration_factor(use: Condition, highest: Condition) -> Target:
    return Target(lambda model: model.log_scale(use) - model.log_scale(highest))


def reliability(stress: Condition, time: Numbers) -> Target:
    """Worked with as the logarithm of the cumulative hazard."""
    question = Question(stress, time=time)
    return Target(
        lambda model: -quantities.minus_log_hazard(model, question).estimate,
        lambda value: np.exp(-np.exp(value)),
    )
