"""The best two-level constant-stress test that is observed in the same way as a step-stress test.

It would flatter constant stress to watch it continuously while the step-stress test gets only
readouts, or destroys what it inspects.
"""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.model.exposure import Exposure
from ssalt_core.planning import allocation, criteria, information, optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.study.fields import OneShot
from ssalt_core.study.study import Study


class Split(NamedTuple):
    """One test for each lower stress."""

    low: Array
    share_low: Array
    loss: Array


@quietly
def splits(study: Study, length: float, lows: Array) -> Split:
    test = study.test
    constant = {"kind": "constant", "end_time": length if length < np.inf else None}
    pair = [min(study.stresses), max(study.stresses)]
    problem = Problem.of(study.changed({"test": constant, "stresses": pair}), {"stresses.0": lows})
    times = getattr(test, "readout_times", None)
    if isinstance(test, OneShot):
        times = test.inspection_times or length * np.geomspace(1 / 64, 1, 19)
    if times is None:
        best = optimum.optimise(problem)
        return Split(lows, best.design[0, 0], best.loss)

    used = np.log(np.array(times)[:, None, None, None] * problem.rates)  # (time, stress, 1, batch)
    seen = Exposure(used, problem.x + 0 * used)
    if isinstance(test, OneShot):
        options = information.of_vectors(information.one_shot_vectors(problem, seen))
        options = options.reshape(*options.shape[:2], -1, 1, problem.size)
    else:
        options = information.of_readouts(problem, seen)
    shares = allocation.best_shares(problem, options)
    loss = criteria.loss(problem, (options * shares).sum(axis=2))[0]
    return Split(lows, shares[::2, 0].sum(axis=0), np.where(np.isfinite(loss), loss, np.nan))
