"""Which guess matters most: each is moved to the ends of its range while the rest stay."""

from typing import NamedTuple

import numpy as np

from ssalt_core.analysis import grid
from ssalt_core.analysis.variables import Variable, variables
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import Problem, Solution, criteria, precision


class Influence(NamedTuple):
    """Each array has the plan's figure were the truth at the low end, and at the high end."""

    variable: Variable
    efficiency: Array
    """NaN without an optimum."""
    units: Array
    """The units that the plan then needs for the same precision, as multiples of the study's.
    Infinite if it cannot estimate the model."""
    typical: Array
    """What the median test then gives, as `precision.typical` states it."""
    harms: Array
    """`units` or, where the user wants a lower bound, how many times worse that gets."""

    @property
    def harm(self) -> float:
        return float(self.harms.max())

    @property
    def worse_end(self) -> int:
        return int(self.harms.argmax())


@quietly
def influences(solution: Solution, inflation: float = 1.0) -> list[Influence]:
    """The guess that can do the most harm to the result comes first.

    The ranges are the study's robust ones, where it has them.
    """
    study = solution.study
    ranges = study.robust.ranges if study.robust else {}
    value, found = np.array(solution.plan.value, float), []
    guesses = variables(study, guesses_only=True)
    for guess in guesses:
        low, high = ranges.get(guess.path, (guess.low, guess.high))
        ends = {guess.path: np.array([low, high])}
        cells, truths = grid.cells(solution, ends, inflation), Problem.of(study, ends)
        values = cells["own_value"]
        units = _cost(truths, values) / _cost(solution.problem, value)
        harms = harm(solution, truths, values, inflation)
        units, harms = np.nan_to_num([units, harms], nan=np.inf, posinf=np.inf)
        variable, typical = guess._replace(low=low, high=high), cells["own_precision"]
        found.append(Influence(variable, cells["efficiency"], units, typical, harms))
    return sorted(found, key=lambda influence: -influence.harm)


@quietly
def harm(solution: Solution, truths: Problem, values: Array, inflation: float = 1.0) -> Array:
    """To the plan, if it has these values under these truths; see `Influence.harms`."""
    value = np.array(solution.plan.value, float)
    if criteria.measure_of(solution.study) != "bound":
        return _cost(truths, values) / _cost(solution.problem, value)
    planned = precision.typical_bound(solution.problem, inflation * value)
    return np.exp(planned - precision.typical_bound(truths, inflation * values))


def by_influence(known: list[Variable], ranked: list[Influence]) -> list[Variable]:
    """The guesses that matter most come first, and those that make no difference last."""
    paths = [each.variable.path for each in ranked]
    idle = {each.variable.path for each in ranked if np.allclose(each.harms, 1, 0, 1e-3)}

    def place(variable: Variable) -> tuple[bool, int]:
        return variable.path in idle, (*paths, variable.path).index(variable.path)

    return sorted(known, key=place)


def _cost(problem: Problem, values: Array) -> Array:
    """In proportion to the units needed. A reliability counts on its working scale, or a product
    whose reliability is nearer 1 would seem cheap to measure."""
    if criteria.is_variance(problem.study.criterion.kind):
        return precision.working_errors(problem, values) ** 2
    return values ** criteria.variance_power(problem.study)
