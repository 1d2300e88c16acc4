"""The constant-stress test that is observed in the same way as a step-stress test.

It would flatter constant stress to watch it continuously while the step-stress test gets only
readouts, or destroys what it inspects.
"""

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import neat, quietly
from ssalt_core.planning import Problem, Solution, optimum, scheme_of, stress_choice
from ssalt_core.study.study import Study, as_written, conditions_of, without_design


@quietly
def at_constant_stress(solution: Solution, length: float, best_stresses: bool = False) -> Study:
    """At the plan's conditions. With one factor, the lowest and the highest stress are enough."""
    study = without_design(solution.study)
    conditions = list(dict.fromkeys(conditions_of(study)))
    if len(conditions[0]) == 1:
        conditions = sorted({min(conditions), max(conditions)})
    test = {"kind": "constant", "end_time": length if length < np.inf else None}
    readouts = getattr(study.test, "readout_times", None)
    test |= {"readout_times": readouts} if readouts else {}
    if study.test.stop:
        test |= {
            "stop_after_failures": study.test.stop,
            "end_time": getattr(study.test, "end_time", None),
        }
    study = study.changed({"test": test, "stresses": [as_written(study, c) for c in conditions]})
    study = stress_choice.opened(study) if best_stresses else study
    if not any(group.destructive for group in solution.groups):
        return study
    times = [group.end for group in solution.groups]
    if scheme_of(solution.study).times(solution.problem) != slice(0):
        times = np.minimum(neat(length * np.geomspace(1 / 64, 1, 19)), length).tolist()
    return _inspected(stress_choice.filled(study), times)


def _inspected(study: Study, times: list[float]) -> Study:
    """With the pairs of a stress and a time that deserve units, among all of them."""
    pairs = [(stress, time) for stress in study.stresses for time in times]
    stresses, inspections = zip(*pairs, strict=True)
    test = study.test.model_copy(update={"end_time": None, "inspection_times": inspections})
    every = Problem.of(study.model_copy(update={"stresses": stresses, "test": test}))
    shares = optimum.optimise(every).design.ravel()
    count = np.clip((shares > 1e-4).sum(), max(every.parameters.unknown, 2), limits.STEPS)
    kept = np.sort(np.argsort(-shares.round(9), kind="stable")[:count])
    own = {"kind": "constant", "inspection_times": [inspections[at] for at in kept]}
    return study.changed({"test": own, "stresses": [stresses[at] for at in kept]})
