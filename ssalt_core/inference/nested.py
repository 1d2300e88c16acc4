"""Models that hold a fit as a special case, for likelihood-ratio tests against it.

Each adds indicators to the stress factors: a free scale for a condition, or for a group of units.
They are further log-linear factors, so the one likelihood serves, stepped profiles included.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.inference.data import Labels, LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.likelihood import Coordinates, log_likelihood
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.inference.sample import Sample
from ssalt_core.model import RELATIONS, Condition, Profile
from ssalt_core.model.life import Axis
from ssalt_core.model.parameters import Parameters

_INDICATOR = Axis(RELATIONS["linear"], np.zeros(1), np.ones(1))
_WORK = 16_000_000  # rows × parameters², which is about the numbers held at once
MOST_ADDED = 24
GAIN = 1e-7
"""A scale without failures grows without bound; the climb stops when this little is left."""


class Wider(NamedTuple):
    fitted: Fitted
    """Its conditions are the fit's own, followed by the indicators."""
    statistic: float
    df: int


def widened(coordinates: Coordinates, added: int, axis: Axis = _INDICATOR) -> Coordinates:
    model, parameters = coordinates.template, coordinates.parameters
    return Coordinates(
        replace(
            model,
            axes=(*model.axes, *[axis] * added),
            effects=(*model.effects, *[np.zeros(1)] * added),
        ),
        Parameters((*parameters.slope_sds, *[None] * added), parameters.has_shape),
    )


def climb_wider(
    sample: Sample, narrow: Coordinates, points: Array, added: int, axis: Axis = _INDICATOR
) -> Peaks:
    """From the narrow model's peaks, as (test, parameter)."""
    starts = np.insert(points, [narrow.linear] * added, 0.0, axis=1)
    return maximise(sample, widened(narrow, added, axis), starts, gain=GAIN)


def bend(fitted: Fitted, factor: int) -> Axis:
    """The square of a factor's coded stress, held beyond the stresses at which units failed."""
    own = fitted.model.axes[factor]
    x = own.x(fitted.data.last_stresses[fitted.data.failed, factor])
    middle, reach = (x.max() + x.min()) / 2, max(np.ptp(x) / 2, 1e-6)

    def square(stress: Numbers) -> Array:
        return np.minimum(((own.x(stress) - middle) / reach) ** 2, 2.0)

    return _INDICATOR._replace(relation=replace(own.relation, transform=square))


def independent(fitted: Fitted, cells: Sequence[tuple[Condition, Hashable]]) -> list[Hashable]:
    """The labels whose indicators add something to what the fit can already tell apart."""
    measured, model = fitted.coordinates.parameters.measured, fitted.model
    x = [[model.axes[f].x(condition[f]).item() for condition, _ in cells] for f in measured]
    design = np.array([[1.0] * len(cells), *x])
    kept: list[Hashable] = []
    for label in dict.fromkeys(label for _, label in cells):
        trial = np.vstack([design, [float(own == label) for _, own in cells]])
        if np.linalg.matrix_rank(trial, 1e-7) == len(trial):
            design, kept = trial, [*kept, label]
    return kept


def with_indicators(
    profile: Profile, freed: Sequence[Hashable], group: int | None = None
) -> Profile:
    """Each step is marked by its group or, without one, by its own condition."""
    steps = (
        with_indicator_values(each, each if group is None else group, freed)
        for each in profile.stresses
    )
    return profile._replace(stresses=tuple(steps))


def with_indicator_values(
    condition: Condition, label: Hashable, freed: Sequence[Hashable]
) -> Condition:
    return (*condition, *(float(label == each) for each in freed))


def is_affordable(data: LifeData, added: int, effort: float = 1.0) -> bool:
    steps = len(data.profiles) * max(len(p.stresses) for p in data.profiles.values())
    return added <= MOST_ADDED and (len(data.count) + steps) * (added + 3) ** 2 <= effort * _WORK


def by_condition(fitted: Fitted, freed: Sequence[Hashable]) -> Wider:
    """With a free scale at each of these conditions."""
    profiles = {
        name: with_indicators(profile, freed) for name, profile in fitted.data.profiles.items()
    }
    return _fit(fitted, replace(fitted.data, profiles=profiles), len(freed))


def by_group(fitted: Fitted, labels: Labels, effort: float) -> Wider | None:
    """With a factor on life for each group; None if that is too large a job.

    Its `df` is 0 where the groups change only together with the stress.
    """
    data, size = fitted.data, len(labels.names)
    pairs, index = np.unique(data.profile * size + labels.codes, return_inverse=True)
    if not is_affordable(data, size - 1, effort) or len(pairs) > 2000:
        return None
    every = list(data.profiles.values())
    own = [(every[pair // size], int(pair % size)) for pair in pairs]
    tested = set(data.conditions)
    cells = [(each, group) for profile, group in own for each in profile.stresses if each in tested]
    freed = independent(fitted, cells)
    profiles = {
        str(at): with_indicators(profile, freed, group) for at, (profile, group) in enumerate(own)
    }
    return _fit(fitted, replace(data, profile=index, profiles=profiles), len(freed))


def _fit(fitted: Fitted, data: LifeData, added: int) -> Wider:
    sample, coordinates = Sample.of(data), widened(fitted.coordinates, added)
    peaks = climb_wider(sample, fitted.coordinates, fitted.point[None], added)
    covariance = peaks.covariance[0]
    if not peaks.found[0]:  # some scale is unbounded, which leaves the others their precision
        curvature = np.nan_to_num(-log_likelihood(sample, coordinates, peaks.points).hessian[0])
        values, vectors = np.linalg.eigh(curvature)
        covariance = vectors / np.maximum(values, 1e-9) @ vectors.T
    wider = replace(
        fitted,
        data=data,
        coordinates=coordinates,
        point=peaks.points[0],
        covariance=covariance,
        peak=peaks.value[0],
    )
    return Wider(wider, max(2 * float(wider.peak - fitted.peak), 0.0), added)
