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
def influences(solution: Solution) -> list[Influence]:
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
        cells, truths = grid.cells(solution, ends), Problem.of(study, ends)
        values = cells["own_value"]
        units = harms = _cost(truths, values) / _cost(solution.problem, value)
        if criteria.measure_of(study) == "bound":
            harms = np.exp(
                precision.typical_bound(solution.problem, value)
                - precision.typical_bound(truths, values)
            )
        units, harms = np.nan_to_num([units, harms], nan=np.inf, posinf=np.inf)
        variable, typical = guess._replace(low=low, high=high), cells["own_precision"]
        found.append(Influence(variable, cells["efficiency"], units, typical, harms))
    return sorted(found, key=lambda influence: -influence.harm)


def _cost(problem: Problem, values: Array) -> Array:
    """In proportion to the units needed. A reliability counts on its working scale, or a product
    whose reliability is nearer 1 would seem cheap to measure."""
    if criteria.is_variance(problem.study.criterion.kind):
        return precision.working_errors(problem, values) ** 2
    return values ** criteria.variance_power(problem.study)
