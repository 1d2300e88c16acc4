"""Where to start the climbs, so that a fit finds the highest peak of the likelihood."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array
from ssalt_core.inference import diagnosis
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates, log_likelihood
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.inference.sample import Sample
from ssalt_core.model import LifeModel

_EFFECTS = np.array([0.0, -1.0, 1.0, -2.5, 2.5, -6.0, 6.0])
_MANY = 15  # failures
_SMALL = 20_000  # rows, of which several copies can be held at once


def log_exposures(data: LifeData, model: LifeModel, times: Array) -> Array:
    """For each row, ln(exposure) at its entry of `times`, under one model or a column of them."""
    z = np.empty(np.broadcast_shapes(model.level.shape, times.shape))
    for _, profile, rows in data.by_profile:
        z[..., rows] = profile.path(model).at(times[rows]).z
    return z


def climb(data: LifeData, coordinates: Coordinates) -> Peaks:
    """From several effects of stress, each with a level and a shape that roughly suit the data."""
    template, life = coordinates.template, coordinates.template.distribution
    # Each estimated effect is tried in turn, with the others at 0; the assumed ones stay.
    measured = coordinates.parameters.measured
    tried = np.kron(np.eye(len(measured)), _EFFECTS[1:])
    zeros = np.zeros(tried.shape[1] + 1)
    effects = [effect + zeros for effect in template.effects]
    for factor, row in zip(measured, tried, strict=True):
        effects[factor] = np.append(0.0, row)
    columns = replace(template, level=zeros[:, None], effects=tuple(e[:, None] for e in effects))
    z = log_exposures(
        data, columns, np.where(data.last_seen > 0, data.last_seen, data.last_seen.max())
    )
    middle = np.average(z[:, data.failed], axis=1, weights=data.count[data.failed])
    shape = template.shape + zeros
    if coordinates.parameters.has_shape:
        # Wide enough that no row, however wild, starts far out in a tail.
        width = np.maximum(np.abs(z - middle[:, None]).max(axis=1) / 4, 0.2)
        shapes = np.geomspace(0.01, 5, 40)
        shape = shapes[np.abs(np.log(life.spread(shapes) / width[:, None])).argmin(axis=1)]
    level = middle - life.quantile(logit(data.failures / data.units / 2), shape)
    starts = coordinates.points(replace(template, level=level, effects=tuple(effects), shape=shape))

    sample = Sample.of(data)
    if sample.size < _SMALL:  # the likeliest start goes first
        copies = sample.take(np.zeros(len(starts), np.intp))
        starts = starts[np.argsort(-log_likelihood(copies, coordinates, starts).value)]
    climbs = [maximise(sample, coordinates, starts[:1])]
    if len(starts) > 1 and not _is_sharp(data, coordinates, climbs[0]):
        parts = np.array_split(starts[1:], 1 if sample.size < _SMALL else len(starts) - 1)
        climbs += [maximise(sample.take(np.zeros(len(p), np.intp)), coordinates, p) for p in parts]
    return Peaks(*(np.concatenate(parts) for parts in zip(*climbs, strict=True)))


def _is_sharp(data: LifeData, coordinates: Coordinates, peak: Peaks) -> bool:
    """A narrow peak that rests on many failures at two stresses or more has no rival."""
    counts = sorted(diagnosis.failures_by_stress(data).values())
    errors = np.sqrt(np.diagonal(peak.covariance[0])) / coordinates.scales(peak.points)[0]
    return bool(peak.found[0] and sum(counts[:-1]) >= _MANY and errors.max() < 0.5)
