"""A plan in an engineer's words. The text is plain: whoever shows it escapes it."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ssalt_core.planning import criteria, precision
from ssalt_core.planning.plan import Plan, Solution
from ssalt_core.planning.schedule import Group
from ssalt_core.planning.timeline import idle_steps
from ssalt_core.study import words
from ssalt_core.study.study import Study, has_own_design
from ssalt_core.text import (
    amount,
    counted,
    listing,
    number,
    ordinal,
    percent,
    whole_percent,
)

_NOUNS = {
    r"\. Stop ": "; stopping ",
    r"\. Inspect ": "; inspecting ",
    r"\. Check them ": "; checked ",
    r"\. (?:At the changes?, w|At each change, w|W)ithdraw ": "; withdrawing ",
}


def instruction(solution: Solution) -> str:
    """What to do in the lab."""
    study, groups = solution.study, solution.groups
    last = groups[-1]
    if len({group.profile for group in groups}) > 1:
        runs = [
            f"{counted(group.units, 'unit')} at {words.at_stress(study, group.profile.stresses[0])}"
            for group in groups
            if group.units
        ]
        return f"Run {listing(runs)}, {_until(study, last.end, 6)}."
    digits = _digits([*last.profile.change_times, *(group.end for group in groups)])
    start = f"Run {counted(sum(group.units for group in groups), 'unit')}"
    if last.removal_rule and last.profile.change_times:
        stresses = ", then ".join(words.at_stress(study, each) for each in last.profile.stresses)
        length = _span(study, last.profile.change_times[0], 3)
        return f"{start} for {length} at each stress: {stresses}. {_withdrawals(last)}"
    if last.allowed_failures is not None:
        allowed = last.allowed_failures
        passing = f"at most {counted(allowed, 'failure')}" if allowed else "no failure"
        stress = words.at_stress(study, last.profile.stresses[0])
        length = _span(study, last.end, 6 if has_own_design(study) else 3)
        return f"{start} at {stress} for {length}. To pass: {passing}."
    text = f"{start} {_steps(solution, last, digits)}."
    if last.destructive:
        checks = [
            f"{group.units:,} at {words.at_time(study, group.end, digits)}"
            for group in groups
            if group.units
        ]
        return f"{text} Inspect {listing(checks)}."
    if len(last.readouts) > 6:
        return f"{text} Check them at your {len(last.readouts)} readouts."
    if last.readouts:
        return f"{text} Check them at {listing(words.at_time(study, t) for t in last.readouts)}."
    return text


def description(solution: Solution) -> str:
    """The plan without the order to run it."""
    design = solution.design
    if design is not None and (
        counts := len(solution.plan.design.get("change_after_failures", ()))
    ):
        design = design[:-counts]
    order = instruction(replace(solution, design=design)).removeprefix("Run ")
    for verb, noun in _NOUNS.items():
        order = re.sub(verb, noun, order)
    return order


def expectation(solution: Solution) -> str:
    """The failures to expect."""
    failures = solution.plan.expected_failures or []
    groups = solution.groups
    if solution.plan.whole_units:
        failures = [count for count, group in zip(failures, groups, strict=True) if group.units]
    else:
        failures = np.array(failures)[~idle_steps(solution.problem.model, groups[0])].tolist()
    if sum(failures) < 0.05:
        return "Expect almost no failures."
    first, *rest = (
        f"{count:,.0f}" if count >= 3 else number(round(count, 1)) for count in failures
    )
    if first == "0" and groups[0].profile.change_times:
        return f"Expect almost no failures at first, then {', then '.join(rest)}."
    noun = "failure" if first == "1" else "failures"
    if rest and not groups[0].profile.change_times and not groups[0].destructive:
        return f"Expect about {listing([first, *rest])} failures."
    more = "".join(", then almost none" if n == "0" else f", then {n} more" for n in rest)
    return f"Expect about {first} {noun}{more}."


def factor(value: float) -> str:
    """A precision factor, to the digits that mean something."""
    if not value <= 1e6:
        return "over a million"
    digits = (
        2
        if value >= 5
        else 3
        if value > 1.05
        else 2 - math.floor(math.log10(max(value - 1, 1e-12)))
    )
    return number(float(f"{value:.{digits}g}"), digits)


def typical(study: Study, value: float) -> str:
    """A figure from `precision.typical`, as the object of “gives”."""
    if not criteria.is_variance(study.criterion.kind):
        return f"a {study.criterion.kind} of {number(value, 3)}"
    if not precision.judged_by_bound(study):
        return f"a factor of {factor(value)}"
    level = value / 100 if study.criterion.kind == "reliability" else value
    return f"a lower bound of {words.level(study, level)}"


def standing(answer: Plan) -> str | None:
    """How a plan that is not the point optimum compares with it."""
    parts = []
    if answer.status == "given" and answer.efficiency is not None:
        parts.append(f"Your plan is {whole_percent(answer.efficiency)} efficient.")
    if answer.worst_efficiency is not None and answer.average_efficiency is not None:
        subject = "It" if answer.status == "given" else "This is the robust plan. It"
        parts.append(
            f"{subject} is at least {whole_percent(answer.worst_efficiency)} efficient over your "
            f"ranges, and {whole_percent(answer.average_efficiency)} on average."
        )
    return " ".join(parts) or None


def _digits(times: Sequence[float]) -> int:
    """Enough significant digits to show every step's length to about 1%."""
    marks = np.unique([0.0, *(time for time in times if math.isfinite(time))])
    ratios = marks[1:] / np.diff(marks)
    return max(3, math.ceil(1.9 + math.log10(ratios[ratios < 1e7].max(initial=1))))


