"""A plan's verdict and odds, in words. The text is plain: whoever shows it escapes it."""

import math
from typing import NamedTuple

from ssalt_core.advice.odds import WIDEST, Odds
from ssalt_core.advice.verdict import (
    MOST_LOST,
    Assessment,
    Verdict,
    assess,
    has_no_guess,
    wanted_chance,
)
from ssalt_core.arrays import quietly
from ssalt_core.planning import Solution, cautions, criteria
from ssalt_core.planning.schemes import demonstration
from ssalt_core.presentation import findings, words
from ssalt_core.presentation.plans import background, instruction, risks, sentences
from ssalt_core.study.study import (
    Study,
    confidence_of,
    factors_of,
    has_own_design,
)
from ssalt_core.text import capital, counted, listing, number, percent

HOPELESS = "This test cannot answer your question."
RISKY = "This test is a gamble."
_WHY_RISKY = "The typical test answers your question, but at least one in ten tells almost nothing."
SHORT = "This test falls short of your target."


class Summary(NamedTuple):
    """The answer in parts, in the order they are read. A part with nothing to say is empty."""

    verdict: Verdict
    headline: str
    """The order to run the test, if it is good and not risky; otherwise the verdict."""
    why: str = ""
    """Why the test is hopeless or risky, or how far it falls short."""
    instruction: str = ""
    """The plan, unless it is the headline. A hopeless one is described, and never ordered."""
    odds: str = ""
    target: str = ""
    """That a good test meets its target."""
    assumptions: str = ""
    background: str = ""
    """The failures to expect, the planned life in use and what the test stands for."""
    is_risky: bool = False
    risk: str = ""
    """What the doubt about the guesses does to the test."""
    duration: str = ""
    reminder: str = ""
    """That so harsh a stress may break the product in another way."""
    table: tuple[dict[str, str], ...] = ()
    """The groups that the instruction refers to."""

    rests_on: str = ""
    """Among the `assumptions`, a slope that is taken as known."""

    @property
    def in_brief(self) -> tuple[str, str, list[str]]:
        """What follows the headline on a page: what the test gives, its largest risk, the rest."""
        gives = [self.target or self.why or self.odds]
        risk = self.risk if self.is_risky or not self.rests_on else self.rests_on
        if self.verdict != "hopeless":
            gives += [self.instruction, self.duration]
        risk *= self.verdict != "hopeless"
        rest = [
            self.instruction,
            self.odds,
            self.risk,
            self.assumptions.replace(risk, "") if risk else self.assumptions,
        ]
        return " ".join(filter(None, gives)), risk, [p for p in rest if p not in (*gives, risk)]

    @property
    def lines(self) -> list[str]:
        """Every part that says something, the verdict first."""
        parts = [self.headline, self.why, self.odds, self.instruction]
        if self.target:
            parts = [f"{self.target} {self.odds}".strip(), self.headline]
        parts += [f"Group {r['Group']}, {r['Units']} of them: {r['Profile']}." for r in self.table]
        return [
            part
            for part in (
                *parts,
                self.duration,
                self.risk,
                self.assumptions,
                self.background,
                self.reminder,
            )
            if part
        ]


def summary(solution: Solution) -> Summary:
    return worded(assess(solution), is_instead=solution.instead is not None)


@quietly
def worded(assessment: Assessment, is_instead: bool = False) -> Summary:
    verdict, solution, odds = assessment.verdict, assessment.solution, assessment.odds
    study, plan = solution.study, solution.plan
    if solution.design is None:
        what = "This plan cannot work." if has_own_design(study) else "There is no best plan."
        return Summary(
            verdict,
            HOPELESS if verdict == "hopeless" else SHORT,
            f"{what} {sentences.reason(solution)}",
        )
    order = instruction.instruction(solution, beside_table=True)
    if is_instead or len(plan.stresses or study.stresses) < len(plan.study.stresses):
        order += " With no slope to measure, steps would only cost precision." * (not study.in_hand)
    assumed = " ".join(
        filter(
            None,
            [
                *sentences.in_hand(study),
                background.of_use(solution),
                *background.assumed_slopes(solution),
                *background.known_shape(solution),
            ],
        )
    )
    around = (
        sentences.expectation(solution),
        sentences.standing(plan),
        background.implied(solution),
    )
    said = Summary(verdict, order, assumptions=assumed, background=" ".join(filter(None, around)))
    said = said._replace(risk=risks.largest(assessment), duration=risks.duration(solution))
    said = said._replace(
        reminder=risks.other_mechanism(solution), rests_on=background.rests_on(solution)
    )
    if verdict != "hopeless":
        said = said._replace(table=tuple(instruction.table(solution)))
    if odds is None:
        return _of_demonstration(said, solution)
    if verdict == "hopeless":
        which = (
            "Your plan"
            if plan.status == "given" or study.test.groups
            else "The optimum, for reference only"
        )
        bound = precision_odds(Assessment(verdict, solution, odds._replace(lost=0)))
        return said._replace(
            headline=HOPELESS,
            why=_why_hopeless(solution, odds),
            instruction=f"{which}: {instruction.description(solution)}",
            odds=bound if _has_bound(solution, odds) else "",
        )
    said = said._replace(odds=precision_odds(assessment, brief=bool(study.target)))
    if verdict == "short":
        headline = f"{SHORT[:-1]}, and is a gamble." if assessment.is_gamble else SHORT
        return said._replace(headline=headline, why=on_target(assessment), instruction=order)
    if assessment.is_risky:
        return said._replace(
            headline=RISKY,
            why=on_target(assessment)
            if study.target
            else ""
            if assessment.is_gamble
            else _WHY_RISKY,
            instruction=order,
            is_risky=True,
        )
    return said._replace(
        target=f"Meets your target. {on_target(assessment)}" if study.target else ""
    )


