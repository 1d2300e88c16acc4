"""Precision against the number of units, the length of the test, or the failures that end it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ssalt_core.base import limits
from ssalt_core.base.arrays import Array, round_times
from ssalt_core.planning import variants
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solution import Solution
from ssalt_core.planning.variants import Variants

_REACH, _POINTS = 4, 21
"""A curve runs from so many times fewer to so many times more, through so many points."""


class SizeCurve(NamedTuple):
    """Variants of one test in order of size. With slider settings, such a row for each in turn."""

    at: Array
    """(size,)."""
    variants: Variants
    problem: Problem
    values: Array
    """Of the criterion: (setting × size,)."""

    def typical(self, inflation: float = 1.0) -> Array:
        """What the median test of each size gives, were its variance so many times as large."""
        return self.problem.goal.typical(self.problem, inflation * self.values)


def against_units(solution: Solution) -> SizeCurve:
    """The curve passes through the study's units, and those that its target needs."""
    study = solution.study
    marks = [study.units, solution.summary.units_needed or study.units]
    fewest = max(min(marks) / _REACH, study.test.fewest_units, 2)
    units = _sizes(fewest, min(_REACH * max(marks), limits.UNITS), marks)
    sized = variants.by_units(solution)
    if variants.depends_on_units(sized.study):
        return _curve(units, lambda counts: sized.changed({"units": counts}), {})
    sized, values = sized.changed({"units": units}), np.full(len(units), solution.summary.value)
    return SizeCurve(units, sized, Problem.of(sized.study, sized.changes), values)


def against_length(
    solution: Solution, multiples: Array, settings: dict[str, Array] | None = None
) -> SizeCurve | None:
    """The best plan at these multiples of the length. None if the length cannot be set.

    `settings` has other planning values, by dotted path, for each of which there is a curve.
    """
    if variants.with_length(solution, solution.length) is None:
        return None
    lengths = np.where(multiples == 1, solution.length, round_times(solution.length * multiples))
    return _curve(lengths, partial(variants.by_length, solution), settings or {})


def against_count(solution: Solution, settings: dict[str, Array] | None = None) -> SizeCurve:
    """As `against_length`, for a test that ends at a count of failures."""
    stop = solution.study.test.stop or 1
    counts = _sizes(max(stop / _REACH, 1), min(_REACH * stop, solution.study.units), [stop])
    return _curve(counts, partial(variants.by_count, solution), settings or {})


def _sizes(low: float, high: float, marks: list[int]) -> Array:
    return np.unique([*np.geomspace(low, high, _POINTS).round(), *marks])


def _curve(at: Array, vary: Callable[[Array], Variants], settings: dict[str, Array]) -> SizeCurve:
    count = max(map(len, settings.values()), default=1)
    changes = {path: np.repeat(values, len(at)) for path, values in settings.items()}
    varied = vary(np.tile(at, count)).changed(changes)
    plans = varied.planned()
    return SizeCurve(at, varied, plans.problem, plans.values)
