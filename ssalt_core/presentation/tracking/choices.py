"""The options of a running test in words: what to do, its odds and its cost."""

import math
from collections.abc import Iterator

from ssalt_core.advice.odds import WIDEST
from ssalt_core.planning import Group, criteria
from ssalt_core.presentation import words
from ssalt_core.study.study import Study
from ssalt_core.study.typed import hours_in
from ssalt_core.text import amount, capital, listing, number, ordinal
from ssalt_core.tracking import alternatives
from ssalt_core.tracking.outlook import Option
from ssalt_core.tracking.tracked import Tracked


def goal(tracked: Tracked) -> str:
    """What an option's chance is of, after “to”."""
    study = tracked.progress.study
    if not study.test.estimates:
        return "pass"
    if study.target:
        return "meet your target"
    subject = "the share failing" if study.criterion.kind == "reliability" else words.subject(study)
    return f"fix {subject} within a factor of {number(tracked.outlook.aim)}"


def chance(share: float) -> str:
    """Simulated, so never quite certain."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def action(tracked: Tracked, option: Option) -> str:
    """What to do, in one sentence."""
    progress = tracked.progress
    if option.kind == "stop":
        return "Stop now."
    if option.kind == "carry_on":
        return "End the test here." if tracked.is_over else "Carry on as planned."
    study, old, new = progress.study, progress.groups, option.groups
    parts = [*_change(study, progress.now, old, new)]
    if new[0].destructive and [g.end for g in new] != [g.end for g in old]:
        times = {g.end for g, going in zip(new, progress.on_test, strict=True) if going.units}
        parts.append(f"inspect at {listing(words.at_time(study, t, 12) for t in sorted(times))}")
    elif (new[0].end, new[0].stop_after) != (old[0].end, old[0].stop_after):
        clock = [words.at_time(study, new[0].end, 12)] * (new[0].end < math.inf)
        count = [f"the {ordinal(new[0].stop_after)} failure"] * bool(new[0].stop_after)
        verb = "run until" if option.kind == "extend" else "end at"
        if clock and not count and option.length < 0.9 * new[0].end:
            count = ["the last failure"]
        parts.append(f"{verb} {' or '.join([*count, *clock])}")
    return capital(", and ".join(parts)) + "."


def _change(study: Study, now: float, old: list[Group], new: list[Group]) -> Iterator[str]:
    pairs = [(a, b) for a, b in zip(old, new, strict=True) if a.profile != b.profile]
    if not pairs:
        return
    before, after = pairs[0]
    if before.profile.label:
        ratio = (after.profile.starts[-1] - now) / (before.profile.starts[-1] - now)
        pace = {0.5: "twice as fast", 2.0: "at half the pace", 4.0: "at a quarter of the pace"}
        yield f"from now on, climb {pace.get(round(ratio, 2), f'{1 / ratio:.0f} times as fast')}"
        return
    first = alternatives.next_change(before, now) or 0
    steps = []
    for step, time in list(enumerate(after.profile.change_times))[first:]:
        if step == first or time != before.profile.change_times[step]:
            when = "now" if time <= now else f"at {words.at_time(study, time, 12)}"
            if after.after_failures and time > now:
                when += f" or the {ordinal(after.after_failures[step])} failure"
            steps.append(f"to {words.at_stress(study, after.profile.stresses[step + 1])} {when}")
    yield f"change {', '.join(steps)}"


def span(study: Study, length: float) -> str:
    """In days, where a clock measures it and it is not short."""
    days = length * (hours_in(study.time_unit) or 0) / 24
    if days >= 1.5:
        return f"{number(round(days))} days"
    return amount(float(f"{length:.2g}"), study.time_unit or "time units")


def cost(tracked: Tracked, option: Option) -> str:
    """Beside carrying on; which itself has the time that is left."""
    study, more = tracked.progress.study, option.length - tracked.carry_on.length
    about = "about " * (
        option.lengths[0] < option.lengths[2] and option.length > tracked.progress.now
    )
    if option.kind == "carry_on":
        left = option.length - tracked.progress.now
        return f"{about}{span(study, left)} left" if left > 0 else "over"
    if abs(more) < 0.005 * option.length:
        return "no longer"
    return f"{about}{span(study, abs(more))} {'more' if more > 0 else 'less'}"


def _typical(tracked: Tracked, option: Option) -> str:
    study = tracked.progress.study
    if criteria.measure_of(study) == "bound" and not math.isnan(option.bound):
        return f"above {words.level(study, option.bound)}" if option.bound > 0 else "no bound"
    factor = option.factors[0.5]
    return f"factor of {words.factor(factor)}" if factor < math.inf else "no estimate"


def _is_settled(tracked: Tracked, option: Option) -> bool:
    is_decided = tracked.is_over or tracked.has_failed
    return option.kind == "stop" or (option.kind == "carry_on" and is_decided)


def row(tracked: Tracked, option: Option) -> dict[str, str]:
    study = tracked.progress.study

    def odds(share: float) -> str:
        return ("yes" if share else "no") if _is_settled(tracked, option) else chance(share)

    title = (
        "Passes"
        if not study.test.estimates
        else "Meets target"
        if study.target
        else f"Within a factor of {number(tracked.outlook.aim)}"
    )
    cells = {"What to do": action(tracked, option).removesuffix("."), title: odds(option.chance)}
    if study.test.estimates:
        cells |= {"No estimate": odds(option.no_estimate), "Typically": _typical(tracked, option)}
    return cells | {"Time": cost(tracked, option)}


def text(tracked: Tracked, option: Option) -> str:
    """An option with its odds and its cost."""
    lead, aim = action(tracked, option), goal(tracked)
    when = capital(cost(tracked, option))
    if _is_settled(tracked, option):
        lost = ", and gives no estimate" * bool(option.no_estimate)
        return (
            f"{lead} The test then {'does' if option.chance else 'does not'} {aim}{lost}. {when}."
        )
    said = f"{lead} The chance to {aim} is {chance(option.chance)}"
    if option.no_estimate >= 0.02:
        said += f", and of no estimate {chance(option.no_estimate)}"
    if tracked.progress.study.test.estimates and option.factors[0.5] < math.inf:
        typical = _typical(tracked, option).replace("factor", "within a factor")
        said += f"; typically {words.subject(option.study)} {typical}"
    return f"{said}. {when}."


def notes(tracked: Tracked) -> list[str]:
    """What the table of options could be misread to say."""
    study, said = tracked.progress.study, []
    if study.test.estimates and not study.target:
        aim = tracked.outlook.aim
        why = "somewhat wider than the plan promised" if aim < WIDEST else "the widest of any use"
        said.append(f"You set no target. A factor of {number(aim)}, {why}, stands in for one.")
    stop = next((each for each in tracked.options if each.kind == "stop"), None)
    if (
        stop
        and stop is not tracked.options[0]
        and stop.factors[0.5] < tracked.carry_on.factors[0.5]
    ):
        said.append("Today's interval is narrow by luck. Stopping for that would make it untrue.")
    return said
