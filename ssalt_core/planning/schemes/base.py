"""What a test scheme must provide, and what it may. Above all, it turns designs into groups."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Finding, alarm, note
from ssalt_core.model import Condition
from ssalt_core.planning import criteria, information
from ssalt_core.planning.groups import Group, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.search.objective import Box, Line, Outcome
from ssalt_core.study import paths
from ssalt_core.study.study import Study, as_written

SLIVER = 1e-10
"""The share of a test that a search leaves to a step that deserves none, to keep times in order."""

SCHEMES: dict[str, "Scheme"] = {}
"""By the `kind` that names them in a study."""

Fault = tuple[Array | bool, Finding]
"""Which problems of a batch no design can serve, and why."""

Optimiser = Callable[[Problem], Array]
"""For each problem, the share failing in each step of its best design; NaN without one."""


class Observed(NamedTuple):
    loss: Array
    information: Array
    failures: Array
    """The share of all units expected to fail in each step, at each inspection or each stress."""
    told_apart: Array
    """Of those, what counts toward a floor: the failures that can be put down to their step."""
    possible: Array | bool = True


class Sweep(NamedTuple):
    """How the objective curve moves through the designs: by one of their numbers."""

    which: int
    high: float
    """The top of the number's range; infinite if it has none."""
    is_share: bool = False


class Scheme(ABC):
    """A way of running a test.

    A design is an array of the numbers that the planner chooses: (number, candidate, batch).
    """

    kind: str
    part: str = "step"
    """What the expected failures are counted by."""

    def __init_subclass__(cls) -> None:
        SCHEMES[cls.kind] = cls()

    # Designs.

    @abstractmethod
    def groups(self, problem: Problem, design: Array) -> Groups: ...

    def given(self, problem: Problem) -> Array:
        """The study's own design."""
        shares = problem.numbers("test.allocation")
        return shares / shares.sum(axis=0)

    @abstractmethod
    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        """The fields of the study's `test` that fix one design."""

    def times(self, problem: Problem) -> slice:
        """Which numbers of a design are times, to be rounded for the lab."""
        return slice(0)

    def rule(self, problem: Problem, optimum: Optimiser) -> Array:
        """Numbers that are not optimised, but appended to a design to say how it adapts."""
        return np.empty((0, 1, 1))

    def observe(self, problem: Problem, design: Array) -> Observed:
        planned = self.groups(problem, design)
        groups = planned.expected(problem)
        seen = information.of_groups(problem, groups)
        total = (seen.information * groups.shares).sum(axis=2)
        failures = counted = (seen.failures * groups.shares).reshape(-1, *total.shape[2:])
        if len(groups.readouts) and problem.floor.any():
            counted = information.told_apart(problem, groups)[:, 0]
        last, changes = planned.end[-1] * (1 + 1e-12), planned.changes[:, 0]
        possible = ((changes[-1:] <= last) | np.isinf(changes[-1:])).all(axis=0)
        possible &= (last <= problem.end_time * (1 + 3e-12)) | np.isnan(last)
        if len(changes):
            possible &= (changes[0] < planned.end[-1]) | np.isinf(changes[0])
        if groups.removal_rule == "initial_fraction":
            possible = np.broadcast_to(seen.kept, seen.failures.shape)[-1, 0] > 0
        return Observed(criteria.loss(problem, total), total, failures, counted, possible)

    def as_run(self, problem: Problem, design: Array) -> list[Group]:
        """One design, with whole units."""
        return self.groups(problem, design).whole(problem, problem.study.units)

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        """Those of a plan that not every scheme has."""
        if self.part == "step":
            return {}
        return {"whole_units": [group.units for group in self.as_run(problem, design)]}

    # The search for the best.

    def domain(self, problem: Problem) -> Line | Box:
        """Where to search, unless the scheme `solves` every problem."""
        return Box(0)

    def decode(self, problem: Problem, points: Array) -> Array:
        """The designs at points of the domain."""
        return points

    def solves(self, problem: Problem) -> bool:
        """Whether the scheme has a better way to the optimum than a search of its domain."""
        return False

    def solve(self, problem: Problem) -> Array:
        """The optimal design, for a scheme that `solves` the problem."""
        raise NotImplementedError

    def polish(self, problem: Problem, design: Array) -> Array:
        """A design at least as good as the one that the search found."""
        return design

    def rounded(self, problem: Problem, design: Array) -> Array | None:
        """For the lab, if the scheme has a rule of its own for that."""
        return None

    def tidy(self, problem: Problem, design: Array) -> Array:
        """The same test, without the slivers of time that a search leaves."""
        return design

    def is_degenerate(self, problem: Problem, design: Array) -> Array:
        """Whether a design from a box has stopped being a test of this scheme."""
        return np.zeros(design.shape[1:], bool)

    def sweep(self, problem: Problem, design: Array) -> Sweep | None:
        """By default along the first share that is used. None if nothing is left to choose."""
        return Sweep(int((design.ravel() > 1e-6).argmax()), 1.0, True) if len(design) > 1 else None

    def moved(self, problem: Problem, design: Array, sweep: Sweep, to: Array) -> Array:
        """The designs in which the swept number takes the values `to`, and the rest make room."""
        count = len(self.groups(problem, design).shares)
        shares = design[:count] + 1e-12
        shares[sweep.which] = 0.0
        shares = shares / shares.sum(axis=0) * (1 - to)
        shares[sweep.which] = to
        return appended(shares, design[count:])

    def depends_on_units(self, study: Study) -> bool:
        """Whether the information from one unit changes with their number."""
        return study.test.stop is not None

    def width(self, problem: Problem) -> int:
        """Roughly how many numbers one design takes to evaluate; it sets the size of a chunk."""
        return problem.steps + len(problem.numbers("test.readout_times"))

    def work(self, problem: Problem) -> float:
        """How long one design takes to evaluate, that of a Type-I step being 1."""
        return self.width(problem)

    def simplified(self, problem: Problem) -> Problem | None:
        """For a slow problem, a quick one with the same domain and nearly the same optimum."""
        return None

    # Findings.

    def faults(self, problem: Problem) -> Iterator[Fault]:
        yield from ()

    def refusal(self, problem: Problem, design: Array, outcome: Outcome | None) -> Finding | None:
        """Why a search had this outcome or, without one, why a given design is impossible."""
        return None

    def cautions(self, problem: Problem, design: Array) -> Iterator[Finding]:
        yield from ()

    # Studies like this one.

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        """The plainest `test` of this kind."""
        return {"kind": self.kind, "end_time": length}

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        """What someone would do without a planner: its code, and the changes to the study."""
        return "equal_shares", {"test.allocation": [1 / len(groups)] * len(groups)}

    def stretched(self, study: Study, own: float) -> tuple[Study, dict[str, float]]:
        """For a study without a design, whose plan lasts `own`: the study in which its length can
        be set, and by path the times of that which stretch with it."""
        numbers = paths.numbers({"test": study.to_dict()["test"]})
        times = {path: time for path, time in numbers if "time" in path}
        if times:
            return study, times
        return study.changed({"test.end_time": own}), {"test.end_time": own}

    def at_one_stress(self, study: Study, condition: Condition) -> Study:
        """A study without a design, as a test at one condition that is observed in the same way."""
        data = study.to_dict()
        for name in ("change_times", "change_after_failures", "min_failures_per_step"):
            data["test"].pop(name, None)
        return Study.from_dict(data | {"stresses": [as_written(study, condition)]})


