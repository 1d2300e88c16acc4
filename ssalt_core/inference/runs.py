"""Many runs of one test on the computer, each of them fitted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.model import QUANTITIES, working_scale
from ssalt_core.model.quantities import Quantity
from ssalt_core.pauses import pause
from ssalt_core.planning import Solution, precision

_CHUNK = 40_000  # rows fitted together
SHARES = (0.5, 0.8, 0.9)


def experiment(solution: Solution) -> Experiment:
    """For a solution that has a plan."""
    planned = Experiment(solution.problem.model, solution.groups)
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


def refit(
    planned: Experiment,
    coordinates: Coordinates,
    runs: int,
    seed: int,
    rough: bool = False,
) -> Peaks:
    """Draw and fit the runs a chunk at a time, each climb starting from the truth."""
    random, truth = np.random.default_rng(seed), coordinates.points(planned.model)
    chunk, parts = max(_CHUNK * (1 + rough) // planned.size, 1), []
    for done in range(0, runs, chunk):
        tests = min(chunk, runs - done)
        sample = planned.run(tests, random, coordinates)
        parts.append(maximise(sample, coordinates, np.repeat(truth, tests, axis=0), rough=rough))
        pause((done + tests) / runs)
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
        rough: bool = False,
    ) -> "Runs":
        coordinates = Coordinates(solution.problem.model, solution.problem.parameters)
        return cls(
            solution,
            coordinates,
            refit(experiment(solution), coordinates, runs, seed, rough),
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
