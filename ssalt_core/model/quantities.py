"""The things a test sets out to estimate at the use stress, with their gradients."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, Numbers, stack
from ssalt_core.model.life import LifeModel, Stresses


class Question(NamedTuple):
    """Where a quantity is asked for. Each quantity reads the fields it needs."""

    use: Stresses
    harshest: Stresses = ()
    probability: Numbers = np.nan
    time: Numbers = np.nan


class Quantity(NamedTuple):
    """A quantity, whose gradient by (level, effects…, shape) is `direction` · exp(`log_size`).

    The size is kept apart because it can underflow, and no choice of design depends on it.
    """

    estimate: Array
    direction: Array
    log_size: Numbers = 0.0


def _log_life(model: LifeModel, question: Question, z: Numbers, by_shape: Numbers) -> Quantity:
    estimate = model.log_scale(question.use) + z
    return Quantity(estimate, stack(np.ones_like(estimate), *model.x(question.use), by_shape))


def log_scale(model: LifeModel, question: Question) -> Quantity:
    return _log_life(model, question, 0.0, 0.0)


def log_mean(model: LifeModel, question: Question) -> Quantity:
    """NaN where the mean does not exist."""
    step = 1e-12  # a complex step gives the derivative without cancellation
    value = model.distribution.log_mean(model.shape + step * 1j)
    exists = np.where(model.shape > model.distribution.mean_needs_shape_above, 1.0, np.nan)
    return _log_life(model, question, value.real * exists, value.imag / step * exists)


def log_quantile(model: LifeModel, question: Question) -> Quantity:
    z = model.distribution.quantile(logit(question.probability), model.shape)
    return _log_life(model, question, z, model.distribution.quantile_by_shape(z, model.shape))


def reliability(model: LifeModel, question: Question) -> Quantity:
    life, shape = model.distribution, model.shape
    z = np.log(question.time) - model.log_scale(question.use)
    direction = stack(1.0, *model.x(question.use), life.quantile_by_shape(z, shape))
    return Quantity(np.exp(life.log_sf(z, shape)), direction, life.log_pdf(z, shape))


def minus_log_hazard(model: LifeModel, question: Question) -> Quantity:
    """−ln(−ln reliability): it rises with the reliability, and has no bounds."""
    life, shape = model.distribution, model.shape
    z = np.log(question.time) - model.log_scale(question.use)
    log_cdf, log_sf = life.log_cdf(z, shape), life.log_sf(z, shape)
    log_hazard = np.where(log_cdf < -30, log_cdf, np.log(-log_sf))
    _, direction, log_density = reliability(model, question)
    return Quantity(-log_hazard, direction, log_density - log_sf - log_hazard)


def log_acceleration_factor(model: LifeModel, question: Question) -> Quantity:
    pairs = zip(model.x(question.use), model.x(question.harshest), strict=True)
    distances = [use - harshest for use, harshest in pairs]
    estimate = model.log_scale(question.use) - model.log_scale(question.harshest)
    return Quantity(estimate, stack(np.zeros_like(estimate), *distances, 0.0))


QUANTITIES: dict[str, Callable[[LifeModel, Question], Quantity]] = {
    "quantile": log_quantile,
    "reliability": reliability,
    "mean": log_mean,
    "scale": log_scale,
    "acceleration_factor": log_acceleration_factor,
}


class WorkingScale(NamedTuple):
    """The unbounded, increasing scale on which a quantity's Wald interval is symmetric."""

    quantity: Callable[[LifeModel, Question], Quantity]
    to_user: Callable[[Numbers], Array] = np.exp
    from_user: Callable[[Numbers], Array] = np.log


def working_scale(kind: str) -> WorkingScale:
    """A criterion without one quantity is judged by the typical life in use."""
    if kind == "reliability":
        return WorkingScale(
            minus_log_hazard, lambda w: np.exp(-np.exp(-w)), lambda r: -np.log(-np.log(r))
        )
    return WorkingScale(QUANTITIES.get(kind, log_scale))
