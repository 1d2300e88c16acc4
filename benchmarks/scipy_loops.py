"""Optimal Weibull plans as one would find them with SciPy: a scalar optimiser over `quad`.

Each function takes a cell of the grid, which is a shape and the share that fails in 1,000 h at the
first stress, and returns n × the least variance of the log B10 life in use.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar

from ssalt_core.base.arrays import Array

END = 1000
FLOOR = 5 / 60


class Test:
    """The stresses of a test, as distances x from the first one, each scaled to at most 1."""

    def __init__(
        self, use: Sequence[float], steps: Sequence[Sequence[float]], slopes: Sequence[float]
    ):
        x = np.array([use, *steps]) - steps[0]
        span = np.abs(x[1:]).max(axis=0)
        self.use, *self.x = (x / span).tolist()
        self.speeds = np.exp(-x[1:] @ slopes).tolist()

    def rates(self, shape: float, share: float) -> list[float]:
        first = (-math.log1p(-share)) ** (1 / shape) / END
        return [first * speed for speed in self.speeds]

    def b10_gradient(self, shape: float) -> Array:
        return np.array([1, *self.use, -math.log(-math.log(0.9)) / shape**2])

    def variance(self, shape: float, added: Sequence[float], retained: float = 1.0) -> float:
        """For the exposure that each step adds. The integrands are plain Python on `math`."""
        last = len(self.use) + 1

        def entry(u: float, a: float, b: float, c: float, d: float, e: float, f: float) -> float:
            log_u, hazard = math.log(u), math.pow(u, shape)
            return (
                (a + b / u + c * log_u)
                * (d + e / u + f * log_u)
                * shape
                * hazard
                / u
                * math.exp(-hazard)
            )

        information, used = np.zeros((last + 1, last + 1)), 0.0
        for step, (x, more) in enumerate(zip(self.x, added, strict=True)):
            # The gradient of the log hazard: each entry is a + b / u + c ln u.
            parts = [(-shape, 0.0, 0.0)]
            for factor, here in enumerate(x):
                carried_ranges = sum((self.x[j][factor] - here) * added[j] for j in range(step))
                parts.append((-here * shape, -carried_ranges * (shape - 1), 0.0))
            parts.append((1 / shape, 0.0, 1.0))
            for i, j in itertools.combinations_with_replacement(range(last + 1), 2):
                area = quad(
                    entry, used, used + more, parts[i] + parts[j], epsabs=1e-12, epsrel=1e-7
                )
                information[i, j] += area[0] * (retained if step else 1)
                information[j, i] = information[i, j]
            used += more
        wanted = self.b10_gradient(shape)
        return float(wanted @ np.linalg.solve(information, wanted))


def _arrhenius(celsius: float) -> float:
    return 1 / (8.617333262e-5 * (celsius + 273.15))


def _ovens(*temperatures: float) -> Test:
    return Test([_arrhenius(85)], [[_arrhenius(celsius)] for celsius in temperatures], [0.7])


TWO_STEPS, THREE_STEPS = _ovens(105, 135), _ovens(105, 120, 135)
TWO_FACTORS = Test(
    [_arrhenius(85), math.log(50)],
    [
        [_arrhenius(celsius), math.log(volts)]
        for celsius, volts in ((105, 63), (105, 100), (135, 100))
    ],
    [0.7, -2.0],
)


def type_i(shape: float, share: float) -> float:
    low, high = TWO_STEPS.rates(shape, share)
    best = minimize_scalar(
        lambda t: TWO_STEPS.variance(shape, (t * low, (END - t) * high)),
        bounds=(1, END - 1),
        options={"xatol": 1e-2},
    )
    return float(best.fun)


def progressive(shape: float, share: float) -> float:
    low, high = TWO_STEPS.rates(shape, share)
    best = minimize_scalar(
        lambda u: TWO_STEPS.variance(shape, (u, u * high / low), retained=0.7),
        bounds=(0.05, 1.6),
        options={"xatol": 1e-5},
    )
    return float(best.fun)


def one_shot(shape: float, share: float) -> float:
    """No integral is needed here: the loop only searches for one share, the shape known."""
    low, high = TWO_STEPS.rates(shape, share)
    options = []
    for late in (0.0, 100 * high):
        used = 900 * low + late
        hazard = used**shape
        vector = np.array([1, TWO_STEPS.x[1][0] * late / used])
        options.append(np.outer(vector, vector) * (shape * hazard) ** 2 / math.expm1(hazard))
    wanted = TWO_STEPS.b10_gradient(shape)[:2]
    best = minimize_scalar(
        lambda part: wanted @ np.linalg.solve(part * options[0] + (1 - part) * options[1], wanted),
        bounds=(0, 1),
        options={"xatol": 1e-7},
    )
    return float(best.fun)


def three_steps(test: Test, shape: float, share: float) -> float:
    """NaN if SLSQP finds no plan. It varies the shares of the test that the last two steps take."""
    rates = np.array(test.rates(shape, share))

    def added(shares: Array) -> Array:
        return END * rates * (1 - shares.sum(), *shares)

    def spare_failures(shares: Array) -> Array:
        surviving = np.exp(-(np.cumsum(added(shares)) ** shape))
        return -np.diff(surviving, prepend=1.0) - FLOOR

    best = minimize(
        lambda shares: math.log(test.variance(shape, added(shares).tolist())),
        x0=(0.1, 0.05),
        method="SLSQP",
        bounds=[(1e-3, 0.49)] * 2,
        constraints={"type": "ineq", "fun": spare_failures},
        options={"ftol": 1e-7},
    )
    return math.exp(best.fun) if best.success else math.nan
