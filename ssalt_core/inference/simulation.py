"""Simulating a plan: run it many times, fit every run, and compare with the theory."""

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
from ssalt_core.inference.sample import Sample
from ssalt_core.model.life import LifeModel
from ssalt_core.model.quantities import QUANTITIES, Quantity, working_scale
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.study.study import Study, conditions_of, factor_path

_CHUNK = 40_000  # rows fitted together
_BATCHES = 10
SHARES = (0.5, 0.8, 0.9)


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


def simulate(study: Study, runs: int = 2000, seed: int = 1) -> Simulation:
    """Run the study's plan many times on the computer, with whole units, and fit every run.

    Args:
        study: What to plan and simulate. Its planning values are the truth.
        runs: How many tests to simulate.
        seed: The same seed gives the same result again.

    Returns:
        A Simulation: the share of tests with `no_estimate`, the `precision_factors` that half,
        8 in 10 and 9 in 10 of them reach, the `chance_of_target`, and how the scatter of the
        estimates (`value`, `coverage`, `parameters`) compares with the theory.

    Raises:
        InputError: If the study has no plan, or the job is past a limit.

    Example:
        >>> from ssalt_core import load_study, simulate
        >>> result = simulate(load_study("examples/capacitor.json"), runs=500)
        >>> result.precision_factors["0.5"] < result.precision_factors["0.9"]
        True
    """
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
    return replace(data, time_unit=study.time_unit, stress_units=study.stress_units)


def drawn(
    planned: Experiment, coordinates: Coordinates, tests: int, random: np.random.Generator
) -> Sample:
    """Where a slope has a prior, each run draws its own given slope around the true one."""
    sample = planned.run(tests, random)
    if not coordinates.parameters.has_prior:
        return sample
    sds = np.where(coordinates.precision > 0, coordinates.precision, np.inf) ** -0.5
    shift = coordinates.points(planned.model) - coordinates.points(coordinates.template)
    return sample._replace(prior_shift=shift + sds * random.standard_normal((tests, len(sds))))


def refit(
    planned: Experiment,
    coordinates: Coordinates,
    runs: int,
    seed: int,
    progress: Progress | None,
    rough: bool = False,
) -> Peaks:
    """Draw and fit the runs a chunk at a time, each climb starting from the truth."""
    random, truth = np.random.default_rng(seed), coordinates.points(planned.model)
    chunk, parts = max(_CHUNK * (1 + rough) // planned.size, 1), []
    for done in range(0, runs, chunk):
        tests = min(chunk, runs - done)
        sample = drawn(planned, coordinates, tests, random)
        parts.append(maximise(sample, coordinates, np.repeat(truth, tests, axis=0), rough=rough))
        if progress:
            progress((done + tests) / runs)
    return Peaks(*(np.concatenate(values) for values in zip(*parts, strict=True)))


class Intervals(NamedTuple):
    """For each run, on the working scale. A run without an estimate has an infinite error."""

    estimates: Array
    errors: Array
    meets_target: Array


class Runs(NamedTuple):
    """Fitted runs of one plan."""

    solution: Solution
    coordinates: Coordinates
    peaks: Peaks

    @classmethod
    def of(
        cls,
        solution: Solution,
        runs: int,
        seed: int,
        progress: Progress | None = None,
        rough: bool = False,
    ) -> "Runs":
        coordinates = Coordinates(solution.problem.model, solution.problem.parameters)
        return cls(
            solution,
            coordinates,
            refit(experiment(solution), coordinates, runs, seed, progress, rough),
        )

    def errors(self, quantity: Quantity) -> Array:
        """Each run's own standard error of a quantity, by the delta method."""
        parameters = self.coordinates.parameters
        gradient = (quantity.direction * np.exp(quantity.log_size))[parameters.free].T
        if parameters.has_shape:
            gradient[:, -1] *= np.exp(self.peaks.points[:, -1])
        errors = np.sqrt(np.einsum("ri,rij,rj->r", gradient, self.peaks.covariance, gradient))
        return np.where(self.peaks.found & np.isfinite(errors + quantity.estimate), errors, np.inf)

    def intervals(self) -> Intervals:
        problem, study = self.solution.problem, self.solution.study
        models, scale = (
            self.coordinates.model(self.peaks.points),
            working_scale(study.criterion.kind),
        )
        working = scale.quantity(models, problem.question)
        errors, meets = self.errors(working), np.zeros(len(working.estimate), bool)
        if study.target and study.target.at_least:
            bounds = working.estimate - precision.one_sided_multiple(study) * errors
            meets = np.isfinite(errors) & (bounds >= scale.from_user(study.target.at_least))
        elif study.target:
            own = self.errors(QUANTITIES[study.criterion.kind](models, problem.question))
            meets = own <= precision.target_error(problem)
        return Intervals(working.estimate, errors, meets)


def reached_by(values: Array, share: float) -> float:
    """The least value that this share of the runs do not exceed."""
    return float(np.quantile(values, share, method="inverted_cdf"))


@quietly
def run_simulation(
    solution: Solution, runs: int, seed: int, progress: Progress | None = None
) -> Simulation:
    planned, problem, study = experiment(solution), solution.problem, solution.study
    if not 1 <= runs <= most_runs(planned):
        raise InputError(
            f"The number of runs must be from 1 to {most_runs(planned):,} for this test."
        )
    if seed < 0:
        raise InputError("The seed must be a whole number, 0 or more.")
    if not study.test.estimates:
        return _passes(solution, runs, seed)
    fitted = Runs.of(solution, runs, seed, progress)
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
    [group], [expected] = solution.groups, solution.plan.expected_failures or [0.0]
    failures = np.random.default_rng(seed).binomial(
        group.units, min(expected / group.units, 1), runs
    )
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
