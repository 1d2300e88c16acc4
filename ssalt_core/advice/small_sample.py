"""The small-sample correction, by which charts agree with the simulated figure of their plan.

Curves and grids come from large-sample theory, which is optimistic for a test of real size. Let m
be how far an interval reaches from the estimate, on the working scale. Then every variance of a
chart is multiplied by

    inflation = (m of the median simulated test / m by theory)²
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core.advice.assurance import operating_characteristics
from ssalt_core.base.arrays import Numbers, quietly
from ssalt_core.planning.solution import Solution


class Correction(NamedTuple):
    """What a chart of one plan needs from the simulation."""

    inflation: float = 1.0
    """Of a variance. It is 1 where the median test gives no interval."""
    enough: float | None = None
    """What the median test must give for the target to be met as often as is wanted."""


class _Margins(NamedTuple):
    """Values of m."""

    theory: float
    median: float
    at_chance: float
    """That which is reached with the probability that the target asks for."""
    allowed: float
    """By the target; NaN if it asks for no interval."""


@quietly
def correction(solution: Solution) -> Correction:
    """That for the charts of this plan."""
    goal = solution.goal
    if goal.is_demonstration:
        return Correction(enough=goal.chance)
    if not goal.has_interval or solution.summary.value is None:
        return Correction()
    theory, median, at_chance, allowed = _margins(solution, goal.chance)
    if not (0 < median < np.inf and 0 < theory < np.inf):
        return Correction()
    inflation = (median / theory) ** 2
    if not (goal.required and np.isfinite([at_chance, allowed]).all()):
        return Correction(inflation)
    if goal.wants_bound:
        enough = goal.scale.to_user(goal.scale.from_user(goal.required) + at_chance - median)
        return Correction(inflation, float(enough))
    return Correction(inflation, float(np.exp(allowed * median / at_chance)))


@quietly
def units_multiple(solution: Solution, chance: float | None = None) -> float:
    """Roughly how many times its units would just meet the target; NaN if there is no telling."""
    if not solution.goal.has_interval:
        return np.nan
    _, _, at_chance, allowed = _margins(solution, chance or solution.goal.chance)
    return (at_chance / allowed) ** 2 if 0 < at_chance < np.inf and allowed > 0 else np.nan


def _margins(solution: Solution, chance: float) -> _Margins:
    problem, goal, characteristics = (
        solution.problem,
        solution.goal,
        operating_characteristics(solution),
    )

    def margin(figure: Numbers | None) -> float:
        return np.nan if figure is None else float(goal.margin(problem, figure).item())

    figures, nearest = (
        goal.pick(characteristics.factors, characteristics.bounds),
        0.8 if chance < 0.85 else 0.9,
    )
    median = margin(figures[0.5])
    # Between and beyond the quantiles that an assurance holds, m is taken to be normal.
    beyond = (margin(figures[nearest]) - median) * float(ndtri(chance) / ndtri(nearest))
    return _Margins(
        margin(goal.typical(problem, np.array([solution.summary.value]))),
        median,
        median if chance == 0.5 else median + beyond,
        margin(goal.required),
    )
