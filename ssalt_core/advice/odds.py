"""How a test of its real size will fall out: by seeded simulation, or by theory if it is large."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.runs import SHARES, Runs, reached_by
from ssalt_core.model import working_scale
from ssalt_core.planning import Solution, criteria, precision, scheme_of

RUNS, _FEWEST_RUNS = 1000, 200
_SMALL = 20  # the size of a run, about its failures; larger tests vary less, so get fewer runs
_LARGE = 5000  # failure times, beyond which nearly every test gives the large-sample precision
_MANY = 50  # failures in a step or at a stress; with fewer, that part keeps a test from being large
_SEED = 1


class Odds(NamedTuple):
    no_estimate: float
    factors: dict[float, float]
    """That share of the tests give an interval at least so narrow; infinite if too many give none.
    For a reliability, the factor is on the cumulative hazard."""
    bounds: dict[float, float]
    """That share of the tests give a one-sided lower bound at least so high."""
    chance: float
    """The share of the tests that meet the target; 0 without one."""


@quietly
def odds(solution: Solution) -> Odds:
    """For a plan that estimates. The same plan always gets the same odds."""
    study, problem = solution.study, solution.problem
    assert solution.design is not None
    planned = Experiment(problem.model, solution.groups)
    runs = int(np.clip(RUNS * (_SMALL / planned.size) ** 0.6, _FEWEST_RUNS, RUNS))
    if planned.timed_failures > _LARGE:
        failures = np.array(solution.plan.expected_failures)
        is_sparse = ((failures > 1e-3) & (failures < _MANY)).any()
        if not is_sparse or planned.timed_failures > limits.FAILURES_IN_A_RUN:
            information = scheme_of(study).observe(problem, solution.design).information
            is_lost = float(criteria.is_singular(problem, information).item())
            return _from_theory(solution)._replace(no_estimate=is_lost)
        runs = max(int(_FEWEST_RUNS * _LARGE / planned.timed_failures), 20)
    estimates, errors, meets = Runs.of(solution, runs, _SEED, rough=True).intervals()
    lost, to_user = np.isinf(errors), working_scale(study.criterion.kind).to_user
    factors = np.exp(precision.normal_multiple(study) * errors)
    bounds = np.where(lost, -np.inf, estimates - precision.one_sided_multiple(study) * errors)
    return Odds(
        float(lost.mean()),
        {share: reached_by(factors, share) for share in SHARES},
        {share: float(to_user(-reached_by(-bounds, share))) for share in SHARES},
        float(meets.mean()),
    )


def _from_theory(solution: Solution) -> Odds:
    study, problem = solution.study, solution.problem
    if not criteria.is_variance(study.criterion.kind):
        return Odds(0.0, dict.fromkeys(SHARES, np.nan), dict.fromkeys(SHARES, np.nan), 0.0)
    scale, value = working_scale(study.criterion.kind), np.array([solution.plan.value])
    error = precision.working_errors(problem, value).item()
    centre = scale.quantity(problem.model, problem.question).estimate.item()
    bound, chance = centre - precision.one_sided_multiple(study) * error, 0.0
    if study.target and study.target.at_least:
        chance = float(ndtr((bound - scale.from_user(study.target.at_least)) / max(error, 1e-300)))
    elif study.target:
        chance = float(
            (solution.plan.standard_error or 0.0) <= precision.target_error(problem).item()
        )
    return Odds(
        0.0,
        dict.fromkeys(SHARES, float(np.exp(precision.normal_multiple(study) * error))),
        {share: float(scale.to_user(bound - ndtri(share) * error)) for share in SHARES},
        chance,
    )
