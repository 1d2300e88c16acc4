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


class _Margins(NamedTuple):
    """How far intervals reach from the estimate, on the working scale."""

    theory: float
    median: float
    wanted: float
    """That of the tests at the share that must meet the target."""
    allowed: float
    """By the target; NaN if it asks for no interval."""


def _margins(solution: Solution, chance: float | None = None) -> _Margins:
    study, problem, found = solution.study, solution.problem, odds(solution)
    scale, is_bound = working_scale(study.criterion.kind), criteria.measure_of(study) == "bound"
    centre = scale.quantity(problem.model, problem.question).estimate.item()

    def margin(figure: float | None) -> float:
        figure = np.nan if figure is None else figure
        return float(centre - scale.from_user(figure) if is_bound else np.log(figure))

    figures, chance, target = (
        found.bounds if is_bound else found.factors,
        chance or wanted_chance(study),
        study.target,
    )
    nearest, median = 0.8 if chance < 0.85 else 0.9, margin(figures[0.5])
    # Between and beyond the shares that are kept, the tests are taken to spread normally.
    worse = (margin(figures[nearest]) - median) * ndtri(chance) / ndtri(nearest)
    return _Margins(
        margin(precision.typical(problem, np.array([solution.plan.value])).item()),
        median,
        median + float(worse) if chance != 0.5 else median,
        margin((target.at_least if is_bound else target.precision_factor) if target else None),
    )


@quietly
def of(solution: Solution) -> Tie:
    study, measure = solution.study, criteria.measure_of(solution.study)
    if measure == "passing":
        return Tie(enough=wanted_chance(study))
    if measure == "joint" or solution.plan.value is None:
        return Tie()
    theory, median, wanted, allowed = _margins(solution)
    if not (0 < median < np.inf and 0 < theory < np.inf):
        return Tie()
    inflation, scale = (median / theory) ** 2, working_scale(study.criterion.kind)
    if not (study.target and np.isfinite([wanted, allowed]).all()):
        return Tie(inflation)
    if measure == "factor":
        return Tie(inflation, float(np.exp(allowed * median / wanted)))
    required = scale.from_user(study.target.at_least or 0)
    return Tie(inflation, float(scale.to_user(required + wanted - median)))


@quietly
def units_multiple(solution: Solution, chance: float | None = None) -> float:
    """Roughly how many times its units would just meet the target; NaN if there is no telling."""
    if criteria.measure_of(solution.study) in ("joint", "passing"):
        return np.nan
    _, _, wanted, allowed = _margins(solution, chance)
    return (wanted / allowed) ** 2 if 0 < wanted < np.inf and allowed > 0 else np.nan
