"""Type-I tests: all units follow one profile until the end time, or until all have failed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from ssalt_core.arrays import Array, Numbers, increments, listed, neat
from ssalt_core.findings import Finding, note
from ssalt_core.model.path import Path, time_for
from ssalt_core.planning.groups import Group, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import base, timing
from ssalt_core.planning.schemes.base import Scheme, Sweep, floats
from ssalt_core.planning.search.objective import Box, Line
from ssalt_core.study.study import Study

_MANY = 60  # readouts, beyond which the objective is nearly smooth
_TIMED = ("test.end_time", "test.readout_times", "test.change_times")
_LAST_MOMENT = 25.0  # logit of change time ÷ end time


def _readouts(problem: Problem) -> Array:
    return problem.numbers("test.readout_times")


def _has_end(problem: Problem) -> bool:
    return "test.end_time" in problem.values


def _last(problem: Problem) -> Numbers:
    return np.inf if problem.stop is None else problem.landmarks[1]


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

    def groups(self, problem: Problem, design: Array) -> Groups:
        times, shares = np.split(design, [problem.steps - 1])
        if len(shares) and len(counts := problem.numbers("test.change_after_failures")):
            shares = counts / problem.units  # given counts stay as they are, whatever the units
        groups = Groups.stepped(times, problem.end_time)
        return groups._replace(
            readouts=_readouts(problem)[:, None], after_shares=shares[:, None], stop=problem.stop
        )

    def times(self, problem: Problem) -> slice:
        return slice(problem.steps - 1)

    def solves(self, problem: Problem) -> bool:
        return problem.steps == 1

    def solve(self, problem: Problem) -> Array:
        return np.empty((0, 1, problem.size))

    def rule(self, problem: Problem, optimum: base.Optimiser) -> Array:
        """Chosen counts are the failures expected so far in the best test without an end time,
        which do not depend on the guessed scale of life. They are raised where they would cut the
        best plan's steps short, so that they cost nothing if the guesses are right."""
        study, units = problem.study, problem.units
        if getattr(study.test, "change_after_failures", None) is not True or problem.steps == 1:
            return problem.numbers("test.change_after_failures") / units
        timeless = {at: v for at, v in problem.values.items() if not at.startswith(_TIMED)}
        endless = np.nan_to_num(optimum(replace(problem, values=timeless)), nan=1 / problem.steps)
        counts = np.round(np.cumsum(endless[:-1], axis=0) * units)
        most = units if problem.stop is None else np.maximum(np.round(problem.stop * units) - 1, 1)
        counts = np.clip(counts, 1, np.maximum(units - 1, 1))
        expected = np.cumsum(optimum(problem)[:-1], axis=0) * units
        return np.fmin(np.fmax(counts, np.ceil(expected - 1e-6)), most) / units

    def domain(self, problem: Problem) -> Line | Box:
        """On a line, a point is the logit of change time ÷ end time, or else its logarithm."""
        if problem.steps != 2:
            return Box(
                problem.steps - 1,
                starts=10 if 0 < len(_readouts(problem)) <= _MANY else 3,
                smooth=not len(_readouts(problem)),
            )
        rate, end = problem.rates[0], problem.end_time
        if not _has_end(problem):
            return Line(np.log(problem.model.exposure_at(timing.levels(45)) / rate))
        life, shape = problem.model.distribution, problem.model.shape
        log_failed = life.log_cdf(
            np.log(np.minimum(end * rate, _last(problem))), shape
        ) + log_expit(timing.levels(22))
        by_failures = problem.model.exposure_at(log_failed - np.log(-np.expm1(log_failed))) / rate
        times = np.concatenate([by_failures, *_around_readouts(problem)])
        by_clock = np.broadcast_to(timing.levels(21, _LAST_MOMENT) + 0.013, (21, problem.size))
        points = np.clip(logit(np.minimum(times / end, 1)), -680, _LAST_MOMENT)
        return Line(
            np.sort(np.concatenate([points, by_clock]), axis=0), smooth=not len(_readouts(problem))
        )

    def decode(self, problem: Problem, points: Array) -> Array:
        if problem.steps > 2:
            return timing.times_at(problem, points)
        return (problem.end_time * expit(points) if _has_end(problem) else np.exp(points))[None]

    def tidy(self, problem: Problem, design: Array) -> Array:
        """A change that falls on a readout, to within rounding, is made exactly at it."""
        times, rule = np.split(design, [problem.steps - 1])
        for readout in _readouts(problem)[:-1]:
            times = np.where(np.abs(times / readout - 1) < 1e-9, readout, times)
        if problem.steps > 2:
            times = Path(times, problem.rates).without_slivers(problem.end_time)
        return base.appended(times, rule)

    def is_degenerate(self, problem: Problem, design: Array) -> Array:
        """All that is seen happens at one stress."""
        life, shape = problem.model.distribution, problem.model.shape
        z = (
            Path(design, problem.rates)
            .at_ends(self.groups(problem, design).expected(problem).end[0])
            .z
        )
        failures = increments(life.cdf(z, shape))
        wear = increments(np.minimum(np.exp(z), problem.landmarks[0]))
        busy = (failures > 1e-6 * failures.sum(axis=0)) | (wear > 1e-6 * wear.sum(axis=0))
        x = problem.coded
        return (np.where(busy, x, -1).max(axis=1) <= np.where(busy, x, 1).min(axis=1)).all(axis=0)

    def given(self, problem: Problem) -> Array:
        """A change that the count alone decides has an infinite time."""
        times = [
            problem.number(f"test.change_times.{at}", np.inf) for at in range(problem.steps - 1)
        ]
        return np.reshape(times, (len(times), 1, problem.size))

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        [group] = self.as_run(problem, design)
        counts = (
            {"change_after_failures": list(group.after_failures)} if group.after_failures else {}
        )
        return {"change_times": listed(group.profile.change_times), **counts}

    def sweep(self, problem: Problem, design: Array) -> Sweep | None:
        first = int((design.ravel() > 0).argmax()) if len(design) else None
        return None if first is None else Sweep(first, float(problem.end_time.max()))

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        end, own = problem.end_time, design[sweep.which]
        squeeze = np.where(own < end, (end - to) / (end - own), 0) if _has_end(problem) else 1.0
        earlier = np.where(own > 0, design[: sweep.which] / own, 0) * to
        return np.concatenate([earlier, to + (design[sweep.which :] - own) * squeeze])

    def simplified(self, problem: Problem) -> Problem | None:
        """Many readouts tell nearly as much as the failure times themselves."""
        if problem.steps < 3 or len(_readouts(problem)) <= _MANY:
            return None
        kept = {path: v for path, v in problem.values.items() if "readout_times" not in path}
        return replace(problem, values=kept)

    def depends_on_units(self, study: Study) -> bool:
        return bool(study.test.given_counts or study.test.stop)

    def cautions(self, problem: Problem, design: Array) -> Iterator[Finding]:
        [group], path = self.as_run(problem, design), self.groups(problem, design).expected(problem)
        planned, expected = group.profile.change_times, floats(path.changes)
        for count, time, sooner in zip(group.after_failures, planned, expected, strict=False):
            if sooner < 0.95 * time < np.inf:
                yield note("count_comes_first", count=count, planned=time, expected=sooner)

    def faults(self, problem: Problem) -> Iterator[base.Fault]:
        if count := len(_readouts(problem)):
            yield base.too_few_checks(problem, count, "readout")

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        name, cuts = "equal_steps", np.arange(1, problem.steps) / problem.steps
        times = cuts * groups[0].end
        if problem.stop is not None or not _has_end(problem):
            share = 1.0 if problem.stop is None else problem.stop.item()
            used = increments(problem.model.exposure_at(logit(cuts * share)))
            name, times = "equal_failures", np.cumsum(time_for(problem.rates[:-1].ravel(), used))
        return name, {"test.change_times": floats(neat(times)), "test.change_after_failures": None}
