"""What can be done from here on, the best first. docs/tracking.md gives the rules."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ssalt_core.advice.sizing import REACH
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.tracking import alternatives
from ssalt_core.tracking.alternatives import Schedule
from ssalt_core.tracking.claim import Present
from ssalt_core.tracking.outlook import Kind, Option, Outlook

HOPELESS = 0.05
"""A chance below which a test cannot be saved."""
_WANTED = 0.8  # the chance that is enough, unless the target asks for more
_STRETCHES = (1.2, 1.5, 2, 3, 5, REACH)
_TRUTHS = 12  # for theory
_CLEAR = 0.04  # in the chance: what a change must gain to be worth the bother
_PRICE = 0.12  # in the chance: what a test e times as long must gain


def wanted(outlook: Outlook) -> float:
    target = outlook.progress.study.target
    return max((target and target.chance) or 0, _WANTED)


def ranked(outlook: Outlook, carry_on: Option, present: Present, latest: float) -> list[Option]:
    progress = outlook.progress
    is_over, is_proof = progress.is_over(progress.groups), not progress.study.test.estimates
    found, enough = [carry_on], wanted(outlook)

    def merit(option: Option) -> float:
        gain = min(option.chance, enough) + max(option.chance - enough, 0) / 4
        cost = _PRICE * np.log(max(option.length / max(carry_on.length, 1e-300), 1))
        is_late = option.length > latest * (1 + 1e-9)
        return float(
            gain + option.sharpness / 4 - cost + _CLEAR * (option is carry_on) - 9 * is_late
        )

    is_going = any(going.units for going in progress.on_test)
    if is_going and not is_proof and not (is_over and carry_on.chance):
        tried = sorted(_others(outlook, carry_on, latest), key=merit, reverse=True)
        longer = [each for each in tried if each.kind == "extend"]
        surest = max(longer, key=lambda each: each.chance, default=None)
        second = [surest] if surest and surest.chance > longer[0].chance + 2 * _CLEAR else []
        found += [*(each for each in tried if each.kind != "extend"), *longer[:1], *second]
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
        is_first = present.may_stop or is_futile or found[0].length > latest * (1 + 1e-9)
        found.insert(0 if is_first else len(found), stop)
    return found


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
    if end == np.inf and not first.stop_after:
        return
    last = progress.groups
    for done, stretch in enumerate(_STRETCHES, 1):
        until = min(alternatives.at_a_readout(first, float(f"{stretch * length:.2g}")), latest)
        if first.stop_after:  # it is the count that sets the precision
            until = min(max(end, until), latest)
        groups = alternatives.ending(progress, until, min(stretch, 3))
        is_more = until > end or (groups[0].stop_after > first.stop_after and until > length)
        if is_more and groups != last:
            last = groups
            for option in judged("extend", best(groups, min(until, stretch * length))):
                yield option
                if option.chance >= wanted(outlook):
                    return
        pause(done / len(_STRETCHES))
