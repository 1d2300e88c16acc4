"""What the parts of a study are called."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ssalt_core.inference.data import RANGE, LifeData
from ssalt_core.model import MODELS, Condition, Factor
from ssalt_core.model.parameters import Assumption
from ssalt_core.model.use import UseProfile
from ssalt_core.planning.criteria import measure_of
from ssalt_core.study.study import Study, conditions_of, use_of
from ssalt_core.study.typed import YEAR, hours_in
from ssalt_core.text import amount, number, percent

CRITERIA = {
    "quantile": "A percentile of life (B-life)",
    "reliability": "Reliability at a time",
    "mean": "Mean life",
    "scale": "Typical life (V-optimal)",
    "acceleration_factor": "The acceleration factor",
    "determinant": "All parameters jointly (D-optimal)",
    "trace": "Total information (A-optimal)",
}
REMOVAL_RULES = {
    "survivor_fraction": "A share of the survivors",
    "initial_fraction": "A share of the starting units",
    "count": "A fixed number of units",
}
ROBUST_RULES = {"worst_case": "Best worst case", "average": "Best on average"}


class HasUnits(Protocol):
    """A study, or data."""

    @property
    def time_unit(self) -> str | None: ...

    @property
    def stress_units(self) -> tuple[str | None, ...]: ...


def b_life(probability: float) -> str:
    return "median life" if probability == 0.5 else f"B{number(100 * probability, 6)} life"


def at_stress(holder: HasUnits, condition: Condition, digits: int = 6, bare: bool = False) -> str:
    """Such as “85 °C / 60 %RH”. A thermal cycle is named by its two ends."""
    if isinstance(condition, UseProfile):
        return "your use profile"
    units = (*holder.stress_units, *[None] * len(condition))
    parts = [amount(stress, unit, digits) for stress, unit in zip(condition, units, strict=False)]
    if isinstance(holder, Study) and (ends := cycle_ends(holder, condition)):
        cold, hot = (number(round(end, 1)).replace("-", "−") for end in ends)
        return " ".join([f"{cold} to {hot} °C", *(f"({rate})" for rate in parts[2:])])
    written = " / ".join(parts)
    columns = holder.stress_columns if isinstance(holder, LifeData) else ()
    if condition and columns and columns[0].name == RANGE and not bare:
        return f"a range of {written}"
    return written if bare or any(units) else f"stress {written}".strip()


def under(holder: HasUnits, condition: Condition, digits: int = 6) -> str:
    """Such as “at 85 °C”, or “in use”."""
    is_profile = isinstance(condition, UseProfile)
    return "in use" if is_profile else f"at {at_stress(holder, condition, digits)}"


def aged(holder: HasUnits, age: str, use: Condition) -> str:
    """Such as “at 5 years and 85 °C”."""
    if isinstance(use, UseProfile):
        return f"at {age} of use"
    return f"at {age} and {at_stress(holder, use)}" if use else f"at {age}"


def cycle_ends(study: Study, condition: Condition) -> tuple[float, float] | None:
    """The cold and the hot end of a thermal cycle, where the study has them.

    A range that is not among the study's `cycles` gets its cold end by interpolation.
    """
    if not (study.model and MODELS[study.model].cycles):
        return None
    if len(condition) > 1:
        return condition[1] - condition[0], condition[1]
    if not study.cycles:
        return None
    ranges, colds = zip(*sorted((hot - cold, cold) for cold, hot in study.cycles), strict=True)
    cold = float(np.interp(condition[0], ranges, colds))
    return cold, cold + condition[0]


def slope(factor: Factor, value: float, digits: int = 3) -> str:
    """As engineers quote it, such as “0.7 eV”."""
    return amount(factor.quoting.shown(value), factor.slope_unit, digits)


def life(time: float, unit: str | None, digits: int = 3) -> str:
    """A life or an age, rounded; a long one also in years, as in “87,700 h (10 years)”."""
    written = amount(float(f"{time:.{digits}g}"), unit, digits)
    hours = hours_in(unit) or YEAR
    years = time * hours / YEAR if hours < YEAR else 0
    return f"{written} ({number(float(f'{years:.2g}'))} years)" if years >= 1.5 else written


def span(length: float, unit: str | None, digits: int = 12) -> str:
    """The length of a test as it was judged; a long one also in days, rounded up."""
    written, hours = amount(length, unit or "time units", digits), hours_in(unit) or 24
    days = math.ceil(length * hours / 24 - 1e-9) if hours < 24 else 0
    return f"{written} ({days:,} days)" if 4 <= days < 1e6 else written


def level(study: Study, value: float, digits: int = 3) -> str:
    """A value of the quantity that the study's criterion is about."""
    if study.criterion.kind == "reliability":
        return percent(value if value >= 1e-4 else 0.0, digits)
    if study.criterion.kind == "acceleration_factor":
        return number(float(f"{value:.{digits}g}"))
    return life(value, study.time_unit, digits)


