"""The numbers of a study that a user can vary, as the user entered them, with sensible ranges."""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning.problem import Problem
from ssalt_core.study import words
from ssalt_core.study.field_types import each
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.study.study import (
    Study,
    check_ranges,
    conditions_of,
    distribution_of,
    factors_of,
    is_whole,
    numeric_fields,
    use_of,
)
from ssalt_core.text import amount, capital

_LATER = {"life_stress.slope": 1, "life.shape": 2}


class Variable(NamedTuple):
    path: str
    label: str
    value: float
    low: float
    high: float
    factor: float = 1.0
    """The user sees the value times this: 100 for a share, −1 for the power law's slope."""
    whole: bool = False

    @property
    def is_guess(self) -> bool:
        """A planning value, as against a choice that the user makes."""
        return self.path.startswith(("life", "inputs")) and not re.search(r"\.x|_sd", self.path)

    def around(self, count: int) -> Array:
        """An odd number of values from low to high, with the study's own in the middle."""
        below = np.linspace(self.low, self.value, count // 2 + 1)
        values = np.concatenate([below[:-1], np.linspace(self.value, self.high, count // 2 + 1)])
        return values.round() if self.whole else values


@quietly
def variables(study: Study, guesses_only: bool = False) -> list[Variable]:
    """Guesses come first. A number that cannot move on its own is left out."""
    found = []
    for path, value in numeric_fields(study).items():
        described = _described(study, path, value) if math.isfinite(value) else None
        if described is None or (guesses_only and not described.is_guess):
            continue
        if variable := _within_bounds(study, described._replace(whole=is_whole(study, path))):
            found.append(variable)
    return sorted(
        found,
        key=lambda variable: (not variable.is_guess, _LATER.get(variable.path.rstrip(".012"), 0)),
    )


def default_ranges(study: Study) -> dict[str, list[float]]:
    """Robust ranges that need no typing: those of the first three guesses."""
    return {
        variable.path: [variable.low, variable.high]
        for variable in variables(study, guesses_only=True)[:3]
    }


def _within_bounds(study: Study, variable: Variable) -> Variable | None:
    ends = []
    for end in (variable.low, variable.high):
        for reach in (1, 0.5, 0.2, 0):
            tried = (
                _round(variable.value + reach * (end - variable.value), variable)
                if reach
                else variable.value
            )
            try:
                check_ranges(study, {variable.path: (tried, tried)})
                break
            except InputError:
                continue
        ends.append(tried)
    return variable._replace(low=ends[0], high=ends[1]) if ends[0] < ends[1] else None


def _round(end: float, variable: Variable) -> float:
    """To about a tenth of its distance from the study's own value."""
    if variable.whole:
        return float(round(end)) if math.isfinite(end) else end
    distance = abs(end - variable.value)
    return round(end, 1 - math.floor(math.log10(distance))) if 0 < distance < math.inf else end


def _described(study: Study, path: str, value: float) -> Variable | None:
    time = f" ({study.time_unit})" if study.time_unit else ""
    several = not isinstance(study.life_stress.relation, str)
    which = (
        int(path[-1])
        if several and re.fullmatch(r"(life_stress.slope.*|use_stress|stresses.\d+)\.\d", path)
        else None
    )
    factor = factors_of(study)[which or 0]
    stress = words.with_unit(factor.label.lower() if several else "stress", factor.unit)
    index = int(match[0]) if (match := re.search(r"\d+", path)) else 0
    points = study.life_stress.points or ()

    def ratio(label: str, by: float = 2.0) -> Variable:
        return Variable(path, label, value, value / by, value * by)

    def shift(label: str, by: float, factor: float = 1.0) -> Variable:
        return Variable(path, label, value, value - by, value + by, factor)

    def where() -> str:
        return words.at_stress(study, each(points[index].stress)).removeprefix("stress ")

    def share(label: str) -> Variable:
        low, high = expit(logit(value) + np.array([-1.1, 1.1]))
        return Variable(path, f"{label} (%)", value, float(low), float(high), 100.0)

    match re.sub(r"\.\d+", ".#", path if which is None else path[:-2]):
        case name if name.startswith("inputs.") and study.inputs:
            name = name.removeprefix("inputs.")
            label = PAPER_INPUTS[study.inputs].labels[name]
            steps = {"a": 1.0, "b": max(abs(value) / 2, 0.2), "x": 0.4 * abs(1 - value)}
            return shift(label, steps[name]) if name in steps else ratio(label, 1.5)
        case "life.shape" if study.inputs != "chung_bai":
            low, high = max(value / 1.5, limits.SHAPE[0]), min(value * 1.5, limits.SHAPE[1])
            return Variable(path, distribution_of(study).shape_label or "", value, low, high)
        case "life_stress.intercept":
            return shift("Intercept of log life", 0.7)
        case "life_stress.slope":
            return shift(factor.slope_label, _slope_reach(study, value, which or 0), factor.sign)
        case "life_stress.slope_sd":
            return ratio(f"Standard deviation of the {factor.slope_name}")
        case "life_stress.points.#.probability" if (
            points[index].stress != study.use_stress or len(points) > 1
        ):
            by = amount(points[index].time or 0, study.time_unit)
            return share(f"Share failing in {by} at {where()}")
        case "life_stress.points.#.time" if (
            points[index].stress == study.use_stress and len(points) == 1
        ):
            return ratio(
                f"{capital(words.b_life(points[index].probability or 0))} at {where()}{time}"
            )
        case "life_stress.points.#.scale" if not study.inputs:
            return ratio(f"Typical life at {where()}{time}")
        case "life_stress.points.#.mean":
            return ratio(f"Mean life at {where()}{time}")
        case "use_stress" if study.inputs != "hakamipour_rezaei":
            return shift(f"Use {stress}", _gap(study, value, which or 0))
        case "stresses.#":
            label = f"Test stress {index + 1}"
            label = f"{label}: {stress}" if several else words.with_unit(label, factor.unit)
            return shift(label, _gap(study, value, which or 0))
        case "units":
            return ratio("Units")
        case "criterion.probability":
            return share("Percentile of life")
        case "criterion.time":
            return ratio(f"Time at which reliability matters{time}")
        case "test.end_time":
            return ratio(f"Test length{time}")
        case "test.inspection_times.#":
            return ratio(f"Inspection time {index + 1}{time}", 1.4)
        case "test.change_times.#":
            return ratio(f"Change time {index + 1}{time}", 1.4)
        case "test.min_failures_per_step" if value:
            return ratio("Floor on failures in each step")
        case "test.removal.amounts.#":
            label = f"Withdrawn after step {index + 1}"
            if is_whole(study, path):
                return Variable(path, label, value, 0, max(2 * value, 4))
            return Variable(path, f"{label} (%)", value, 0, max(2 * value, 0.1), 100.0)
    return None


def _slope_reach(study: Study, slope: float, factor: int) -> float:
    _, centre, span = Problem.of(study).model.axes[factor]
    reach = 0.3 * abs(slope) or 0.25 / span.item()
    if study.life_stress.points:
        return reach
    # With the intercept held, the line swings about zero stress: keep life in test within reason.
    return min(reach, 0.7 / (abs(centre.item()) + span.item()))


def _gap(study: Study, stress: float, factor: int) -> float:
    others = (condition[factor] for condition in (use_of(study), *conditions_of(study)))
    return 0.45 * min((gap for other in others if (gap := abs(other - stress)) > 0), default=1.0)
