"""Earlier results: into a study, out of it, and beside those of a new test."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.findings import note
from ssalt_core.inference.data import Labels, LifeData
from ssalt_core.inference.factors import matched
from ssalt_core.model import Profile
from ssalt_core.study import profiles
from ssalt_core.study.earlier import Results
from ssalt_core.study.study import Study, alone

LABEL = "earlier"
"""That of the profiles of earlier tests, among a later test's."""


def written(data: LifeData, relations: Sequence[str]) -> list[dict[str, Any]] | None:
    """As a study's `earlier_results`, with any that the data's own study had. None for no units."""
    if not (data.count * data.last_seen).any():
        return None
    data = with_earlier(matched(data, relations))
    data = replace(
        data, modes=None, groups=None, unused=(), count=data.count * (data.last_seen > 0)
    )
    data = data.merged()
    if len(data.count) > limits.EARLIER_ROWS or len(data.by_profile) > limits.EARLIER_PROFILES:
        raise InputError(
            f"A plan counts at most {limits.EARLIER_ROWS:,} different rows of earlier results, on "
            f"{limits.EARLIER_PROFILES} profiles. Round the times, so that equal rows merge."
        )
    return [
        {
            "profile": profiles.to_text(reached(profile, data.last_seen[rows].max())),
            "rows": [
                [float(start), float(end) if end < np.inf else None, int(count)]
                for start, end, count in zip(
                    data.start[rows], data.end[rows], data.count[rows], strict=True
                )
            ],
        }
        for _, profile, rows in data.by_profile
    ]


def reached(profile: Profile, end: float) -> Profile:
    """Without the steps that were never reached."""
    changes = int(np.searchsorted(profile.change_times, end))
    changes += changes in profile.ramps
    ramps = tuple(step for step in profile.ramps if step < changes)
    return Profile(profile.stresses[: changes + 1], profile.change_times[:changes], ramps)


def of(study: Study) -> LifeData | None:
    """Those that count toward the study's answer."""
    if not study.in_hand:
        return None
    data = _data(study.in_hand)
    return replace(data, time_unit=study.time_unit, stress_units=study.stress_units)


@lru_cache(maxsize=8)
def _data(results: tuple[Results, ...]) -> LifeData:
    start, end, count = np.array([row for each in results for row in each.rows], float).T
    index = np.repeat(np.arange(len(results)), [len(each.rows) for each in results])
    named = {
        f"{LABEL} {number}": profiles.parse(each.profile)._replace(label=LABEL)
        for number, each in enumerate(results, 1)
    }
    return LifeData(start, np.where(np.isnan(end), np.inf, end), count.astype(int), index, named)


def with_earlier(data: LifeData) -> LifeData:
    """Joined by the earlier results that their study holds. Doing it again changes nothing."""
    if not (data.study and (earlier := of(data.study))) or earlier.factors != data.factors:
        return data
    counts = {"units": (earlier.units, "unit"), "failures": (earlier.failures, "failure")}
    both = replace(joined(data, earlier), study=alone(data.study))
    return both.noting(note("fitted_with_earlier", **counts))


def joined(data: LifeData, other: LifeData) -> LifeData:
    def longer(labels: Labels) -> Labels:
        return labels._replace(codes=np.append(labels.codes, np.full(len(other.count), -1)))

    taken = dict(data.profiles)
    for name, profile in other.profiles.items():
        while name in taken:
            name += "′"  # noqa: PLW2901
        taken[name] = profile
    return replace(
        data,
        start=np.append(data.start, other.start),
        end=np.append(data.end, other.end),
        count=np.append(data.count, other.count),
        profile=np.append(data.profile, other.profile + len(data.profiles)),
        profiles=taken,
        modes=data.modes and longer(data.modes),
        groups=data.groups and longer(data.groups),
        unused=tuple(map(longer, data.unused)),
    )


def left_out(data: LifeData) -> LifeData:
    """The rows of the later test alone."""
    is_earlier = np.array([each.label == LABEL for each in data.profiles.values()])
    return data.take(np.flatnonzero(~is_earlier[data.profile])) if is_earlier.any() else data
