"""Data laid out for the likelihood: the rows of many tests, end to end, in order of test.

A time is kept as its step and the time spent in that step, as `model.path_table.Table` takes it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ssalt_core.arrays import Array, from_zero, running
from ssalt_core.inference.data import LifeData
from ssalt_core.model import LifeModel, Profile
from ssalt_core.model.path import Path
from ssalt_core.model.path_table import step_of
from ssalt_core.model.profile import side_by_side


class Steps(NamedTuple):
    """Profiles side by side."""

    stresses: Array
    """(factor, step, profile)."""
    changes: Array
    """(step − 1, profile, test); the last axis has length 1 if all the tests made them alike."""
    ramped: Array
    """(step − 1, profile, 1)."""

    @classmethod
    def of(cls, profiles: Sequence[Profile]) -> Self:
        stresses, changes, ramped = side_by_side(profiles)
        return cls(stresses, changes[..., None], ramped[..., None])

    def take(self, tests: Array) -> Self:
        return (
            self._replace(changes=self.changes[..., tests]) if self.changes.shape[2] > 1 else self
        )

    def padded(self, count: int, tests: int) -> Self:
        """To so many steps, at the last stress, and with changes for so many tests."""
        at = np.minimum(np.arange(count), len(self.changes))
        changes = from_zero(self.changes)[at[1:]] + np.zeros(tests)
        ramped = np.zeros((count - 1, *self.ramped.shape[1:]), bool)
        ramped[: len(self.ramped)] = self.ramped
        return type(self)(self.stresses[:, at], changes, ramped)

    def path(self, model: LifeModel, factors: Sequence[int] = ()) -> Path:
        """Under each of a batch of models, as (step, profile, test), with these factors' x."""
        return Path.of(model, self.stresses[..., None], self.changes, self.ramped, factors)

    def times(self, rows: "Rows") -> Array:
        """The rows' own times, since the start."""
        starts = from_zero(self.changes)
        return starts.take(rows.cell if starts.shape[2] > 1 else rows.step) + rows.elapsed

    def locate(self, profile: Array, times: Array, test: Array | int = 0) -> tuple[Array, Array]:
        """Each time's place among (step, profile), and how far it lies into that step."""
        _, profiles, tests = self.changes.shape
        starts, column = from_zero(self.changes), profile * tests + test % tests
        step = step_of(starts[1:].reshape(-1, profiles * tests), column, times)
        return step * profiles + profile, times - starts.take(step * profiles * tests + column)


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

    @cached_property
    def cell(self) -> Array:
        """Each row's place among (step, profile, test)."""
        return self.step * len(self.sizes) + self.test

    @property
    def weights(self) -> Array:
        return np.ones(len(self.test)) if self.count is None else self.count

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
    own_profiles: int | None = None
    """If there are results from before, they are on the profiles that follow so many."""

    @classmethod
    def of(cls, data: LifeData) -> Self:
        """One test."""
        steps = Steps.of([profile for _, profile, _ in data.by_profile])
        places = np.unique(data.profile, return_inverse=True)[1]
        step, elapsed = steps.locate(places, np.stack([data.start, data.end]))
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
        return type(self)(self.steps.take(tests), *rows, shift, self.own_profiles)

    def beside(self, other: "Sample") -> Self:
        """With each test's results from before, which `other` has."""
        both, tests = (self, other), len(self.exact.sizes)
        count = max(each.steps.stresses.shape[1] for each in both)
        varied = max(each.steps.changes.shape[2] for each in both)
        stresses, changes, ramped = zip(*(s.steps.padded(count, varied) for s in both), strict=True)
        steps = Steps(np.concatenate(stresses, 2), np.hstack(changes), np.hstack(ramped))
        widths = [each.shape[2] for each in stresses]

        def joined(*parts: Rows) -> Rows:
            order = np.argsort(np.concatenate([rows.test for rows in parts]), kind="stable")
            places = [
                rows.step // width * sum(widths) + rows.step % width + offset
                for rows, width, offset in zip(parts, widths, (0, widths[0]), strict=True)
            ]
            columns = (places, [r.elapsed for r in parts], [r.weights for r in parts])
            step, elapsed, units = (np.concatenate(each, axis=-1)[..., order] for each in columns)
            sizes = sum((rows.sizes for rows in parts), np.zeros(tests, np.intp))
            return Rows(sizes, step, elapsed, None if (units == 1).all() else units)

        rows = joined(self.exact, other.exact), joined(self.censored, other.censored)
        return type(self)(steps, *rows, self.prior_shift, self.own_profiles or widths[0])

    def failures(self) -> Array:
        rows = self.censored
        found = np.bincount(rows.test, np.isfinite(rows.elapsed[1]) * rows.weights, len(rows.sizes))
        return found + np.bincount(self.exact.test, self.exact.weights, len(rows.sizes))

    def lengths(self) -> Array:
        """How long each test went on."""
        ends, found = self.steps.times(self.censored), np.zeros(len(self.exact.sizes))
        profiles = self.steps.stresses.shape[2]
        for test, step, times in (
            (self.censored.test, self.censored.step[0], np.where(np.isinf(ends[1]), *ends)),
            (self.exact.test, self.exact.step, self.steps.times(self.exact)),
        ):
            np.maximum.at(found, test, times * (step % profiles < (self.own_profiles or profiles)))
        return found

    def stopped_at(self, failures: int) -> Self:
        """As if each test had been ended as soon as so many failures were seen, in all."""
        steps, exact, other, *_ = self
        tests, profiles = len(exact.sizes), steps.stresses.shape[2]
        timed, (start, end) = steps.times(exact), steps.times(other)
        test, time = np.append(exact.test, other.test), np.append(timed, end)
        units = np.append(exact.weights, other.weights)
        stop = _time_of_failure(failures, test, time, units, tests)
        is_late = np.append(timed, np.where(np.isinf(end), start, end)) > stop[test]
        profile = np.append(exact.step, other.step[0]) % profiles
        left = np.bincount(test * profiles + profile, units * is_late, tests * profiles)
        own, profile = np.divmod(np.flatnonzero(left), profiles)
        step, elapsed = steps.locate(profile, np.array([stop[own], np.inf + stop[own]]), own)
        kept, others = np.split(~is_late, [len(timed)])
        test = np.append(other.test[others], own)
        parts = zip(
            (other.step, other.elapsed, other.weights), (step, elapsed, left[left > 0]), strict=True
        )
        order = np.argsort(test, kind="stable")
        joined = (
            np.concatenate([old[..., others], new], axis=-1)[..., order] for old, new in parts
        )
        sizes = np.bincount(exact.test[kept], minlength=tests)
        return self._replace(
            exact=Rows(sizes, exact.step[kept], exact.elapsed[kept], None),
            censored=Rows(np.bincount(test, minlength=tests), *joined),
        )

    @property
    def size(self) -> int:
        """Roughly how many numbers one test takes."""
        rows = len(self.exact.test) + 2 * len(self.censored.test)
        return int(rows // len(self.exact.sizes) + math.prod(self.steps.stresses.shape[1:]))


def _time_of_failure(count: int, test: Array, time: Array, units: Array, tests: int) -> Array:
    """When each test has had so many failures; infinite if it never does."""
    has_failed = np.isfinite(time)
    test, time, units = test[has_failed], time[has_failed], units[has_failed]
    totals, found = np.bincount(test, units, tests), np.zeros(tests)
    if (totals > count).any():  # else it is the last, and the slow sorting is spared
        order = np.lexsort((time, test))
        before = np.cumsum(units[order]) - units[order] - running(totals)[test[order]]
        test, time = test[order[before < count]], time[order[before < count]]
    np.maximum.at(found, test, time)
    return np.where(totals >= count, found, np.inf)
