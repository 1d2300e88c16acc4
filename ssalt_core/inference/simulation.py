"""Rehearsing a plan: run it many times, fit every run, and compare with the theory."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array, listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.model.life import LifeModel
from ssalt_core.model.quantities import QUANTITIES
from ssalt_core.planning import criteria
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.study.study import Study

_CHUNK = 40_000  # rows fitted together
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

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt simulate --json` prints."""
        return {name: value for name, value in vars(self).items() if name != "estimates"}


def simulate(study: Study, runs: int = 2000, seed: int = 1) -> Simulation:
    """Run the study's plan `runs` times. A seed gives the same result again. Raises InputError."""
    return run_simulation(solve(study), runs, seed)


@quietly
def experiment(solution: Solution) -> Experiment:
    if solution.design is None:
        raise InputError(f"There is no plan to simulate. {solution.plan.reason}")
    return checked(Experiment(solution.problem.model, solution.groups))


def checked(planned: Experiment) -> Experiment:
    if planned.timed_failures > limits.FAILURES_IN_A_RUN:
        raise InputError(
            f"A simulated test records at most {limits.FAILURES_IN_A_RUN:,} failure times. "
            "Use fewer units: with so many, the theory can be trusted."
        )
    return planned


def most_runs(planned: Experiment, rows: int = limits.SIMULATED_ROWS) -> int:
    return min(rows // planned.size, limits.RUNS)


@quietly
def one_test(solution: Solution, seed: int) -> LifeData:
    data, study = experiment(solution).data(np.random.default_rng(seed)), solution.study
    return replace(data, time_unit=study.time_unit, stress_unit=study.stress_unit)


def refit(
    planned: Experiment, coordinates: Coordinates, runs: int, seed: int, progress: Progress | None
) -> Peaks:
    """Draw and fit the runs a chunk at a time, each climb starting from the truth."""
    random, truth = np.random.default_rng(seed), coordinates.points(planned.model)
    chunk, parts = max(_CHUNK // planned.size, 1), []
    for done in range(0, runs, chunk):
        tests = min(chunk, runs - done)
        parts.append(
            maximise(planned.run(tests, random), coordinates, np.repeat(truth, tests, axis=0))
        )
        if progress:
            progress((done + tests) / runs)
    return Peaks(*(np.concatenate(values) for values in zip(*parts, strict=True)))


@quietly
def run_simulation(
    solution: Solution, runs: int, seed: int, progress: Progress | None = None
) -> Simulation:
    planned, problem = experiment(solution), solution.problem
    if not 1 <= runs <= most_runs(planned):
        raise InputError(
            f"The number of runs must be from 1 to {most_runs(planned):,} for this test."
        )
    if seed < 0:
        raise InputError("The seed must be a whole number, 0 or more.")
    coordinates = Coordinates(problem.model, problem.parameters)
    peaks = refit(planned, coordinates, runs, seed, progress)

    kind = solution.study.criterion.kind
    quantity = QUANTITIES.get(kind, QUANTITIES["scale"])
    asked = quantity(coordinates.model(peaks.points), problem.question)
    usable = peaks.found & np.isfinite(asked.estimate)
    points, covariance, estimates = (
        peaks.points[usable],
        peaks.covariance[usable],
        asked.estimate[usable],
    )
    models = coordinates.model(points)
    if criteria.is_variance(kind):
        gradient = (asked.direction * np.exp(asked.log_size))[:, usable]
        gradient[2] *= models.shape
        gradient = gradient[: problem.parameters].T
        errors = np.sqrt(np.einsum("ri,rij,rj->r", gradient, covariance, gradient))
        covered = np.abs(estimates - problem.quantity.estimate) <= ndtri(0.975) * errors
        value = _mean((estimates - estimates.sum() / max(len(estimates), 1)) ** 2 * problem.units)
    else:  # no one quantity: judge the joint region, and the information that the scatter implies
        off = points - coordinates.points(problem.model)
        distance = np.einsum("ri,ri->r", off, np.linalg.solve(covariance, off[..., None])[..., 0])
        covered = distance <= chdtri(problem.parameters, 0.05)
        value = _joint_value(solution, models)

    figures = {"no_estimate": _mean(~usable), "value": value, "coverage": _mean(covered)}
    return Simulation(
        runs,
        figures["no_estimate"].value,
        listed(value.value) if len(estimates) > 1 else None,
        solution.plan.value,
        listed(figures["coverage"].value),
        {name: listed(figure.error) for name, figure in figures.items()},
        {
            name: _errors(read(models), read(problem.model).item())
            for name, read in _parameters(solution).items()
        },
        estimates,
    )


def _mean(values: Array) -> Measured:
    count = len(values)
    error = values.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return Measured(float(values.mean()) if count else np.nan, float(error))


def _joint_value(solution: Solution, models: LifeModel) -> Measured:
    problem = solution.problem
    values = np.array([models.level, models.tilt, models.shape][: problem.parameters])
    if values.shape[1] < 10 * _BATCHES:
        return Measured(np.nan, np.nan)
    parts = [values, *np.array_split(values, _BATCHES, axis=1)]
    information = np.linalg.pinv(np.array([np.cov(part) for part in parts]) * problem.units)
    whole, *each = criteria.value(problem, criteria.loss(problem, information.transpose(1, 2, 0)))
    return Measured(float(whole), _mean(np.array(each)).error)


def _parameters(solution: Solution) -> dict[str, Callable[[LifeModel], Array]]:
    stresses = solution.study.stresses
    readers: dict[str, Callable[[LifeModel], Array]] = {
        "intercept": lambda model: model.intercept,
        "slope": lambda model: model.slope,
        "shape": lambda model: model.shape,
        "first_scale": lambda model: np.exp(model.log_scale(stresses[0])),
        "last_scale": lambda model: np.exp(model.log_scale(stresses[-1])),
    }
    if solution.problem.parameters == 2:
        del readers["shape"]
    return readers


def _errors(estimates: Array, true: float) -> dict[str, float | None]:
    figures = (true, *_mean(estimates - true), *_mean((estimates - true) ** 2))
    return dict(
        zip(("true", "bias", "bias_error", "mse", "mse_error"), listed(figures), strict=True)
    )
