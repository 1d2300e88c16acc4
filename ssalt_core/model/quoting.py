"""A number as engineers quote it, beside the same number as a study holds it."""

from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers

RANGE_IN_SDS = 1.96
"""“Between a and b” is read as a 95% range: this many standard deviations on each side."""


class Quoting(NamedTuple):
    times: float = 1.0
    """100 for a share, and −1 for a power law's slope, whose exponent is quoted."""
    is_logarithm: bool = False
    """Whether that product is the logarithm of what is quoted."""

    def shown(self, value: Numbers) -> Any:
        return np.exp(self.times * value) if self.is_logarithm else self.times * value

    def stored(self, shown: Numbers) -> Array:
        return (np.log(np.maximum(shown, 1e-300)) if self.is_logarithm else shown) / self.times

    def ends(self, low: float, high: float) -> list[float]:
        """A range as it is shown, in rising order."""
        return sorted(float(self.shown(end)) for end in (low, high))


PLAIN, PER_CENT, EXPONENT, Q10 = Quoting(), Quoting(100.0), Quoting(-1.0), Quoting(-10.0, True)
