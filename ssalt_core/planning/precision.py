"""What a criterion's value means for the precision of a test."""

import math

import numpy as np
from scipy.special import ndtri

from ssalt_core.arrays import Array, quietly
from ssalt_core.model import working_scale
from ssalt_core.planning import criteria
from ssalt_core.planning.problem import Problem
from ssalt_core.study.study import Study, confidence_of

UNREACHABLE = 1e-150
"""The standard error that a requirement asks for when the product, as guessed, misses it."""


def normal_multiple(study: Study) -> float:
    """Standard errors on each side of the estimate in a two-sided interval."""
    return float(ndtri((1 + confidence_of(study)) / 2))


def one_sided_multiple(study: Study) -> float:
    return float(ndtri(confidence_of(study)))


@quietly
def target_error(problem: Problem) -> Array:
    """The standard error that the target asks for, on the scale of the plan's `value`.

    For a requirement it is the one with which the lower bound just reaches it, in the median test.
    """
    study, target = problem.study, problem.study.target
    assert target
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
def typical(problem: Problem, values: Array) -> Array:
    """What the median test gives for a criterion's values, in the study's measure."""
    study, measure = problem.study, criteria.measure_of(problem.study)
    if measure in ("joint", "passing"):
        return values
    if measure == "factor":
        return np.exp(np.minimum(normal_multiple(study) * working_errors(problem, values), 30))
    return working_scale(study.criterion.kind).to_user(typical_bound(problem, values))


def typical_bound(problem: Problem, values: Array) -> Array:
    """The median test's lower bound, on the working scale."""
    centre = working_scale(problem.study.criterion.kind).quantity(problem.model, problem.question)
    return centre.estimate - one_sided_multiple(problem.study) * working_errors(problem, values)
