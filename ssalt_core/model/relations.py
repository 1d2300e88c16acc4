"""Life-stress relations: ln(scale of life) = intercept + slope · transform(stress).

To add one, add an entry to RELATIONS.

References:
    Nelson (1990), Accelerated Testing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.base.arrays import Array, Numbers

BOLTZMANN = 8.617333262e-5  # eV/K
ABSOLUTE_ZERO = -273.15  # °C


@dataclass(frozen=True)
class Relation:
    """A transform of stress in which log life is a straight line, and the stresses that it
    allows."""

    label: str
    transform: Callable[[Numbers], Array]
    inverse: Callable[[Numbers], Array]
    formula: str
    """The transform, in LaTeX."""
    stress_above: float = -np.inf
    stress_rule: str = ""
    rests_at_zero: bool = False
    """Whether a ramp may start or end at no stress at all, where nothing ages."""
    usual_unit: str | None = None
    slope_unit: str | None = None

    def __reduce__(self) -> tuple[Callable[[str], "Relation"], tuple[str]]:
        """A result that refers to a relation can be pickled, though its functions cannot."""
        return _labelled, (self.label,)


def _labelled(label: str) -> Relation:
    return next(relation for relation in RELATIONS.values() if relation.label == label)


RELATIONS: dict[str, Relation] = {
    "arrhenius": Relation(
        label="Arrhenius (temperature, °C)",
        transform=lambda s: 1 / (BOLTZMANN * (np.asarray(s, float) - ABSOLUTE_ZERO)),
        inverse=lambda x: 1 / (BOLTZMANN * np.asarray(x, float)) + ABSOLUTE_ZERO,
        formula=r"1 / (k_B (s + 273.15))",
        slope_unit="eV",
        stress_above=ABSOLUTE_ZERO,
        stress_rule="the Arrhenius relation needs a temperature in °C above absolute zero, −273.15",
        usual_unit="°C",
    ),
    "power": Relation(
        label="Inverse power (voltage, load)",
        transform=lambda s: np.log(np.maximum(s, 1e-300)),
        inverse=np.exp,
        formula=r"\ln s",
        rests_at_zero=True,
        stress_above=0.0,
        stress_rule="the power law needs a stress above 0 (the linear relation takes any)",
    ),
    "linear": Relation(
        label="Log-linear (any stress)",
        transform=lambda s: np.asarray(s, float),
        inverse=lambda x: np.asarray(x, float),
        formula="s",
    ),
}


RANGE_IN_SDS = 1.96
"""“Between a and b” is read as a 95% range: this many standard deviations on each side."""


class Quoting(NamedTuple):
    """How engineers quote a number that a study stores in another form.

    A probability is quoted in per cent, a power law's slope as its exponent, and a log-linear slope
    per °C as a Q10.
    """

    times: float = 1.0
    """100 for a share, and −1 for a power law's slope, whose exponent is quoted."""
    is_logarithm: bool = False
    """Whether that product is the logarithm of what is quoted."""

    def shown(self, value: Numbers) -> Any:
        """From the stored value to the quoted one."""
        return np.exp(self.times * value) if self.is_logarithm else self.times * value

    def stored(self, shown: Numbers) -> Array:
        """From the quoted value to the stored one."""
        return (np.log(np.maximum(shown, 1e-300)) if self.is_logarithm else shown) / self.times

    def ends(self, low: float, high: float) -> list[float]:
        """A range as it is shown, in rising order."""
        return sorted(float(self.shown(end)) for end in (low, high))


PLAIN, PER_CENT, EXPONENT, Q10 = Quoting(), Quoting(100.0), Quoting(-1.0), Quoting(-10.0, True)
