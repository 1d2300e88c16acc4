"""The least whole number that will do. Every search for a size or a length goes through here."""

import itertools
from collections.abc import Callable

import numpy as np

from ssalt_core.base.arrays import Array, Numbers

Trial = Callable[[Array, Array], tuple[Array, Numbers]]
"""(numbers, rows of the batch) to whether each will do, and the number to try next or NaN."""


def least(trial: Trial, too_few: Numbers, enough: Numbers, first: Numbers) -> Array:
    """For each row, the least number above `too_few` that will do; `enough` if none below it does.

    A wide range is searched in growing strides from `first`. A trial's own proposal is followed,
    but not every time, which guarantees an end.
    """
    low, high, following = (
        np.array(value, float, ndmin=1) for value in np.broadcast_arrays(too_few, enough, first)
    )
    for turn in itertools.count():
        rows = np.flatnonzero(high > low + 1)
        if not len(rows):
            break
        tried = np.clip(np.round(following[rows]), low[rows] + 1, high[rows] - 1)
        will_do, proposed = trial(tried, rows)
        low[rows], high[rows] = np.where(will_do, (low[rows], tried), (tried, high[rows]))
        stride = 1.25**2 ** min(turn, 5)
        middle = np.clip(np.sqrt((low + 1) * high)[rows], tried / stride, tried * stride)
        middle = np.where((high - low)[rows] <= 128, (low + high)[rows] / 2, middle)
        following[rows] = np.where(np.isnan(proposed) | (turn % 4 == 3), middle, proposed)
    return high