def _of_demonstration(said: Summary, solution: Solution) -> Summary:
    plan = solution.plan
    if has_no_guess(solution) and said.verdict == "good":
        return said._replace(odds=_passing(solution), risk="")
    if said.verdict == "good":
        return said._replace(target=f"Meets your target. {_passing(solution)}")
    if (plan.units_needed or 0) > solution.study.units:
        return said._replace(headline=SHORT, why=_passing(solution), instruction=said.headline)
    return said._replace(why=_passing(solution))  # the time is the answer, whatever the chance


def chance_of_passing(solution: Solution) -> str:
    chance = solution.plan.chance_of_passing or 0.0
    if not 0.005 < chance < 0.99:
        return "over 99%" if chance > 0.5 else "under 1%"
    return percent(round(chance, 2))


def share_of_tests(share: float) -> str:
    return sentences.share(share) + " of" * (share < 0.995)


def _has_bound(solution: Solution, odds: Odds) -> bool:
    """Whether even a hopeless test gives a lower bound that is worth stating."""
    floor = 0.01 if solution.study.criterion.kind == "reliability" else 0.0
    return (criteria.measure_of(solution.study) == "bound") and odds.bounds[0.5] > floor


def _if_right(solution: Solution) -> str:
    """A range for a slope is no promise for all of it: these odds are for its middle."""
    study, model, sds = (
        solution.study,
        solution.problem.model,
        solution.problem.parameters.slope_sds,
    )
    middles = [
        f"the {factor.slope_name} {words.slope(factor, slope.item())}"
        for factor, slope, sd in zip(factors_of(study), model.slopes, sds, strict=True)
        if sd
    ]
    return f"If your guesses are right{f', with {listing(middles)}' if middles else ''}"


def precision_odds(assessment: Assessment, brief: bool = False) -> str:
    """What the test will give, as it will fall out. `brief` follows a sentence on the target."""
    study, odds = assessment.solution.study, assessment.odds
    assert odds
    lost = f" {capital(percent(round(odds.lost, 2)))} give no estimate."
    lost = lost if odds.lost >= 0.02 else ""
    if not criteria.is_variance(study.criterion.kind):
        value = number(assessment.solution.plan.value or 0)
        return f"{words.value_label(study)} for each unit: {value}.{lost}"
    subject, confidence = words.quantity(study), f"at {percent(confidence_of(study))} confidence"
    is_bound = criteria.measure_of(study) == "bound"
    exists = {
        each: odds.bounds[each] > 0 if is_bound else math.isfinite(odds.factors[each])
        for each in odds.factors
    }
    share, most = (0.9, "9 in 10") if exists[0.9] else (0.8, "8 in 10")
    if is_bound:
        half, nearly_all = (words.level(study, odds.bounds[each]) for each in (0.5, share))
        said = (
            "Half show it"
            if brief
            else f"{_if_right(assessment.solution)}, half of such tests will show {subject}"
        )
        said += f" above {half}"
        more = f", and {most} above {nearly_all}" * (odds.bounds[share] > odds.bounds[0.5] / 10)
    else:
        half, nearly_all = (sentences.factor(odds.factors[each]) for each in (0.5, share))
        said = f"{_if_right(assessment.solution)}, half of such tests will fix {subject} "
        said += f"within a factor of {half}"
        more = f", and {most} within {nearly_all}"
        if brief and study.target and study.target.precision_factor:
            said, more = f"Half do better than {half}", f", and {most} better than {nearly_all}"
    return f"{said}{more * exists[share]}, {confidence}.{lost}"


