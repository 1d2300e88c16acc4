"""A plan's figures in an engineer's words. The text is plain: whoever shows it escapes it."""

import math

import numpy as np

from ssalt_core.advice import earlier, tie
from ssalt_core.advice.odds import odds
from ssalt_core.planning import Solution, cautions, criteria
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import words
from ssalt_core.presentation.findings import worded
from ssalt_core.study.study import Study
from ssalt_core.text import (
    listing,
    number,
    whole_percent,
)


def expectation(solution: Solution) -> str:
    """The failures to expect."""
    failures = solution.plan.expected_failures or []
    groups = solution.groups
    if solution.plan.whole_units:
        failures = [count for count, group in zip(failures, groups, strict=True) if group.units]
    else:
        failures = np.array(failures)[~groups[0].idle(solution.problem.model)].tolist()
    if sum(failures) < 0.05:
        return "Expect almost no failures."
    first, *rest = (
        f"{count:,.0f}" if count >= 3 else number(round(count, 1)) for count in failures
    )
    if solution.study.test.groups:
        total = sum(failures)
        return (
            f"Expect about {f'{total:,.0f}' if total >= 3 else number(round(total, 1))} failures."
        )
    later = [f"{n} more" if n != "0" else "almost none" for n in rest]
    more = "".join(
        f", then {said}"
        for before, said in zip(["almost none" * (first == "0"), *later], later, strict=False)
        if not before == said == "almost none"
    )
    if first == "0" and groups[0].profile.change_times:
        return f"Expect almost no failures at first{more.replace(' more', '', 1)}."
    noun = "failure" if round(failures[0], 1) == 1 else "failures"
    if rest and not groups[0].profile.change_times and not groups[0].destructive:
        return f"Expect about {listing([first, *rest])} failures."
    idle = np.flatnonzero(groups[0].idle(solution.problem.model) if rest else ())
    if len(idle) and not solution.plan.whole_units:
        unused = listing(
            words.at_stress(solution.study, groups[0].profile.stresses[i]) for i in idle
        )
        more += f"; no time is spent at {unused}"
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


def typical(study: Study, value: float, bare: bool = False) -> str:
    """A figure from `precision.typical`, as the object of “gives”; if `bare`, the figure alone."""
    if value == math.inf and not bare:
        return "no estimate"
    name, figure = {
        "joint": (study.criterion.kind, number(value, 3)),
        "passing": ("chance of passing", whole_percent(value)),
        "factor": ("factor", factor(value)),
        "bound": ("lower bound", words.level(study, value)),
    }[criteria.measure_of(study)]
    return figure if bare else f"a {name} of {figure}"


def typical_of(solution: Solution) -> str:
    """With the share of tests that give no estimate, if that is large."""
    lost = odds(solution).lost if solution.plan.value else 0
    figure = tie.typical(solution)
    is_news = 0.1 <= lost < 0.5 and 0 < figure < 1e6
    return typical(solution.study, figure) + f", but {share(lost)} give no estimate" * is_news


def versus(new: str, old: str) -> str:
    """Such as “a factor of 3, not 2”, from figures as they are written."""
    return f"{new}, as now" if f" {new}".endswith(f" {old}") else f"{new}, not {old}"


def reason(solution: Solution) -> str:
    """Why there is no plan; empty if there is one."""
    return worded(solution.refusal, solution.study)


def warnings(solution: Solution) -> list[str]:
    found = [*earlier.findings(solution), *cautions.of(solution)]
    return [worded(each, solution.study) for each in found]


def in_hand(study: Study) -> list[str]:
    """That earlier results count, if there are any."""
    return [worded(found)] if (found := earlier.counted(study)) else []


def standing(answer: Figures) -> str | None:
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


def share(part: float) -> str:
    """Of simulated tests. Rounded down, so that nothing is promised that they did not show."""
    if part >= 0.995:
        return "nearly all"
    return f"{math.floor(100 * part + 1e-9)}%" if part >= 0.01 else "almost none"
