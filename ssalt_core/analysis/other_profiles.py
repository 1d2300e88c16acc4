"""What else a test on profiles could be: at another pace, with a second group, or in two steps."""

from collections.abc import Iterator

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import neat, quietly
from ssalt_core.planning import Solution, scheme_of, solve, stress_choice
from ssalt_core.study import profiles
from ssalt_core.study.study import (
    Study,
    as_written,
    conditions_of,
    slowest,
    step_times,
    without_design,
)

_SLOWER = (1.5, 2, 3, 5, 10)
_OTHER = (1 / 30, 1 / 8, 1 / 3, 3, 8)


@quietly
def length_of(solution: Solution) -> float:
    """Also of a test that cannot estimate the model."""
    if solution.groups:
        return solution.length
    count, scheme = len(solution.study.test.groups), scheme_of(solution.study)
    even = scheme.groups(solution.problem, np.full((count, 1, 1), 1 / count))
    groups = even.expected(solution.problem).whole(solution.problem, solution.study.units)
    return max(group.duration(solution.problem.model) for group in groups)


def _rounded(time: float) -> float:
    return float(neat(float(f"{time:.2g}")))


def at_other_paces(solution: Solution) -> list[Study]:
    """Of the slowest profile, the nearest first. A faster one helps only a test with an end."""
    study = solution.study
    if not (path := slowest(study)):
        return []
    ratios = (*_SLOWER, *((0.7, 0.5, 0.3, 0.15) if getattr(study.test, "end_time", None) else ()))
    ratios = tuple(sorted(ratios, key=lambda ratio: abs(np.log(ratio))))
    return [study.changed({path: _rounded(step_times(study)[path] * ratio)}) for ratio in ratios]


def with_another_group(solution: Solution) -> Iterator[Study]:
    """On the slowest profile, at another pace."""
    study = without_design(solution.study)
    if not (path := slowest(study)) or len(study.test.groups) == limits.GROUPS:
        return
    texts, own = study.to_dict()["test"]["profiles"], study.test.groups[int(path.split(".")[2])]
    for ratio in _OTHER:
        added = profiles.at_pace(profiles.to_text(own), _rounded(step_times(study)[path] * ratio))
        if profiles.parse(added) not in map(profiles.parse, texts):
            yield study.changed({"test.profiles": [*texts, added]})


def best_of(studies: list[Study], longest: float) -> Solution | None:
    """By theory, among those that use every group and take no longer than that."""
    plans = (solve(study, sized=False) for study in studies)
    usable = (p for p in plans if p.groups and p.length <= longest and p.groups[-1].units)
    return min(usable, key=lambda plan: plan.loss, default=None)


def in_two_steps(solution: Solution) -> Study:
    """The best Type-I test that is no longer and no harsher, and is watched in the same way."""
    study, model = without_design(solution.study), solution.problem.model
    test = {k: v for k, v in study.to_dict()["test"].items() if k not in ("profiles", "allocation")}
    test |= {"kind": "type_i"} | (
        {} if study.test.stop else {"end_time": test.get("end_time") or length_of(solution)}
    )
    top, low = model.harshest(conditions_of(study)), model.mildest(conditions_of(study))
    measured = solution.problem.parameters.measured or [0]
    eased = [
        (*top[:f], low[f] if low[f] != top[f] else study.use[f], *top[f + 1 :]) for f in measured
    ]
    stresses = [as_written(study, each) for each in (*eased, top)]
    return stress_choice.opened(study.changed({"test": test, "stresses": stresses}))