def shares_at(points: Array) -> Array:
    """From a box to shares: each coordinate takes its part of what the ones before it left."""
    ones = np.ones((1, *points.shape[1:]))
    return np.concatenate([points, ones]) * np.concatenate([ones, np.cumprod(1 - points, axis=0)])


def appended(designs: Array, numbers: Array) -> Array:
    """With more numbers, such as a scheme's `rule`."""
    shape = np.broadcast_shapes(designs.shape[1:], numbers.shape[1:])
    return np.concatenate(
        [np.broadcast_to(part, (len(part), *shape)) for part in (designs, numbers)]
    )


def floats(values: Array) -> list[float]:
    return [float(value) for value in values.ravel()]


def too_few_checks(problem: Problem, count: int, noun: str) -> Fault:
    """Each check tells one share failed, so there must be one for each unknown."""
    parameters = problem.parameters
    effects = [note("the_effect"), note("the_effects")][len(parameters.measured) > 1 :]
    unknowns = [note("life"), *effects[: bool(parameters.measured)]]
    unknowns += [note("the_shape")] * parameters.has_shape
    is_one_short = parameters.has_shape and count == parameters.unknown - 1
    figures = {"given": (count, noun), "needed": (parameters.unknown, noun), "unknowns": unknowns}
    instead = note("or_known_shape") if is_one_short else None
    is_short = count < parameters.unknown and not problem.study.in_hand
    return is_short, alarm("too_few_checks", instead=instead, **figures)
