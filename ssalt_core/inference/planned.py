"""What the analysis of a test takes from its plan."""

from typing import Any

from ssalt_core.errors import InputError
from ssalt_core.planning.plan import solve
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Profile
from ssalt_core.study.field_types import each
from ssalt_core.study.study import Study, parameters_of, use_of


def model_of(study: Study | None) -> dict[str, Any]:
    """The arguments of `estimate`, but for the data."""
    if study is None:
        return {}
    sds = parameters_of(study).slope_sds
    model = Problem.of(study).model
    return {
        "distribution": study.life.distribution,
        "relations": each(study.life_stress.relation),
        "use": use_of(study),
        "shape": None if parameters_of(study).has_shape else study.life.shape,
        "slopes": [
            None if sd is None else slope.item()
            for slope, sd in zip(model.slopes, sds, strict=True)
        ],
        "slope_sds": sds,
    }


def profiles_of(study: Study) -> dict[str, Profile]:
    solution = solve(study)
    if solution.design is None:
        raise InputError(f"This study has no plan to take the profile from. {solution.plan.reason}")
    return {group.profile.name: group.profile for group in solution.groups}
