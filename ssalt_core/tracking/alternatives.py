"""Other schedules with the same past: another end, and another time for the next change."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.earlier import reached
from ssalt_core.model import LifeModel, Profile
from ssalt_core.planning import Group, doubt, optimum, scheme_of
from ssalt_core.planning.schemes.base import appended
from ssalt_core.tracking import schedule
from ssalt_core.tracking.progress import Progress

Schedule = list[Group]
_PARTS = (0.0, 0.1, 0.25, 0.45, 0.65, 0.8, 0.92)  # of the time left, before the next change
_PACES = (0.25, 0.5, 2.0, 4.0)
_LOST = 3.0  # in the log variance: a schedule so much worse than the best is simply no good


def next_change(group: Group, now: float) -> int | None:
    """Its place among the profile's changes."""
    step = int(np.searchsorted(group.profile.change_times, now, "right"))
    return step if step < len(group.profile.change_times) else None


def ending(progress: Progress, end: float, more: float = 1.0) -> Schedule:
    """With another end and, if a count ends the test, `more` times the failures."""
    now, first, groups = progress.now, progress.groups[0], progress.groups
    if first.destructive:  # the inspections to come keep their proportions
        last = max(group.end for group in groups)
        times = [
            _between(now, end, (g.end - now) / (last - now) if last > now else 1) for g in groups
        ]
        return [
            replace(group, end=time, readouts=(time,)) if going.units else group
            for group, going, time in zip(groups, progress.on_test, times, strict=True)
        ]
    most = progress.failures + sum(going.units for going in progress.on_test)
    stop = min(round(max(first.stop_after, progress.failures) * more), most) * (
        first.stop_after > 0
    )
    readouts = _checked_until(first.readouts, end)
    return [replace(group, end=end, readouts=readouts, stop_after=stop) for group in groups]


def inspected_sooner(progress: Progress) -> list[Schedule]:
    last = max(group.end for group in progress.groups)
    return [ending(progress, _between(progress.now, last, part)) for part in (0.03, *_PARTS[1:5])]


def stopped(progress: Progress) -> Schedule:
    """One-shot units that have not been inspected are then no part of the test."""
    now, pairs = progress.now, zip(progress.groups, progress.on_test, strict=True)
    if progress.groups[0].destructive:
        return [replace(group, units=group.units - going.units) for group, going in pairs]
    return [
        replace(group, profile=reached(group.profile, now), after_failures=(), stop_after=0)
        for group in ending(progress, now)
    ]


def at_a_readout(group: Group, end: float) -> float:
    """The nearest to a later end, if they go on at their pace."""
    if group.destructive or not group.readouts or end <= group.end:
        return end
    pace = _pace(group.readouts)
    return float(neat(group.end + pace * max(round((end - group.end) / pace), 1), 9))


def _checked_until(readouts: tuple[float, ...], end: float) -> tuple[float, ...]:
    if not readouts:
        return ()
    room = max(limits.READOUTS - len(readouts) - 1, 1)
    pace = max(_pace(readouts), (end - readouts[-1]) / room)
    times = [*readouts, *neat(np.arange(readouts[-1] + pace, end, pace), 9).tolist()]
    return (*[time for time in times if time < end * (1 - 1e-6)][: limits.READOUTS - 1], end)


def _pace(readouts: tuple[float, ...]) -> float:
    return float(np.diff([0, *readouts][-3:]).max())


def _between(now: float, end: float, part: float) -> float:
    """A time that a lab can set."""
    time = now + part * (end - now)
    digits = 3 + int(np.log10(max(end / max(end - now, 1e-9 * end) / 5, 1)))
    return time if part in (0, 1) else float(np.clip(float(f"{time:.{digits}g}"), now, end))


def changed_now(progress: Progress, groups: Schedule) -> Schedule | None:
    """For a test on one profile of steps that has a change to come."""
    first = groups[0]
    if first.profile.label or (step := next_change(first, progress.now)) is None:
        return None
    return _moved(groups, step, progress.now, False) if progress.now else None


def with_other_changes(progress: Progress, groups: Schedule, length: float) -> Iterator[Schedule]:
    """`length` stands in for an end that the clock does not set."""
    now, first = progress.now, groups[0]
    end, before = (min(max(g.end for g in each), length) for each in (groups, progress.groups))
    if first.profile.label and any(next_change(group, now) is not None for group in groups):
        for pace in _PACES:
            yield [replace(group, profile=_paced(group.profile, now, pace)) for group in groups]
    elif len(schedule.profiles_of(groups)) == 1 and (step := next_change(first, now)) is not None:
        times = {_between(now, end, part) for part in _PARTS}
        if checks := [t for group in groups for t in group.readouts if now < t < end]:
            nearest = {min(checks, key=lambda check: abs(check - time)) for time in times}
            times = nearest | {now} | (set() if first.destructive or len(nearest) > 3 else times)
        for time in sorted(times - {0.0, first.profile.change_times[step]}):
            for keeps_counts in {False, bool(first.after_failures) and time > now}:
                yield _moved(groups, step, time, keeps_counts, (before, end))


def _moved(
    groups: Schedule, step: int, time: float, keeps_counts: bool, ends: tuple[float, ...] = ()
) -> Schedule:
    """Given the old and the new end, later changes keep their shares of the rest of the test."""
    first = groups[0]
    own, *later = first.profile.change_times[step:]
    for at, each in enumerate(later):
        if ends and each < np.inf:
            part = (each - own) / (ends[0] - own) if each < ends[0] else 1
            later[at] = _between(time, ends[1], part)
    times = (*first.profile.change_times[:step], time, *later)
    counts = first.after_failures * (keeps_counts or np.inf in times)
    profile, withdrawals = first.profile._replace(change_times=times), times[: len(first.removals)]
    return [
        replace(group, profile=profile, after_failures=counts, removal_times=withdrawals)
        for group in groups
    ]


def _paced(profile: Profile, now: float, ratio: float) -> Profile:
    """From now on everything takes so many times as long. A ramp under way gets a bend."""
    stresses, times, ramps, label = profile
    step = int(np.searchsorted(times, now, "right"))
    if step in ramps and now > profile.starts[step]:
        [here] = profile.stress_at(np.array([now])).tolist()
        stresses = (
            *stresses[: step + 1],
            tuple(float(f"{s:.6g}") for s in here),
            *stresses[step + 1 :],
        )
        times = (*times[:step], now, *times[step:])
        ramps = (*(at for at in ramps if at <= step), *(at + 1 for at in ramps if at >= step))
    later = (time if time <= now else float(f"{now + ratio * (time - now):.9g}") for time in times)
    return Profile(stresses, tuple(later), ramps, label)


@quietly
def most_precise(
    progress: Progress, schedules: list[Schedule], truths: LifeModel
) -> Schedule | None:
    """By large-sample theory, on average over the truths. It only picks what to simulate."""
    usable, losses = [], []
    for groups in schedules:
        with suppress(InputError):
            study = schedule.written(progress.study, groups)
            if len(schedules) == 1:
                return groups
            problem = doubt.under(study, truths)
            design = appended(scheme_of(study).given(problem), optimum.rule(problem))
            losses.append(optimum.losses(problem, design)[0])
            usable.append(groups)
    if not usable:
        return None
    table: Array = np.nan_to_num(losses, nan=1e3, posinf=1e3)
    return usable[int(np.minimum(table - table.min(axis=0), _LOST).mean(axis=1).argmin())]
