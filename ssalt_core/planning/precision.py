"""Precision, and the number of units that a target needs."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.study.fields import Progressive
from ssalt_core.study.study import Study, confidence_of, has_own_design

_TRIES = 12  # sample sizes tried in one batch


def normal_multiple(study: Study) -> float:
    """Standard errors on each side of the estimate in a two-sided interval."""
    return float(ndtri((1 + confidence_of(study)) / 2))


def target_error(study: Study) -> float | None:
    """The standard error that the study's target asks for."""
    target = study.target
    if target is None or target.precision_factor is None:
        return target and target.standard_error
    return math.log(target.precision_factor) / max(normal_multiple(study), 1e-300)


def value_depends_on_units(study: Study) -> bool:
    test = study.test
    if isinstance(test, Progressive) and (test.conditional or test.removal.rule == "count"):
        return True
    return bool(getattr(test, "min_failures_per_step", None)) and not has_own_design(study)


def fewest_units(study: Study) -> int:
    """The fewest units with which the study is still valid."""
    test = study.test
    counted = isinstance(test, Progressive) and test.removal.rule == "count"
    return int(sum(test.removal.amounts)) + 1 if isinstance(test, Progressive) and counted else 1


def units_for(study: Study, error: float, value: float, value_at: Callable[[Array], Array]) -> int | None:
    """The fewest units whose standard error is at most `error`; None beyond the limit on units.

    `value` is the study's own. `value_at` gives it for other numbers of units, NaN without a plan.
    """
    guess = value / error / error
    if not value_depends_on_units(study):
        return max(math.ceil(guess), 1) if guess <= limits.UNITS else None

    too_few, enough = fewest_units(study) - 1, None
    guess = min(max(guess, too_few + 1), limits.UNITS)
    tries = np.concatenate([guess * np.geomspace(0.7, 1.4, _TRIES - 3), [guess / 4, guess * 4, study.units]])
    while True:
        top = limits.UNITS if enough is None else enough - 1
        units = np.unique(np.clip(np.ceil(tries), too_few + 1, top))
        meets = value_at(units) / units <= error * error
        if meets.any():
            enough = int(units[meets][0])
        too_few = int(units[units < (enough or np.inf)].max(initial=too_few))
        if too_few + 1 == enough or too_few == limits.UNITS:
            return enough
        tries = np.geomspace(too_few + 1, enough - 1 if enough else limits.UNITS, _TRIES)
