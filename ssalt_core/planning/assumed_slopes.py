"""What an answer would be, were a slope that it assumes at either end of a plausible range."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.model.parameters import plausible_range
from ssalt_core.model.quantities import working_scale
from ssalt_core.planning import criteria
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import demonstration, scheme_of
from ssalt_core.study import words
from ssalt_core.study.study import factor_path, factors_of


class Assumption(NamedTuple):
    factor: int
    ends: tuple[float, float]
    """Of the slope's plausible range."""
    values: tuple[float, float]
    """What the same test results would mean for the study's quantity, were the slope at each."""


def assumptions(problem: Problem, design: Array) -> list[Assumption]:
    """The results are those that the plan expects; in a demonstration, a bare pass."""
    model = problem.model if problem.study.test.estimates else demonstration.just_meeting(problem)
    scale, found = working_scale(problem.study.criterion.kind), []
    for factor in problem.parameters.assumed:
        sd = problem.by_factor("life_stress.slope_sd")[factor].item()
        slope = model.slopes[factor].item()
        ends = plausible_range(slope, sd if sd > 0 else 0.0)
        shifts = (np.array(ends) - slope) * model.axes[factor].span
        level, *effects, shape = _refit(problem, design, factor)[:, None] * shifts
        moved = replace(
            model,
            level=model.level + level,
            effects=tuple(own + shift for own, shift in zip(model.effects, effects, strict=True)),
            shape=model.shape * np.exp(shape / model.shape),
        )
        low, high = scale.to_user(scale.quantity(moved, problem.question).estimate).tolist()
        if np.isfinite([low, high]).all() and abs(low - high) > 1e-9 * abs(high):
            found.append(Assumption(factor, ends, (low, high)))
    return found


def sentences(problem: Problem, design: Array) -> list[str]:
    study, said = problem.study, []
    for factor, ends, values in assumptions(problem, design):
        named = factors_of(study)[factor]
        (low, first), (high, second) = sorted(
            zip(ends, values, strict=True), key=lambda pair: named.sign * pair[0]
        )
        slope = words.slope(named, problem.model.slopes[factor].item())
        low_end, high_end = words.slope(named, low), words.slope(named, high)
        taken = f"This takes the {named.slope_name} as {slope}. At {low_end} or {high_end},"
        if problem.parameters.slope_sds[factor]:
            taken = (
                f"This takes the {named.slope_name} as between {low_end} and {high_end}. "
                "At those ends,"
            )
        outcome = "the same results would mean" if study.test.estimates else "a pass would prove"
        levels = " or ".join(words.level(study, value, 2) for value in (first, second))
        said.append(f"{taken} {outcome} {words.short_quantity(study)} of {levels}.")
    return said


def _refit(problem: Problem, design: Array, factor: int) -> Array:
    """How the whole parameter vector moves with one assumed effect, the data staying the same.

    The other free parameters follow by −I⁻¹ · (their information shared with that effect).
    """
    study, move = problem.study, np.zeros(len(problem.model.axes) + 2)
    move[1 + factor] = 1.0
    if problem.steps == 1:
        return move  # its coded stress is 0, so the level is the life in the test
    sds = [1.0 if at == factor else sd for at, sd in enumerate(problem.parameters.slope_sds)]
    line = study.life_stress.model_copy(
        update={"slope_sd": sds[0] if isinstance(study.life_stress.relation, str) else tuple(sds)}
    )
    path = factor_path(study, "life_stress.slope_sd", factor)
    freed = replace(
        problem.changed({path: np.ones(1)}), study=study.model_copy(update={"life_stress": line})
    )
    information = criteria.with_prior(freed, scheme_of(study).observe(freed, design).information)
    free, matrix = freed.parameters.free, np.nan_to_num(information[:, :, 0, 0])
    own = free.index(1 + factor)
    rest = [at for at in range(len(free)) if at != own]
    size = np.sqrt(matrix.diagonal()[rest]) + 1e-150
    shared = np.linalg.lstsq(
        matrix[np.ix_(rest, rest)] / size / size[:, None], matrix[rest, own] / size
    )
    move[[free[at] for at in rest]] = -shared[0] / size
    return move
