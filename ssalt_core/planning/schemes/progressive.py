"""Progressive Type-I tests: equal steps, with working units withdrawn between them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model import exposure
from ssalt_core.model.life import Condition
from ssalt_core.planning import information, removal
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import base, conditional, timing
from ssalt_core.planning.schemes.base import Observed, Scheme, floats
from ssalt_core.planning.search.objective import Line, Outcome
from ssalt_core.study import scheme_fields, words
from ssalt_core.study.study import Study, conditions_of
from ssalt_core.text import amount


def _test(problem: Problem) -> scheme_fields.Progressive:
    return cast("scheme_fields.Progressive", problem.study.test)


def _amounts(problem: Problem) -> Array:
    return problem.numbers("test.removal.amounts")


def _ends(problem: Problem, design: Array) -> exposure.Exposure:
    ends = np.arange(1, problem.steps + 1)[:, None, None] * design
    return exposure.at_step_ends(ends, problem.rates, problem.x)


def _kept(problem: Problem, ends: exposure.Exposure) -> Array:
    if problem.steps == 1:
        return np.ones_like(ends.z)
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

    kind = "progressive"
    label = "Progressive step-stress test"
    source = "Han (2006) plans this test for exponential lives."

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
        profile = Profile(conditions_of(problem.study), tuple(changes))
        rule = _test(problem).removal
        group = Group(profile, problem.study.units, end, removal_rule=rule.rule)
        return [replace(group, removal_times=tuple(changes), removals=rule.amounts)]

    def work(self, problem: Problem) -> float:
        chain = min(problem.units.max(), removal.EXACT_UNITS) * (problem.steps - 1) / 5
        return float(problem.steps + (chain if _test(problem).removal.rule == "count" else 0))

    def width(self, problem: Problem) -> int:
        chain = min(int(problem.units.max()), removal.EXACT_UNITS) // 16
        return problem.steps + (chain if _test(problem).removal.rule == "count" else 0)

    def depends_on_units(self, study: Study) -> bool:
        test = cast("scheme_fields.Progressive", study.test)
        return test.conditional or test.removal.rule == "count"

    def design_label(self, study: Study, index: int = 0) -> str:
        return words.with_unit("Step duration τ", study.time_unit)

    def why_no_optimum(self, problem: Problem, design: Array, outcome: Outcome) -> str | None:
        if outcome == Outcome.HOPELESS:
            return None
        if _test(problem).conditional:
            return (
                "Given that the last step is reached, the criterion has no local optimum among the "
                "feasible step durations. Use more units, choose another criterion, or turn off "
                "the conditional analysis."
            )
        if outcome == Outcome.AT_LIMIT:
            return (
                "The criterion keeps improving up to the longest feasible step duration, "
                f"{amount(design.item(), problem.study.time_unit)}, where the withdrawals leave no "
                "unit for the last step. Withdraw fewer units, drop a step, or set a floor on "
                "the failures in each step."
            )
        if problem.steps == 1:
            return "At a single stress a longer test is always better. Give the step duration."
        return None

    def why_impossible(self, problem: Problem, design: Array) -> str:
        longest = longest_duration(problem).item()
        if design.item() > longest:
            return (
                "At this step duration too few units survive for the withdrawals. Keep it below "
                f"{amount(longest, problem.study.time_unit)}, or withdraw fewer units."
            )
        return "At this step duration the conditional analysis does not hold. Try another duration."

    def warnings(self, problem: Problem, design: Array) -> Iterator[str]:
        if _test(problem).conditional:
            yield (
                "These figures hold given that the test reaches its last step. That criterion can "
                "improve without bound for very long steps, so the optimum is its first local one."
            )

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        fractions = floats(np.clip(survivor_fractions(problem, design), 0, 1))
        longest, test = np.inf, _test(problem)
        if test.conditional or test.removal.rule == "initial_fraction":
            longest = longest_duration(problem).item()
        return {
            "survivor_fractions": fractions,
            "longest_duration": longest if np.isfinite(longest) else None,
        }

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        withdrawals = {"rule": "survivor_fraction", "amounts": [0.1] * (steps - 1)}
        test = {"kind": self.kind, "removal": withdrawals}
        return test if steps > 1 else test | {"step_duration": length}

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        (name, cuts), end = base.equal_steps(problem.steps), groups[0].end
        plain = {"kind": "type_i", "end_time": end, "change_times": (cuts * end).tolist()}
        return f"{name}, withdraw none", {"test": plain}

    def stretched(self, study: Study, own: float, lengths: Array) -> tuple[Study, dict[str, Array]]:
        """Equal steps: the length leaves nothing to choose."""
        steps = len(study.stresses)
        timed = study.changed({"test.step_duration": own / steps})
        return timed, {"test.step_duration": lengths / steps}

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        """Without a change there is no withdrawal, and nothing sets a length."""
        return super().at_one_stress(study.changed({"test": {"kind": "constant"}}), condition)
