"""A plan in an engineer's words. The text is plain: whoever shows it escapes it."""

import math
from collections.abc import Sequence

import numpy as np

from ssalt_core.planning import precision
from ssalt_core.planning.plan import Plan, Solution
from ssalt_core.planning.schedule import Group
from ssalt_core.planning.timeline import idle_steps
from ssalt_core.study import words
from ssalt_core.study.study import Study, confidence_of
from ssalt_core.text import amount, capital, counted, listing, number, percent, whole_percent


def instruction(solution: Solution) -> str:
    """What to do in the lab."""
    study, groups = solution.study, solution.groups
    if study.test.kind == "constant":
        runs = [
            f"{counted(group.units, 'unit')} at {words.at_stress(study, group.profile.stresses[0])}"
            for group in groups
            if group.units
        ]
        return f"Run {listing(runs)}, {_until(study, groups[0].end, 6)}."
    last = groups[-1]
    digits = _digits([*last.profile.change_times, *(group.end for group in groups)])
    start = f"Run {counted(study.units, 'unit')}"
    if last.removal_rule:
        stresses = ", then ".join(words.at_stress(study, stress) for stress in study.stresses)
        length = _span(study, last.profile.change_times[0], 3)
        return f"{start} for {length} at each stress: {stresses}. {_withdrawals(last)}"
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


def expectation(solution: Solution) -> str:
    """The failures to expect."""
    failures = solution.plan.expected_failures or []
    groups = solution.groups
    if solution.plan.whole_units:
        failures = [count for count, group in zip(failures, groups, strict=True) if group.units]
    else:
        failures = np.array(failures)[~idle_steps(solution.problem.model, groups[0])].tolist()
    first, *rest = (
        f"{count:,.0f}" if count >= 3 else number(round(count, 1)) for count in failures
    )
    noun = "failure" if first == "1" else "failures"
    if solution.study.test.kind == "constant":
        return f"Expect about {listing([first, *rest])} failures."
    return f"Expect about {first} {noun}{''.join(f', then {count} more' for count in rest)}."


def accuracy(solution: Solution) -> str:
    """How well the quantity will be known."""
    answer, study = solution.plan, solution.study
    if answer.standard_error is None:
        return f"{words.value_label(study)} for each unit: {number(answer.value or 0)}."
    subject = capital(words.quantity(study))
    if study.criterion.kind == "reliability":
        subject += (
            f", {percent(round(solution.problem.quantity.estimate.item(), 9))} by your guesses,"
        )
    proviso = (
        f", if the shape is {number(study.life.shape)}"
        if study.life.shape and study.life.shape_known
        else ""
    )
    return (
        f"{subject} will be known to within "
        f"{within(study, answer.standard_error)} ({percent(confidence_of(study))} "
        f"confidence){proviso}."
    )


def within(study: Study, standard_error: float) -> str:
    reach = precision.normal_multiple(study) * standard_error
    if study.criterion.kind == "reliability":
        return f"±{number(reach, 2)}"
    if reach > math.log(1e6):
        return "a factor of over a million"
    factor = math.exp(reach)
    digits = 3 if factor > 1.05 else 2 - math.floor(math.log10(max(factor - 1, 1e-12)))
    return f"a factor of {number(factor, digits)}"


def target(answer: Plan) -> str | None:
    study, needed = answer.study, answer.units_needed
    error = precision.target_error(study)
    if needed is None or error is None or study.target is None:
        return None
    goal = within(study, error)
    if study.target.standard_error is not None and study.target.confidence is None:
        goal = f"a standard error of {number(error, 3)}"
    verdict = (
        "which you have"
        if needed <= study.units
        else f"{needed - study.units:,} more than you have"
    )
    return f"Your target ({goal}) needs {counted(needed, 'unit')}, {verdict}."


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


def details(solution: Solution) -> list[str]:
    """The sentences that follow the instruction."""
    answer = solution.plan
    parts = (expectation(solution), accuracy(solution), target(answer), standing(answer))
    return [part for part in parts if part]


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
    steps = [
        (words.at_stress(study, stress), end)
        for stress, end, skipped in zip(study.stresses, ends, idle, strict=True)
        if not skipped
    ]
    (stress, end), *later = steps
    if not later:
        return f"at {stress} {_until(study, group.end, digits)}"
    rest = "".join(f", then at {stress} {_until(study, end, digits)}" for stress, end in later)
    return f"at {stress} for {_span(study, end, digits)}{rest}"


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
