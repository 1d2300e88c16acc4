"""What the doubt about the guesses does to a test, and how long one that ends at a count takes."""

import math

import numpy as np

from ssalt_core.advice.odds import Odds, Risk
from ssalt_core.advice.verdict import Assessment
from ssalt_core.inference.durations import durations
from ssalt_core.model.quoting import PLAIN
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import sentences
from ssalt_core.study.study import Study, factors_of
from ssalt_core.text import amount, capital, number, ordinal

_FAR_BEYOND = 100  # an acceleration factor


def largest(assessment: Assessment) -> str:
    """Which way a guess would have to be wrong, and what the test then gives."""
    if not (risk := assessment.risk):
        return ""
    study = assessment.solution.study
    overall, there = _gives(study, risk.odds), _gives(study, risk.there, again=True)
    said = f"Allowing for your doubt, {overall}."
    if there != _gives(study, risk.odds, again=True):
        said += f" If {_case(assessment.solution, risk)}, {there}."
    if study.test.stop:
        said += f" With that doubt, 8 in 10 take {_between(study, risk.lengths)}."
    return said


def _case(solution: Solution, risk: Risk) -> str:
    study, model, guess = solution.study, solution.problem.model, risk.guess
    if guess.name == "life":
        times = float(guess.moved(np.ones(()), np.array(risk.deviate)))
        if times > 1:
            said = number(times, 2 if times > 1.15 else 3)
            return f"the product lasts over {said} times as long as guessed"
        return f"the product lasts under {100 * times:.0f}% of your guess"
    name, unit, quoting, own = "shape", None, PLAIN, model.shape
    if guess.name == "slope":
        factor, own = factors_of(study)[guess.factor], model.slopes[guess.factor]
        name, unit, quoting = factor.slope_name, factor.slope_unit, factor.quoting
    value = quoting.shown(guess.moved(own, np.array(risk.deviate))).item()
    side = "over" if value > quoting.shown(own).item() else "under"
    return f"the {name} is {side} {amount(value, unit, 2)}"


def _gives(study: Study, odds: Odds, again: bool = False) -> str:
    if criteria.measure_of(study) == "passing":
        return f"{sentences.share(odds.chance)} pass"
    if study.target:
        said = f"{sentences.share(odds.chance)} {'do' if again else 'meet your target'}"
        return said + f" and {sentences.share(odds.worthless)} tell almost nothing" * (
            odds.worthless > 0.05
        )
    typical = (odds.bounds if criteria.measure_of(study) == "bound" else odds.factors)[0.5]
    if odds.worthless > 0.05 or criteria.measure_of(study) == "joint":
        return f"{sentences.share(odds.worthless)} tell almost nothing"
    return f"the typical test gives {sentences.typical(study, typical)}"


def duration(solution: Solution) -> str:
    if not (solution.study.test.stop and solution.groups):
        return ""
    times = durations(solution)
    usual = words.life(times[0.5], solution.study.time_unit or "time units")
    latest = max(group.end for group in solution.groups) * (1 - 1e-9)
    first = f"reach the latest end before the {ordinal(solution.study.test.stop)} failure"
    if times[0.5] >= latest:
        return f"By your guesses most such tests {first}."
    if times[0.9] >= latest:
        return f"By your guesses it takes about {usual}, but over 1 in 10 {first}."
    likely = _between(solution.study, times)
    return f"By your guesses it takes about {usual}, and 8 times in 10 from {likely}."


def likely_length(assessment: Assessment) -> str:
    """Under the doubt, if there is any."""
    times = assessment.risk.lengths if assessment.risk else durations(assessment.solution)
    return f"Eight in ten take {_between(assessment.solution.study, times)}."


def _between(study: Study, times: dict[float, float]) -> str:
    digits = max(3, 1 - math.floor(math.log10(max(times[0.9] / times[0.1] - 1, 1e-6))))
    low, high = (float(f"{times[share]:.{digits}g}") for share in (0.1, 0.9))
    return f"{number(low, digits)} to {amount(high, study.time_unit, digits)}"


def other_mechanism(solution: Solution) -> str:
    model = solution.problem.model
    if model.log_scale(solution.study.use) - model.log_scale(solution.harshest) < np.log(
        _FAR_BEYOND
    ):
        return ""
    where = words.at_stress(solution.study, solution.harshest)
    return (
        f"{capital(where)} is far beyond use, and may break the product in another way. The "
        "chamber's limit need not be the product's."
    )
