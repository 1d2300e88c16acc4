"""The life distributions. To add one, write its class and add a line to DISTRIBUTIONS."""

import numpy as np
from scipy.special import expit, log_ndtr, loggamma, ndtri_exp

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.family import Distribution, LogLocationScale


def _exp(e: Array) -> Array:
    """exp, held short of overflow so that differences of log probabilities stay finite."""
    return np.exp(np.minimum(e, 600.0))


def _softplus(e: Numbers) -> Array:
    """ln(1 + exp(e)); several times faster than np.logaddexp."""
    return np.maximum(e, 0.0) + np.log1p(np.exp(-np.abs(e)))


def _from_below(log_hazard: Array) -> tuple[Array, Array]:
    """H, and ln(1 − exp(−H)) in the form that keeps its digits for a small H."""
    hazard = _exp(np.maximum(log_hazard, -40.0))
    return hazard, np.log(-np.expm1(-hazard)) + np.minimum(log_hazard + 40, 0)


def _log_failed(log_hazard: Array) -> Array:
    """ln(1 − exp(−H)), given the logarithm of the cumulative hazard H."""
    hazard, from_below = _from_below(log_hazard)
    return np.where(hazard > 5, np.log1p(-np.exp(-np.maximum(hazard, 5))), from_below)


def _log_hazard(log_odds: Array) -> Array:
    """The logarithm of the cumulative hazard at the given odds of failure."""
    return np.where(log_odds < -40, log_odds, np.log(_softplus(log_odds)))


class Weibull(LogLocationScale):
    label = "Weibull"
    formula = r"1 - e^{-u^k}"
    shape_label: str | None = "Shape β"

    def standard_log_cdf(self, e: Array) -> Array:
        return _log_failed(e)

    def standard_log_sf(self, e: Array) -> Array:
        return -_exp(e)

    def standard_density(self, e: Array) -> tuple[Array, Array, Numbers]:
        hazard = _exp(e)
        return e - hazard, 1 - hazard, -hazard

    def standard_quantile(self, log_odds: Array) -> Array:
        return _log_hazard(log_odds)

    def log_mean(self, k: Array) -> Array:
        return loggamma(1 + 1 / k)

    # Planning spends much of its time in these two, which are quicker than the general forms.

    def cdf(self, z: Array, k: Numbers) -> Array:
        return -np.expm1(-_exp(z * k))

    def log_odds(self, z: Array, k: Numbers) -> Array:
        hazard, log_failed = _from_below(z * k)
        return hazard + log_failed


class Exponential(Weibull):
    label = "Exponential"
    formula = r"1 - e^{-u}"
    shape_label = None
    typical_shape = 1.0
    memoryless = True


class Frechet(LogLocationScale):
    label = "Fréchet"
    formula = r"e^{-u^{-k}}"
    shape_label = "Shape α"
    mean_needs_shape_above = 1.0

    def standard_log_cdf(self, e: Array) -> Array:
        return -_exp(-e)

    def standard_log_sf(self, e: Array) -> Array:
        return _log_failed(-e)

    def standard_density(self, e: Array) -> tuple[Array, Array, Numbers]:
        tail = _exp(-e)
        return -e - tail, tail - 1, -tail

    def standard_quantile(self, log_odds: Array) -> Array:
        return -_log_hazard(-log_odds)

    def log_mean(self, k: Array) -> Array:
        return loggamma(1 - 1 / k)


class Lognormal(LogLocationScale):
    label = "Lognormal"
    formula = r"\Phi(\ln u / k)"
    shape_label = "Shape σ"
    typical_shape = 0.7
    power = -1

    def standard_log_cdf(self, e: Array) -> Array:
        return log_ndtr(e)

    def standard_log_sf(self, e: Array) -> Array:
        return log_ndtr(-e)

    def standard_density(self, e: Array) -> tuple[Array, Array, Numbers]:
        return -0.5 * (e * e + np.log(2 * np.pi)), -e, -1.0

    def standard_quantile(self, log_odds: Array) -> Array:
        return -np.sign(log_odds) * ndtri_exp(-_softplus(np.abs(log_odds)))

    def log_mean(self, k: Array) -> Array:
        return k * k / 2


class Loglogistic(LogLocationScale):
    label = "Log-logistic"
    formula = r"u^k / (1 + u^k)"
    shape_label = "Shape β"
    mean_needs_shape_above = 1.0

    def standard_log_cdf(self, e: Array) -> Array:
        return -_softplus(-e)

    def standard_log_sf(self, e: Array) -> Array:
        return -_softplus(e)

    def standard_density(self, e: Array) -> tuple[Array, Array, Numbers]:
        slope = -np.tanh(e / 2)
        return e - 2 * _softplus(e), slope, (slope * slope - 1) / 2

    def standard_quantile(self, log_odds: Array) -> Array:
        return log_odds

    def log_mean(self, k: Array) -> Array:
        return np.log(np.pi / k / np.sin(np.pi / k))


class Lomax(Distribution):
    label = "Lomax"
    formula = r"1 - (1 + u)^{-k}"
    shape_label = "Shape λ"
    limit = "exponential"
    mean_needs_shape_above = 1.0

    def log_cdf(self, z: Array, k: Numbers) -> Array:
        return _log_failed(np.log(k) + _log_hazard(z))

    def log_sf(self, z: Array, k: Numbers) -> Array:
        return -k * _softplus(z)

    def log_pdf(self, z: Array, k: Numbers) -> Array:
        return np.log(k) + z - (k + 1) * _softplus(z)

    def quantile(self, log_odds: Numbers, k: Numbers) -> Array:
        log_one_plus_u = _softplus(log_odds) / k
        return log_one_plus_u + np.log(-np.expm1(-log_one_plus_u))

    def log_mean(self, k: Array) -> Array:
        return -np.log(k - 1)

    def score(self, z: Array, k: Numbers) -> tuple[Array, Array]:
        return 1 - (k + 1) * expit(z), 1 / k - _softplus(z)

    def quantile_by_shape(self, z: Array, k: Numbers) -> Array:
        z = np.maximum(z, -40.0)
        return -_softplus(z) / (k * expit(z))


DISTRIBUTIONS: dict[str, Distribution] = {
    "exponential": Exponential(),
    "weibull": Weibull(),
    "lognormal": Lognormal(),
    "loglogistic": Loglogistic(),
    "frechet": Frechet(),
    "lomax": Lomax(),
}
