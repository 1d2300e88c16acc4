"""The constant-stress test that is observed in the same way as a step-stress test.

It would flatter constant stress to watch it continuously while the step-stress test gets only
readouts, or destroys what it inspects.
"""

from itertools import product
from typing import Any

import numpy as np

from ssalt_core.base import limits
from ssalt_core.base.arrays import quietly, round_times
from ssalt_core.planning import optimum
from ssalt_core.planning.open_stresses import with_stresses_chosen, with_stresses_opened
from ssalt_core.planning.presets import space_of
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solution import Solution
from ssalt_core.study.study import Study, at_conditions, conditions_of, without_design

_INSPECTION_TIMES = np.geomspace(1 / 64, 1, 19)
"""As parts of the length: those on offer, where the step-stress test chose its own."""
_LEAST_SHARE = 1e-4
"""Of the units. An inspection that the optimal allocation gives less is dropped."""


@quietly
def at_constant_stress(solution: Solution, length: float, best_stresses: bool = False) -> Study:
    """That test, at the plan's conditions or at the best within their limits.

    With one factor, the lowest and the highest stress are enough.
    """
    study = without_design(solution.study)
    conditions = list(dict.fromkeys(conditions_of(study)))
    if len(conditions[0]) == 1:
        conditions = sorted({min(conditions), max(conditions)})
    test: dict[str, Any] = {"kind": "constant", "end_time": length if length < np.inf else None}
    if study.test.readouts:
        test["readout_times"] = study.test.readouts
    if study.test.stop:
        test |= {"stop_after_failures": study.test.stop, "end_time": study.test.end}
    study = at_conditions(study, conditions, test=test)
    study = with_stresses_opened(study) if best_stresses else study
    if not (solution.plan and solution.plan.first.is_destructive):
        return study
    times = [group.end for group in solution.plan.groups]
    if space_of(solution.study).times(solution.problem) != slice(0):
        times = np.minimum(round_times(length * _INSPECTION_TIMES), length).tolist()
    return _with_best_inspections(with_stresses_chosen(study), times)


def _with_best_inspections(study: Study, times: list[float]) -> Study:
    """Of all pairs of a stress and a time, those to which the optimal allocation gives units."""
    stresses, inspections = zip(*product(study.stresses, times), strict=True)
    # There are more pairs than a valid study may have, so this one is not validated.
    test = study.test.model_copy(update={"end_time": None, "inspection_times": inspections})
    every_pair = Problem.of(study.model_copy(update={"stresses": stresses, "test": test}))
    shares = optimum.optimise(every_pair).design.ravel()
    fewest = max(every_pair.parameters.unknown, 2)
    count = np.clip((shares > _LEAST_SHARE).sum(), fewest, limits.STEPS)
    used = np.sort(np.argsort(-shares.round(9), kind="stable")[:count])
    chosen = {"kind": "constant", "inspection_times": [inspections[pair] for pair in used]}
    return study.changed({"test": chosen, "stresses": [stresses[pair] for pair in used]})
