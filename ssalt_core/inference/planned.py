"""What the analysis of a test takes from its plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.findings import caution
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit_model import FitModel
from ssalt_core.model import Profile
from ssalt_core.planning import Group, Problem, solve
from ssalt_core.study.field_types import each
from ssalt_core.study.study import Study, parameters_of, use_of


def model_of(study: Study | None) -> FitModel | None:
    if study is None:
        return None
    sds = parameters_of(study).slope_sds
    model = Problem.of(study).model
    slopes = zip(model.slopes, sds, strict=True)
    return FitModel(
        study.life.distribution,
        each(study.life_stress.relation),
        use_of(study),
        None if parameters_of(study).has_shape else study.life.shape,
        tuple(None if sd is None else float(f"{slope.item():.14g}") for slope, sd in slopes),
        sds,
        study.model,
    )


def groups_of(study: Study) -> list[Group]:
    solution = solve(study, sized=False, exact=True)
    if solution.design is None:
        raise InputError("This study has no plan to take the profile from; ssalt plan says why.")
    return list(solution.groups)


def profiles_of(groups: Sequence[Group]) -> dict[str, Profile]:
    """A change that a count alone decides is put off until `changed_early` has seen the data."""
    return {
        own.name: own._replace(
            change_times=tuple(min(t, limits.MAGNITUDE) for t in own.change_times)
        )
        for own in (group.profile for group in groups)
    }


def changed_early(data: LifeData, counts: Sequence[int]) -> LifeData:
    """With each planned change brought forward to when its count of failures was seen.

    For a plan with such counts, where nobody has said when the changes were really made.
    """
    (name, profile), *others = data.profiles.items()
    if not counts or others or len(counts) != len(profile.change_times):
        return data
    order = np.argsort(data.end, kind="stable")
    seen = np.append(data.end[order], np.inf)[np.searchsorted(np.cumsum(data.count[order]), counts)]
    seen = np.minimum(
        seen,
        np.where(np.less(profile.change_times, limits.MAGNITUDE), np.inf, data.last_seen.max()),
    )
    times = tuple(min(own, float(at)) for own, at in zip(profile.change_times, seen, strict=False))
    code = "changed_as_planned" if times == profile.change_times else "changed_by_count"
    as_run = {name: profile._replace(change_times=times)}
    return replace(data, profiles=as_run).noting(caution(code, times=list(times)))
