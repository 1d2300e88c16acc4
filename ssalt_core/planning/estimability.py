"""What keeps every design of a study from estimating its model."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model import confounding
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import EstimabilityFault
from ssalt_core.study import words
from ssalt_core.study.study import conditions_of, factors_of, use_of
from ssalt_core.text import listing

CONFOUNDED = "The test's conditions cannot tell the effects of the stresses apart."


def reasons(problem: Problem) -> Array:
    """For each problem of the batch, its first fault and the remedy; empty if it has none."""
    found = np.full(problem.size, "", object)
    for applies, reason in reversed(list(_faults(problem))):
        found[np.broadcast_to(applies, problem.size)] = reason
    return found


def confounding_advice(problem: Problem) -> str:
    """For one problem: which factors are mixed up, and the condition that would mend it."""
    study, measured, model = problem.study, problem.parameters.measured, problem.model
    conditions, factors = conditions_of(study), factors_of(study)
    fixed = [f for f in measured if len({condition[f] for condition in conditions}) == 1]
    names = listing(factors[factor].label.lower() for factor in fixed or measured)
    extra = confounding.mending(model, conditions, use_of(study), measured)
    cause = f"never change {names}" if fixed else f"change {names} together"
    added = listing(words.at_stress(study, condition) for condition in extra or conditions[:1])
    return f"They {cause}. Test at {added} as well, or take a slope as known."


def _faults(problem: Problem) -> Iterator[EstimabilityFault]:
    model, kind, life = problem.model, problem.study.criterion.kind, problem.model.distribution
    yield (
        confounding.separation(problem.coded[problem.parameters.measured, :, 0]) < confounding.NONE,
        CONFOUNDED
        if len(model.axes) > 1
        else "All the test stresses are equal, so the effect of stress cannot be estimated. "
        "Make at least two of them different, or take the slope as known.",
    )
    if kind == "mean":
        yield (
            model.shape <= life.mean_needs_shape_above,
            f"The mean life does not exist for a {life.label} shape of "
            f"{life.mean_needs_shape_above:g} or less. Estimate a percentile, such as the median.",
        )
    if kind == "acceleration_factor":
        yield (
            (np.array(problem.question.use) == problem.question.harshest).all(axis=0),
            "The use stress is the highest test stress, so the acceleration factor is exactly 1. "
            "Test above the use stress, or choose another criterion.",
        )
        yield (
            ~problem.gradient.any(axis=0),
            "The slopes that you take as known fix the acceleration factor, so there is nothing to "
            "estimate. Have a slope measured, or choose another criterion.",
        )
    yield from scheme_of(problem.study).estimability_faults(problem)
    yield (
        ~(np.abs(problem.log_scales[:, 0]) < 600).all(axis=0),
        "These planning values give a life at the test stresses that is too long or too short to "
        "compute with. Check the slope, the stresses and their units.",
    )
