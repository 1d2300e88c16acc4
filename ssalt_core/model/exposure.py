"""Cumulative exposure: how much of its life a unit has used up along a stress profile."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, increments


class Exposure(NamedTuple):
    z: Array
    """ln(exposure). Its gradient by (level, effects…) is −(1, mean_x…)."""
    mean_x: Array
    """For each factor (first axis), the coded stress so far, weighted by the exposure at it."""


def _exposure(total: Array, moment: Array) -> Exposure:
    total = np.clip(total, 1e-300, 1e300)
    return Exposure(np.log(total), moment / total)


def at_step_ends(ends: Array, rates: Array, x: Array) -> Exposure:
    """The exposure at the end of each step; the last end may be infinite.

    `ends` and `rates` (1 / scale) are (step, …), and `x` is (factor, step, …).
    """
    total = np.minimum(increments(ends) * rates, 1e299)
    moment = total * x
    for step in range(1, len(total)):  # np.cumsum is slow along a short first axis
        total[step] += total[step - 1]
        moment[:, step] += moment[:, step - 1]
    return _exposure(total, moment)


def at_times(times: Array, change_times: Array, rates: Array, x: Array | None = None) -> Exposure:
    """The exposure at any finite times, as (time, …). The last step runs on for ever."""
    starts, ends = [0.0, *change_times], [*change_times, np.inf]
    total = moment = np.zeros(())
    for step, (start, end, rate) in enumerate(zip(starts, ends, rates, strict=True)):
        used = np.minimum(np.maximum(np.minimum(times, end) - start, 0.0) * rate, 1e299)
        total = total + used
        if x is not None:
            moment = moment + used * x[:, step, None]
    return _exposure(total, moment)
