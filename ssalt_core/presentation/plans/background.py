"""What a plan takes for granted, and what its guesses imply, in words."""

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import quietly
from ssalt_core.model import working_scale
from ssalt_core.planning import Solution
from ssalt_core.planning.assumed_slopes import assumptions
from ssalt_core.presentation import paths_in_words, words
from ssalt_core.study.study import (
    use_of,
)
from ssalt_core.text import number


def assumed_slopes(solution: Solution) -> list[str]:
    study, is_proof = solution.study, solution.plan.chance_of_passing is not None
    outcome = "a pass would prove" if is_proof else "the same results would mean"
    outcome += f" {words.short_quantity(study)} of"
    return [
        words.assumption(each, outcome, [words.level(study, value, 2) for value in each.outcomes])
        for each in assumptions(solution)
    ]


def rests_on(solution: Solution) -> str:
    pairs = zip(assumptions(solution), assumed_slopes(solution), strict=True)
    return next(
        (said for each, said in pairs if not each.has_prior or solution.plan.value is None), ""
    )


def known_shape(solution: Solution) -> list[str]:
    shape = solution.study.life.shape
    is_known = shape is not None and not solution.problem.parameters.has_shape
    return [f"The shape is taken as {number(shape or 0)}."] if is_known else []


@quietly
def implied(solution: Solution, brief: bool = False) -> str:
    """The planned life in use, the acceleration factor, and the use that the test stands for."""
    study, model = solution.study, solution.problem.model
    scale, use = working_scale(study.criterion.kind), use_of(study)
    planned = scale.to_user(scale.quantity(model, solution.problem.question).estimate).item()
    harshest = solution.harshest
    acceleration = np.exp(model.log_scale(use) - model.log_scale(harshest)).item()
    length = solution.length if study.test.stop and solution.groups[1:] else np.inf
    worn = (
        g.profile.path(model).at(np.array([min(g.lasting(model), length)]))
        for g in solution.groups
        if g.units
    )
    most = max(each.z for each in worn)
    if (stop := study.test.stop) and len(solution.groups) == 1:  # whatever the path to it
        share = logit(stop / (study.units + 1))
        most = np.minimum(most, model.distribution.quantile(share, model.shape))
    age = np.exp(most + model.log_scale(use)).item()
    if not np.isfinite([planned, acceleration, age]).all():
        return ""
    said = f"Your guesses mean {words.short_quantity(study)} of {words.level(study, planned)}"
    if brief:
        return said + " in use" * (study.criterion.kind != "acceleration_factor") + "."
    if study.criterion.kind != "acceleration_factor":
        times = number(float(f"{acceleration:.2g}"))
        said += (
            f" in use, and an acceleration factor of {times} at {words.at_stress(study, harshest)}"
        )
    lasting = words.life(age, study.time_unit or "time units", 2)
    return f"{said}. The test stands for {lasting} of use."


@quietly
def of_use(solution: Solution) -> str:
    """What a use profile amounts to, over the age that the study asks about."""
    study, problem = solution.study, solution.problem
    age = study.criterion.time
    if study.criterion.kind in ("quantile", "mean", "scale"):
        guess = float(f"{np.exp(problem.quantity.estimate).item():.2g}")
        age = (study.target and study.target.at_least) or guess
    age = age or sum(row.share for row in study.use_profile or ())
    return paths_in_words.of_use(study, problem.model, study.use, solution.harshest, age)
