"""Paths side by side, for very many rows of data that each lie in some step of one of them."""

import numpy as np

from ssalt_core.arrays import Array, running
from ssalt_core.model.path import Path, time_for, wear
from ssalt_core.model.ramp import Ramp


class Table:
    """A row's `cell` is its place in the path's arrays, flattened. The sums at the start of each
    step are worked out once, so a row costs the same however many steps come before it."""

    def __init__(self, path: Path) -> None:
        lengths = np.broadcast_to(path.lengths(np.inf), path.rates.shape)
        self.x = [each.ravel() for each in np.broadcast_arrays(path.rates, *path.x)[1:]]
        self.rates, self.lengths, self.ramps = path.rates.ravel(), lengths, path.ramps
        self.pairs = [(i, j) for i in range(len(self.x)) for j in range(i + 1)]
        if path.ramps:
            self.is_ramp = np.broadcast_to(path.ramps.rise.any(axis=0), lengths.shape).ravel()
        whole = self._sums(np.arange(lengths[:-1].size), lengths[:-1].ravel())
        self.before = [running(each.reshape(lengths[:-1].shape)).ravel() for each in whole]

    def _on_ramps(self, cell: Array) -> tuple[Array, Ramp]:
        """Which of the rows lie on one, and a ramp for each of those."""
        assert self.ramps
        rows, shape = self.is_ramp.take(cell), self.lengths.shape
        index = np.unravel_index(cell[rows], shape)
        return rows, self.ramps.each(lambda values: np.broadcast_to(values, shape)[index], True)

    def _moments(self, used: Array, x: list[Array]) -> list[Array]:
        first = [used * each for each in x]
        return [used, *first, *(first[i] * x[j] for i, j in self.pairs)]

    def _sums(self, cell: Array, elapsed: Array) -> list[Array]:
        """The exposure from so long in each cell's step, and its first and second moments."""
        sums = self._moments(wear(self.rates.take(cell), elapsed), [x.take(cell) for x in self.x])
        if self.ramps:
            rows, ramp = self._on_ramps(cell)
            for total, parts in zip(sums, self._moments(*ramp.parts(elapsed[rows])), strict=True):
                total[rows] = parts.sum(axis=0)
        return sums

    def at(self, cell: Array, elapsed: Array) -> tuple[Array, list[Array], list[Array]]:
        """ln(exposure) so long into each cell's step; the means of x in it, and its covariances."""
        pairs = zip(self.before, self._sums(cell, elapsed), strict=True)
        used, *moments = (before.take(cell) + added for before, added in pairs)
        used = np.maximum(used, 1e-300)
        means = [moment / used for moment in moments[: len(self.x)]]
        covariances = [
            moment / used - means[i] * means[j]
            for moment, (i, j) in zip(moments[len(means) :], self.pairs, strict=True)
        ]
        return np.log(used), means, covariances

    def now(self, cell: Array, elapsed: Array) -> tuple[Array, list[Array]]:
        """ln(the rate of exposure) at that moment, and the coded stresses."""
        log_rates, x = np.log(self.rates).take(cell), [each.take(cell) for each in self.x]
        if self.ramps:
            rows, ramp = self._on_ramps(cell)
            rates, moved = ramp.now(elapsed[rows])
            for values, own in zip((log_rates, *x), (np.log(rates), *moved), strict=True):
                values[rows] = own
        return log_rates, x

    def locate(self, column: Array, exposure: Array) -> tuple[Array, Array]:
        """The step, and the time into it, at which a column's path reaches an exposure."""
        before = self.before[0].reshape(len(self.lengths), -1)
        step = step_of(before[1:], column, exposure * (1 - 1e-9))  # a change ends its step
        cell = step * before.shape[1] + column
        left, lengths = exposure - before.take(cell), np.minimum(self.lengths, 1e300).take(cell)
        elapsed = time_for(self.rates.take(cell), left)
        if self.ramps:
            rows, ramp = self._on_ramps(cell)
            elapsed[rows] = ramp.time_for(left[rows], lengths[rows])
        return step, np.clip(elapsed, 1e-300, lengths)


def step_of(bounds: Array, column: Array, values: Array) -> Array:
    """How many of a column's rising `bounds`, (bound, column), lie below each value."""
    found, (count, columns) = np.zeros(values.shape, np.intp), bounds.shape
    for power in reversed(range(count.bit_length())):
        tried = np.minimum(found + (1 << power), count)
        found = np.where(bounds.take((tried - 1) * columns + column) < values, tried, found)
    return found
