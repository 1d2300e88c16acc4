"""Constant-stress tests: each unit stays at one stress."""

from typing import Any

import numpy as np

from ssalt_core.arrays import Array, stack
from ssalt_core.planning import allocation
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import base
from ssalt_core.planning.schemes.base import Cube, Observed, Scheme, Sweep, floats


def _options(problem: Problem) -> tuple[Array, Array]:
    """The information from a unit at each stress, and its chance of failing."""
    life, shape, x = problem.model.distribution, problem.model.shape, problem.x
    z = np.log(np.clip(problem.end_time * problem.rates, 1e-300, 1e300))
    aa, _, _, ac, _, cc = problem.integrals(life.log_odds(z, shape))
    rows = [stack(aa, x * aa, -ac), stack(x * aa, x * x * aa, -x * ac), stack(-ac, -x * ac, cc)]
    return np.array(rows)[: problem.parameters, : problem.parameters], life.cdf(z, shape)


class Constant(Scheme):
    """A design is the share of the units at each stress."""

    label = "Constant-stress test"
    part = "stress"

    def observe(self, problem: Problem, design: Array) -> Observed:
        options, failed = _options(problem)
        return Observed((options * design).sum(axis=2), failed * design)

    def solves(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Array:
        return allocation.best_shares(problem, _options(problem)[0])

    def domain(self, problem: Problem) -> Cube:
        return Cube(problem.steps - 1)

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
            for stress, count in zip(problem.study.stresses, counts, strict=True)
        ]

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, 1.0, is_share=True)

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        return base.with_share(design, sweep.which, to)