def _span(study: Study, length: float, digits: int) -> str:
    return amount(length, study.time_unit or "time units", digits)


def _until(study: Study, end: float, digits: int) -> str:
    return (
        f"until {words.at_time(study, end, digits)}" if end < math.inf else "until all have failed"
    )


def _steps(solution: Solution, group: Group, digits: int) -> str:
    study, idle = solution.study, idle_steps(solution.problem.model, group)
    ends = (*group.profile.change_times, group.end)
    used = [
        (words.at_stress(study, group.profile.stresses[step]), ends[step], step)
        for step in np.flatnonzero(~idle).tolist()
    ]
    (stress, end, _), *later = used
    if not group.after_failures:
        rest = "".join(f", then at {at} {_until(study, time, digits)}" for at, time, _ in later)
        first = f"for {_span(study, end, digits)}" if later else _until(study, group.end, digits)
        return f"at {stress} {first}{rest}"

    def when(step: int) -> str:
        count = [
            f"at the check that finds the {ordinal(n)} failure"
            if group.readouts
            else f"at the {ordinal(n)} failure"
            for n in group.after_failures[step : step + 1]
        ]
        if ends[step] == math.inf:
            return next(iter(count), "when all have failed")
        sooner = "".join(f", or {each} if that comes first" for each in count)
        return f"at {words.at_time(study, ends[step], digits)}{sooner}"

    levels = group.profile.stresses
    is_rising = len(levels[0]) == 1 and list(levels) == sorted(levels) and not study.cycles
    changes = "".join(
        f". {'Raise' if is_rising else 'Change'} to {following} {when(step)}"
        for (_, _, step), (following, _, _) in pairwise(used)
    )
    return f"at {stress}{changes}. Stop {when(len(ends) - 1)}"


def _withdrawals(group: Group) -> str:
    if not any(group.removals):
        return "Withdraw none between the steps."
    if group.removal_rule == "survivor_fraction":
        amounts, what = [percent(share) for share in group.removals], " of the survivors"
    else:
        amounts = [f"{group.withdrawn(each, np.array(group.units)):,}" for each in group.removals]
        what = " of the working units"
    if len(set(amounts)) == 1:
        return f"At {'each' if len(amounts) > 1 else 'the'} change, withdraw {amounts[0]}{what}."
    return f"At the changes, withdraw {', then '.join(amounts)}{what}."
