"""A 41 × 41 grid of optimal Weibull plans, against a loop of SciPy's scalar routines."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from benchmarks.timing import side_by_side
from ssalt_core import grid
from ssalt_core.arrays import Array
from ssalt_core.bundled import examples
from ssalt_core.planning import integrals

AXES = {"life.shape": (0.8, 4.0, 41), "life_stress.points.0.probability": (0.1, 0.6, 41)}
LOW, HIGH, USE = (1 / (8.617333262e-5 * (celsius + 273.15)) for celsius in (105, 135, 85))
X = (0.0, HIGH - LOW)
EVERY = 5  # the loop is timed on every fifth cell, a different fifth in each round


def rates(shape: float, share: float) -> tuple[float, float]:
    first = (-math.log1p(-share)) ** (1 / shape) / 1000
    return first, first * math.exp(-0.7 * X[1])


def b10_gradient(shape: float) -> Array:
    return np.array([1, USE - LOW, -math.log(-math.log(0.9)) / shape**2])


def timed_variance(shape: float, first: float, second: float, kept: float) -> float:
    """For the exposures that the two steps add; the integrands are plain Python on `math`."""

    def entry(u: float, i: int, j: int, x: float, carried: float) -> float:
        v = (-shape, -x * shape - carried * (shape - 1) / u, 1 / shape + math.log(u))
        return v[i] * v[j] * shape * math.pow(u, shape - 1) * math.exp(-math.pow(u, shape))

    information = np.zeros((3, 3))
    for i, j in itertools.combinations_with_replacement(range(3), 2):
        early = quad(entry, 0, first, (i, j, X[0], 0.0), epsabs=0, epsrel=1e-7)[0]
        late = quad(
            entry, first, first + second, (i, j, X[1], -X[1] * first), epsabs=1e-12, epsrel=1e-7
        )[0]
        information[i, j] = information[j, i] = early + kept * late
    return float(b10_gradient(shape) @ np.linalg.solve(information, b10_gradient(shape)))


def type_i(shape: float, share: float) -> float:
    low, high = rates(shape, share)
    best = minimize_scalar(
        lambda t: timed_variance(shape, t * low, (1000 - t) * high, 1),
        bounds=(1, 999),
        options={"xatol": 1e-2},
    )
    return float(best.fun)


def progressive(shape: float, share: float) -> float:
    low, high = rates(shape, share)
    best = minimize_scalar(
        lambda u: timed_variance(shape, u, u * high / low, 0.7),
        bounds=(0.05, 1.6),
        options={"xatol": 1e-5},
    )
    return float(best.fun)


def one_shot(shape: float, share: float) -> float:
    """No integral is needed here: the loop only searches for one share, the shape known."""
    low, high = rates(shape, share)
    options = []
    for late in (0.0, 100 * high):
        used = 900 * low + late
        hazard = used**shape
        vector = shape * hazard * np.array([1, X[1] * late / used]) / math.sqrt(math.expm1(hazard))
        options.append(np.outer(vector, vector))
    wanted = b10_gradient(shape)[:2]
    best = minimize_scalar(
        lambda part: wanted @ np.linalg.solve(part * options[0] + (1 - part) * options[1], wanted),
        bounds=(0, 1),
        options={"xatol": 1e-7},
    )
    return float(best.fun)


CASES: dict[str, tuple[Callable[[float, float], float], dict[str, object]]] = {
    "Type-I": (type_i, {}),
    "progressive": (
        progressive,
        {
            "test": {
                "kind": "progressive",
                "removal": {"rule": "survivor_fraction", "amounts": [0.3]},
            }
        },
    ),
    "one-shot": (
        one_shot,
        {"test": {"kind": "one_shot", "inspection_times": [900, 1000]}, "life.shape_known": True},
    ),
}


def compare(name: str) -> None:
    baseline, changes = CASES[name]
    study = examples()["capacitor"].changed(changes | {"target": None})
    cells = list(itertools.product(*(np.linspace(*axis).tolist() for axis in AXES.values())))
    slow, starts = np.empty(len(cells)), iter(range(EVERY))

    def ours() -> Array:
        integrals._panels.cache_clear()  # its tables are part of the cost
        return grid(study, AXES).value.ravel()

    def theirs() -> None:
        start = next(starts)
        slow[start::EVERY] = [baseline(*cell) for cell in cells[start::EVERY]]

    fast, loop = side_by_side(ours, theirs, EVERY)
    apart = np.abs(ours() / slow - 1).max()
    print(
        f"{name}: {fast:.3f} s against {EVERY * loop:.1f} s, {EVERY * loop / fast:.0f} times; "
        f"values within {apart:.0e}"
    )


if __name__ == "__main__":
    for case in CASES:
        compare(case)
