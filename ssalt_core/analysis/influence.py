"""Which guess matters most: each is moved to the ends of its range while the rest stay."""

from typing import NamedTuple

import numpy as np

from ssalt_core.analysis import grid
from ssalt_core.analysis.variables import Variable, variables
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.problem import Problem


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

    @property
    def harm(self) -> float:
        return float(self.units.max())


@quietly
def influences(solution: Solution) -> list[Influence]:
    """The guess that can cost the most precision comes first.

    The ranges are the study's robust ones, where it has them.
    """
    study = solution.study
    ranges = study.robust.ranges if study.robust else {}
    own, found = _cost(solution.problem, np.array(solution.plan.value, float)), []
    for guess in variables(study, guesses_only=True) if study.test.estimates else ():
        low, high = ranges.get(guess.path, (guess.low, guess.high))
        ends = {guess.path: np.array([low, high])}
        cells, truths = grid.cells(solution, ends), Problem.of(study, ends)
        units = np.nan_to_num(_cost(truths, cells["own_value"]) / own, nan=np.inf, posinf=np.inf)
        typical = precision.typical(truths, cells["own_value"])[1]
        found.append(
            Influence(guess._replace(low=low, high=high), cells["efficiency"], units, typical)
        )
    return sorted(found, key=lambda influence: -influence.harm)


def _cost(problem: Problem, values: Array) -> Array:
    """In proportion to the units needed. A reliability counts on its working scale, or a product
    whose reliability is nearer 1 would seem cheap to measure."""
    if criteria.is_variance(problem.study.criterion.kind):
        return precision.working_errors(problem, values) ** 2
    return values ** criteria.variance_power(problem.study)
