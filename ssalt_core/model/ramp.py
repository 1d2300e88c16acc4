"""Exposure along a ramp, on which every stress moves in a straight line with time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from ssalt_core.arrays import Array
from ssalt_core.model.life import LifeModel

_NODES, _WEIGHTS = (leggauss(16) + np.array([[1], [0]])) / 2
_NUDGE = 1e-5  # in log time, for the slope of the rate


class Ramp(NamedTuple):
    """Any array of ramps. The model's own arrays broadcast against it."""

    model: LifeModel
    factors: Sequence[int]
    """Those whose coded stresses are wanted."""
    start: Array
    rise: Array
    """With `start`, (factor, …): per unit of time."""

    def each(self, pick: Callable[[Array], Array], of_model: bool = False) -> "Ramp":
        """Some of the ramps; and, `of_model`, each with its own of the batch's models."""
        model, (start, rise) = self.model, (np.array([*map(pick, each)]) for each in self[2:])
        if of_model:
            model = replace(model, level=pick(model.level), effects=tuple(map(pick, model.effects)))
        return Ramp(model, self.factors, start, rise)

    def now(self, elapsed: Array) -> tuple[Array, list[Array]]:
        """The rate of exposure, and the coded stresses."""
        model, pairs = self.model, zip(self.start, self.rise, strict=True)
        x = model.x([start + rise * elapsed for start, rise in pairs])
        logs = sum((e * each for e, each in zip(model.effects, x, strict=True)), model.level)
        return np.exp(-np.clip(logs, -600, 650)), [x[factor] for factor in self.factors]

    def parts(self, elapsed: Array) -> tuple[Array, list[Array]]:
        """The exposure so far, in parts along a new first axis, and the coded stresses of each.

        They are the steps of a staircase that Gauss's rule makes as good as the ramp.
        """
        shape = (-1, *[1] * max(np.ndim(elapsed), self.start.ndim - 1, self.model.level.ndim))
        rates, x = self.now(_NODES.reshape(shape) * elapsed)
        return rates * (_WEIGHTS.reshape(shape) * elapsed), x

    def time_for(self, exposure: Array, length: Array) -> Array:
        """When an exposure is reached, or else the ramp's `length`.

        Halley's method on the logarithms, which are in proportion for a power law from zero.
        """
        wanted, high = np.log(np.maximum(exposure, 1e-300)), np.log(np.maximum(length, 1e-300))
        whole = np.maximum(self.parts(length)[0].sum(axis=0), 1e-300)
        first, last = (self.now(time)[0] for time in (0 * length, length))
        low = np.minimum(wanted - np.log(np.maximum(first, last) + whole / np.exp(high)) - 3, high)
        # It starts from the answer for a rate that grows exponentially, unless that is far off.
        growth = np.log(last) - np.log(first) + 1e-9
        share = np.exp(np.minimum(wanted - np.log(whole), 0))
        guess = np.log1p(share * np.expm1(np.clip(growth, -30, 30))) / growth
        time = high + np.log(np.where(np.abs(growth) < 30, np.clip(guess, 1e-300, 1), 1))
        time = np.maximum(time, low)
        for _ in range(60):
            used = np.maximum(self.parts(np.exp(time))[0].sum(axis=0), 1e-300)
            off = np.log(used) - wanted
            low, high = np.where(off < 0, time, low), np.where(off > 0, time, high)
            is_done = ~((np.abs(off) > 1e-10) & (high - low > 1e-12) & (exposure > 1e-250))
            if is_done.all():
                break
            rate, before = (self.now(np.exp(time - back))[0] for back in (0, _NUDGE))
            slope = np.exp(time) * rate / used
            bend = 1 + np.log(rate / before) / _NUDGE - slope
            tried = time - off / slope / np.clip(1 - off * bend / slope / 2, 0.5, 3)
            is_inside = (low <= tried) & (tried <= high)
            time = np.where(is_done, time, np.where(is_inside, tried, (low + high) / 2))
            if (is_done | (is_inside & (np.abs(off) < 1e-4))).all():  # that step was the last
                break
        return np.where(exposure > 1e-250, np.minimum(np.exp(time), length), 0.0)
