"""What the analysis of a test takes from its plan."""

from typing import Any

from ssalt_core.errors import InputError
from ssalt_core.planning.plan import solve
from ssalt_core.planning.schedule import Profile
from ssalt_core.study.study import Study


def model_of(study: Study | None) -> dict[str, Any]:
    """The arguments of `fit`, but for the data."""
    if study is None:
        return {}
    return {
        "distribution": study.life.distribution,
        "relation": study.life_stress.relation,
        "use_stress": study.use_stress,
        "shape": study.life.shape if study.life.shape_known else None,
    }


def profiles_of(study: Study) -> dict[str, Profile]:
    solution = solve(study.model_copy(update={"target": None}))
    if solution.design is None:
        raise InputError(f"This study has no plan to take the profile from. {solution.plan.reason}")
    return {group.profile.name: group.profile for group in solution.groups}
