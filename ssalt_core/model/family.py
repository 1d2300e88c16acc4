"""What a life distribution must provide.

A distribution describes z, the logarithm of the exposure at which a unit fails, given a shape k.
Working in z and in log probabilities keeps both tails accurate.
"""

from abc import ABC, abstractmethod

import numpy as np

from ssalt_core.arrays import Array, Numbers


class Distribution(ABC):
    label: str
    formula: str
    """The share failed at exposure u, in LaTeX."""
    shape_label: str | None
    """None for a distribution without a shape, which is then computed with k = 1."""
    typical_shape: float = 2.0
    mean_needs_shape_above: float = 0.0
    memoryless: bool = False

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
    def drift(self, z: Array, k: Numbers) -> Array:
        """How fast the quantile at z moves with k."""

    def cdf(self, z: Array, k: Numbers) -> Array:
        return np.exp(self.log_cdf(z, k))

    def log_odds(self, z: Array, k: Numbers) -> Array:
        return self.log_cdf(z, k) - self.log_sf(z, k)

    def between(self, low: Array, high: Array, k: Numbers) -> Array:
        """The chance of failing between two values of z, from the tail that keeps its digits."""
        failed = self.cdf(low, k)
        from_above = np.exp(self.log_sf(low, k)) - np.exp(self.log_sf(high, k))
        return np.maximum(np.where(failed < 0.5, self.cdf(high, k) - failed, from_above), 0)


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

    def drift(self, z: Array, k: Numbers) -> Array:
        return z * (-self.power / k)
