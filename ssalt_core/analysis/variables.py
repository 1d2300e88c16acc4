"""The numbers of a study that a user can vary, as the user entered them, with sensible ranges."""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.model.quoting import PER_CENT, PLAIN, RANGE_IN_SDS, Quoting
from ssalt_core.planning import Problem
from ssalt_core.study.fields import Doubt
from ssalt_core.study.study import (
    Study,
    check_ranges,
    conditions_of,
    distribution_of,
    factors_of,
    is_in_use,
    is_whole,
    numeric_fields,
    parameters_of,
    use_of,
)

_DOUBLED = (
    "life_stress.slope_sd",
    "life_stress.points.mean",
    "units",
    "criterion.time",
    "test.end_time",
    "test.min_failures_per_step",
    "test.stop_after_failures",
    "test.profiles.step_time",
)
_SIDES = np.array([-1.0, 1.0])
_LATER = {"life_stress.slope": 1, "life.shape": 2}


class Variable(NamedTuple):
    path: str
    value: float
    low: float
    high: float
    quoting: Quoting = PLAIN
    whole: bool = False

    @property
    def is_guess(self) -> bool:
        """A planning value, as against a choice that the user makes."""
        return self.path.startswith(("life", "inputs")) and not re.search(r"\.x|_sd", self.path)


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


def field_of(study: Study, path: str) -> tuple[str, int, int]:
    """A path without its numbers, its place in a list, and its stress factor."""
    numbers = [int(number) for number in re.findall(r"\.(\d+)", path)]
    name = re.sub(r"\.\d+", "", path)
    by_factor = name.startswith(("life_stress.slope", "use_stress", "stresses"))
    factor = numbers.pop() if by_factor and not isinstance(study.life_stress.relation, str) else 0
    return name, next(iter(numbers), 0), factor


def _described(study: Study, path: str, value: float) -> Variable | None:
    (name, _, factor), is_b_life = field_of(study, path), is_in_use(study)

    def ratio(by: float = 2.0) -> Variable:
        return Variable(path, value, value / by, value * by)

    def shift(by: float, quoting: Quoting = PLAIN) -> Variable:
        return Variable(path, value, value - by, value + by, quoting)

    if doubted := _doubted(study, path, value):
        return doubted
    match name:
        case "inputs.a" | "inputs.b" | "inputs.x":
            return shift(
                {"a": 1.0, "b": max(abs(value) / 2, 0.2), "x": 0.4 * abs(1 - value)}[name[-1]]
            )
        case _ if name.startswith("inputs."):
            return ratio(1.5)
        case "life.shape" if study.inputs != "chung_bai":
            return Variable(
                path, value, *np.clip([value / 1.5, value * 1.5], *limits.SHAPE).tolist()
            )
        case "life_stress.intercept":
            return shift(0.7)
        case "life_stress.slope":
            return shift(_slope_reach(study, value, factor), factors_of(study)[factor].quoting)
        case "life_stress.points.probability" | "criterion.probability":
            low, high = expit(logit(value) + np.array([-1.1, 1.1])).tolist()
            is_fixed = is_b_life and name != "criterion.probability"
            return None if is_fixed else Variable(path, value, low, high, PER_CENT)
        case "life_stress.points.time" if is_b_life:
            return ratio()
        case "life_stress.points.scale" if not study.inputs:
            return ratio()
        case "use_stress" | "stresses" if (name, study.inputs) != (
            "use_stress",
            "hakamipour_rezaei",
        ):
            return shift(_gap(study, value, factor))
        case "test.inspection_times" | "test.change_times":
            return ratio(1.4)
        case "test.removal.amounts":
            least, shown = (4, PLAIN) if is_whole(study, path) else (0.1, PER_CENT)
            return Variable(path, value, 0, max(2 * value, least), shown)
    return ratio() if value and name in _DOUBLED else None


def _doubted(study: Study, path: str, value: float) -> Variable | None:
    """The range that the study's own doubt gives a guess, if it states one."""
    (name, _, factor), points = field_of(study, path), study.life_stress.points or ()
    doubt, parameters = study.doubt or Doubt(), parameters_of(study)
    life, is_b_life = doubt.life or 1, is_in_use(study)
    ends, shown, sd = np.array([value, value]), PLAIN, parameters.slope_sds[factor]
    if name == "life.shape" and parameters.has_shape and study.inputs != "chung_bai":
        ends = np.clip(value * (doubt.shape or 1) ** _SIDES, *limits.SHAPE)
    elif name == "life_stress.slope" and points:
        shown = factors_of(study)[factor].quoting
        ends = (
            value * (doubt.slope or 1) ** _SIDES
            if sd is None
            else value + RANGE_IN_SDS * sd * _SIDES
        )
    elif name == "life_stress.intercept":
        ends = value + np.log(life) * _SIDES
    elif name == "life_stress.points.probability" and not is_b_life and life > 1:
        lives, shape = distribution_of(study), study.life.shape or 1.0
        z = lives.quantile(logit(value), shape) + np.log(life) * _SIDES
        ends, shown = np.clip(lives.cdf(z, shape), value / 1000, 1 - (1 - value) / 1000), PER_CENT
    elif name.startswith("life_stress.points") and not study.inputs:
        is_life = name.endswith(("scale", "mean")) or (name.endswith("time") and is_b_life)
        ends = value * life ** (_SIDES * is_life)
    return (
        Variable(path, value, float(ends.min()), float(ends.max()), shown) if np.ptp(ends) else None
    )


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
