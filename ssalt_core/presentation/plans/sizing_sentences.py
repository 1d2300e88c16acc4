"""What more or fewer units, and a longer or shorter test, would give, in sentences."""

import math

from ssalt_core.advice import sizing
from ssalt_core.advice.verdict import Assessment, assess
from ssalt_core.arrays import neat
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.planning import Solution, criteria, solve, variants
from ssalt_core.presentation.plans import verdicts
from ssalt_core.presentation.plans.sentences import versus
from ssalt_core.study.study import confidence_of
from ssalt_core.text import amount, counted, number, percent

_FEW_UNITS = 20


def units_sentence(solution: Solution) -> str:
    """The units that the target needs; empty without a target."""
    solution = solution.instead or solution
    study, target = solution.study, solution.study.target
    if target is None or solution.design is None:
        return ""
    needed = sizing.units_needed(solution)
    if study.test.stop:
        return "The failures at which this test stops set its precision, more than its units do."
    if needed is None:
        return "No number of units reaches your target."
    who = (
        percent(target.chance)
        if target.chance
        else "about half"
        if target.standard_error
        else "half"
    )
    purpose = f"For {who} of such tests to {verdicts.goal(study)}"
    purpose = purpose if solution.plan.value else "For this test"
    have = (
        f"{needed - study.units:,} more than you have" if needed > study.units else "which you have"
    )
    said = f"{purpose}, you need {counted(needed, 'unit')}, {have}."
    if needed < _FEW_UNITS and solution.plan.value and target.standard_error and not target.chance:
        said += " That is by large-sample theory: so few units may give no estimate at all."
    return said


def length_sentences(solution: Solution) -> list[str]:
    """What half the length costs, and the shortest test that the study's units allow."""
    now = assess(solution)
    solution, study = now.solution, now.solution.study
    can_stretch = now.odds and variants.with_length(solution, solution.length)
    if not (can_stretch and criteria.is_variance(study.criterion.kind)):
        return []
    half = sizing.at_length(solution, solution.length / 2)
    length = half.solution.length if half and half.odds else float(neat(solution.length / 2))
    said = [f"At half the length, {amount(length, study.time_unit, 12)}, {_cost_of(half, now)}."]
    pause(0.5)
    aim = "meets your target" if study.target else "gives an answer at least 9 times in 10"
    units = counted(study.units, "unit")
    if shortest := sizing.shortest(solution):
        least = amount(shortest.solution.length, study.time_unit, 12)
        gives = "" if study.target else f"; it typically gives {verdicts.result(shortest)}"
        return [*said, f"With your {units}, the shortest test that {aim} lasts {least}{gives}."]
    return [*said, f"With your {units}, no test up to {sizing.REACH} times as long {aim}."]


def _cost_of(half: Assessment | None, now: Assessment) -> str:
    if half is None or half.odds is None:
        return "no plan works"
    short, full = (
        number(round(sum(each.solution.plan.expected_failures or ()), 1), 2) for each in (half, now)
    )
    costs = [f"expect {short} failures" + f", not {full}" * (short != full)]
    for share, who in (
        (0.5, "the typical test gives"),
        (0.9, "1 in 10 do worse than"),
    ):
        if all(each.odds and math.isfinite(each.odds.factors[share]) for each in (half, now)):
            was = verdicts.result(now, share, bare=True)
            costs.append(f"{who} {versus(verdicts.result(half, share), was)}")
    if half.odds.no_estimate >= 0.02:
        costs.append(f"{percent(round(half.odds.no_estimate, 2))} of the tests give no estimate")
    study = now.solution.study
    if study.target:
        needed, before = (
            sizing.units_needed(solve(half.solution.plan.study)),
            sizing.units_needed(now.solution),
        )
        instead = f", not {before:,}" if before and before != needed else ""
        reach = f"your target needs {counted(needed or 0, 'unit')}{instead}"
        costs.append(reach if needed else "no number of units reaches your target")
    elif now.verdict != "hopeless" and (units := _units_to_match(half, now)):
        costs.append(f"to do as well as now takes about {counted(units, 'unit')}")
    *first, last = costs
    return f"{'; '.join(first)}; and {last}" if first else last


def _units_to_match(half: Assessment, now: Assessment) -> int | None:
    """For the poorer tests too to give what they give now: a small test loses most in those."""
    assert now.odds
    study = half.solution.plan.study
    is_bound = criteria.measure_of(study) == "bound"
    figures = now.odds.bounds if is_bound else now.odds.factors
    share = next((each for each in (0.9, 0.5) if 0 < figures[each] < math.inf), None)
    if share is None:
        return None
    target = {"at_least" if is_bound else "precision_factor": figures[share]}
    target |= {"chance": share, "confidence": confidence_of(study)}
    try:
        return sizing.units_needed(solve(study.changed({"target": target})))
    except InputError:  # that figure is past what a target may be
        return None
