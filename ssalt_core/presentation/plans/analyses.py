"""The analyses of a plan, in sentences and short tables."""

import math
from collections import Counter

import numpy as np

from ssalt_core.advice import odds, tie
from ssalt_core.analysis.grid import Cells
from ssalt_core.analysis.influence import Influence
from ssalt_core.planning import Solution, criteria, fixed, solve
from ssalt_core.presentation import words
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import assumptions, instruction, labels, sentences
from ssalt_core.study.study import (
    conditions_of,
    has_own_design,
    unconstrained,
)
from ssalt_core.text import capital, counted, listing, number, whole_percent

Table = list[dict[str, str]]

PLANS = {
    "optimal": "Optimal plan",
    "own": "Your plan",
    "equal_steps": "Equal steps",
    "equal_failures": "Equal failures in each step",
    "equal_shares": "Equal shares of the units",
    "equal_steps_and_shares": "Equal steps, equal shares",
    "equal_steps_without_withdrawals": "Equal steps, withdraw none",
    "spread_inspections": "Spread inspections",
    "robust": "Robust plan",
    "best_stresses": "Best stresses",
    "constant": "Constant stress, your stresses",
    "constant_best_stresses": "Constant stress, best stresses",
    "best_shares": "The best shares of the units",
    "two_steps": "The best two-step test",
    "other_pace": "Another pace",
    "another_group": "Another group, at another pace",
    "point_optimal": "Optimal for your best guesses",
}


def blank_cells(grid: Cells) -> list[str]:
    reasons = Counter(worded(each) for each in grid.refusals.flat if each)
    return [
        f"No optimum in {counted(count, 'cell')}. {why}" for why, count in reasons.most_common()
    ]


def most_influential(solution: Solution, ranked: list[Influence]) -> str:
    if not ranked:
        return "This study has no guess that can be moved."
    (variable, _, units, typical, _), end = ranked[0], ranked[0].worse_end
    truth, guess = (
        number(variable.quoting.shown(v), 3)
        for v in ((variable.low, variable.high)[end], variable.value)
    )
    name = labels.of_variable(solution.study, variable.path)
    case = f"“{name}” matters most: if it is really {truth}, not {guess},"
    if np.isinf(units[end]):
        return f"{case} this plan cannot estimate the model at all."
    if ranked[0].harm < 1.1:
        return "Within these ranges, no single guess makes much difference to the result."
    own = sentences.typical(solution.study, tie.typical(solution), bare=True)
    result = sentences.typical(solution.study, typical[end])
    said = f"{case} the typical test gives {sentences.versus(result, own)}."
    if criteria.measure_of(solution.study) == "bound":
        return said
    return f"{said} To make up for it takes {number(units[end], 2)} times the units."


def other_lives_table(others: list[Solution]) -> Table:
    return [
        {
            "If lives are really": other.problem.model.distribution.label,
            "Matched shape": number(other.study.life.shape or math.nan, 3),
            "The typical test gives": sentences.reason(other) or sentences.typical_of(other),
            "Efficiency of this plan": whole_percent(other.plan.efficiency or math.nan),
        }
        for other in others
    ]


def result_of(other: Solution) -> str:
    if other.design is not None:
        return capital(sentences.typical_of(other))
    return "Cannot work" if has_own_design(other.study) else "No best plan"


def information(alternatives: dict[str, Solution]) -> dict[str, float]:
    """From the same units, as a multiple of the first plan's; 0 for one that cannot work."""
    best = next(iter(alternatives.values())).loss
    return {
        code: float(np.nan_to_num(np.exp(best - each.loss))) for code, each in alternatives.items()
    }


def alternatives_table(alternatives: dict[str, Solution]) -> Table:
    return [
        {
            "Plan": PLANS[code],
            f"The typical test of {counted(other.study.units, 'unit')} gives": result_of(other),
            "How": sentences.reason(other) or instruction.instruction(other),
        }
        for code, other in alternatives.items()
    ]


