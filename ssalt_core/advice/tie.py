"""Tying a chart's large-sample figures to the simulated one, so that the plan has one figure.

Every variance of a chart is multiplied by what makes theory give the plan's simulated median.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core.advice.odds import odds
from ssalt_core.advice.verdict import wanted_chance
from ssalt_core.arrays import quietly
from ssalt_core.model import working_scale
from ssalt_core.planning import Solution, criteria, precision


class Tie(NamedTuple):
    inflation: float = 1.0
    """Of a variance. It is 1 where the median test gives nothing to tie to."""
    enough: float | None = None
    """What the typical test must give for the target to be met as often as is wanted."""


def typical(solution: Solution) -> float:
    """What the median test gives, in the study's measure. The verdict rests on this figure."""
    measure = criteria.measure_of(solution.study)
    if measure in ("joint", "passing"):
        return float(solution.plan.value or solution.plan.chance_of_passing or np.nan)
    found = odds(solution)
    return (found.bounds if measure == "bound" else found.factors)[0.5]


@quietly
def of(solution: Solution) -> Tie:
    study, problem, measure = solution.study, solution.problem, criteria.measure_of(solution.study)
    if measure == "passing":
        return Tie(enough=wanted_chance(study))
    if measure == "joint" or solution.plan.value is None:
        return Tie()
    scale, found = working_scale(study.criterion.kind), odds(solution)
    centre = scale.quantity(problem.model, problem.question).estimate.item()

    def margin(figure: float) -> float:
        return float(centre - scale.from_user(figure) if measure == "bound" else np.log(figure))

    theory = margin(precision.typical(problem, np.array([solution.plan.value])).item())
    margins = {
        share: margin(figure)
        for share, figure in (found.bounds if measure == "bound" else found.factors).items()
    }
    if not (0 < margins[0.5] < np.inf and 0 < theory < np.inf):
        return Tie()
    # How much worse than the median the tests at the wanted share do, were they spread normally.
    chance = wanted_chance(study)
    nearest = 0.8 if chance < 0.85 else 0.9
    worse = (margins[nearest] - margins[0.5]) * ndtri(chance) / ndtri(nearest)
    enough, target = np.nan, study.target
    if target and target.at_least:
        enough = float(scale.to_user(scale.from_user(target.at_least) + worse))
    elif target and target.precision_factor and measure == "factor":
        enough = target.precision_factor ** (margins[0.5] / (margins[0.5] + worse))
    is_known = np.isfinite([enough, worse]).all()
    return Tie((margins[0.5] / theory) ** 2, float(enough) if is_known else None)
