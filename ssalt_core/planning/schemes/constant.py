"""Constant-stress tests: each unit stays at one stress."""

from typing import Any

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning import allocation, information
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import base
from ssalt_core.planning.schemes.base import Observed, Scheme, Sweep, floats
from ssalt_core.planning.search.objective import Box
from ssalt_core.study import words
from ssalt_core.study.study import Study, conditions_of


def _options(problem: Problem) -> tuple[Array, Array]:
    """The information from a unit at each stress, and its chance of failing."""
    z = np.log(np.clip(problem.end_time * problem.rates, 1e-300, 1e300))
    failed = problem.model.distribution.cdf(z, problem.model.shape)
    return information.at_constant_stress(problem, z), failed


class Constant(Scheme):
    """A design is the share of the units at each stress."""

    kind = "constant"
    label = "Constant-stress test"
    source = "This is the classical constant-stress test, computed on the same model."
    part = "stress"
    design_factor = 100

    def observe(self, problem: Problem, design: Array) -> Observed:
        options, failed = _options(problem)
        return Observed((options * design).sum(axis=2), failed * design)

    def solves(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Array:
        return allocation.best_shares(problem, _options(problem)[0])

    def domain(self, problem: Problem) -> Box:
        return Box(problem.steps - 1, smooth=True)

    def decode(self, problem: Problem, points: Array) -> Array:
        return base.shares_at(points)

    def given(self, problem: Problem) -> Array:
        shares = problem.numbers("test.allocation")
        return shares / shares.sum(axis=0)

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"allocation": floats(design)}

    def groups(self, problem: Problem, design: Array) -> list[Group]:
        counts = allocation.whole_units(design.ravel(), problem.study.units)
        return [
            Group(Profile((stress,)), count, problem.end_time.item())
            for stress, count in zip(conditions_of(problem.study), counts, strict=True)
        ]

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, 1.0, is_share=True)

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        return base.with_share(design, sweep.which, to)

    def has_choice(self, design: Array) -> bool:
        return len(design) > 1  # a single share must be 1

    def design_label(self, study: Study, index: int = 0) -> str:
        return f"Units at {words.at_stress(study, conditions_of(study)[index])} (%)"

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"whole_units": [group.units for group in self.groups(problem, design)]}

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        return "Equal shares of the units", {"test.allocation": [1 / len(groups)] * len(groups)}

    def chooses_times(self, study: Study) -> bool:
        return False