def comparison(alternatives: dict[str, Solution]) -> list[str]:
    if "two_steps" in alternatives:
        return [against_two_steps(alternatives["own"], alternatives["two_steps"])]
    said, best, gains = [], alternatives["optimal"], information(alternatives)

    def gain(code: str) -> str:
        fewer = min(100 * (1 - 1 / gains[code]), 99)
        return f"the same precision takes {fewer:.0f}% fewer units, by theory"

    constant = next(
        (code for code in ("constant", "constant_best_stresses") if gains.get(code)), None
    )
    if constant and gains[constant] > 1.02:
        said.append(
            f"Constant stress wins here: {gain(constant)}. But it needs a chamber for each "
            "stress, or one chamber for longer."
        )
    elif constant and gains[constant] >= 0.98:
        said.append("Constant stress would be as precise, but needs a chamber for each stress.")
    elif constant:
        said.append("Step-stress wins here: it is more precise, and needs only one chamber.")
    if gains.get("best_stresses", 0) > 1.02:
        conditions = dict.fromkeys(conditions_of(alternatives["best_stresses"].study))
        where = listing(words.at_stress(best.study, each) for each in conditions)
        said.append(f"At {where}, {gain('best_stresses')}.")
    return said


def against_two_steps(own: Solution, other: Solution) -> str:
    """The trade between a test on profiles and the best two-step test within its limits."""
    if other.design is None or own.design is None:
        return ""
    units = math.exp(other.loss - own.loss)
    change = min(100 * abs(1 - units), 99)
    more = f"{change:.0f}% {'fewer' if units < 1 else 'more'} units"
    more = f"{number(units, 2)} times the units" if units > 2 else more
    said = (
        f"If your guesses are right, the best two-step test within the same limits needs "
        f"{more if abs(1 - units) > 0.03 else 'as many units'} for the same precision, by theory."
    )
    shares = [odds.with_few_failures(each) for each in (own, other)]
    if shares[0] is None or shares[1] is None or max(shares[0], shares[1]) < 0.02:
        return said
    mine, its = (sentences.share(each or 0) for each in shares)
    return (
        f"{said} Allowing for your doubt, {its} of such tests see under {odds.FEW} failures, "
        f"against {mine} of yours."
    )


def _robust_rivals(solution: Solution) -> dict[str, Solution]:
    ranges = {"robust": solution.study.to_dict()["robust"]}
    free, given = unconstrained(solution.study), solution.plan.status == "given"
    plans = {"robust": solve(free.changed(ranges), sized=False) if given else solution}
    if (point := solve(free, sized=False)).design is not None:
        plans["point_optimal"] = solve(fixed(point.plan).changed(ranges), sized=False)
    return plans | ({"own": solution} if given else {})


def robust_findings(solution: Solution) -> tuple[str, Table]:
    """For a study with ranges: which ranges and what they change, and the plans side by side."""
    plans = _robust_rivals(solution)
    used = listing(f"{label} from {ends}" for label, ends in assumptions.ranges(solution))
    robust, point = plans["robust"], plans.get("point_optimal")
    said = f"The ranges are: {used}."
    if point and robust.design is not None and point.design is not None:
        gain = (robust.plan.worst_efficiency or 0) - (point.plan.worst_efficiency or 0)
        if robust.groups == point.groups:
            said += " Over these, the robust plan is the same plan as the optimal one."
        elif abs(gain) < 0.01 and (robust.plan.efficiency or 0) > 0.99:
            said += " Over these, the robust plan is practically the same plan as the optimal one."

    def shown(efficiency: float | None) -> str:
        return "–" if efficiency is None else whole_percent(efficiency)

    return said, [
        {
            "Plan": PLANS[name],
            "If your guesses are right": "–"
            if each.design is None
            else capital(sentences.typical_of(each)),
            "Worst efficiency": shown(each.plan.worst_efficiency),
            "Average efficiency": shown(each.plan.average_efficiency),
            "How": sentences.reason(each) or instruction.instruction(each),
        }
        for name, each in plans.items()
    ]


def how_figures_are_made(inflation: float) -> str:
    """For a chart that `tie` has scaled."""
    if inflation == 1:
        return "The figures are by large-sample theory, which is hopeful for a small test."
    return "The figures are by theory, scaled to agree with simulated tests at your values."
