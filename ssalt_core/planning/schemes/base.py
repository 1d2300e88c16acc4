"""What a test scheme must provide, and what it may. Shared code asks it, and never tests a kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model.life import Condition
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group
from ssalt_core.planning.search.objective import Box, Line, Outcome
from ssalt_core.study import paths
from ssalt_core.study.study import Study, as_written
from ssalt_core.text import counted, listing

SLIVER = 1e-10
"""The share of a test that a step keeps when it deserves none, so that times stay in order."""
SCHEMES: dict[str, "Scheme"] = {}
"""By the `kind` that names them in a study."""
EstimabilityFault = tuple[Array | bool, str]
"""Which problems of a batch no design can serve, and why."""
Formula = tuple[str, str]
"""A paragraph, and its formula in LaTeX."""
COLLAPSES = (
    "The criterion keeps improving as the whole test moves to a single stress, so no step-stress "
    "plan is best."
)
FAILURE_TIMES: Formula = (
    "Failure times are recorded. The information from one unit sums, over the steps, the outer "
    "square of the gradient v of the log hazard. The weight w is the share of units in that step "
    "that have not been withdrawn.",
    r"I = \sum_i w_i \int_{\text{step } i} v\,v^{\mathsf T}\, dF",
)


class Observed(NamedTuple):
    information: Array
    failures: Array
    """The share of all units expected to fail in each step, at each inspection or each stress."""
    possible: Array | bool = True


class Sweep(NamedTuple):
    """How the objective curve moves through the designs: by one of their numbers."""

    which: int
    high: float
    """The top of the number's range; infinite if it has none."""
    is_share: bool = False


class Scheme(ABC):
    """A way of running a test. A design is an array of the numbers that the planner chooses."""

    kind: str
    label: str
    source: str = ""
    """Who has planned such tests, for the Method fold."""
    part: str = "step"
    """What the expected failures are counted by."""
    design_factor: int = 1
    """A design's first number is shown times this: 100 for a share."""

    def __init_subclass__(cls) -> None:
        SCHEMES[cls.kind] = cls()

    # The mathematics.

    @abstractmethod
    def observe(self, problem: Problem, design: Array) -> Observed: ...

    def domain(self, problem: Problem) -> Line | Box:
        """Where to search, unless the scheme `solves` every problem."""
        return Box(0)

    def decode(self, problem: Problem, points: Array) -> Array:
        """The designs at points of the domain."""
        return points

    @abstractmethod
    def given(self, problem: Problem) -> Array:
        """The study's own design."""

    @abstractmethod
    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        """The fields of the study's `test` that fix one design."""

    @abstractmethod
    def groups(self, problem: Problem, design: Array) -> list[Group]:
        """One design as it is run."""

    def sweep(self, problem: Problem, design: Array) -> Sweep:
        return Sweep(0, np.inf)

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        """The designs in which the swept number takes the values `to`, and the rest make room."""
        return (to + 0 * design[0])[None]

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
        """Whether a design from a box has stopped being a test of this scheme."""
        return np.zeros(design.shape[1:], bool)

    def rule(self, problem: Problem, optimum: Callable[[Study], Array | None]) -> Array:
        """Numbers that are not optimised, but appended to a design to say how it adapts in the lab.

        They are (count, 1, 1). `optimum` gives another study's expected shares failing.
        """
        return np.empty((0, 1, 1))

    def has_choice(self, design: Array) -> bool:
        """A test at one stress may leave the planner no number to choose."""
        return len(design) > 0

    def depends_on_units(self, study: Study) -> bool:
        """Whether the information from one unit changes with their number."""
        return False

    def width(self, problem: Problem) -> int:
        """Roughly how many numbers one design takes to evaluate; it sets the size of a chunk."""
        return problem.steps

    def work(self, problem: Problem) -> float:
        """How long one design takes to evaluate, that of a Type-I step being 1."""
        return self.width(problem)

    def simplified(self, problem: Problem) -> Problem | None:
        """For a slow problem, a quick one with the same domain and nearly the same optimum."""
        return None

    # What is said of a plan.

    @abstractmethod
    def design_label(self, study: Study, index: int = 0) -> str:
        """The name of one number of the design."""

    def method(self, study: Study) -> Formula:
        return FAILURE_TIMES

    def estimability_faults(self, problem: Problem) -> Iterator[EstimabilityFault]:
        yield from ()

    def why_no_optimum(self, problem: Problem, design: Array, outcome: Outcome) -> str | None:
        """A reason of this scheme's own, if it has one."""
        return None

    def why_impossible(self, problem: Problem, design: Array) -> str | None:
        return None

    def warnings(self, problem: Problem, design: Array) -> Iterator[str]:
        yield from ()

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        """Fields of the Plan that only this scheme has."""
        return {}

    # Studies like this one.

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        """The plainest `test` of this kind."""
        return {"kind": self.kind, "end_time": length}

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]] | None:
        """What someone would do without a planner: its name, and the changes to the study."""
        return None

    def stretched(self, study: Study, own: float, lengths: Array) -> tuple[Study, dict[str, Array]]:
        """For a study without a design, whose plan lasts `own`: a study, and the changes that give
        it each of the `lengths`. All its times stretch alike."""

        def times(study: Study) -> dict[str, float]:
            numbers = paths.numbers({"test": study.to_dict()["test"]})
            return {path: time for path, time in numbers if "time" in path}

        study = study if times(study) else study.changed({"test.end_time": own})
        return study, {path: time / own * lengths for path, time in times(study).items()}

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        """A study without a design, as a test at one condition that is observed in the same way."""
        data = study.to_dict()
        for name in ("change_times", "change_after_failures", "min_failures_per_step"):
            data["test"].pop(name, None)
        return Study.from_dict(data | {"stresses": [as_written(study, condition)]})

    def chooses_times(self, study: Study) -> bool:
        """Whether the plan has times of its own making, which may be rounded to shifts."""
        return len(study.stresses) > 1


def shares_at(points: Array) -> Array:
    """From a box to shares: each coordinate takes its part of what the ones before it left."""
    ones = np.ones((1, *points.shape[1:]))
    return np.concatenate([points, ones]) * np.concatenate([ones, np.cumprod(1 - points, axis=0)])


def with_share(shares: Array, index: int, to: Array) -> Array:
    """Set one share, and scale the others to fill the rest."""
    others = shares + 1e-12
    others[index] = 0.0
    moved = others / others.sum(axis=0) * (1 - to)
    moved[index] = to
    return moved


def with_rule(designs: Array, rule: Array) -> Array:
    return np.concatenate([designs, np.broadcast_to(rule, (len(rule), *designs.shape[1:]))])


def floats(values: Array) -> list[float]:
    return [float(value) for value in values.ravel()]


def too_few_checks(problem: Problem, count: int, noun: str) -> EstimabilityFault:
    """Each check tells one share failed, so there must be one for each unknown."""
    parameters = problem.parameters
    effects = ["the effect of stress", "the effects of the stresses"][len(parameters.measured) > 1]
    unknowns = ["life", *([effects] if parameters.measured else [])]
    unknowns += ["the shape"] if parameters.has_shape else []
    one_short = parameters.has_shape and count == parameters.unknown - 1
    return count < parameters.unknown, (
        f"{counted(count, noun)} cannot estimate {listing(unknowns)}. Use at least "
        f"{counted(parameters.unknown, noun)}{', or take the shape as known' * one_short}."
    )


def equal_steps(steps: int) -> tuple[str, Array]:
    """The name of the plan that divides a test evenly, and where it cuts."""
    return "Change half-way" if steps == 2 else "Equal steps", np.arange(1, steps) / steps
