"""Many runs of one test on the computer, each of them fitted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.calibration import Repeats
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.newton import Peaks
from ssalt_core.pauses import pause
from ssalt_core.planning import Solution

_Arrays = TypeVar("_Arrays", bound=tuple[Array, ...])
_RUNS, _FEWEST_RUNS = 1000, 200
_SMALL = 20  # the size of a run, about its failures
_CHUNK = 60_000  # rows fitted together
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


def usual_count(planned: Experiment) -> int:
    """Larger tests vary less, so they get fewer runs."""
    return int(np.clip(_RUNS * (_SMALL / planned.size) ** 0.6, _FEWEST_RUNS, _RUNS))


def in_chunks(
    planned: Experiment, coordinates: Coordinates, runs: int, seed: int, rough: bool = False
) -> Iterator[Repeats]:
    random, chunk = np.random.default_rng(seed), max(_CHUNK // planned.size, 1)
    for done in range(0, runs, chunk):
        tests = slice(done, min(done + chunk, runs))
        yield Repeats.of(planned.of_tests(tests), coordinates, tests.stop - done, random, rough)
        pause(tests.stop / runs)


def refit(planned: Experiment, coordinates: Coordinates, runs: int, seed: int) -> Peaks:
    return joined([each.peaks for each in in_chunks(planned, coordinates, runs, seed)])


def joined(parts: list[_Arrays]) -> _Arrays:
    return cast("Any", type(parts[0]))(*map(np.concatenate, zip(*parts, strict=True)))  # type: ignore[no-any-return]


def reached_by(values: Array, share: float) -> float:
    """The least value that this share of the runs do not exceed."""
    return float(np.quantile(values, share, method="inverted_cdf"))
