"""The fraction failed, estimated without a distribution, for the points of a probability plot.

Failure times and suspensions get the Kaplan–Meier estimate, 1 − Π (1 − failures / units at risk).
Intervals get Turnbull's, which is the same where there are none.
"""

import numpy as np

from ssalt_core.base.arrays import Array

_WORK, _MOST_ITERATIONS = 50_000_000, 20_000
"""Rows × iterations, and iterations, of Turnbull's estimate: about a second at most."""


def fraction_failed(start: Array, end: Array, count: Array) -> tuple[Array, Array, Array]:
    """Times, the share failed by each, and whether that is a jump at a known failure time."""
    if ((start == end) | np.isinf(end)).all():
        times, shares = _kaplan_meier(start, np.isfinite(end), count)
        return times, shares, np.ones(len(times), bool)
    return _turnbull(start, end, count)


def _kaplan_meier(time: Array, failed: Array, count: Array) -> tuple[Array, Array]:
    times, index = np.unique(time, return_inverse=True)
    failures = np.bincount(index, count * failed)
    at_risk = np.cumsum(np.bincount(index, count)[::-1])[::-1]
    return times[failures > 0], 1 - np.cumprod(1 - failures / at_risk)[failures > 0]


def _turnbull(start: Array, end: Array, count: Array) -> tuple[Array, Array, Array]:
    """Mass can lie only in the innermost intervals; self-consistency then spreads it."""
    exact = start == end
    low = np.where(exact, np.nextafter(start, -np.inf), start)
    marks = np.unique(np.concatenate([low, end]))
    innermost = np.isin(marks[:-1], low) & np.isin(marks[1:], end)
    tops = marks[1:][innermost]
    first, after = np.searchsorted(tops, low, "right"), np.searchsorted(tops, end, "right")
    size, weight = len(tops), count / count.sum()
    mass = np.full(size, 1 / size)
    for _ in range(min(_WORK // len(start), _MOST_ITERATIONS)):
        total = np.concatenate([[0], np.cumsum(mass)])
        claim = weight / np.maximum(total[after] - total[first], 1e-300)
        change = np.cumsum(
            np.bincount(first, claim, size + 1) - np.bincount(after, claim, size + 1)
        )[:-1]
        mass = mass * np.maximum(change, 0)
        if change.max() < 1 + 1e-7:
            break
    shown = np.isfinite(tops)
    return tops[shown], np.minimum(np.cumsum(mass), 1)[shown], np.isin(tops[shown], end[exact])
