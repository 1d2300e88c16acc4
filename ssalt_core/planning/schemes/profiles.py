"""Tests on given profiles: a group of units for each staircase, ramp or other path of stress."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Finding, alarm, caution, note
from ssalt_core.model import Condition, confounding
from ssalt_core.model.profile import side_by_side
from ssalt_core.planning import criteria, information
from ssalt_core.planning.groups import Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import base
from ssalt_core.planning.schemes.base import Observed
from ssalt_core.planning.schemes.constant import Constant
from ssalt_core.study.profiles import step_time
from ssalt_core.study.study import Study, factors_of, step_times


class Profiles(Constant):
    """A design is the share of the units on each profile."""

    kind = "profiles"
    part = "group"

    def count(self, problem: Problem) -> int:
        return len(problem.study.test.groups)

    def groups(self, problem: Problem, design: Array) -> Groups:
        own = problem.study.test.groups
        paces = [
            problem.number(f"test.profiles.{at}.step_time", 1.0) / (step_time(each) or 1.0)
            for at, each in enumerate(own)
        ]
        changes = side_by_side(own)[1][..., None, None] * np.array(paces)[:, None]
        steps = np.zeros((1, 1), np.intp)
        return super().groups(problem, design)._replace(steps=steps, changes=changes, profiles=own)

    def options(self, problem: Problem) -> information.Seen:
        if "options" not in problem.kept:
            problem.kept["options"] = super().options(problem)
        return cast("information.Seen", problem.kept["options"])

    def observe(self, problem: Problem, design: Array) -> Observed:
        if problem.stop is None:
            seen = self.options(problem)
        else:
            seen = information.of_groups(problem, self.groups(problem, design).expected(problem))
        total, failures = (
            (seen.information * design).sum(axis=2),
            seen.failures.sum(axis=0) * design,
        )
        return Observed(criteria.loss(problem, total), total, failures, failures)

    def width(self, problem: Problem) -> int:
        """Without a stop at a count, the paths are worked out once for all designs."""
        return self.count(problem) if problem.stop is None else problem.pieces

    def work(self, problem: Problem) -> float:
        readouts = len(problem.numbers("test.readout_times"))
        return problem.pieces * (1 + readouts / 10) * (1 if self.solves(problem) else 6)

    def cautions(self, problem: Problem, design: Array) -> Iterator[Finding]:
        if found := self._mixed_up(problem, design):
            yield found
        end = problem.end_time.item()
        for profile in problem.study.test.groups:
            if (
                profile.starts[-1] > end
                and profile.share_failed(problem.model, np.array([end])) < 0.9
            ):
                [stress] = profile.stress_at(np.array([end])).tolist()
                yield note("top_not_reached", stress=tuple(stress), top=profile.stresses[-1])
                return

    def refusal(self, problem: Problem, design: Array, outcome: object) -> Finding | None:
        return self._mixed_up(
            problem, np.full((self.count(problem), 1, 1), 1 / self.count(problem))
        )

    def _mixed_up(self, problem: Problem, design: Array) -> Finding | None:
        """Whether the effect of stress looks just like the shape, as on one ramp from zero."""
        parameters, seen = problem.parameters, self.observe(problem, design)
        if not (parameters.has_shape and parameters.measured) or seen.failures.sum() < 1e-4:
            return None
        own = confounding.of_shape(criteria.with_prior(problem, seen.information)[..., 0, 0])
        names = [factors_of(problem.study)[factor].slope_name for factor in parameters.measured]
        if not own < confounding.SHAPE_BARELY:
            return None
        if own < 1e-6:
            return alarm("one_pace", slopes=names, instead=note("take_either"))
        return caution("nearly_one_pace", slopes=names, instead=note("take_either"))

    def faults(self, problem: Problem) -> Iterator[base.Fault]:
        if count := len(problem.numbers("test.readout_times")):
            yield base.too_few_checks(problem, count * self.count(problem), "readout")

    def stretched(self, study: Study, own: float) -> tuple[Study, dict[str, float]]:
        study, times = super().stretched(study, own)
        return study, times | step_times(study)

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        """The profiles are the user's own, and their tops far too harsh to be held."""
        return study

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        return {"kind": Constant.kind, "end_time": length}
