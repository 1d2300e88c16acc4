"""What keeps every design of a study from estimating its model."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import alarm
from ssalt_core.model import confounding
from ssalt_core.model.use import UseProfile
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import Fault
from ssalt_core.study.study import earlier_conditions


def is_blocked(problem: Problem) -> Array:
    return sum((applies for applies, _ in _faults(problem)), np.zeros(problem.size, bool))


def first_faults(problem: Problem) -> Array:
    """For each problem of the batch, a finding or None."""
    found = np.full(problem.size, None, object)
    for applies, finding in reversed(list(_faults(problem))):
        found[np.broadcast_to(applies, problem.size)] = finding
    return found


def _faults(problem: Problem) -> Iterator[Fault]:
    model, kind, life = problem.model, problem.study.criterion.kind, problem.model.distribution
    coded = problem.coded[:, :, 0]
    if earlier := earlier_conditions(problem.study):
        coded = np.concatenate([coded, model.x(np.transpose(earlier)[..., None])], axis=1)
    yield (
        confounding.separation(coded[problem.parameters.measured]) < confounding.NONE,
        alarm("inseparable" if len(model.axes) > 1 else "equal_stresses"),
    )
    if kind == "mean":
        least = life.mean_needs_shape_above
        yield model.shape <= least, alarm("no_mean", life=life.label, shape=least)
    if kind == "acceleration_factor":
        pairs = zip(problem.use, problem.question.harshest, strict=True)
        is_in_use = np.all([use == harshest for use, harshest in pairs], axis=0)
        is_in_use &= not isinstance(problem.use, UseProfile)
        yield is_in_use, alarm("no_acceleration")
        yield ~problem.gradient.any(axis=0), alarm("acceleration_is_known")
    yield from scheme_of(problem.study).faults(problem)
    yield ~(np.abs(problem.log_scales[:, 0]) < 600).all(axis=0), alarm("absurd_life")
