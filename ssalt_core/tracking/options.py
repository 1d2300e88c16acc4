"""What can be done from here on, the best first. docs/tracking.md gives the rules."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ssalt_core.advice.odds import WIDEST
from ssalt_core.advice.sizing import REACH
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.tracking import alternatives
from ssalt_core.tracking.alternatives import Schedule
from ssalt_core.tracking.claim import Present
from ssalt_core.tracking.expectation import Standing
from ssalt_core.tracking.outlook import Kind, Option, Outlook
from ssalt_core.tracking.progress import Progress

HOPELESS = 0.05
"""A chance below which a test cannot be saved."""
_WANTED = 0.8  # the chance that is enough, unless the target asks for more
_STRETCHES = (1.2, 1.5, 2, 3, 5, REACH)
_TRUTHS = 12  # for theory
_CLEAR = 0.04  # in the chance: what a change must gain to be worth the bother
_PRICE = (0.12, 0.03)  # in the chance: of the log of the stretch, and of each length added
_TELLING = 3  # failures, seen or expected, before which a test on track has shown nothing


def wanted(outlook: Outlook) -> float:
    target = outlook.progress.study.target
    return max((target and target.chance) or 0, _WANTED)


def ranked(
    outlook: Outlook, carry_on: Option, present: Present, standing: Standing, latest: float
) -> list[Option]:
    progress = outlook.progress
    is_over, is_proof = progress.is_over(progress.groups), not progress.study.test.estimates
    found, enough = [carry_on], wanted(outlook)
    head_start = np.inf if is_early(progress, standing, carry_on) else _CLEAR

    def merit(option: Option) -> tuple[bool, float]:
        gain = min(option.chance, enough) + max(option.chance - enough, 0) / 4
        gain += option.sharpness / 4 + (head_start if option is carry_on else 0)
        stretch = max(option.length / max(carry_on.length, 1e-300), 1)
        cost = _PRICE[0] * np.log(stretch) + _PRICE[1] * (stretch - 1)
        cost += _CLEAR * (option.kind == "extend")  # the chamber must be booked for longer
        return option.length <= latest * (1 + 1e-9), float(gain - cost)

    is_going = any(going.units for going in progress.on_test)
    if is_going and not is_proof and not (is_over and carry_on.chance):
        tried = sorted(_others(outlook, carry_on, latest), key=merit, reverse=True)
        for kind in ("change", "extend"):
            found += _worth_showing([each for each in tried if each.kind == kind], carry_on)
    found.sort(key=merit, reverse=True)
    # A target that is met only just is no reason to stop, so that is not offered.
    if is_over or not progress.data or (present.meets_target and not present.may_stop):
        return found
    if is_proof and carry_on.chance:
        return found
    with suppress(InputError):
        groups = progress.groups if is_proof else alternatives.stopped(progress)
        stop = outlook.settled("stop", groups, present)
        is_futile = all(
            each.chance < HOPELESS and each.sharpness < stop.sharpness + HOPELESS for each in found
        )
        is_futile = is_futile and (is_proof or _has_told_all(outlook, present))
        is_first = present.may_stop or is_futile or found[0].length > latest * (1 + 1e-9)
        found.insert(0 if is_first else len(found), stop)
    return found


def _has_told_all(outlook: Outlook, present: Present) -> bool:
    """A test that cannot measure everything still narrows life with each failure, or bounds it
    with each hour, once a slope is assumed. Not so if few are to come, or a requirement is lost."""
    progress, target = outlook.progress, outlook.progress.study.target
    if target and target.at_least and present.factor < WIDEST:
        return True
    return bool(4 * outlook.sample(progress.groups).failures().mean() < progress.failures)


def next_look(progress: Progress, carry_on: Option) -> float:
    """While there is still time to move the first change, or the end."""
    soonest = min([carry_on.length / 2, *progress.groups[0].profile.change_times[:1]])
    return float(f"{0.8 * soonest:.2g}")


def is_early(progress: Progress, standing: Standing, carry_on: Option) -> bool:
    """Whether it is too soon to know more than the plan did, and there is time to act later."""
    is_untold = max(standing.expected, progress.failures) < _TELLING
    return standing.is_on_track and is_untold and progress.now < next_look(progress, carry_on)


def _worth_showing(tried: list[Option], carry_on: Option) -> list[Option]:
    """Of one kind, the best first: that one, and the one whose odds differ most from it.

    One that is just like carrying on is left out, unless it is the only one.
    """

    def apart(one: Option, other: Option) -> float:
        names = ("chance", "no_estimate", "sharpness")
        return float(max(abs(getattr(one, name) - getattr(other, name)) for name in names))

    own = [o for o in tried if apart(o, carry_on) > _CLEAR or o.length < carry_on.length] or tried[
        :1
    ]
    surest = max(own[1:], key=lambda each: each.chance + each.sharpness / 2, default=None)
    is_news = surest and apart(surest, own[0]) > 2 * _CLEAR
    is_news = is_news and surest and (surest.kind == "change" or surest.length > own[0].length)
    return [*own[:1], *([surest] if surest and is_news else [])]


def _others(outlook: Outlook, carry_on: Option, latest: float) -> Iterator[Option]:
    progress, length = outlook.progress, carry_on.length
    truths, first = outlook.truths(_TRUTHS), progress.groups[0]
    end = max(group.end for group in progress.groups)

    def best(groups: Schedule, until: float, itself: bool = True) -> Schedule | None:
        others = alternatives.with_other_changes(progress, groups, until)
        return alternatives.most_precise(progress, [*[groups] * itself, *others], truths)

    def judged(kind: Kind, *schedules: Schedule | None) -> Iterator[Option]:
        for at, groups in enumerate(schedules):
            if groups and groups not in schedules[:at] and not progress.is_over(groups):
                with suppress(InputError):
                    yield outlook.judged(kind, groups)

    if carry_on.lengths[2] > latest > progress.now:
        yield from judged("change", best(alternatives.ending(progress, latest), latest))
    if length <= latest and not progress.is_over(progress.groups):
        now = alternatives.changed_now(progress, progress.groups)
        is_needed = carry_on.chance < wanted(outlook)
        yield from judged(
            "change", best(progress.groups, length, False), now if is_needed else None
        )
        if first.destructive and is_needed:  # units that are all found failed tell little
            sooner = alternatives.inspected_sooner(progress)
            yield from judged("change", alternatives.most_precise(progress, sooner, truths))
    if end == np.inf and not first.stop_after:
        return
    last, is_far = progress.groups, carry_on.chance < HOPELESS
    for done, stretch in enumerate(_STRETCHES, 1):
        if is_far and done % 2 and stretch * length < latest:  # then every other one will do
            continue
        until = min(alternatives.at_a_readout(first, float(f"{stretch * length:.2g}")), latest)
        if first.stop_after:  # it is the count that sets the precision
            until = min(max(end, until), latest)
        groups = alternatives.ending(progress, until, min(stretch, 3))
        is_more = until > end or (groups[0].stop_after > first.stop_after and until > length)
        if is_more and groups != last:
            last = groups
            for option in judged("extend", best(groups, min(until, stretch * length))):
                yield option
                is_far = option.chance < HOPELESS
                if option.chance >= wanted(outlook):
                    return
        pause(done / len(_STRETCHES))
