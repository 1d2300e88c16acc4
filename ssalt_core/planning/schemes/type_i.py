"""Type-I tests: all units follow one profile until the end time, or until all have failed."""

from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from ssalt_core.arrays import Array, increments
from ssalt_core.model import exposure
from ssalt_core.planning import information
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import timing
from ssalt_core.planning.schemes.base import Cube, Line, Observed, Scheme, Sweep, floats

_MANY = 60  # readouts, beyond which the objective is nearly smooth
_LAST_MOMENT = 25.0  # logit of change time ÷ end time


def _readouts(problem: Problem) -> Array:
    return problem.numbers("test.readout_times")


def _has_end(problem: Problem) -> bool:
    return "test.end_time" in problem.values


def _ends(problem: Problem, design: Array) -> Array:
    return np.concatenate([design, np.broadcast_to(problem.end_time, design[:1].shape)])


def _around_readouts(problem: Problem) -> list[Array]:
    """The objective has a corner at each readout, and often a narrow dip shortly before it."""
    readouts = _readouts(problem)[:, 0]
    gaps = increments(readouts)
    times = [readouts[:-1]]
    if len(readouts) <= _MANY:
        median_life = problem.landmarks[0] / problem.rates[1]
        leads = [
            part * gaps * median_life / (median_life + gaps) for part in (0.9, 0.3, 0.07, 0.01)
        ]
        times += [
            readouts - 0.49 * gaps,
            readouts - 0.81 * gaps,
            *(readouts - lead for lead in leads),
        ]
    return times


class TypeI(Scheme):
    """A design is the change times."""

    label = "Type-I step-stress test"

    def observe(self, problem: Problem, design: Array) -> Observed:
        possible = design[-1] < problem.end_time
        at_ends = exposure.at_step_ends(_ends(problem, design), problem.rates, problem.x)
        if not len(readouts := _readouts(problem)):
            return Observed(*information.of_failure_times(problem, at_ends), possible)
        seen = exposure.at_times(readouts, design, problem.rates, problem.x)
        failed = problem.model.distribution.cdf(at_ends.z, problem.model.shape)
        return Observed(information.of_readouts(problem, seen), increments(failed), possible)

    def domain(self, problem: Problem) -> Line | Cube:
        """On a line, a point is the logit of change time ÷ end time, or else its logarithm."""
        if problem.steps > 2:
            return Cube(
                problem.steps - 1,
                starts=10 if 0 < len(_readouts(problem)) <= _MANY else 3,
                smooth=not len(_readouts(problem)),
            )
        rate, end = problem.rates[0], problem.end_time
        if not _has_end(problem):
            return Line(np.log(timing.exposure_at(problem, timing.levels(45)) / rate))
        life, shape = problem.model.distribution, problem.model.shape
        log_failed = life.log_cdf(np.log(end * rate), shape) + log_expit(timing.levels(22))
        by_failures = timing.exposure_at(problem, log_failed - np.log(-np.expm1(log_failed))) / rate
        times = np.concatenate([by_failures, *_around_readouts(problem)])
        by_clock = np.broadcast_to(timing.levels(21, _LAST_MOMENT) + 0.013, (21, problem.size))
        points = np.clip(logit(np.minimum(times / end, 1)), -680, _LAST_MOMENT)
        return Line(np.sort(np.concatenate([points, by_clock]), axis=0))

    def decode(self, problem: Problem, points: Array) -> Array:
        if problem.steps > 2:
            return timing.times_at(problem, points, problem.floor)
        return (problem.end_time * expit(points) if _has_end(problem) else np.exp(points))[None]

    def polish(self, problem: Problem, design: Array) -> Array:
        """A change that falls on a readout, to within rounding, is made exactly at it."""
        for readout in _readouts(problem)[:-1]:
            design = np.where(np.abs(design / readout - 1) < 1e-9, readout, design)
        return design

    def is_degenerate(self, problem: Problem, design: Array) -> Array:
        """All that is seen happens at one stress."""
        life, shape = problem.model.distribution, problem.model.shape
        z = exposure.at_step_ends(_ends(problem, design), problem.rates, problem.x).z
        failures = increments(life.cdf(z, shape))
        wear = increments(np.minimum(np.exp(z), problem.landmarks[0]))
        busy = (failures > 1e-6 * failures.sum(axis=0)) | (wear > 1e-6 * wear.sum(axis=0))
        return np.where(busy, problem.x, -1).max(axis=0) <= np.where(busy, problem.x, 1).min(axis=0)

    def given(self, problem: Problem) -> Array:
        return problem.numbers("test.change_times")

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"change_times": floats(design)}

    def groups(self, problem: Problem, design: Array) -> list[Group]:
        profile = Profile(problem.study.stresses, tuple(floats(design)))
        readouts = tuple(floats(_readouts(problem)))
        return [Group(profile, problem.study.units, problem.end_time.item(), readouts)]

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, float(problem.end_time.max()))

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        end = problem.end_time
        squeeze = (end - to) / (end - design[0]) if _has_end(problem) else 1.0
        return to + (design - design[0]) * squeeze

    def width(self, problem: Problem) -> int:
        return problem.steps + len(_readouts(problem))
