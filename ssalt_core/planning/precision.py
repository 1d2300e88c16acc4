"""Precision, and the number of units that a target needs."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.study.fields import Progressive
from ssalt_core.study.study import Study, confidence_of, has_own_design


def normal_multiple(study: Study) -> float:
    """Standard errors on each side of the estimate in a two-sided interval."""
    return float(ndtri((1 + confidence_of(study)) / 2))


def target_error(study: Study) -> float | None:
    """The standard error that the study's target asks for."""
    target = study.target
    if target is None:
        return None
    if target.precision_factor is None:
        return target.standard_error
    return math.log(target.precision_factor) / max(normal_multiple(study), 1e-300)


def value_depends_on_units(study: Study) -> bool:
    test = study.test
    if isinstance(test, Progressive) and (test.conditional or test.removal.rule == "count"):
        return True
    return bool(getattr(test, "min_failures_per_step", None)) and not has_own_design(study)


def fewest_units(study: Study) -> int:
    """The fewest units with which the study is still valid."""
    test = study.test
    if isinstance(test, Progressive) and test.removal.rule == "count":
        return int(sum(test.removal.amounts)) + 1
    return 1


def units_for(
    study: Study, error: float, values: Array, value_at: Callable[[Array, Array], Array]
) -> Array:
    """For a batch of plans, the fewest units whose standard error is at most `error`.

    `values` are those with the study's own units. `value_at(units, rows)` gives them for other
    numbers of units, NaN without a plan. The answer is NaN where no allowed number is enough.
    """
    proposal = np.maximum(np.ceil(values / error / error), 1)
    if not value_depends_on_units(study):
        return np.where(proposal <= limits.UNITS, proposal, np.nan)

    too_few = np.full(len(values), fewest_units(study) - 1.0)
    enough = np.full(len(values), limits.UNITS + 1.0)
    proposal = np.nan_to_num(proposal, nan=4.0 * study.units)
    for turn in itertools.count(1):
        rows = np.flatnonzero(enough - too_few > 1)
        if not len(rows):
            break
        units = np.clip(proposal[rows], too_few[rows] + 1, enough[rows] - 1)
        needed = np.ceil(value_at(units, rows) / error / error)
        enough[rows] = np.where(needed <= units, units, enough[rows])
        too_few[rows] = np.where(needed <= units, too_few[rows], units)
        # The value changes slowly with the units, so what it asks for is a good next try.
        # Halving the bracket now and then guarantees an end.
        halfway = np.ceil(np.minimum(np.sqrt((too_few + 1) * enough), 2.0**turn * (too_few + 1)))
        proposal[rows] = np.where(np.isnan(needed) | (turn % 4 == 0), halfway[rows], needed)
    return np.where(enough <= limits.UNITS, enough, np.nan)
