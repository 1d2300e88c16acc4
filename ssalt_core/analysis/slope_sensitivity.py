"""What a planned test would conclude, were a slope that it assumes at either end of its range.

The results stay those that the plan expects. When an assumed effect β moves, the other free
parameters ψ follow it, to first order, by dψ = −I_ψψ⁻¹ I_ψβ dβ.
"""

import numpy as np

from ssalt_core.base.arrays import Array, floats, quietly
from ssalt_core.model.parameters import AssumedSlope, assumed_slopes
from ssalt_core.planning import criteria
from ssalt_core.planning.presets import evaluate
from ssalt_core.planning.presets.demonstration import just_meeting
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solution import Solution
from ssalt_core.study.model_spec import as_written, factors_of, slope_sds_of


@quietly
def slope_sensitivity(solution: Solution) -> list[AssumedSlope]:
    """The assumed slopes on which the answer depends. A demonstration's result is a bare pass."""
    problem, design = solution.problem, solution.design
    if design is None:
        return []
    model = just_meeting(problem) if solution.goal.is_demonstration else problem.model

    def outcomes(factor: int, ends: tuple[float, float]) -> list[float]:
        distances = (np.array(ends) - model.slopes[factor]) * model.axes[factor].span
        shifts = _response_to(problem, design, factor)[:, None] * distances
        moved = [
            value * np.exp(shift / value) if parameter.transform.is_log else value + shift
            for parameter, value, shift in zip(
                problem.parameters.all, model.values, shifts, strict=True
            )
        ]
        return floats(problem.estimand.to_user(problem.estimand.working(model.with_values(moved))))

    # A demonstration takes every slope as known, but a stated prior still gives the range.
    pairs = zip(slope_sds_of(problem.study), problem.parameters.slope_sds, strict=True)
    parameters = problem.parameters.with_slopes(stated or used for stated, used in pairs)
    slopes = [slope.item() for slope in model.slopes]
    assumed = assumed_slopes(parameters, factors_of(problem.study), slopes, outcomes)
    return [slope for slope in assumed if 1e-9 < abs(np.log(np.divide(*slope.outcomes))) < np.inf]


def _response_to(problem: Problem, design: Array, factor: int) -> Array:
    """How every parameter moves with one assumed effect, the data staying the same."""
    study, move = problem.study, np.zeros(len(problem.parameters.all))
    move[1 + factor] = 1.0
    if len(study.stresses) == 1 and not study.history:
        return move  # its coded stress is 0, so the level is the life in the test
    sds = [1.0 if index == factor else sd for index, sd in enumerate(problem.parameters.slope_sds)]
    freed = Problem.of(
        study.changed({"life_stress.slope_sd": as_written(study, sds), "robust": None})
    )
    information = criteria.with_prior(freed, evaluate(freed, design).information)
    free, matrix = freed.parameters.free, np.nan_to_num(information[:, :, 0, 0])
    moved = free.index(1 + factor)
    rest = [entry for entry in range(len(free)) if entry != moved]
    size = np.sqrt(matrix.diagonal()[rest]) + 1e-150
    scaled = matrix[np.ix_(rest, rest)] / size / size[:, None]
    move[np.take(free, rest)] = -np.linalg.lstsq(scaled, matrix[rest, moved] / size)[0] / size
    return move
