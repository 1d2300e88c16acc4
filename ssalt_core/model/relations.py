"""Life-stress relations: ln(scale of life) is a straight line in x = transform(stress)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ssalt_core.arrays import Array, Numbers

BOLTZMANN = 8.617333262e-5  # eV/K
ABSOLUTE_ZERO = -273.15  # °C


@dataclass(frozen=True)
class Relation:
    label: str
    transform: Callable[[Numbers], Array]
    inverse: Callable[[Numbers], Array]
    formula: str
    """The transform, in LaTeX."""
    stress_above: float = -np.inf
    stress_rule: str = ""
    rests_at_zero: bool = False
    """Whether a ramp may start or end at no stress at all, where nothing wears."""
    usual_unit: str | None = None
    slope_unit: str | None = None

    def __reduce__(self) -> tuple[Callable[[str], "Relation"], tuple[str]]:
        """A result that refers to a relation can be pickled, though its functions cannot."""
        return _labelled, (self.label,)


def _labelled(label: str) -> Relation:
    return next(each for each in RELATIONS.values() if each.label == label)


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
