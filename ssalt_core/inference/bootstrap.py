"""The parametric bootstrap: repeat the test that the data came from, with the fit as the truth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.inference import diagnosis, runs
from ssalt_core.inference.calibration import Repeats
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.fit import Fitted
from ssalt_core.model import LifeModel, Profile
from ssalt_core.planning import Group
from ssalt_core.text import percent

RUNS = 2000
_FEWEST_RUNS = 200
_EVENTS = 60  # more readouts or withdrawals than this are merged with their neighbours
_ENOUGH = 500  # failures, with which a limit moves by under a tenth of a standard error
_WORK = 500_000
_INSTEAD = "Use the default intervals."


def repeat_of(fitted: Fitted) -> Experiment | None:
    """None where the rows show too many different fates for that."""
    groups: list[Group] = []
    for _, profile, rows in fitted.data.by_profile:
        own = profile.coarse(fitted.model, _EVENTS) if profile.is_log else profile
        groups += groups_of(fitted.data, own, rows)
        if len(groups) > limits.BOOTSTRAP_GROUPS:
            return None
    return Experiment(fitted.model, groups)


def _by_its_rules(data: LifeData, groups: list[Group]) -> list[Group]:
    """Where a count of failures ended the test or changed the stress, it does so in a repeat."""
    last = data.last_seen.max()
    if (data.start[data.exact] == last).any() and (data.start[~data.failed] == last).any():
        groups = [
            replace(g, end=np.inf, stop_after=data.failures)
            if g.end == last and not g.readouts
            else g
            for g in groups
        ]
    group, *others = [g for g in groups if g.units]
    times = np.array(group.profile.change_times)
    if others or group.destructive or group.removals or not len(times):
        return groups
    so_far = (data.end <= times[:, None] * (1 + 1e-9)) @ data.count
    is_counted = np.isclose(data.start[data.exact], times[:, None], rtol=1e-9, atol=0).any(axis=1)
    if len(planned := (data.study and data.study.test.given_counts) or ()) == len(times):
        is_counted |= so_far >= planned
        so_far = np.minimum(so_far, planned)
    if not is_counted.any() or (data.is_swept and not planned):
        return groups
    # Times must not fall, so from the first change at a count on, all are made at counts.
    is_counted = np.maximum.accumulate(is_counted)
    profile = group.profile._replace(
        change_times=tuple(np.where(is_counted, np.inf, times).tolist())
    )
    counts = np.where(is_counted, so_far, so_far[is_counted][0]).astype(int)
    return [replace(group, profile=profile, after_failures=tuple(counts.tolist()))]


def for_calibration(fitted: Fitted) -> Repeats | None:
    """None where there are so many failures that it would change nothing, or it costs too much."""
    if "repeats" not in fitted.kept:
        counts = sorted(diagnosis.failures_by_stress(fitted.data).values(), reverse=True)
        telling = sum(counts[len(fitted.coordinates.parameters.measured) :])
        repeated = repeat_of(fitted) if telling < _ENOUGH else None
        if repeated:
            repeated = Experiment(fitted.model, _by_its_rules(fitted.data, list(repeated.groups)))
        count = runs.usual_count(repeated) if repeated else 0
        # The data set the seed. A fixed one would give all tests of a size the same error.
        random = np.random.default_rng(list(f"{fitted.peak:.3f}".encode()))
        is_affordable = repeated and count * repeated.size <= _WORK
        found = (
            Repeats.of(repeated, fitted.coordinates, count, random)
            if repeated and is_affordable
            else None
        )
        fitted.kept["repeats"] = found
    return cast("Repeats | None", fitted.kept["repeats"])


def refits(fitted: Fitted) -> LifeModel:
    """The fits of the repeated tests that gave one. The seed is fixed."""
    repeated = repeat_of(fitted)
    count = min(RUNS, runs.most_runs(repeated, limits.SIMULATED_ROWS_ON_A_PAGE)) if repeated else 0
    if not repeated or count < _FEWEST_RUNS:
        raise InputError(f"These data are too many, or too varied, to bootstrap. {_INSTEAD}")
    peaks = runs.refit(repeated, fitted.coordinates, count, 1)
    if peaks.found.mean() < 0.8:
        lost = percent(1 - peaks.found.mean(), 2)
        raise InputError(
            f"The bootstrap would mislead: {lost} of its tests give no estimate. {_INSTEAD}"
        )
    return fitted.coordinates.model(peaks.points[peaks.found])


def groups_of(data: LifeData, profile: Profile, rows: Array) -> Iterator[Group]:
    """The test as the rows show it: what was inspected once, and what was followed over time."""
    start, end, count, seen = (
        data.start[rows],
        data.end[rows],
        data.count[rows],
        data.last_seen[rows],
    )
    exact, running = start == end, np.isinf(end)
    followed = (start > 0) & ~running
    once = seen > 0
    if followed.any():
        first_readout = start[followed & ~exact].min(initial=np.inf)
        late = (start == 0) & ~running & ((end > first_readout) | np.isinf(first_readout))
        once = late | (running & np.isin(start, end[late]) & (start < seen.max()))
    for time in np.unique(seen[once])[: limits.BOOTSTRAP_GROUPS + 1]:
        yield Group(
            profile, int(count[once & (seen == time)].sum()), time, (time,), destructive=True
        )
    if not followed.any():
        return

    rest = ~once & (seen > 0)
    timed, between = count[rest & exact].sum(), rest & ~exact & ~running
    units, last = int(count[rest].sum()), seen[rest].max()
    leaving = rest & running & (start < last)
    times = thinned(start[leaving])
    gone = np.bincount(np.searchsorted(times, start[leaving]), count[leaving], len(times))
    staying = np.array([count[rest & (seen > time)].sum() for time in times])
    group = Group(
        profile,
        round(units * timed / (timed + count[between].sum())),
        last if (running & (start == last)).any() else np.inf,
        removal_rule="survivor_fraction",
        removal_times=tuple(times.tolist()),
        removals=tuple((gone / (gone + staying)).tolist()),
    )
    yield group
    readouts = thinned(np.concatenate([start[between & followed], end[between], [last]]))
    yield replace(group, units=units - group.units, end=last, readouts=tuple(readouts.tolist()))


def thinned(times: Array, most: int = _EVENTS) -> Array:
    distinct = np.unique(times)
    if len(distinct) <= most:
        return distinct
    return distinct[np.linspace(0, len(distinct) - 1, most + 1).astype(np.intp)[1:]]
