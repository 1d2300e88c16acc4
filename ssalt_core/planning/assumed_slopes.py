"""What an answer would be, were a slope that it assumes at either end of a plausible range."""

from dataclasses import replace

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.model import working_scale
from ssalt_core.model.parameters import Assumption
from ssalt_core.planning import criteria
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import demonstration, scheme_of
from ssalt_core.planning.schemes.base import floats
from ssalt_core.planning.solution import Solution
from ssalt_core.study.study import factor_path, factors_of


@quietly
def assumptions(solution: Solution) -> list[Assumption]:
    """The results are those that the plan expects; in a demonstration, a bare pass."""
    problem, design = solution.problem, solution.design
    if design is None:
        return []
    is_proof = solution.groups[0].allowed_failures is not None
    model = demonstration.just_meeting(problem) if is_proof else problem.model
    scale = working_scale(problem.study.criterion.kind)

    def outcomes(factor: int, ends: tuple[float, float]) -> list[float]:
        shifts = (np.array(ends) - model.slopes[factor]) * model.axes[factor].span
        level, *effects, shape = _refit(problem, design, factor)[:, None] * shifts
        moved = replace(
            model,
            level=model.level + level,
            effects=tuple(own + shift for own, shift in zip(model.effects, effects, strict=True)),
            shape=model.shape * np.exp(shape / model.shape),
        )
        return floats(scale.to_user(scale.quantity(moved, problem.question).estimate))

    sds = (np.nan_to_num(sd).item() for sd in problem.by_factor("life_stress.slope_sd"))
    given = [(slope.item(), sd) for slope, sd in zip(model.slopes, sds, strict=True)]
    found = problem.parameters.assumptions(factors_of(problem.study), given, outcomes)
    return [each for each in found if 1e-9 < abs(np.log(np.divide(*each.outcomes))) < np.inf]


def _refit(problem: Problem, design: Array, factor: int) -> Array:
    """How the whole parameter vector moves with one assumed effect, the data staying the same.

    The other free parameters follow by −I⁻¹ · (their information shared with that effect).
    """
    study, move = problem.study, np.zeros(len(problem.model.axes) + 2)
    move[1 + factor] = 1.0
    if len(study.stresses) == 1 and not study.in_hand:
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
