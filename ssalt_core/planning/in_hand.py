"""The information in results that are in hand, under each model of a batch.

Between two times a unit's cumulative hazard rises by H. If it is checked at the second, it tells
∇H ∇Hᵀ / (e^H − 1). If it is watched, it tells ∫ v vᵀ dH, the limit of Σ ∇H ∇Hᵀ / H over ever
shorter spans. Neither needs to know why the unit was taken off test.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly, stack
from ssalt_core.model import LifeModel, Profile
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.path import Path
from ssalt_core.model.profile import side_by_side
from ssalt_core.study import profiles
from ssalt_core.study.earlier import Results

_ENDS = 32  # of units' times on one profile, beyond which neighbours share a span
_INTO_A_STEP = np.exp(
    -np.array([0.2, 0.45, 0.75, 1.1, 1.5, 2, 2.6, 3.3, 4.2, 5.4, 7, 9, 12, 16, 22])
)
_NUMBERS = 400_000  # in one array


class _Spans(NamedTuple):
    """Those of one profile."""

    profile: Profile
    times: Array
    """Rising, from 0."""
    first: Array
    last: Array
    """Where each span starts and ends among the times."""
    units: Array
    is_watched: bool


@quietly
def information(results: tuple[Results, ...], model: LifeModel, parameters: Parameters) -> Array:
    """Of all the units together: (parameter, parameter, batch)."""
    total = np.zeros((parameters.size, parameters.size, model.level.size))
    life, shape = model.distribution, model.shape
    for spans in _side_by_side(results, model.level.size):
        stresses, changes, ramped = (e[..., None] for e in side_by_side([s.profile for s in spans]))
        times, first, last, units = (
            _padded([getattr(each, name) for each in spans])[..., None]
            for name in ("times", "first", "last", "units")
        )
        z, mean_x = Path.of(model, stresses, changes, ramped, parameters.factors).at(times)
        log_sf = life.log_sf(z, shape)
        slopes = stack(1.0, *mean_x, life.quantile_by_shape(z, shape))[: parameters.size]
        values = np.concatenate([-log_sf[None], slopes * np.exp(life.log_pdf(z, shape) - log_sf)])
        values = np.where(times > 0, values, 0.0)
        ends, starts = (np.take_along_axis(values, each[None], 1) for each in (last, first))
        rise, *gradient = ends - starts
        weight = units / np.where([[each.is_watched] for each in spans], rise, np.expm1(rise))
        usable = (rise > 1e-12 * ends[0]) & (rise > 1e-290) & np.isfinite(sum(gradient) + weight)
        vectors = np.where(usable, gradient, 0.0)
        total += np.einsum("ispb,jspb->ijb", vectors * np.where(usable, weight, 0.0), vectors)
    return total


def _side_by_side(results: tuple[Results, ...], batch: int) -> Iterator[list[_Spans]]:
    spans = _spans(results)
    count = max(_NUMBERS // (batch * max(len(each.units) + 1 for each in spans)), 1)
    return (spans[at : at + count] for at in range(0, len(spans), count))


def _padded(columns: list[Array]) -> Array:
    found = np.zeros((max(map(len, columns)), len(columns)), columns[0].dtype)
    for at, column in enumerate(columns):
        found[: len(column), at] = column
    return found


@lru_cache(maxsize=8)
def _spans(results: tuple[Results, ...]) -> list[_Spans]:
    tables = [np.array(each.rows, float).T for each in results]
    start, end, _ = np.concatenate(tables, axis=1)
    is_one_shot = (end > 0).any() and not start[end > 0].any()
    has_times = (start == end).any() or not (end > 0).any()
    found = []
    for each, (start, end, count) in zip(results, tables, strict=True):
        profile, seen = profiles.parse(each.profile), np.fmax(start, end)
        if has_times and count[start == end].sum() >= count[start < end].sum():
            found.append(_watched(profile, seen, count))
        else:
            times = np.unique([0.0, *start, *seen])
            last = np.arange(len(times))
            at_last = np.bincount(np.searchsorted(times, seen), count, len(times))
            units = at_last if is_one_shot else np.cumsum(at_last[::-1])[::-1]
            first = 0 * last if is_one_shot else np.maximum(last - 1, 0)
            found.append(_Spans(profile, times, first, last, units, False))
    return found


def _watched(profile: Profile, seen: Array, count: Array) -> _Spans:
    """Each span is taken whole and in two halves, for Richardson's extrapolation."""
    ends = np.unique(seen)
    ends = ends[np.linspace(0, len(ends) - 1, min(len(ends), _ENDS)).astype(np.intp)]
    starts = np.array([0.0, *(time for time in profile.change_times if time < ends[-1])])
    lengths = np.diff(starts, append=ends[-1])
    into = starts + lengths * _INTO_A_STEP[:: 1 + len(starts) // 4, None]
    edges = np.unique([*starts, *ends, *into.ravel(), *lengths[0] * _INTO_A_STEP])
    time_on_test = np.diff(np.minimum(seen, edges[:, None]) @ count)
    units, at = time_on_test / np.diff(edges), 2 * np.arange(len(edges) - 1)
    times = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    first, last = np.concatenate([at, at + 1, at]), np.concatenate([at + 1, at + 2, at + 2])
    return _Spans(profile, times, first, last, np.outer([4, 4, -1], units / 3).ravel(), True)
