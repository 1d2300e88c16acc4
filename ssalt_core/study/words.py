"""What the parts of a study are called."""

from typing import Protocol

from ssalt_core.study.fields import DESIGN_FIELDS
from ssalt_core.study.study import Study
from ssalt_core.text import amount, number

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
    def stress_unit(self) -> str | None: ...


def b_life(probability: float) -> str:
    return "median life" if probability == 0.5 else f"B{number(100 * probability, 6)} life"


def at_stress(study: HasUnits, stress: float) -> str:
    return (
        amount(stress, study.stress_unit, 6) if study.stress_unit else f"stress {number(stress, 6)}"
    )


def at_time(study: HasUnits, time: float, digits: int = 6) -> str:
    return (
        amount(time, study.time_unit, digits) if study.time_unit else f"time {number(time, digits)}"
    )


def quantity(study: Study) -> str:
    """What the study's criterion is about, as the subject of a sentence."""
    criterion, use = study.criterion, at_stress(study, study.use_stress)
    highest = at_stress(study, max(study.stresses))
    return {
        "quantile": f"{b_life(criterion.probability or 0)} at {use}",
        "reliability": f"reliability at {at_time(study, criterion.time or 0)} and {use}",
        "mean": f"mean life at {use}",
        "scale": f"typical life at {use}",
        "acceleration_factor": f"the acceleration factor from {use} to {highest}",
    }.get(criterion.kind, "the model")


def value_label(study: Study) -> str:
    """What a plan's `value` is."""
    other = {"determinant": "Determinant of the information", "trace": "Trace of the information"}
    return other.get(study.criterion.kind, "Units × variance")


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def design_factor(study: Study) -> int:
    """Shares of the units are shown in per cent."""
    return 100 if DESIGN_FIELDS[study.test.kind] == "allocation" else 1


def design_label(study: Study, index: int = 0) -> str:
    """The name of one number of the design."""
    first = "Change time τ" if len(study.stresses) == 2 else "First change time τ"
    match study.test.kind:
        case "type_i":
            return with_unit(first, study.time_unit)
        case "progressive":
            return with_unit("Step duration τ", study.time_unit)
        case "one_shot":
            return f"Units at inspection {index + 1} (%)"
    return f"Units at {at_stress(study, study.stresses[index])} (%)"
