"""Simulating a plan: run it many times, fit every run, and compare with the theory."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from ssalt_core.arrays import Array, listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.calibration import Calibration
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.outcomes import (
    Outcomes,
    calibrated,
    simulated,
    standard_errors,
    with_doubt,
)
from ssalt_core.inference.runs import SHARES, experiment, most_runs, reached_by, usual_count
from ssalt_core.model import QUANTITIES, LifeModel
from ssalt_core.planning import Solution, criteria
from ssalt_core.study.study import Study, conditions_of, factor_path

_BATCHES = 10


class Measured(NamedTuple):
    value: float
    error: float
    """Its Monte Carlo standard error."""


@dataclass(frozen=True)
class Simulation:
    """Figures but `no_estimate` are over the runs that gave an estimate; None if too few did."""

    runs: int
    no_estimate: float
    value: float | None
    planned_value: float | None
    coverage: float | None
    monte_carlo_errors: dict[str, float | None]
    parameters: dict[str, dict[str, float | None]]
    """For each parameter: true, bias and mse, and the errors of those two."""
    estimates: Array = field(repr=False, compare=False)
    """Of the criterion's quantity; of log scale at use, under the other criteria."""
    precision_factors: dict[str, float | None] = field(default_factory=dict)
    """That share of all the runs give an interval at least so narrow; None if too many give none.
    For a reliability, the factor is on the cumulative hazard."""
    chance_of_target: float | None = None
    """The share of all the runs that meet the study's target."""
    with_doubt: dict[str, Any] | None = None
    """With a `doubt`: `no_estimate`, `precision_factors` and `chance_of_target` under it."""

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt simulate --json` prints."""
        return {
            name: value
            for name, value in vars(self).items()
            if name != "estimates" and (value or name != "with_doubt")
        }


@quietly
def run_simulation(
    solution: Solution, runs: int, seed: int, with_limits: bool = True
) -> Simulation:
    """Each run's interval takes most of the time. Without them there are no odds."""
    planned, problem, study = experiment(solution), solution.problem, solution.study
    if not 1 <= runs <= most_runs(planned):
        raise InputError(
            f"The number of runs must be from 1 to {most_runs(planned):,} for this test."
        )
    if seed < 0:
        raise InputError("The seed must be a whole number, 0 or more.")
    times = int(np.clip((4 if study.test.stop else 2) * runs // usual_count(planned), 1, 8))
    calibration = calibrated(solution, seed, times) if with_limits else Calibration()
    each, calibration = simulated(solution, runs, seed, None, calibration, False, with_limits)
    doubted = None
    if study.doubt:
        doubted = _odds(study, with_doubt(solution, runs, seed, calibration)[0])
    figures = {"chance_of_target": _mean(each.meets_target)} if study.target else {}
    if solution.plan.value is None:
        errors = {name: listed(figure.error) for name, figure in figures.items()}
        nothing: dict[str, Any] = dict.fromkeys(("value", "planned_value", "coverage"))
        return Simulation(
            runs,
            **nothing,
            **_odds(study, each),
            monte_carlo_errors=errors,
            parameters={},
            estimates=np.zeros(0),
            with_doubt=doubted,
        )
    coordinates, kind = Coordinates(problem.model, problem.parameters), study.criterion.kind
    points, covariance = each.points[each.found], each.covariance[each.found]
    models = coordinates.model(points)
    estimates = QUANTITIES.get(kind, QUANTITIES["scale"])(models, problem.question).estimate
    if criteria.is_variance(kind):
        reach = ndtri(0.975) * standard_errors(
            kind, problem.question, coordinates, points, covariance
        )
        covered = np.abs(estimates - problem.quantity.estimate) <= reach
        value = _mean((estimates - estimates.sum() / max(len(estimates), 1)) ** 2 * problem.units)
    else:  # no one quantity: judge the joint region, and the information that the scatter implies
        off = points - coordinates.points(problem.model)
        solved = np.linalg.solve(covariance, off[..., None])[..., 0]
        covered = np.einsum("ri,ri->r", off, solved) <= chdtri(coordinates.size, 0.05)
        value = _joint_value(solution, coordinates, points)
    figures = {
        "no_estimate": _mean(~each.found),
        "value": value,
        "coverage": _mean(covered),
    } | figures
    truths = _parameters(solution, problem.model)
    scatter = {
        name: _errors(found, truths[name].item())
        for name, found in _parameters(solution, models).items()
    }
    return Simulation(
        runs,
        value=listed(value.value) if len(estimates) > 1 else None,
        planned_value=solution.plan.value,
        coverage=listed(figures["coverage"].value),
        monte_carlo_errors={name: listed(figure.error) for name, figure in figures.items()},
        parameters=scatter,
        estimates=estimates,
        with_doubt=doubted,
        **_odds(study, each),
    )


def _odds(study: Study, each: Outcomes) -> dict[str, Any]:
    return {
        "no_estimate": float(1 - each.found.mean()),
        "precision_factors": {
            str(share): listed(reached_by(each.factors, share)) for share in SHARES
        },
        "chance_of_target": float(each.meets_target.mean()) if study.target else None,
    }


def _mean(values: Array) -> Measured:
    count = len(values)
    error = values.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return Measured(float(values.mean()) if count else np.nan, float(error))


def _joint_value(solution: Solution, coordinates: Coordinates, points: Array) -> Measured:
    problem, values = solution.problem, points.T.copy()
    if len(points) < 10 * _BATCHES:
        return Measured(np.nan, np.nan)
    values[coordinates.linear :] = np.exp(values[coordinates.linear :])
    parts = [values, *np.array_split(values, _BATCHES, axis=1)]
    scatter = np.array([np.atleast_2d(np.cov(part)) for part in parts])
    information = (
        np.linalg.pinv(scatter * problem.units)
        - criteria.with_prior(problem, np.zeros((len(values), len(values), 1)))[..., 0]
    )
    whole, *each = criteria.value(problem, criteria.loss(problem, information.transpose(1, 2, 0)))
    return Measured(float(whole), _mean(np.array(each)).error)


def _parameters(solution: Solution, model: LifeModel) -> dict[str, Array]:
    """With several factors, the slopes are slope.0, slope.1 and so on."""
    study, parameters = solution.study, solution.problem.parameters
    first, last = conditions_of(study)[0], conditions_of(study)[-1]
    return (
        {"intercept": model.intercept}
        | {factor_path(study, "slope", f): model.slopes[f] for f in parameters.factors}
        | ({"shape": model.shape} if parameters.has_shape else {})
        | {"first_scale": np.exp(model.log_scale(first))}
        | ({"last_scale": np.exp(model.log_scale(last))} if len(conditions_of(study)) > 1 else {})
    )


def _errors(estimates: Array, true: float) -> dict[str, float | None]:
    figures = (true, *_mean(estimates - true), *_mean((estimates - true) ** 2))
    return dict(
        zip(("true", "bias", "bias_error", "mse", "mse_error"), listed(figures), strict=True)
    )
