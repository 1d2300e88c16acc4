"""Historical data: the results of earlier tests, of other units, that a study holds.

In a plan they are prior information. Between two times a unit's cumulative hazard rises by H. If it
is checked at the second, it gives the information ∇H ∇Hᵀ / (e^H − 1). If it is watched, it gives
∫ v vᵀ dH, v being the gradient of the log hazard; that is the limit of Σ ∇H ∇Hᵀ / H over ever
shorter spans. Neither needs to know why the unit was taken off test.
"""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ssalt_core.base.arrays import Array, quietly, stack
from ssalt_core.base.findings import note
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.stress_profile import Profile, StackedProfiles
from ssalt_core.responses.life.data import LifeData
from ssalt_core.study import profile_text
from ssalt_core.study.fields import EarlierResults
from ssalt_core.study.study import Study, without_history

if TYPE_CHECKING:
    from ssalt_core.responses.life.life_model import LifeModel

HISTORY_LABEL = "earlier"
"""The label of the profiles of earlier tests, by which they are known among a later test's."""
_MOST_ENDS = 32
"""Of the units' times on one profile. Beyond so many, neighbours share a span."""
_INTO_A_STEP = np.exp(
    -np.array([0.2, 0.45, 0.75, 1.1, 1.5, 2, 2.6, 3.3, 4.2, 5.4, 7, 9, 12, 16, 22])
)
"""Where a watched step is cut into spans, as parts of it. The hazard changes most near its
start."""
_NUMBERS_AT_ONCE = 400_000
"""The size of one array, which bounds the memory."""


def historical_data(study: Study) -> LifeData | None:
    """The earlier results that count toward a study's answer."""
    return _parsed(study.history, study.time_unit, study.stress_units) if study.history else None


@lru_cache(maxsize=8)
def _parsed(
    history: tuple[EarlierResults, ...], time_unit: str | None, units: tuple[str | None, ...]
) -> LifeData:
    start, end, count = np.array([row for results in history for row in results.rows], float).T
    index = np.repeat(np.arange(len(history)), [len(results.rows) for results in history])
    profiles = {
        f"{HISTORY_LABEL} {place}": profile_text.parse(results.profile)._replace(
            label=HISTORY_LABEL
        )
        for place, results in enumerate(history, 1)
    }
    end = np.where(np.isnan(end), np.inf, end)
    return LifeData(
        start, end, count.astype(int), index, profiles, time_unit, units, by_the_clock=True
    )


def with_history(data: LifeData) -> LifeData:
    """The data joined by the earlier results that their study holds. A second call does nothing."""
    history = data.study and historical_data(data.study)
    if not (data.study and history) or history.factors != data.factors:
        return data
    counts = {"units": (history.units, "unit"), "failures": (history.failures, "failure")}
    both = replace(data.joined(history), study=without_history(data.study))
    return both.noting(note("fitted_with_earlier", **counts))


def latest_test(data: LifeData) -> LifeData:
    """The rows of the later test alone: the inverse of `with_history`."""
    is_earlier = np.array([profile.label == HISTORY_LABEL for profile in data.profiles.values()])
    return data.take(np.flatnonzero(~is_earlier[data.profile])) if is_earlier.any() else data


class _Spans(NamedTuple):
    """The spans of time through which the units on one profile were followed."""

    profile: Profile
    times: Array
    """Rising, from 0."""
    first: Array
    last: Array
    """Where each span starts and ends among the times."""
    units: Array
    is_watched: bool


@quietly
def historical_information(model: "LifeModel", data: LifeData, parameters: Parameters) -> Array:
    """The information in all the units together: (parameter, parameter, batch)."""
    total, every = np.zeros((parameters.size, parameters.size, model.level.size)), _spans(data)
    count = max(_NUMBERS_AT_ONCE // (model.level.size * max(len(s.units) + 1 for s in every)), 1)
    for spans in (every[start : start + count] for start in range(0, len(every), count)):
        times, first, last, units = (
            _padded([getattr(span, name) for span in spans])[..., None]
            for name in ("times", "first", "last", "units")
        )
        stacked = StackedProfiles.of([span.profile for span in spans])
        z, mean_x = stacked.path(model, parameters.free_slopes).at(times)
        log_sf = model.log_reliability(z)
        slopes = stack(1.0, *mean_x, *model.quantile_gradient(z))[: parameters.size]
        values = np.concatenate([-log_sf[None], slopes * np.exp(model.log_density(z) - log_sf)])
        values = np.where(times > 0, values, 0.0)
        ends, starts = (np.take_along_axis(values, edge[None], 1) for edge in (last, first))
        rise, *gradient = ends - starts
        weight = units / np.where([[span.is_watched] for span in spans], rise, np.expm1(rise))
        usable = (rise > 1e-12 * ends[0]) & (rise > 1e-290) & np.isfinite(sum(gradient) + weight)
        vectors = np.where(usable, gradient, 0.0)
        total += np.einsum("ispb,jspb->ijb", vectors * np.where(usable, weight, 0.0), vectors)
    return total


def _padded(columns: list[Array]) -> Array:
    table = np.zeros((max(map(len, columns)), len(columns)), columns[0].dtype)
    for index, column in enumerate(columns):
        table[: len(column), index] = column
    return table


@lru_cache(maxsize=8)
def _spans(data: LifeData) -> list[_Spans]:
    is_one_shot = data.failures > 0 and data.is_pass_fail
    has_times, spans = data.exact.any() or not data.failures, []
    for _, profile, rows in data.by_profile:
        seen, count, exact = data.last_seen[rows], data.count[rows], data.exact[rows]
        if has_times and count[exact].sum() >= count[data.failed[rows] & ~exact].sum():
            spans.append(_watched_spans(profile, seen, count))
            continue
        times = np.unique([0.0, *data.start[rows], *seen])
        last = np.arange(len(times))
        leaving = np.bincount(np.searchsorted(times, seen), count, len(times))
        units = leaving if is_one_shot else np.cumsum(leaving[::-1])[::-1]
        first = 0 * last if is_one_shot else np.maximum(last - 1, 0)
        spans.append(_Spans(profile, times, first, last, units, False))
    return spans


def _watched_spans(profile: Profile, seen: Array, count: Array) -> _Spans:
    """Each span is taken whole and in two halves, for Richardson's extrapolation."""
    ends = np.unique(seen)
    ends = ends[np.linspace(0, len(ends) - 1, min(len(ends), _MOST_ENDS)).astype(np.intp)]
    starts = np.array([0.0, *(time for time in profile.change_times if time < ends[-1])])
    lengths = np.diff(starts, append=ends[-1])
    into = starts + lengths * _INTO_A_STEP[:: 1 + len(starts) // 4, None]
    edges = np.unique([*starts, *ends, *into.ravel(), *lengths[0] * _INTO_A_STEP])
    time_on_test = np.diff(np.minimum(seen, edges[:, None]) @ count)
    units, edge = time_on_test / np.diff(edges), 2 * np.arange(len(edges) - 1)
    times = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    first = np.concatenate([edge, edge + 1, edge])
    last = np.concatenate([edge + 1, edge + 2, edge + 2])
    return _Spans(profile, times, first, last, np.outer([4, 4, -1], units / 3).ravel(), True)
