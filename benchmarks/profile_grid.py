"""A 41 × 41 grid of the best shares for staircases and for ramps, against a loop over SciPy.

The loop takes each piece's information with `quad`, and the shares with SLSQP.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize

from benchmarks.timing import side_by_side
from ssalt_core.api.planning import grid
from ssalt_core.base.arrays import Array
from ssalt_core.model.relations import BOLTZMANN
from ssalt_core.responses.life import integrals
from ssalt_core.study.study import Study

AXES = {"life.shape": (1.2, 3.0, 41), "life_stress.slope": (0.5, 0.9, 41)}
USE, END, B10 = 60.0, 1000.0, 30_000.0
TIMED = 10  # cells of the loop in each round
Piece = tuple[float, float, float, float]
"""From a time, until a time, from a temperature, to a temperature."""


def stairs(hold: int) -> tuple[str, list[Piece]]:
    starts = [hold * step for step in range(17)]
    pieces = zip(starts, [*starts[1:], END], range(90, 171, 5), strict=True)
    return f"90@0,95@{hold},...,170", [(start, end, at, at) for start, end, at in pieces]


def ramp(top: int) -> tuple[str, list[Piece]]:
    return f"90@0~{top}@{END:g}", [(0, END, 90, top)]


CASES = {"three staircases of 17 steps": [*map(stairs, (60, 30, 10))]}
CASES["two ramps"] = [*map(ramp, (130, 200))]


def information(pieces: list[Piece], shape: float, slope: float) -> Array:
    """About the log scale in use, the slope and the shape."""
    scale, matrix = B10 / (-math.log(0.9)) ** (1 / shape), np.zeros((3, 3))
    used = weighted = 0.0

    def x_at(piece: Piece, time: float) -> float:
        start, end, low, high = piece
        celsius = low + (high - low) * (time - start) / (end - start)
        return (1 / (celsius + 273.15) - 1 / (USE + 273.15)) / BOLTZMANN

    def rate(time: float, piece: Piece, power: int = 0) -> float:
        x = x_at(piece, time)
        return math.exp(-slope * x) / scale * x**power

    def added(piece: Piece, time: float, power: int) -> float:
        if piece[2] == piece[3]:
            return rate(time, piece, power) * (time - piece[0])
        return float(quad(rate, piece[0], time, (piece, power), epsabs=0, epsrel=1e-8)[0])

    def entry(time: float, piece: Piece, i: int, j: int) -> float:
        u, moment = used + added(piece, time, 0), weighted + added(piece, time, 1)
        v = (-shape, -x_at(piece, time) - (shape - 1) * moment / u, 1 / shape + math.log(u))
        hazard = math.pow(u, shape)
        return v[i] * v[j] * shape * hazard / u * rate(time, piece) * math.exp(-hazard)

    for piece in pieces:
        for i, j in itertools.combinations_with_replacement(range(3), 2):
            matrix[i, j] += quad(entry, *piece[:2], (piece, i, j), epsabs=1e-10, epsrel=1e-6)[0]
            matrix[j, i] = matrix[i, j]
        used, weighted = used + added(piece, piece[1], 0), weighted + added(piece, piece[1], 1)
    return matrix


def loop(groups: list[list[Piece]], shape: float, slope: float) -> float:
    matrices = np.array([information(pieces, shape, slope) for pieces in groups])
    wanted = np.array([1, 0, -math.log(-math.log(0.9)) / shape**2])
    best = minimize(
        lambda shares: math.log(
            wanted @ np.linalg.solve(np.tensordot(shares, matrices, 1), wanted)
        ),
        np.full(len(groups), 1 / len(groups)),
        method="SLSQP",
        bounds=[(1e-9, 1)] * len(groups),
        constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
        options={"ftol": 1e-9},
    )
    return math.exp(best.fun)


def study_of(profiles: list[str]) -> Study:
    point = {"stress": USE, "time": B10, "probability": 0.1}
    return Study.from_dict(
        {
            "life": {"distribution": "weibull", "shape": 2},
            "life_stress": {"relation": "arrhenius", "slope": 0.7, "points": [point]},
            "use_stress": USE,
            "units": 60,
            "criterion": {"kind": "quantile", "probability": 0.1},
            "test": {"kind": "profiles", "profiles": profiles, "end_time": END},
        }
    )


def gridded(study: Study) -> Array:
    integrals._panels.cache_clear()  # its tables are part of the cost
    return grid(study, AXES).value.ravel()


def compare(name: str) -> None:
    texts, groups = map(list, zip(*CASES[name], strict=True))
    cells = list(itertools.product(*(np.linspace(*axis).tolist() for axis in AXES.values())))
    order, slow = iter(np.random.default_rng(0).permutation(len(cells))), {}

    def theirs() -> None:
        for cell in itertools.islice(order, TIMED):
            slow[cell] = loop(groups, *cells[cell])

    ours: Callable[[], Array] = partial(gridded, study_of(texts))
    fast, some = side_by_side(ours, theirs)
    whole, apart = some * len(cells) / TIMED, ours()[list(slow)] / list(slow.values()) - 1
    print(f"| {name} | {fast:.2f} s | {whole / fast:.0f} | {np.abs(apart).max():.0e} |")


if __name__ == "__main__":
    for case in CASES:
        compare(case)
