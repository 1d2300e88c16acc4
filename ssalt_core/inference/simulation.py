"""Simulating a plan: run it many times, fit every run, and compare with the theory."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from ssalt_core.arrays import Array, listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.runs import SHARES, Runs, experiment, most_runs, reached_by
from ssalt_core.model import QUANTITIES, LifeModel
from ssalt_core.planning import Solution, criteria, precision
from ssalt_core.study.study import conditions_of, factor_path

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

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt simulate --json` prints."""
        return {name: value for name, value in vars(self).items() if name != "estimates"}


@quietly
def run_simulation(solution: Solution, runs: int, seed: int) -> Simulation:
    planned, problem, study = experiment(solution), solution.problem, solution.study
    if not 1 <= runs <= most_runs(planned):
        raise InputError(
            f"The number of runs must be from 1 to {most_runs(planned):,} for this test."
        )
    if seed < 0:
        raise InputError("The seed must be a whole number, 0 or more.")
    if solution.groups[0].allowed_failures is not None:
        return _passes(solution, runs, seed)
    fitted = Runs.of(solution, runs, seed)
    coordinates, peaks = fitted.coordinates, fitted.peaks

    quantity = QUANTITIES.get(study.criterion.kind, QUANTITIES["scale"])
    asked = quantity(coordinates.model(peaks.points), problem.question)
    usable = peaks.found & np.isfinite(asked.estimate)
    points, estimates = peaks.points[usable], asked.estimate[usable]
    models = coordinates.model(points)
    if criteria.is_variance(study.criterion.kind):
        reach = ndtri(0.975) * fitted.errors(asked)[usable]
        covered = np.abs(estimates - problem.quantity.estimate) <= reach
        value = _mean((estimates - estimates.sum() / max(len(estimates), 1)) ** 2 * problem.units)
    else:  # no one quantity: judge the joint region, and the information that the scatter implies
        off = points - coordinates.points(problem.model)
        solved = np.linalg.solve(peaks.covariance[usable], off[..., None])[..., 0]
        covered = np.einsum("ri,ri->r", off, solved) <= chdtri(coordinates.size, 0.05)
        value = _joint_value(solution, coordinates, points)

    _, errors, meets = fitted.intervals()
    factors = np.exp(precision.normal_multiple(study) * errors)
    figures = {"no_estimate": _mean(~usable), "value": value, "coverage": _mean(covered)}
    figures |= {"chance_of_target": _mean(meets)} if study.target else {}
    truths = _parameters(solution, problem.model)
    return Simulation(
        runs,
        figures["no_estimate"].value,
        listed(value.value) if len(estimates) > 1 else None,
        solution.plan.value,
        listed(figures["coverage"].value),
        {name: listed(figure.error) for name, figure in figures.items()},
        {
            name: _errors(found, truths[name].item())
            for name, found in _parameters(solution, models).items()
        },
        estimates,
        {str(share): listed(reached_by(factors, share)) for share in SHARES},
        float(meets.mean()) if study.target else None,
    )


def _passes(solution: Solution, runs: int, seed: int) -> Simulation:
    """A demonstration estimates nothing: each run only counts its failures."""
    [group] = solution.groups
    counted = Experiment(solution.problem.model, [replace(group, readouts=(group.end,))])
    rows = counted.run(runs, np.random.default_rng(seed)).censored
    [failures] = rows.totals([np.isfinite(rows.elapsed[1])])
    passed = _mean(failures <= (group.allowed_failures or 0))
    errors = {"chance_of_target": listed(passed.error)}
    nothing: dict[str, float | None] = dict.fromkeys(map(str, SHARES))
    return Simulation(runs, 0.0, None, None, None, errors, {}, np.zeros(0), nothing, passed.value)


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
    information = np.linalg.pinv(scatter * problem.units) - np.diag(problem.prior[:, 0])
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
        | ({"last_scale": np.exp(model.log_scale(last))} if len(study.stresses) > 1 else {})
    )


def _errors(estimates: Array, true: float) -> dict[str, float | None]:
    figures = (true, *_mean(estimates - true), *_mean((estimates - true) ** 2))
    return dict(
        zip(("true", "bias", "bias_error", "mse", "mse_error"), listed(figures), strict=True)
    )
