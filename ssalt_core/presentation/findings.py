"""The analyses of a plan, in sentences and short tables."""

import math
from collections import Counter

import numpy as np

from ssalt_core.analysis.compare import LOWER_STRESS, Alternative
from ssalt_core.analysis.grid import Grid
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.other_lives import OtherLife
from ssalt_core.analysis.variables import Variable
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.planning.plan import Plan
from ssalt_core.presentation import sentences
from ssalt_core.study import words
from ssalt_core.study.study import Study, has_own_design
from ssalt_core.text import counted, number, whole_percent

_FEW_UNITS = 20
Table = list[dict[str, str]]


def blank_cells(grid: Grid) -> list[str]:
    reasons = Counter(grid.reasons[grid.reasons != ""].tolist())
    return [
        f"No optimum in {counted(count, 'cell')}. {why}" for why, count in reasons.most_common()
    ]


def most_influential(ranked: list[Influence]) -> str:
    if not ranked or np.isnan(ranked[0].efficiency).all():
        return "No guess can be moved here without losing the optimum."

    def case(variable: Variable, end: int) -> str:
        truth, guess = (
            number(v * variable.factor, 3)
            for v in ((variable.low, variable.high)[end], variable.value)
        )
        return f"“{variable.label}” matters most: if it is really {truth}, not {guess},"

    first, dearest = ranked[0], max(ranked, key=lambda each: np.nan_to_num(each.units).max())
    worst = case(first.variable, int(np.nanargmin(first.efficiency)))
    said = f"For the choice of plan, {worst} this plan is {whole_percent(first.worst)} efficient."
    end = int(np.nan_to_num(dearest.units).argmax())
    if (times := dearest.units[end]) > 1.1:
        said += f" For the sample size, {case(dearest.variable, end)}"
        said += f" the same precision takes {number(times, 2)} times the units."
    return said


def precision_of(answer: Plan) -> str:
    if answer.standard_error is not None:
        return sentences.within(answer.study, answer.standard_error)
    return (
        "–"
        if answer.value is None
        else f"{words.value_label(answer.study)} {number(answer.value, 3)}"
    )


def other_lives_table(others: list[OtherLife]) -> Table:
    return [
        {
            "If lives are really": DISTRIBUTIONS[name].label,
            "Matched shape": number(answer.study.life.shape or math.nan, 3),
            "Efficiency of this plan": whole_percent(answer.efficiency or math.nan),
            "Precision": answer.reason or precision_of(answer),
        }
        for name, answer in others
    ]


def units_needed(alternative: Alternative) -> str:
    if alternative.units < 1e15:
        return number(math.ceil(alternative.units - 1e-6))
    is_sought = alternative.solution and not has_own_design(alternative.solution.study)
    return "No best plan" if is_sought else "Cannot work"


def alternatives_table(study: Study, alternatives: list[Alternative]) -> Table:
    def how(other: Alternative) -> str:
        if other.solution:
            return other.solution.plan.reason or sentences.instruction(other.solution)
        if other.constant is None or np.isnan(other.units):
            return "It cannot estimate the model."
        low = words.at_stress(study, float(f"{other.constant.low.item():.4g}"))
        high = words.at_stress(study, max(study.stresses))
        return (
            f"{whole_percent(other.constant.share_low.item())} of the units at {low}, the rest at "
            f"{high}."
        )

    return [
        {
            "Plan": other.name,
            "Units for the same precision": units_needed(other),
            "How, with the units you have": how(other),
        }
        for other in alternatives
    ]


def comparison(study: Study, alternatives: list[Alternative]) -> list[str]:
    said = []
    constant = next((other for other in alternatives if other.constant), None)
    if constant and constant.units < 0.98 * study.units:
        said.append(
            f"Constant stress wins here: it needs {units_needed(constant)} units, not "
            f"{study.units:,}. But it needs two chambers, or one chamber for twice as long."
        )
    elif constant and constant.units <= 1.02 * study.units:
        said.append("Constant stress would be as precise, but needs two chambers instead of one.")
    elif constant:
        said.append(
            "Step-stress wins here: it needs fewer units than constant stress, and one chamber, "
            "not two."
        )
    for other in alternatives:
        if other.name == LOWER_STRESS and other.solution and other.units < 0.98 * study.units:
            low = words.at_stress(study, float(f"{min(other.solution.study.stresses):.4g}"))
            said.append(f"With the lower stress at {low}, {units_needed(other)} units would do.")
    if any(other.units < min(_FEW_UNITS, 0.98 * study.units) for other in alternatives):
        said.append(
            f"Fewer than about {_FEW_UNITS} units give too few failures for the theory: read such "
            "numbers as ratios, and simulate before you cut the test."
        )
    return said
