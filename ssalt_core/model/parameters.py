"""The one vector of parameters: (level, an effect for each stress factor, shape).

Each entry is estimated, known, or known beforehand with a standard deviation (a prior). Known
entries are no parameters at all: information, gradients and fits hold only the free ones.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.life import LifeModel
from ssalt_core.model.named_models import Factor
from ssalt_core.model.quoting import RANGE_IN_SDS

_DOUBT = 0.15  # how far, relatively, a slope that is taken as known is tried either way


class Assumption(NamedTuple):
    """A slope that is not estimated, and how much rests on it."""

    place: int
    factor: Factor
    slope: float
    has_prior: bool
    ends: tuple[float, float]
    """Of its plausible range, in the order in which engineers quote them."""
    outcomes: list[Any]
    """The answer, were the slope at each."""


@dataclass(frozen=True)
class Parameters:
    slope_sds: tuple[float | None, ...]
    """For each factor. None: the slope is estimated. 0: it is known. Above 0: it has a prior."""
    has_shape: bool
    """Whether the shape is estimated."""

    @cached_property
    def factors(self) -> list[int]:
        """The factors whose slopes are free."""
        return [index for index, sd in enumerate(self.slope_sds) if sd != 0]

    @cached_property
    def measured(self) -> list[int]:
        """The factors whose slopes the test alone must estimate."""
        return [index for index, sd in enumerate(self.slope_sds) if sd is None]

    @cached_property
    def assumed(self) -> list[int]:
        """The factors whose slopes are known, or have a prior."""
        return [index for index, sd in enumerate(self.slope_sds) if sd is not None]

    @cached_property
    def free(self) -> list[int]:
        """Where the free entries stand in the whole vector."""
        shape = [len(self.slope_sds) + 1] if self.has_shape else []
        return [0, *(1 + factor for factor in self.factors), *shape]

    @property
    def size(self) -> int:
        return len(self.free)

    @property
    def unknown(self) -> int:
        """How many entries only the test can tell."""
        return 1 + len(self.measured) + self.has_shape

    @property
    def has_prior(self) -> bool:
        return self.size > self.unknown

    def assumptions(
        self,
        factors: Sequence[Factor],
        given: Sequence[tuple[float, float]],
        outcomes: Callable[[int, tuple[float, float]], list[Any]],
    ) -> Iterator[Assumption]:
        """`given` has each factor's slope and its standard deviation."""
        for place in self.assumed:
            low, high = plausible_range(*given[place])
            ends = (low, high) if factors[place].quoting.times > 0 else (high, low)
            slope, has_prior = given[place][0], bool(self.slope_sds[place])
            yield Assumption(place, factors[place], slope, has_prior, ends, outcomes(place, ends))

    def prior(self, model: LifeModel, sds: Sequence[Numbers | None] | None = None) -> Array:
        """The prior information 1 / (sd · span)² about each free entry: (entry, batch).

        `sds` stands in for `slope_sds` where those vary over a batch.
        """
        precision = np.zeros((self.size, *np.shape(model.level)))
        for entry, factor in enumerate(self.factors, 1):
            if (sd := (sds or self.slope_sds)[factor]) is not None:
                precision[entry] = np.clip(sd * model.axes[factor].span, 1e-12, 1e100) ** -2.0
        return precision


def plausible_range(slope: float, sd: float) -> tuple[float, float]:
    """The ends between which an assumed slope is tried: its prior's 95% range, or about ±15%."""
    reach = RANGE_IN_SDS * sd or float(f"{_DOUBT * abs(slope):.1g}")
    if not reach:
        return slope, slope
    digits = 1 - math.floor(math.log10(reach))
    return round(slope - reach, digits), round(slope + reach, digits)
