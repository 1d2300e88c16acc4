"""Times for a search to try, spread by how much happens rather than by the clock."""

import numpy as np

from ssalt_core.base.arrays import Array, Numbers, from_zero
from ssalt_core.model.exposure import exposure_in, time_to_exposure
from ssalt_core.planning.presets.preset import SLIVER
from ssalt_core.planning.problem import Problem


def trial_log_odds(count: int, reach: float = 21.0) -> Array:
    """Log odds from −reach to reach, closest together in the middle, as a column."""
    return (reach * np.sinh(np.linspace(-3.2, 3.2, count)) / np.sinh(3.2))[:, None]


def time_into_step(
    problem: Problem, part: Array, used: Array, rate: Array, length: Array, shortest: Numbers = 0.0
) -> Array:
    """How long a step takes to do a `part` of the damage between its `shortest` and its `length`.

    Damage is measured by the exposure until the median life, and by its logarithm afterwards. So
    useful times fill the range of `part` from 0 to 1, however long the test is. `used` is the
    exposure so far.
    """
    median, last, power = problem.landmarks
    most = np.maximum(np.minimum(used + exposure_in(rate, length), last), used)
    least = np.minimum(used + exposure_in(rate, shortest), most)
    low, high = (np.log1p((u / median) ** power) for u in (least, most))
    reached = median * np.expm1(low + part * (high - low)) ** (1 / power)
    return np.minimum(time_to_exposure(rate, reached - used), length)


def _shortest(problem: Problem, time: Array, used: Array, rate: Array, readouts: Array) -> Array:
    """The length of a step from `time` in which the floor's failures can be told apart."""
    start = used + exposure_in(rate, _next(readouts, time) - time)
    failed = problem.model.fraction_failed(np.log(start))
    failed = np.minimum(failed + problem.floor * (1 + 1e-9), 1 - 1e-9)
    needed = problem.model.exposure_quantile(np.log(failed / (1 - failed)))
    length = time_to_exposure(rate, needed - used)
    return _next(readouts, time + length) - time if len(readouts) else length


def _next(marks: Array, time: Array) -> Array:
    """The first of the marks from that time on; without any, the time itself."""
    return (
        np.where(marks >= time * (1 - 1e-9), marks, marks[-1:]).min(axis=0) if len(marks) else time
    )


def _drawn_to(marks: Array, time: Array) -> Array:
    """The later half of each gap goes to its end, or a search would never land on one."""
    before = np.where(marks <= time * (1 + 1e-9), marks, 0).max(axis=0)
    return np.minimum(2 * time - before, _next(marks, time))


def times_at(problem: Problem, points: Array) -> Array:
    """From a box to the ends of successive steps before the end time, each with its floor."""
    time = used = np.zeros(problem.size)
    times, has_floor, marks = [], problem.floor.any(), problem.readouts
    marks = from_zero(marks) if has_floor and len(marks) else marks[:0]
    for step, (point, rate) in enumerate(zip(points, problem.rates, strict=False)):
        # Under such a floor, each later step needs an interval of its own.
        latest = (
            marks[max(len(marks) - problem.steps + step, 1)] if len(marks) else problem.end_time
        )
        left = np.maximum(latest - time, 0)
        shortest = _shortest(problem, time, used, rate, marks) if has_floor else 0.0
        length = time_into_step(problem, point, used, rate, left * (1 - SLIVER), shortest)
        length = np.minimum(_drawn_to(marks, time + length) - time, left) if len(marks) else length
        length = np.maximum(length, SLIVER * np.where(time > 0, np.minimum(time, left), 1e-290))
        time, used = time + length, used + exposure_in(rate, length)
        # Steps that use up the test in chasing the floor break the floor, not the end time.
        time = np.where(problem.floor, np.minimum(time, np.nextafter(problem.end_time, 0)), time)
        times.append(time)
    return np.array(times)
