"""The best constant-stress test that is observed in the same way as a step-stress test.

It would flatter constant stress to watch it continuously while the step-stress test gets only
readouts, or destroys what it inspects.
"""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.model.exposure import Exposure
from ssalt_core.model.life import Condition
from ssalt_core.planning import allocation, criteria, information, optimum, stress_choice
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study.study import Study, as_written, conditions_of, without_design


class Split(NamedTuple):
    conditions: tuple[Condition, ...]
    shares: Array
    """Of the units, at each condition."""
    loss: float


def watched(solution: Solution, length: float) -> Study:
    """The constant-stress test at the plan's conditions, its failures seen when they happen.

    With one factor, the lowest and the highest stress are enough.
    """
    study = without_design(solution.study)
    conditions = list(dict.fromkeys(conditions_of(study)))
    if len(conditions[0]) == 1:
        conditions = sorted({min(conditions), max(conditions)})
    test = {"kind": "constant", "end_time": length if length < np.inf else None}
    return study.changed({"test": test, "stresses": [as_written(study, c) for c in conditions]})


@quietly
def split(solution: Solution, length: float, best_stresses: bool = False) -> Split | None:
    """None if it cannot estimate the model."""
    study, groups = watched(solution, length), solution.groups
    try:
        problem = Problem.of(
            stress_choice.filled(stress_choice.opened(study)) if best_stresses else study
        )
    except InputError:
        return None
    times = np.array([time for group in groups for time in group.readouts])
    if groups[0].destructive and scheme_of(solution.study).chooses_times(solution.study):
        times = length * np.geomspace(1 / 64, 1, 19)
    if not len(times):
        best = optimum.optimise(problem)
        shares, loss = best.design, best.loss
    else:
        used = np.log(times[:, None, None, None] * problem.rates)  # (time, stress, 1, batch)
        seen = Exposure(used, problem.x[:, None] + 0 * used)
        if groups[0].destructive:
            options = information.of_vectors(information.one_shot_vectors(problem, seen))
            options = options.reshape(*options.shape[:2], -1, 1, 1)
        else:
            options = information.of_readouts(problem, seen)
        shares = allocation.best_shares(problem, options)
        loss = criteria.loss(problem, (options * shares).sum(axis=2))
    if not np.isfinite(loss).all():
        return None
    shares = shares.reshape(-1, problem.steps).sum(axis=0)
    return Split(conditions_of(problem.study), shares, loss.item())
