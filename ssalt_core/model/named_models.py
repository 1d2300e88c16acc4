"""The life-stress models by the names that engineers use. Each is a choice of relations.

The numbers are illustrative starting values, to be replaced by the product's own.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ssalt_core.model.relations import RELATIONS


class Factor(NamedTuple):
    label: str
    relation: str
    unit: str | None
    slope_name: str
    slope: float
    """As a study holds it. Engineers quote it times `sign`."""
    use: float
    limit: float
    """A use stress and a chamber's limit to start from."""
    is_inverse: bool = True
    """False for a power that is quoted as it stands: life grows with the cycling rate."""

    @property
    def sign(self) -> float:
        return RELATIONS[self.relation].slope_sign if self.is_inverse else 1.0

    def lengthens_life(self, slope: float) -> bool:
        """Whether life grows with this stress at that slope, although it usually falls."""
        low, high = RELATIONS[self.relation].transform(1.0), RELATIONS[self.relation].transform(2.0)
        return bool(slope * (high - low) > 0 > self.slope * (high - low))

    @property
    def slope_unit(self) -> str | None:
        return RELATIONS[self.relation].slope_unit

    @property
    def slope_label(self) -> str:
        name = self.slope_name[:1].upper() + self.slope_name[1:]
        return f"{name} ({self.slope_unit})" if self.slope_unit else name


class NamedModel(NamedTuple):
    label: str
    factors: tuple[Factor, ...]
    time_unit: str = "h"
    cycles: tuple[tuple[float, float], ...] = ()
    """For thermal cycling, whose first factor is the range: the ends of a use and a test cycle."""

    @property
    def relations(self) -> tuple[str, ...]:
        return tuple(factor.relation for factor in self.factors)


def _temperature(energy: float, use: float, limit: float, label: str = "Temperature") -> Factor:
    return Factor(label, "arrhenius", "°C", "activation energy", energy, use, limit)


def _range(exponent: float) -> Factor:
    return Factor("Temperature range", "power", "°C", "range exponent", -exponent, 40, 165)


_CYCLES = ((20.0, 60.0), (-40.0, 125.0))
MODELS: dict[str, NamedModel] = {
    "arrhenius": NamedModel("Arrhenius (temperature)", (_temperature(0.7, 55, 150),)),
    "inverse_power": NamedModel(
        "Inverse power (voltage, load)",
        (Factor("Stress", "power", None, "power-law exponent", -4, 24, 48),),
    ),
    "peck": NamedModel(
        "Peck (damp heat)",
        (
            _temperature(0.8, 30, 85),
            Factor("Humidity", "power", "%RH", "humidity exponent", -2.7, 60, 85),
        ),
    ),
    "temperature_voltage": NamedModel(
        "Temperature and voltage",
        (
            _temperature(0.7, 55, 125),
            Factor("Voltage", "power", "V", "voltage exponent", -3, 5, 10),
        ),
    ),
    "temperature_voltage_exponential": NamedModel(
        "Temperature and voltage (exponential)",
        (
            _temperature(0.7, 55, 125),
            Factor("Voltage", "linear", "V", "slope of log life per volt", -0.8, 3.3, 5),
        ),
    ),
    "black": NamedModel(
        "Black (electromigration)",
        (
            _temperature(0.7, 105, 200),
            Factor("Current density", "power", "MA/cm²", "current exponent", -2, 0.5, 2),
        ),
    ),
    "coffin_manson": NamedModel("Coffin–Manson (thermal cycling)", (_range(2),), "cycles", _CYCLES),
    "norris_landzberg": NamedModel(
        "Norris–Landzberg (solder joints)",
        (
            _range(1.9),
            _temperature(0.12, 60, 125, "Highest temperature"),
            Factor("Cycling rate", "power", "per day", "rate exponent", 0.33, 1, 24, False),
        ),
        "cycles",
        _CYCLES,
    ),
    "linear": NamedModel(
        "Log-linear (any stress)",
        (Factor("Stress", "linear", None, "slope of log life", -1, 0, 3),),
    ),
}


def factors(
    relations: Sequence[str], units: Sequence[str | None] = (), model: str | None = None
) -> list[Factor]:
    """The named model's factors or, without a name, plain ones that can be told apart."""
    alone = {m.relations[0]: m.factors[0] for m in reversed(MODELS.values()) if not m.factors[1:]}
    found = list(MODELS[model].factors) if model else [alone[name] for name in relations]
    for index, factor in enumerate(found):
        unit = units[index] if index < len(units) else None
        if (
            not model
            and len(found) > 1
            and (factor.unit is None or relations.count("arrhenius") > 1)
        ):
            label = f"Stress {index + 1}"
            name = f"{factor.slope_name} of {label.lower()}"
            found[index] = factor._replace(label=label, slope_name=name)
        found[index] = found[index]._replace(unit=unit)
    return found
