"""Progressive Type-I tests: equal steps, with working units withdrawn between them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model import exposure
from ssalt_core.planning import information
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import conditional, removal, timing
from ssalt_core.planning.schemes.base import Line, Observed, Scheme, Sweep, floats
from ssalt_core.study import fields


def _test(problem: Problem) -> fields.Progressive:
    return cast("fields.Progressive", problem.study.test)


def _amounts(problem: Problem) -> Array:
    return problem.numbers("test.removal.amounts")


def _ends(problem: Problem, design: Array) -> exposure.Exposure:
    ends = np.arange(1, problem.steps + 1)[:, None, None] * design
    return exposure.at_step_ends(ends, problem.rates, problem.x)


def _kept(problem: Problem, ends: exposure.Exposure) -> Array:
    log_surviving = problem.model.distribution.log_sf(ends.z[:-1], problem.model.shape)
    rule = _test(problem).removal.rule
    return removal.kept(rule, _amounts(problem), log_surviving, problem.units)


def survivor_fractions(problem: Problem, design: Array) -> Array:
    """The share of its survivors that each step's withdrawal is expected to take."""
    if _test(problem).removal.rule == "survivor_fraction":
        return _amounts(problem)
    if _test(problem).conditional:
        return conditional.survivor_fractions(problem, design[0], _amounts(problem))
    kept = _kept(problem, _ends(problem, design))
    return np.where(kept[:-1] > 0, 1 - kept[1:] / kept[:-1], 1.0)


def longest_duration(problem: Problem) -> Array:
    """The duration beyond which the withdrawals cannot be made; infinite if there is none."""
    scheme = Progressive()
    coarse = scheme.domain(problem).scan
    scan = np.linspace(coarse[0], coarse[-1], 200)
    for _ in range(4):
        possible = np.broadcast_to(scheme.observe(problem, np.exp(scan)[None]).possible, scan.shape)
        last = len(scan) - 1 - possible[::-1].argmax(axis=0)
        bracket = np.take_along_axis(scan, np.minimum([last, last + 1], len(scan) - 1), axis=0)
        scan = np.linspace(bracket[0], bracket[1], 200)
    return np.where(possible[-1], np.inf, np.exp(bracket[0]))


class Progressive(Scheme):
    """A design is the step duration; a point of the domain is its logarithm."""

    label = "Progressive step-stress test"

    def observe(self, problem: Problem, design: Array) -> Observed:
        if _test(problem).conditional:
            return conditional.observe(problem, design[0], survivor_fractions(problem, design))
        ends = _ends(problem, design)
        kept = _kept(problem, ends)
        possible = kept[-1] > 0 if _test(problem).removal.rule == "initial_fraction" else True
        return Observed(*information.of_failure_times(problem, ends, kept), possible)

    def domain(self, problem: Problem) -> Line:
        paces = np.cumsum(problem.rates[:, 0], axis=0)  # exposure by each step's end, per duration
        if _test(problem).conditional:  # cheap to evaluate, and its dips can be very shallow
            low, high = np.log(1e-3 / paces[-1]), np.log(25 / paces[0])
            return Line(np.linspace(low, high, 600), first_dip=True)
        count = max(44 // problem.steps, 16)
        scans = [  # shifted against each other, so that no two points coincide
            np.log(timing.exposure_at(problem, timing.levels(count) + 0.17 * step) / pace)
            for step, pace in enumerate(paces)
        ]
        return Line(np.sort(np.clip(np.concatenate(scans), -690, 690), axis=0))

    def decode(self, problem: Problem, points: Array) -> Array:
        return np.exp(points)[None]

    def given(self, problem: Problem) -> Array:
        return problem.number("test.step_duration")[None, None]

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"step_duration": design.item()}

    def groups(self, problem: Problem, design: Array) -> list[Group]:
        *changes, end = floats(np.arange(1, problem.steps + 1) * design.item())
        profile = Profile(problem.study.stresses, tuple(changes))
        rule = _test(problem).removal
        group = Group(profile, problem.study.units, end, removal_rule=rule.rule)
        return [replace(group, removal_times=tuple(changes), removals=rule.amounts)]

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, np.inf)

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        return (to + 0 * design[0])[None]

    def width(self, problem: Problem) -> int:
        chain = min(int(problem.units.max()), removal.EXACT_UNITS) // 16
        return problem.steps + (chain if _test(problem).removal.rule == "count" else 0)