def result(assessment: Assessment, share: float = 0.5, bare: bool = False) -> str:
    """What that share of the tests give at least, as in “a factor of 2”; if `bare`, the figure."""
    study, odds = assessment.solution.study, assessment.odds
    assert odds
    figures = odds.bounds if criteria.measure_of(study) == "bound" else odds.factors
    return sentences.typical(study, figures[share], bare)


def requirement(study: Study) -> str:
    assert study.target
    return f"{words.quantity(study)} above {words.level(study, study.target.at_least or 0, 6)}"


def goal(study: Study) -> str:
    """The target, as what a test must do."""
    target = study.target
    assert target
    if target.at_least:
        return f"show {requirement(study)}"
    if target.precision_factor:
        return f"fix {words.quantity(study)} within a factor of {number(target.precision_factor)}"
    error = number(target.standard_error or 0, 3)
    return f"give {words.quantity(study)} a standard error of at most {error}"


def _meeting(solution: Solution, odds: Odds) -> str:
    """A requirement is a claim, so it comes with its confidence."""
    study = solution.study
    said = f"{_if_right(solution)}, {share_of_tests(odds.chance)} such tests will {goal(study)}"
    is_claim = study.target and study.target.at_least
    return f"{said} at {percent(confidence_of(study))} confidence" if is_claim else said


def on_target(assessment: Assessment) -> str:
    verdict, solution, odds = assessment.verdict, assessment.solution, assessment.odds
    study, needed = solution.study, solution.plan.units_needed
    if odds is None:
        return _passing(solution)
    said = _meeting(solution, odds)
    if verdict == "good":
        return f"{said}."
    if chance := study.target and study.target.chance:
        return f"{said}; you asked for {percent(chance)}."
    return (
        f"{said}, and no number of units reaches that."
        if needed is None
        else f"{said}; at least half should."
    )


def _passing(solution: Solution) -> str:
    study, plan = solution.study, solution.plan
    assert study.target
    chance = plan.chance_of_passing or 0.0
    said = f"A pass proves {requirement(study)}, at {percent(confidence_of(study))} confidence. "
    assert solution.design is not None
    better = number(demonstration.better_by(solution.problem, solution.design, 0.8), 2)
    must = f"To pass 8 times in 10, the product must last {better} times as long as required"
    said += (
        must
        if has_no_guess(solution)
        else f"By your guesses the chance of passing is {chance_of_passing(solution)}"
    )
    if chance < wanted_chance(study) and not has_no_guess(solution):
        said += f"; you asked for {percent(study.target.chance)}" if study.target.chance else ""
        said += f". {must}"
    if (needed := plan.units_needed or 0) > study.units:
        return f"It takes {counted(needed, 'unit')}, and you have {study.units:,}. {said}."
    return f"{said}."


def _why_hopeless(solution: Solution, odds: Odds) -> str:
    study, parts = solution.study, []
    subject = words.subject(study)
    mixed_up = [each for each in cautions.of(solution) if each.code.endswith("one_pace")]
    if mixed_up:
        parts.append(findings.worded(mixed_up[0], study))
    elif measured := solution.problem.parameters.measured:
        slopes = listing(f"the {factors_of(study)[factor].slope_name}" for factor in measured)
        is_best = solution.plan.stresses and not has_own_design(study)
        test = "No such test of this size can" if is_best else "A test like this cannot"
        if study.criterion.kind != "acceleration_factor":
            both = (
                f"{slopes} as well as {subject}" if measured[1:] else f"both {subject} and {slopes}"
            )
            parts.append(f"{test} measure {both}.")
    if odds.no_estimate > MOST_LOST / 4:
        parts.append(f"{capital(share_of_tests(odds.no_estimate))} such tests give no estimate.")
    median = odds.factors[0.5]
    if study.target and study.target.at_least:
        parts.append(f"{_meeting(solution, odds)}.")
    elif criteria.is_variance(study.criterion.kind) and WIDEST < median < 1e6:
        subject = "the share failing" if study.criterion.kind == "reliability" else subject
        parts.append(
            f"The typical test fixes {subject} only within a factor of {sentences.factor(median)}."
        )
    elif odds.no_estimate <= MOST_LOST:
        parts.append("The typical test's interval is wider than a factor of a million.")
    return " ".join(parts)
