"""What a test scheme must provide."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group

SLIVER = 1e-10
"""The share of a test that a step keeps when it deserves none, so that times stay in order."""


class Observed(NamedTuple):
    information: Array
    failures: Array
    """The share of all units expected to fail in each step, at each inspection or each stress."""
    possible: Array | bool = True


class Line(NamedTuple):
    """Designs that are points on a line, with the points to scan as (points, batch)."""

    scan: Array
    first_dip: bool = False


class Cube(NamedTuple):
    """Designs that are points in a unit cube."""

    dimensions: int
    starts: int = 3
    """Searches to run; more where the objective has many local optima."""
    smooth: bool = False


class Sweep(NamedTuple):
    """How the objective curve moves through the designs: by one of their numbers."""

    which: int
    high: float
    """The top of the number's range; infinite if it has none."""
    is_share: bool = False


class Scheme(ABC):
    """A way of running a test. A design is an array of the numbers that the planner chooses."""

    label: str
    part: str = "step"
    """What the expected failures are counted by."""

    @abstractmethod
    def observe(self, problem: Problem, design: Array) -> Observed: ...

    @abstractmethod
    def domain(self, problem: Problem) -> Line | Cube: ...

    @abstractmethod
    def decode(self, problem: Problem, points: Array) -> Array:
        """The designs at points of the domain."""

    @abstractmethod
    def given(self, problem: Problem) -> Array:
        """The study's own design."""

    @abstractmethod
    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        """The fields of the study's `test` that fix one design."""

    @abstractmethod
    def groups(self, problem: Problem, design: Array) -> list[Group]:
        """One design as it is run."""

    @abstractmethod
    def sweep(self, problem: Problem, design: Array) -> Sweep: ...

    @abstractmethod
    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        """The designs in which the swept number takes the values `to`, and the rest make room."""

    def solves(self, problem: Problem) -> bool:
        """Whether the scheme has a better way to the optimum than a search of its domain."""
        return False

    def solve(self, problem: Problem) -> Array:
        """The optimal design, for a scheme that `solves` the problem."""
        raise NotImplementedError

    def polish(self, problem: Problem, design: Array) -> Array:
        """A design at least as good as the one that the search found."""
        return design

    def is_degenerate(self, problem: Problem, design: Array) -> Array:
        """Whether a design from a cube has stopped being a test of this scheme."""
        return np.zeros(design.shape[1:], bool)

    def width(self, problem: Problem) -> int:
        """Roughly how many numbers one design takes to evaluate; it sets the size of a chunk."""
        return problem.steps


def shares_at(points: Array) -> Array:
    """From a cube to shares: each coordinate takes its part of what the ones before it left."""
    ones = np.ones_like(points[:1])
    return np.concatenate([points, ones]) * np.concatenate([ones, np.cumprod(1 - points, axis=0)])


def with_share(shares: Array, index: int, to: Array) -> Array:
    """Set one share, and scale the others to fill the rest."""
    others = shares + 1e-12
    others[index] = 0.0
    moved = others / others.sum(axis=0) * (1 - to)
    moved[index] = to
    return moved


def floats(values: Array) -> list[float]:
    return [float(value) for value in values.ravel()]
