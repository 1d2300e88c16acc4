"""Progressive Type-I tests: equal steps, with working units withdrawn between them."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from ssalt_core.arrays import Array, running
from ssalt_core.findings import Finding, alarm, note
from ssalt_core.model import Condition
from ssalt_core.model.path import wear
from ssalt_core.planning import information, removal
from ssalt_core.planning.groups import Group, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import base, conditional, timing
from ssalt_core.planning.schemes.base import Observed, Scheme, floats
from ssalt_core.planning.search.objective import Line, Outcome
from ssalt_core.study import scheme_fields
from ssalt_core.study.study import Study


def _test(problem: Problem) -> scheme_fields.Progressive:
    return cast("scheme_fields.Progressive", problem.study.test)


def _amounts(problem: Problem) -> Array:
    return problem.numbers("test.removal.amounts")


def survivor_fractions(problem: Problem, design: Array) -> Array:
    """The share of its survivors that each step's withdrawal is expected to take."""
    if _test(problem).removal.rule == "survivor_fraction":
        return _amounts(problem)
    if _test(problem).conditional:
        return conditional.survivor_fractions(problem, design[0], _amounts(problem))
    seen = information.of_groups(problem, Progressive().groups(problem, design))
    kept = np.broadcast_to(seen.kept, seen.failures.shape)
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

    def groups(self, problem: Problem, design: Array) -> Groups:
        ends = np.cumsum(_test(problem).step_ratios or [1] * problem.steps)[:, None, None] * design
        rule, amounts = _test(problem).removal.rule, _amounts(problem)[:, None]
        return Groups.stepped(ends[:-1], ends[-1:])._replace(removal_rule=rule, removals=amounts)

    def observe(self, problem: Problem, design: Array) -> Observed:
        if _test(problem).conditional:
            return conditional.observe(problem, design[0], survivor_fractions(problem, design))
        return super().observe(problem, design)

    def domain(self, problem: Problem) -> Line:
        paces = running(wear(problem.rates[:, 0], 1.0))[1:]  # exposure by each end, per duration
        if _test(problem).conditional:  # cheap to evaluate, and its dips can be very shallow
            low, high = np.log(1e-3 / paces[-1]), np.log(25 / paces[0])
            return Line(np.linspace(low, high, 600), first_dip=True)
        count = max(44 // problem.steps, 16)
        scans = [  # shifted against each other, so that no two points coincide
            np.log(problem.model.exposure_at(timing.levels(count) + 0.17 * step) / pace)
            for step, pace in enumerate(paces)
        ]
        return Line(np.sort(np.clip(np.concatenate(scans), -690, 690), axis=0))

    def decode(self, problem: Problem, points: Array) -> Array:
        return np.exp(points)[None]

    def times(self, problem: Problem) -> slice:
        return slice(1)

    def sweep(self, problem: Problem, design: Array) -> base.Sweep:
        return base.Sweep(0, np.inf)

    def moved(self, problem: Problem, design: Array, sweep: base.Sweep, to: Array) -> Array:
        return (to + 0 * design[0])[None]

    def given(self, problem: Problem) -> Array:
        return problem.number("test.step_duration")[None, None]

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"step_duration": design.item()}

    def work(self, problem: Problem) -> float:
        chain = min(problem.units.max(), removal.EXACT_UNITS) * (problem.steps - 1) / 5
        return float(problem.steps + (chain if _test(problem).removal.rule == "count" else 0))

    def width(self, problem: Problem) -> int:
        chain = min(int(problem.units.max()), removal.EXACT_UNITS) // 16
        return problem.steps + (chain if _test(problem).removal.rule == "count" else 0)

    def depends_on_units(self, study: Study) -> bool:
        test = cast("scheme_fields.Progressive", study.test)
        return test.conditional or test.removal.rule == "count"

    def refusal(self, problem: Problem, design: Array, outcome: Outcome | None) -> Finding | None:
        if outcome is None:
            longest = longest_duration(problem).item()
            code = "steps_too_long" if design.item() > longest else "conditional_fails"
            return alarm(code, longest=longest)
        if outcome == Outcome.HOPELESS:
            return None
        if _test(problem).conditional:
            return alarm("no_conditional_optimum")
        if outcome == Outcome.AT_LIMIT:
            return alarm("best_at_longest_step", longest=design.item())
        return alarm("longer_is_better") if problem.steps == 1 else None

    def cautions(self, problem: Problem, design: Array) -> Iterator[Finding]:
        if _test(problem).conditional:
            yield note("conditional")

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
        [group] = groups
        times = {"end_time": group.end, "change_times": list(group.profile.change_times)}
        return "equal_steps_without_withdrawals", {"test": {"kind": "type_i"} | times}

    def stretched(self, study: Study, own: float) -> tuple[Study, dict[str, float]]:
        """The length leaves nothing to choose."""
        ratios = getattr(study.test, "step_ratios", None) or [1] * len(study.stresses)
        times = {"test.step_duration": own / sum(ratios)}
        return study.changed(times), times

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        """Without a change there is no withdrawal, and nothing sets a length."""
        return super().at_one_stress(study.changed({"test": {"kind": "constant"}}), condition)
