"""Robust ranges that follow their guesses when the model is stated anew."""

from typing import NamedTuple

from ssalt_core import limits
from ssalt_core.analysis.variables import variables
from ssalt_core.study.field_types import each
from ssalt_core.study.study import Study, factor_path, numeric_fields

Ranges = dict[str, list[float]]


class Meaning(NamedTuple):
    """A range still holds as long as all of this is the same."""

    path: str
    within: str
    value: str


def meanings(study: Study) -> dict[str, Meaning]:
    relations = each(study.life_stress.relation)
    within = {"life.shape": study.life.distribution, "life_stress.intercept": "/".join(relations)}
    within |= {factor_path(study, "life_stress.slope", f): name for f, name in enumerate(relations)}
    return {
        path: Meaning(path, within.get(path, ""), f"{value:.6g}")
        for path, value in numeric_fields(study).items()
    }


def carried(
    old: Study, new: Study, ranges: Ranges, known: dict[Meaning, list[float]]
) -> tuple[Ranges, list[str]]:
    """The ranges of `old` for `new`, and the paths of those that had to be made up.

    `known` remembers every range, so that going back restores it.
    """
    before, after = meanings(old), meanings(new)
    for path, meaning in before.items():
        known.pop(meaning, None)
        if path in ranges:
            known[meaning] = ranges[path]
    kept = {path: ends for path, ends in ranges.items() if before.get(path) == after.get(path, "")}
    lost = {path == "life.shape" for path in ranges if path not in kept}
    made_up = []
    for variable in variables(new, guesses_only=True):
        meaning = after[variable.path]
        if meaning == before.get(variable.path) or len(kept) == limits.ROBUST_RANGES:
            continue
        if meaning in known:
            kept[variable.path] = known[meaning]
        elif (variable.path == "life.shape") in lost:
            kept[variable.path] = [variable.low, variable.high]
            made_up.append(variable.path)
    return kept, made_up
