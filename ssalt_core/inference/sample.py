"""Data laid out for the likelihood: the rows of many tests, end to end, in order of test.

A time is kept as its step and the time spent in that step. The exposure at the start of each step
is worked out once for each test, so a row costs the same however many steps come before it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference.data import LifeData
from ssalt_core.planning.schedule import Profile


class Steps(NamedTuple):
    """Profiles as (profile, step) arrays. Short ones are padded with steps that take no time."""

    stresses: Array
    """(factor, profile, step)."""
    starts: Array
    lengths: Array
    """Zero for the last step of a profile, which no step follows. Where each test made its changes
    at times of its own, these two are (test, profile, step)."""

    @classmethod
    def of(cls, profiles: Sequence[Profile]) -> Self:
        shape = (len(profiles), max(len(profile.stresses) for profile in profiles))
        stresses = np.empty((*shape, len(profiles[0].stresses[0])))
        starts, lengths = np.full(shape, np.inf), np.zeros(shape)
        for row, (levels, changes) in enumerate(profiles):
            stresses[row] = levels[-1]
            stresses[row, : len(levels)], starts[row, : len(levels)] = levels, (0.0, *changes)
            lengths[row, : len(changes)] = np.diff(starts[row, : len(levels)])
        return cls(stresses.transpose(2, 0, 1), starts, lengths)

    def take(self, tests: Array) -> Self:
        if self.starts.ndim == 2:
            return self
        return type(self)(self.stresses, self.starts[tests], self.lengths[tests])

    def locate(self, profile: int, times: Array) -> tuple[Array, Array]:
        """The flat index of each time's step, and the time into it. A change ends its step."""
        step = np.maximum(np.searchsorted(self.starts[profile], times) - 1, 0)
        return profile * self.starts.shape[1] + step, times - self.starts[profile, step]


@dataclass(frozen=True)
class Rows:
    sizes: Array
    """How many rows each test has."""
    step: Array
    elapsed: Array
    """With `step`: (row,) for failure times; (2, row) for the two ends of an interval, where a
    start of 0 and an infinite end mean that there is no bound."""
    count: Array | None
    """None if every row is one unit."""

    @cached_property
    def test(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def totals(self, terms: Sequence[Array]) -> Array:
        """Each term's sum over the units of each test, as (term, test). There must be some rows."""
        filled = self.sizes > 0
        firsts, totals = self._firsts[filled], np.zeros((len(terms), len(self.sizes)))
        weighted = terms if self.count is None else (term * self.count for term in terms)
        totals[:, filled] = [np.add.reduceat(term, firsts) for term in weighted]
        return totals

    @cached_property
    def _firsts(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes

    def take(self, tests: Array) -> Self:
        """The rows of these tests, which may repeat."""
        sizes = self.sizes[tests]
        rows = np.arange(sizes.sum()) + np.repeat(
            self._firsts[tests] - (np.cumsum(sizes) - sizes), sizes
        )
        count = None if self.count is None else self.count[rows]
        return type(self)(
            sizes, self.step.take(rows, axis=-1), self.elapsed.take(rows, axis=-1), count
        )


class Sample(NamedTuple):
    steps: Steps
    exact: Rows
    censored: Rows
    prior_shift: Array | None = None
    """(test, parameter): how far each test's given slopes lie from the usual ones, if they do."""

    @classmethod
    def of(cls, data: LifeData) -> Self:
        """One test."""
        steps = Steps.of([profile for _, profile, _ in data.by_profile])
        times = np.stack([data.start, data.end])
        step, elapsed = np.zeros(times.shape, np.intp), np.zeros(times.shape)
        for index, (_, _, rows) in enumerate(data.by_profile):
            step[:, rows], elapsed[:, rows] = steps.locate(index, times[:, rows])
        exact, count = data.exact, data.count.astype(float)
        other = ~exact & (data.last_seen > 0)
        return cls(
            steps,
            Rows(np.array([exact.sum()]), step[0, exact], elapsed[0, exact], count[exact]),
            Rows(np.array([other.sum()]), step[:, other], elapsed[:, other], count[other]),
        )

    def take(self, tests: Array) -> Self:
        shift = None if self.prior_shift is None else self.prior_shift[tests]
        rows = (self.exact.take(tests), self.censored.take(tests))
        return type(self)(self.steps.take(tests), *rows, shift)

    @property
    def size(self) -> int:
        """Roughly how many numbers one test takes."""
        rows = len(self.exact.test) + 2 * len(self.censored.test)
        return int(rows // len(self.exact.sizes) + math.prod(self.steps.starts.shape[-2:]))
