"""A 41 × 41 grid of optimal Weibull plans, against a loop of SciPy's scalar routines."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import scipy_loops as loops
from benchmarks.studies import CAPACITOR, THREE_STEPS, TWO_FACTORS
from benchmarks.timing import side_by_side
from ssalt_core.api.planning import grid
from ssalt_core.base.arrays import Array
from ssalt_core.responses.life import integrals

AXES = {"life.shape": (0.8, 4.0, 41), "life_stress.points.0.probability": (0.1, 0.6, 41)}
EVERY = 5  # the loop is timed on every fifth cell, a different fifth in each round

CASES: dict[str, tuple[Callable[[float, float], float], dict[str, object]]] = {
    "Type-I": (loops.type_i, {}),
    "progressive": (
        loops.progressive,
        {
            "test": {
                "kind": "progressive",
                "removal": {"rule": "survivor_fraction", "amounts": [0.3]},
            }
        },
    ),
    "one-shot": (
        loops.one_shot,
        {"test": {"kind": "one_shot", "inspection_times": [900, 1000]}, "life.shape_known": True},
    ),
    "three steps": (partial(loops.three_steps, loops.THREE_STEPS), THREE_STEPS),
    "three steps, two factors": (partial(loops.three_steps, loops.TWO_FACTORS), TWO_FACTORS),
}


def compare(name: str) -> None:
    baseline, changes = CASES[name]
    study = CAPACITOR.changed(changes)
    cells = list(itertools.product(*(np.linspace(*axis).tolist() for axis in AXES.values())))
    slow, starts = np.empty(len(cells)), iter(range(EVERY))

    def ours() -> Array:
        integrals._panels.cache_clear()  # its tables are part of the cost
        return grid(study, AXES).value.ravel()

    def theirs() -> None:
        start = next(starts)
        slow[start::EVERY] = [baseline(*cell) for cell in cells[start::EVERY]]

    fast, loop = side_by_side(ours, theirs, rounds=EVERY)
    values = ours()
    apart = values / slow - 1
    print(
        f"{name}: {fast:.3f} s against {EVERY * loop:.1f} s, {EVERY * loop / fast:.0f} times; "
        f"our values are from {np.nanmin(apart):.0e} to {np.nanmax(apart):+.0e} off the loop's; "
        f"cells without a plan: ours {np.isnan(values).sum()}, the loop's {np.isnan(slow).sum()}"
    )


if __name__ == "__main__":
    for case in CASES:
        compare(case)