def at_time(study: HasUnits, time: float, digits: int = 6) -> str:
    return (
        amount(time, study.time_unit, digits) if study.time_unit else f"time {number(time, digits)}"
    )


def quantity(study: Study) -> str:
    """What the study's criterion is about, as the subject of a sentence."""
    criterion, use = study.criterion, at_stress(study, use_of(study))
    where = under(study, use_of(study))
    tested = [stresses for stresses in conditions_of(study) if not np.isnan(stresses).any()]
    age = at_time(study, criterion.time or 0)
    age = life(criterion.time or 0, study.time_unit, 6) if study.time_unit else age
    highest = at_stress(study, max(tested)) if len(use_of(study)) == 1 else "the harshest condition"
    return {
        "quantile": f"{b_life(criterion.probability or 0)} {where}",
        "reliability": f"reliability {aged(study, age, use_of(study))}",
        "mean": f"mean life {where}",
        "scale": f"typical life {where}",
        "acceleration_factor": f"the acceleration factor from {use} to {highest}",
    }.get(criterion.kind, "the model")


def subject(study: Study) -> str:
    """The quantity, without where. A criterion without one quantity has the typical life."""
    return {
        "quantile": b_life(study.criterion.probability or 0),
        "reliability": "reliability",
        "mean": "mean life",
        "acceleration_factor": "acceleration factor",
    }.get(study.criterion.kind, "typical life")


def short_quantity(study: Study) -> str:
    return f"{'an' if study.criterion.kind == 'acceleration_factor' else 'a'} {subject(study)}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else "p > 0.99" if p > 0.99 else f"p = {number(p, 2)}"


def assumption(assumed: Assumption, outcome: str, levels: Sequence[str]) -> str:
    """What rests on a slope. `outcome` is such as “a pass would prove a B10 life of”."""
    factor, (low, high) = assumed.factor, (slope(assumed.factor, end) for end in assumed.ends)
    lead = f"This takes the {factor.slope_name} as {slope(factor, assumed.slope)}."
    if assumed.ends[0] == assumed.ends[1]:
        return lead
    lead = f"{lead} At {low} or {high},"
    if assumed.has_prior:
        lead = f"This takes the {factor.slope_name} as between {low} and {high}. At those ends,"
    return f"{lead} {outcome} {' or '.join(levels)}."


def value_label(study: Study, short: bool = False) -> str:
    """What a plan's `value` is."""
    joint = study.criterion.kind.capitalize() + " of the information" * (not short)
    return {"joint": joint, "passing": "Chance of passing"}.get(
        measure_of(study), "Units × variance"
    )


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def in_prose(factor: Factor) -> str:
    """A column's own header keeps its capitals."""
    ours = {each.label for model in MODELS.values() for each in model.factors}
    return factor.label.lower() if factor.label.rstrip("123 ") in ours else factor.label
