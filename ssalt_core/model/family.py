"""What a life distribution must provide.

A distribution describes z, the logarithm of the exposure at which a unit fails, given a shape k.
Working in z and in log probabilities keeps both tails accurate.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers


class Expansion(NamedTuple):
    """A function of z and k, with its first and second derivatives."""

    value: Array
    z: Array
    k: Array
    zz: Array
    zk: Array
    kk: Array


class Distribution(ABC):
    label: str
    formula: str
    """The share failed at exposure u, in LaTeX."""
    shape_label: str | None
    """None for a distribution without a shape, which is then computed with k = 1."""
    typical_shape: float = 2.0
    mean_needs_shape_above: float = 0.0
    memoryless: bool = False
    limit: str | None = None
    """The distribution that this one tends to as its shape grows, if it is one of ours."""

    @abstractmethod
    def log_cdf(self, z: Array, k: Numbers) -> Array: ...

    @abstractmethod
    def log_sf(self, z: Array, k: Numbers) -> Array: ...

    @abstractmethod
    def log_pdf(self, z: Array, k: Numbers) -> Array:
        """The log density of z, not of the exposure."""

    @abstractmethod
    def quantile(self, log_odds: Numbers, k: Numbers) -> Array:
        """The z at which ln(share failed / share surviving) is `log_odds`."""

    @abstractmethod
    def log_mean(self, k: Array) -> Array:
        """ln of the mean exposure at failure. It must accept a complex k."""

    @abstractmethod
    def score(self, z: Array, k: Numbers) -> tuple[Array, Array]:
        """The derivatives of `log_pdf` by z and by k."""

    @abstractmethod
    def quantile_by_shape(self, z: Array, k: Numbers) -> Array:
        """How fast the quantile at z moves with k."""

    def expansion(self, z: Array, k: Numbers) -> Expansion:
        """Only fitting needs second derivatives, and differences of the score serve it well."""
        step = 1e-5
        (z_up, _), (z_down, _) = self.score(z + step, k), self.score(z - step, k)
        up, down = self.score(z, k * (1 + step)), self.score(z, k * (1 - step))
        by_zk, by_kk = ((high - low) / (2 * step * k) for high, low in zip(up, down, strict=True))
        return Expansion(
            self.log_pdf(z, k), *self.score(z, k), (z_up - z_down) / (2 * step), by_zk, by_kk
        )

    def quantile_by_shape_twice(self, z: Array, k: Numbers) -> Array:
        """The derivative of `quantile_by_shape` by k."""
        step = 1e-5
        return (
            self.quantile_by_shape(z, k * (1 + step)) - self.quantile_by_shape(z, k * (1 - step))
        ) / (2 * step * k)

    def spread(self, k: Numbers) -> Array:
        """The width of the distribution of z: its change for one unit of log odds at the median."""
        return self.quantile(0.5, k) - self.quantile(-0.5, k)

    def sigma(self, k: Numbers) -> Numbers:
        """What z is divided by to give a standardised residual."""
        return self.spread(k)

    def cdf(self, z: Array, k: Numbers) -> Array:
        return np.exp(self.log_cdf(z, k))

    def log_odds(self, z: Array, k: Numbers) -> Array:
        return self.log_cdf(z, k) - self.log_sf(z, k)


class LogLocationScale(Distribution):
    """A family in which e = z · k^power has one standard distribution, whatever the shape."""

    power: int = 1

    @abstractmethod
    def standard_log_cdf(self, e: Array) -> Array: ...

    @abstractmethod
    def standard_log_sf(self, e: Array) -> Array: ...

    @abstractmethod
    def standard_density(self, e: Array) -> tuple[Array, Array, Numbers]:
        """The log density, and its first and second derivatives."""

    @abstractmethod
    def standard_quantile(self, log_odds: Array) -> Array: ...

    def sigma(self, k: Numbers) -> Numbers:
        return k**-self.power

    def log_cdf(self, z: Array, k: Numbers) -> Array:
        return self.standard_log_cdf(z * k**self.power)

    def log_sf(self, z: Array, k: Numbers) -> Array:
        return self.standard_log_sf(z * k**self.power)

    def log_pdf(self, z: Array, k: Numbers) -> Array:
        return self.standard_density(z * k**self.power)[0] + self.power * np.log(k)

    def quantile(self, log_odds: Numbers, k: Numbers) -> Array:
        return self.standard_quantile(np.asarray(log_odds)) / k**self.power

    def score(self, z: Array, k: Numbers) -> tuple[Array, Array]:
        rate = k**self.power
        by_z = rate * self.standard_density(z * rate)[1]
        return by_z, (by_z * z + 1) * (self.power / k)

    def quantile_by_shape(self, z: Array, k: Numbers) -> Array:
        return z * (-self.power / k)

    def expansion(self, z: Array, k: Numbers) -> Expansion:
        rate, per_k = (k, 1 / k) if self.power == 1 else (1 / k, -1 / k)
        e = z * rate
        value, slope, bend = self.standard_density(e)
        by_k = (slope * e + 1) * per_k
        mixed = (bend * e + slope) * per_k
        by_kk = mixed * e * per_k - by_k / k
        return Expansion(
            value + np.log(rate), rate * slope, by_k, rate * rate * bend, rate * mixed, by_kk
        )

    def quantile_by_shape_twice(self, z: Array, k: Numbers) -> Array:
        return z * (self.power / k**2)
