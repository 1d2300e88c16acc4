"""The analyses of a plan, in sentences and short tables."""

import math
from collections import Counter

import numpy as np

from ssalt_core.analysis.compare import BEST_STRESSES, Alternative
from ssalt_core.analysis.grid import Grid
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.other_lives import OtherLife
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.planning import precision
from ssalt_core.planning.plan import Solution, fixed, solve
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation.plans import assumptions, sentences
from ssalt_core.study import words
from ssalt_core.study.study import Study, conditions_of, has_own_design, without_design
from ssalt_core.text import capital, counted, listing, number, percent, whole_percent

Table = list[dict[str, str]]


def blank_cells(grid: Grid) -> list[str]:
    reasons = Counter(grid.reasons[grid.reasons != ""].tolist())
    return [
        f"No optimum in {counted(count, 'cell')}. {why}" for why, count in reasons.most_common()
    ]


def most_influential(solution: Solution, ranked: list[Influence]) -> str:
    if not ranked:
        return "This study has no guess that can be moved."
    (variable, _, units, typical, _), end = ranked[0], ranked[0].worse_end
    truth, guess = (
        number(v * variable.factor, 3) for v in ((variable.low, variable.high)[end], variable.value)
    )
    case = f"“{variable.label}” matters most: if it is really {truth}, not {guess},"
    if np.isinf(units[end]):
        return f"{case} this plan cannot estimate the model at all."
    if ranked[0].harm < 1.1:
        return "Within these ranges, no single guess makes much difference to the result."
    own = typical_of(solution.problem, solution.plan.value)
    result = sentences.typical(solution.study, typical[end])
    said = f"{case} the typical test gives {result}, not {own}."
    if precision.judged_by_bound(solution.study):
        return said
    return f"{said} To make up for it takes {number(units[end], 2)} times the units."


def typical_of(problem: Problem, value: float | None) -> str:
    return sentences.typical(
        problem.study, precision.typical(problem, np.array([value], float))[1].item()
    )


def other_lives_table(others: list[OtherLife]) -> Table:
    return [
        {
            "If lives are really": DISTRIBUTIONS[name].label,
            "Matched shape": number(answer.study.life.shape or math.nan, 3),
            "The typical test gives": answer.reason
            or typical_of(Problem.of(answer.study), answer.value),
            "Efficiency of this plan": whole_percent(answer.efficiency or math.nan),
        }
        for name, answer in others
    ]


def result_of(study: Study, alternative: Alternative) -> str:
    if np.isfinite(alternative.typical):
        return capital(sentences.typical(study, alternative.typical))
    is_sought = alternative.solution and not has_own_design(alternative.solution.study)
    return "No best plan" if is_sought else "Cannot work"


def alternatives_table(study: Study, alternatives: list[Alternative]) -> Table:
    def how(other: Alternative) -> str:
        if other.solution:
            return other.solution.plan.reason or sentences.instruction(other.solution)
        assert other.constant
        parts = zip(other.constant.shares, other.constant.conditions, strict=True)
        runs = (f"{percent(s, 2)} at {words.at_stress(study, at)}" for s, at in parts if s > 1e-6)
        return f"Of the units, {listing(runs)}."

    heading = f"The typical test of {counted(study.units, 'unit')} gives"
    return [
        {"Plan": other.name, heading: result_of(study, other), "How": how(other)}
        for other in alternatives
    ]


def comparison(study: Study, alternatives: list[Alternative]) -> list[str]:
    said, own = [], sentences.typical(study, alternatives[0].typical)

    def gain(other: Alternative) -> str:
        result = sentences.typical(study, other.typical)
        return f"your {counted(study.units, 'unit')} typically give {result}, not {own}"

    constant = next((other for other in alternatives if other.constant), None)
    if constant and constant.efficiency > 1.02:
        said.append(
            f"Constant stress wins here: {gain(constant)}. But it needs a chamber for each "
            "stress, or one chamber for longer."
        )
    elif constant and constant.efficiency >= 0.98:
        said.append("Constant stress would be as precise, but needs a chamber for each stress.")
    elif constant:
        said.append("Step-stress wins here: it is more precise, and needs only one chamber.")
    for other in alternatives:
        if other.name == BEST_STRESSES and other.solution and other.efficiency > 1.02:
            conditions = dict.fromkeys(conditions_of(other.solution.study))
            said.append(
                f"At {listing(words.at_stress(study, c) for c in conditions)}, {gain(other)}."
            )
    return said


def _robust_rivals(solution: Solution) -> dict[str, Solution]:
    ranges = {"robust": solution.study.to_dict()["robust"], "target": None}
    free, given = without_design(solution.study), solution.plan.status == "given"
    plans = {"Robust plan": solve(free.changed(ranges)) if given else solution}
    if (point := solve(free)).design is not None:
        plans["Optimal for your best guesses"] = solve(fixed(point.plan).changed(ranges))
    return plans | ({"Your plan": solution} if given else {})


def robust_findings(solution: Solution) -> tuple[str, Table]:
    """For a study with ranges: which ranges and what they change, and the plans side by side."""
    plans = _robust_rivals(solution)
    used = listing(f"{label} from {ends}" for label, ends in assumptions.ranges(solution))
    robust, point = plans["Robust plan"], plans.get("Optimal for your best guesses")
    said = f"The ranges are: {used}."
    if point and robust.design is not None and point.design is not None:
        gain = (robust.plan.worst_efficiency or 0) - (point.plan.worst_efficiency or 0)
        if sentences.instruction(robust) == sentences.instruction(point):
            said += " Over these, the robust plan is the same plan as the optimal one."
        elif abs(gain) < 0.01 and (robust.plan.efficiency or 0) > 0.99:
            said += " Over these, the robust plan is practically the same plan as the optimal one."

    def shown(efficiency: float | None) -> str:
        return "–" if efficiency is None else whole_percent(efficiency)

    return said, [
        {
            "Plan": name,
            "If your guesses are right": "–"
            if each.design is None
            else capital(typical_of(each.problem, each.plan.value)),
            "Worst efficiency": shown(each.plan.worst_efficiency),
            "Average efficiency": shown(each.plan.average_efficiency),
            "How": each.plan.reason or sentences.instruction(each),
        }
        for name, each in plans.items()
    ]
