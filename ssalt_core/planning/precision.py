"""Precision, and the number of units that a target needs."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.model.quantities import working_scale
from ssalt_core.planning import criteria
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study import words
from ssalt_core.study.study import Study, confidence_of, has_own_design, parameters_of

UNREACHABLE = 1e-150
"""The standard error that a requirement asks for when the product, as guessed, misses it."""


def normal_multiple(study: Study) -> float:
    """Standard errors on each side of the estimate in a two-sided interval."""
    return float(ndtri((1 + confidence_of(study)) / 2))


def one_sided_multiple(study: Study) -> float:
    return float(ndtri(confidence_of(study)))


@quietly
def target_error(problem: Problem) -> Array | None:
    """The standard error that the target asks for, on the scale of the plan's `value`.

    For a requirement it is the one with which the lower bound just reaches it, in the median test.
    """
    study, target = problem.study, problem.study.target
    if target is None:
        return None
    if target.at_least is None:
        error = target.standard_error
        error = error or math.log(target.precision_factor or 0) / max(
            normal_multiple(study), 1e-300
        )
        return np.full(problem.size, error)
    scale = working_scale(study.criterion.kind)
    working = scale.quantity(problem.model, problem.question)
    room = (working.estimate - scale.from_user(target.at_least)) / max(
        one_sided_multiple(study), 1e-9
    )
    return np.fmax(room * np.exp(problem.quantity.log_size - working.log_size), UNREACHABLE)


@quietly
def working_errors(problem: Problem, values: Array) -> Array:
    """The standard errors that a variance criterion's values mean on its working scale."""
    working = working_scale(problem.study.criterion.kind).quantity(problem.model, problem.question)
    return np.sqrt(values / problem.units) * np.exp(working.log_size - problem.quantity.log_size)


@quietly
def typical(problem: Problem, values: Array) -> tuple[str, Array]:
    """What the median test gives for a criterion's values, in the user's terms, and its name.

    That is a precision factor; for a reliability or a requirement, the lower bound.
    """
    study, kind = problem.study, problem.study.criterion.kind
    if not study.test.estimates:
        return f"{words.value_label(study)} (%)", 100 * values
    if not criteria.is_variance(kind):
        return words.value_label(study), values
    errors, scale = working_errors(problem, values), working_scale(kind)
    if not judged_by_bound(study):
        return "Typical precision factor", np.exp(np.minimum(normal_multiple(study) * errors, 30))
    centre = scale.quantity(problem.model, problem.question).estimate
    bound = scale.to_user(centre - one_sided_multiple(study) * errors)
    if kind == "reliability":
        return "Typical lower bound (%)", 100 * bound
    unit = None if kind == "acceleration_factor" else study.time_unit
    return words.with_unit("Typical lower bound", unit), bound


def judged_by_bound(study: Study) -> bool:
    """Whether the user wants a lower bound, so that more is better, rather than a factor."""
    return study.criterion.kind == "reliability" or bool(study.target and study.target.at_least)


def value_depends_on_units(study: Study) -> bool:
    has_floor = getattr(study.test, "min_failures_per_step", None) and not has_own_design(study)
    return bool(
        has_floor or parameters_of(study).has_prior or scheme_of(study).depends_on_units(study)
    )


def units_for(
    study: Study, error: Array, values: Array, value_at: Callable[[Array, Array], Array]
) -> Array:
    """For a batch of plans, the fewest units whose standard error is at most `error`.

    `values` are those with the study's own units. `value_at(units, rows)` gives them for other
    numbers of units, NaN without a plan. The answer is NaN where no allowed number is enough.
    """
    proposal = np.maximum(np.ceil(values / error / error), 1)
    if not value_depends_on_units(study):
        return np.where(proposal <= limits.UNITS, proposal, np.nan)

    too_few = np.full(len(values), study.test.fewest_units - 1.0)
    enough = np.full(len(values), limits.UNITS + 1.0)
    proposal = np.nan_to_num(proposal, nan=4.0 * study.units)
    error, every = np.broadcast_to(error, values.shape), np.arange(len(values))
    if parameters_of(study).has_prior:  # it sets a limit that no number of units passes
        too_few[value_at(enough - 1, every) / error / error > limits.UNITS] = limits.UNITS
    for turn in itertools.count(1):
        rows = np.flatnonzero(enough - too_few > 1)
        if not len(rows):
            break
        units = np.clip(proposal[rows], too_few[rows] + 1, enough[rows] - 1)
        needed = np.ceil(value_at(units, rows) / error[rows] / error[rows])
        enough[rows] = np.where(needed <= units, units, enough[rows])
        too_few[rows] = np.where(needed <= units, too_few[rows], units)
        # The value changes slowly with the units, so what it asks for is a good next try.
        # Halving the bracket now and then guarantees an end.
        halfway = np.ceil(np.minimum(np.sqrt((too_few + 1) * enough), 2.0**turn * (too_few + 1)))
        proposal[rows] = np.where(np.isnan(needed) | (turn % 4 == 0), halfway[rows], needed)
    return np.where(enough <= limits.UNITS, enough, np.nan)
