"""Which guess matters most: each is moved to the ends of its range while the rest stay."""

from typing import NamedTuple

import numpy as np

from ssalt_core.analysis import grid
from ssalt_core.analysis.variables import Variable, variables
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import criteria
from ssalt_core.planning.plan import Solution


class Influence(NamedTuple):
    variable: Variable
    efficiency: Array
    """Of the plan, were the truth at the low end and at the high end; NaN without an optimum."""
    units: Array
    """The units that the plan then needs for the same precision, as multiples of the study's."""

    @property
    def worst(self) -> float:
        return float(np.nan_to_num(np.fmin.reduce(self.efficiency), nan=1.0))


@quietly
def influences(solution: Solution) -> list[Influence]:
    """The most harmful first. The ranges are the study's robust ones, where it has them."""
    study = solution.study
    ranges = study.robust.ranges if study.robust else {}
    guesses = [
        variable._replace(low=ranges[variable.path][0], high=ranges[variable.path][1])
        if variable.path in ranges
        else variable
        for variable in variables(study, guesses_only=True)
    ]
    found, own, power = [], solution.plan.value or np.nan, criteria.variance_power(study)
    for variable in guesses:
        _, best, efficiency, _, _ = grid.cells(
            solution, {variable.path: np.array([variable.low, variable.high])}
        )
        found.append(Influence(variable, efficiency, (best / own) ** power / efficiency))
    return sorted(found, key=lambda influence: influence.worst)
