"""What keeps every design of a study from estimating its model."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import one_shot
from ssalt_core.study.fields import OneShot, TypeI
from ssalt_core.text import counted


def reasons(problem: Problem) -> Array:
    """For each problem of the batch, its first obstacle and the remedy; empty if it has none."""
    found = np.full(problem.size, "", object)
    for applies, reason in reversed(list(_obstacles(problem))):
        found[np.broadcast_to(applies, problem.size)] = reason
    return found


def _obstacles(problem: Problem) -> Iterator[tuple[Array | bool, str]]:
    model, stresses = problem.model, problem.stresses[:, 0]
    test, kind, life = problem.study.test, problem.study.criterion.kind, model.distribution
    yield (
        stresses.min(axis=0) == stresses.max(axis=0),
        "All the test stresses are equal, so the effect of stress cannot be estimated. "
        "Make at least two of them different.",
    )
    if kind == "mean":
        yield (
            model.shape <= life.mean_needs_shape_above,
            f"The mean life does not exist for a {life.label} shape of "
            f"{life.mean_needs_shape_above:g} or less. Estimate a percentile, such as the median.",
        )
    if kind == "acceleration_factor":
        yield (
            problem.values["use_stress"] == stresses.max(axis=0),
            "The use stress is the highest test stress, so the acceleration factor is exactly 1. "
            "Test above the use stress, or choose another criterion.",
        )
    if isinstance(test, OneShot):
        yield _too_few(one_shot.inspection_count(problem), "inspection", problem.parameters)
    if isinstance(test, TypeI) and test.readout_times:
        yield _too_few(len(test.readout_times), "readout", problem.parameters)
    yield (
        ~(np.abs(model.log_scale(stresses)) < 600).all(axis=0),
        "These planning values give a life at the test stresses that is too long or too short to "
        "compute with. Check the slope, the stresses and their units.",
    )


def _too_few(count: int, noun: str, parameters: int) -> tuple[bool, str]:
    unknowns = "life, the effect of stress and the shape"
    if parameters == 2:
        unknowns = "both life and the effect of stress"
    shortcut = ", or take the shape as known" if count == 2 else ""
    return count < parameters, (
        f"{counted(count, noun)} cannot estimate {unknowns}. "
        f"Use at least {counted(parameters, noun)}{shortcut}."
    )
