"""Constant-stress tests: each unit stays at one stress."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model import Condition
from ssalt_core.planning import allocation, information
from ssalt_core.planning.groups import NONE, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import base
from ssalt_core.planning.schemes.base import Scheme, floats
from ssalt_core.planning.search.objective import Box
from ssalt_core.study.study import Study, as_written, conditions_of


class Constant(Scheme):
    """A design is the share of the units at each stress."""

    kind = "constant"
    part = "stress"

    def count(self, problem: Problem) -> int:
        """Of the groups."""
        return problem.steps

    def groups(self, problem: Problem, design: Array) -> Groups:
        inspections = problem.numbers("test.inspection_times")
        end = inspections if len(inspections) else problem.end_time[None, None]
        readouts = problem.numbers("test.readout_times")[:, None]
        return Groups(
            np.arange(problem.steps)[None],
            NONE,
            end,
            design,
            readouts,
            len(inspections) > 0,
            stop=problem.stop,
        )

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"allocation": floats(design)}

    def solves(self, problem: Problem) -> bool:
        """A stop at a count makes each stress's information depend on all the shares."""
        return problem.stop is None or self.count(problem) == 1

    def options(self, problem: Problem) -> information.Seen:
        """What a unit of each group tells, where that does not depend on the shares."""
        return information.of_groups(problem, self.groups(problem, NONE).expected(problem))

    def solve(self, problem: Problem) -> Array:
        return allocation.best_shares(problem, self.options(problem).information)

    def domain(self, problem: Problem) -> Box:
        return Box(
            self.count(problem) - 1,
            smooth=problem.stop is None or not np.isfinite(problem.end_time).any(),
        )

    def decode(self, problem: Problem, points: Array) -> Array:
        return base.shares_at(points)

    def work(self, problem: Problem) -> float:
        return self.width(problem) * (1 if self.solves(problem) else 10)

    def sweep(self, problem: Problem, design: Array) -> base.Sweep | None:
        return base.Sweep(0, 1.0, is_share=True) if len(design) > 1 else None

    def faults(self, problem: Problem) -> Iterator[base.Fault]:
        if count := len(problem.numbers("test.inspection_times")):
            yield base.too_few_checks(problem, count, "inspection")
        if count := len(problem.numbers("test.readout_times")):
            yield base.too_few_checks(problem, count * problem.steps, "readout")

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        if times := getattr(study.test, "inspection_times", None):
            own = sorted(
                {t for t, c in zip(times, conditions_of(study), strict=True) if c == condition}
            )
            test = {"kind": "one_shot", "inspection_times": own}
            study = study.changed({"test": test, "stresses": [as_written(study, condition)]})
        return super().at_one_stress(study, condition)
