"""Compromise plans: three constant stresses, which give up some precision to check the relation.

An optimal plan for one factor uses two stresses, through which any life-stress line fits. A third,
half-way between them on the relation's own scale, can show that the line bends.
"""

import numpy as np

from ssalt_core.base.arrays import quietly, significant, stack
from ssalt_core.planning import optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.study.model_spec import relations_of
from ssalt_core.study.study import Study, at_conditions, conditions_of, without_design

_ALLOCATIONS = 4001
"""Tried in one call for the lowest stress, which finds its share to 0.0002."""


def has_compromises(study: Study) -> bool:
    """Whether the study has one factor at several levels, and units that are not destroyed."""
    has_levels = len(relations_of(study)) == 1 and len(set(conditions_of(study))) > 1
    return has_levels and not study.test.inspections


@quietly
def compromises(study: Study, middle_share: float) -> dict[str, Study]:
    """A constant-stress study's compromise plans, by code.

    They allocate "4:2:1", in "equal_shares", or optimally once the "middle" stress has
    `middle_share` of the units. A study with three stresses keeps them.
    """
    if not has_compromises(study):
        return {}
    [relation], stresses = relations_of(study), sorted(stress for (stress,) in conditions_of(study))
    if len(stresses) != 3:
        low, high = stresses[0], stresses[-1]
        middle = relation.inverse(relation.transform(np.array([low, high])).mean(keepdims=True))
        stresses = [low, significant(middle.item(), 4), high]
    three = at_conditions(without_design(study), [(stress,) for stress in stresses])

    lowest = np.linspace(0, 1 - middle_share, _ALLOCATIONS)
    shares = stack(lowest, middle_share, np.maximum(1 - middle_share - lowest, 0))
    best = np.nan_to_num(optimum.losses(Problem.of(three), shares[..., None]), nan=np.inf).argmin()
    allocations = {
        "4:2:1": [4 / 7, 2 / 7, 1 / 7],
        "middle": shares[:, best].round(6).tolist(),
        "equal_shares": [1 / 3] * 3,
    }
    return {code: three.changed({"test.allocation": split}) for code, split in allocations.items()}
