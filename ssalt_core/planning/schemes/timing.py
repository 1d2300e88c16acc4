"""Times for a search to try, spread by how much happens rather than by the clock."""

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes.base import SLIVER


def levels(count: int, reach: float = 21.0) -> Array:
    """Log odds from −reach to reach, closest together in the middle, as a column."""
    return (reach * np.sinh(np.linspace(-3.2, 3.2, count)) / np.sinh(3.2))[:, None]


def exposure_at(problem: Problem, log_odds: Numbers) -> Array:
    z = problem.model.distribution.quantile(log_odds, problem.model.shape)
    return np.exp(np.clip(z, -690, 690))


def time_into_step(
    problem: Problem, part: Array, used: Array, rate: Array, length: Array, floor: Numbers = 0.0
) -> Array:
    """How long a step takes to cause a `part` of the wear that its `length` allows.

    The part is counted from when a share `floor` has failed in the step. Wear follows the exposure
    until the median life and its logarithm afterwards, so useful times fill the range from 0 to 1
    however long the test is.
    """
    life, shape = problem.model.distribution, problem.model.shape
    median, last, power = problem.landmarks
    least, most = used, np.maximum(np.minimum(used + length * rate, last), used)
    if np.any(floor):
        failed = np.minimum(life.cdf(np.log(used), shape) + floor * (1 + 1e-9), 1 - 1e-9)
        least = np.clip(exposure_at(problem, np.log(failed / (1 - failed))), used, most)
    low, high = (np.log1p((u / median) ** power) for u in (least, most))
    reached = median * np.expm1(low + part * (high - low)) ** (1 / power)
    return np.clip((reached - used) / rate, 0, length)


def times_at(problem: Problem, points: Array, floor: Numbers = 0.0) -> Array:
    """From a box to the ends of successive steps, all before the end time."""
    time = used = np.zeros(problem.size)
    times = []
    for point, rate in zip(points, problem.rates, strict=False):
        left = problem.end_time - time
        length = time_into_step(problem, point, used, rate, left * (1 - SLIVER), floor)
        length = np.maximum(length, SLIVER * np.where(time > 0, np.minimum(time, left), 1e-290))
        time, used = time + length, used + length * rate
        # Steps that use up the test in chasing the floor break the floor, not the end time.
        time = np.where(floor, np.minimum(time, np.nextafter(problem.end_time, 0)), time)
        times.append(time)
    return np.array(times)
