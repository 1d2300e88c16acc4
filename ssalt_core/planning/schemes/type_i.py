"""Type-I tests: all units follow one profile until the end time, or until all have failed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from ssalt_core.arrays import Array, increments
from ssalt_core.model import exposure
from ssalt_core.planning import information
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import base, timing
from ssalt_core.planning.schemes.base import Observed, Scheme, Sweep, floats
from ssalt_core.planning.search.objective import Box, Line
from ssalt_core.study import words
from ssalt_core.study.study import Study, conditions_of, has_own_design
from ssalt_core.text import ordinal

_MANY = 60  # readouts, beyond which the objective is nearly smooth
_LAST_MOMENT = 25.0  # logit of change time ÷ end time


def _readouts(problem: Problem) -> Array:
    return problem.numbers("test.readout_times")


def _has_end(problem: Problem) -> bool:
    return "test.end_time" in problem.values


def _ends(problem: Problem, changes: Array) -> Array:
    return np.concatenate([changes, np.broadcast_to(problem.end_time, (1, *changes.shape[1:]))])


def _changes(problem: Problem, design: Array) -> Array:
    """When the changes come in a large test: at their times, or once their shares have failed.

    Under readouts the count is looked at only then.
    """
    times, shares = design[: problem.steps - 1], design[problem.steps - 1 :]
    if not len(shares):
        return times
    if len(counts := problem.numbers("test.change_after_failures")):
        shares = counts / problem.units  # given counts stay as they are, whatever the units
    readouts, changes = _readouts(problem), []
    start = used = np.zeros(design.shape[1:])
    for time, share, rate in zip(times, shares, problem.rates, strict=False):
        wanted = timing.exposure_at(problem, logit(np.minimum(share, 1 - 1e-12)))
        reached = start + np.maximum(wanted - used, 0) / rate
        if len(readouts):
            reached = np.where(readouts >= reached, readouts, np.inf).min(axis=0)
        change = np.minimum(time, reached)
        start, used = change, used + (change - start) * rate
        changes.append(change)
    return np.array(changes)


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
    """A design is the change times; then, if failures can bring the changes forward, the share of
    the units that must have failed for each."""

    kind = "type_i"
    label = "Type-I step-stress test"
    source = (
        "Hakamipour and Rezaei (2017) plan this test for Fréchet lives, and Chandra and Khan "
        "(2013) for Lomax lives. Chung and Bai plan it with one step at the use stress, in both "
        "orders, for Weibull lives."
    )

    def observe(self, problem: Problem, design: Array) -> Observed:
        possible = design[problem.steps - 2] < problem.end_time if len(design) else True
        changes = _changes(problem, design)
        at_ends = exposure.at_step_ends(_ends(problem, changes), problem.rates, problem.x)
        if not len(readouts := _readouts(problem)):
            return Observed(*information.of_failure_times(problem, at_ends), possible)
        seen = exposure.at_times(readouts, changes, problem.rates, problem.x)
        failed = problem.model.distribution.cdf(at_ends.z, problem.model.shape)
        return Observed(information.of_readouts(problem, seen), increments(failed), possible)

    def solves(self, problem: Problem) -> bool:
        return problem.steps == 1

    def solve(self, problem: Problem) -> Array:
        return np.empty((0, 1, problem.size))

    def rule(self, problem: Problem, optimum: Callable[[Study], Array | None]) -> Array:
        """Chosen counts are the failures expected so far in the best test without an end time,
        which do not depend on the guessed scale of life."""
        study, counts = problem.study, problem.numbers("test.change_after_failures")
        if getattr(study.test, "change_after_failures", None) is True and problem.steps > 1:
            floor = getattr(study.test, "min_failures_per_step", None)
            endless = {"kind": self.kind, "min_failures_per_step": floor}
            shares = optimum(study.changed({"test": endless, "robust": None}))
            if shares is None:  # no such test is best: keep an equal share for each step
                shares = np.full(problem.steps, 1 / problem.steps)
            expected = np.cumsum(shares.ravel()[:-1]) * study.units
            counts = np.clip(np.round(expected), 1, max(study.units - 1, 1))[:, None, None]
        return counts / study.units

    def domain(self, problem: Problem) -> Line | Box:
        """On a line, a point is the logit of change time ÷ end time, or else its logarithm."""
        if problem.steps > 2:
            return Box(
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
        return Line(
            np.sort(np.concatenate([points, by_clock]), axis=0), smooth=not len(_readouts(problem))
        )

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
        x = problem.coded
        return (np.where(busy, x, -1).max(axis=1) <= np.where(busy, x, 1).min(axis=1)).all(axis=0)

    def given(self, problem: Problem) -> Array:
        return problem.numbers("test.change_times")

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        [group] = self.groups(problem, design)
        counts = (
            {"change_after_failures": list(group.after_failures)} if group.after_failures else {}
        )
        return {"change_times": list(group.profile.change_times), **counts}

    def groups(self, problem: Problem, design: Array) -> list[Group]:
        numbers, units, changes = floats(design), problem.study.units, problem.steps - 1
        profile = Profile(conditions_of(problem.study), tuple(numbers[:changes]))
        counts = tuple(round(share * units) for share in numbers[changes:])
        readouts = tuple(floats(_readouts(problem)))
        return [Group(profile, units, problem.end_time.item(), readouts, after_failures=counts)]

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, float(problem.end_time.max()))

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        end = problem.end_time
        squeeze = (end - to) / (end - design[0]) if _has_end(problem) else 1.0
        return to + (design - design[0]) * squeeze

    def width(self, problem: Problem) -> int:
        return problem.steps + len(_readouts(problem))

    def simplified(self, problem: Problem) -> Problem | None:
        """Many readouts tell nearly as much as the failure times themselves."""
        if problem.steps < 3 or len(_readouts(problem)) <= _MANY:
            return None
        kept = {path: v for path, v in problem.values.items() if "readout_times" not in path}
        return replace(problem, values=kept)

    def depends_on_units(self, study: Study) -> bool:
        return isinstance(getattr(study.test, "change_after_failures", None), tuple)

    def warnings(self, problem: Problem, design: Array) -> Iterator[str]:
        study, [group] = problem.study, self.groups(problem, design)
        if not (self.depends_on_units(study) or has_own_design(study)):
            return
        planned, expected = group.profile.change_times, floats(_changes(problem, design))
        for count, time, sooner in zip(group.after_failures, planned, expected, strict=False):
            if sooner < 0.95 * time:
                yield (
                    f"By your guesses the {ordinal(count)} failure brings the change forward from "
                    f"{words.at_time(study, time, 3)} to about {words.at_time(study, sooner, 2)}. "
                    "The figures allow for that."
                )

    def design_label(self, study: Study, index: int = 0) -> str:
        first = "Change time τ" if len(study.stresses) <= 2 else "First change time τ"
        return words.with_unit(first, study.time_unit)

    def method(self, study: Study) -> base.Formula:
        if not getattr(study.test, "readout_times", None):
            return base.FAILURE_TIMES
        return (
            "Failures are found at readouts. The information from one unit sums over the chances "
            "p of failing between two readouts, and of surviving the last.",
            r"I = \sum_j \nabla p_j\, \nabla p_j^{\mathsf T} / p_j",
        )

    def estimability_faults(self, problem: Problem) -> Iterator[base.EstimabilityFault]:
        if count := len(_readouts(problem)):
            yield base.too_few_checks(problem, count, "readout")

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        name, cuts = base.equal_steps(problem.steps)
        times = cuts * groups[0].end
        if not _has_end(problem):
            used = timing.exposure_at(problem, logit(cuts))
            times = np.cumsum(np.diff(used, prepend=0.0) / problem.rates[:-1].ravel())
            name = "Equal failures in each step"
        return name, {"test.change_times": times.tolist(), "test.change_after_failures": None}
