"""Three-level constant-stress plans, which give up some precision to check the line."""

import numpy as np

from ssalt_core.arrays import quietly
from ssalt_core.planning import Problem, optimum
from ssalt_core.study.study import Study, as_written, conditions_of, relations_of, without_design


def has_compromises(study: Study) -> bool:
    """They need one factor, and several levels of it."""
    return (
        len(relations_of(study)) == 1
        and len(set(conditions_of(study))) > 1
        and not getattr(study.test, "inspection_times", None)
    )


@quietly
def compromises(study: Study, middle_share: float) -> dict[str, Study]:
    """By code. Unless there are three stresses, the middle one is half-way along the line."""
    if not has_compromises(study):
        return {}
    relations, stresses = relations_of(study), sorted(each[0] for each in conditions_of(study))
    if len(stresses) != 3:
        between = np.linspace(stresses[0], stresses[-1], 1001)
        x = relations[0].transform(between)
        middle = float(f"{between[np.abs(x - x[[0, -1]].mean()).argmin()]:.4g}")
        stresses = [stresses[0], middle, stresses[-1]]
    three = without_design(study).changed({"stresses": [as_written(study, [s]) for s in stresses]})

    low = np.linspace(0, 1 - middle_share, 4001)
    shares = np.array([low, middle_share + 0 * low, np.maximum(1 - middle_share - low, 0)])
    best = np.nan_to_num(optimum.losses(Problem.of(three), shares[..., None]), nan=np.inf).argmin()
    allocations = {
        "4:2:1": [4 / 7, 2 / 7, 1 / 7],
        "middle": shares[:, best].round(6).tolist(),
        "equal_shares": [1 / 3] * 3,
    }
    return {name: three.changed({"test.allocation": each}) for name, each in allocations.items()}
