"""A running test in words: where it stands, what it has shown, and what to do."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ssalt_core.advice.earlier import counted as counted_earlier
from ssalt_core.advice.odds import WIDEST
from ssalt_core.advice.verdict import NO_IDEA, has_no_guess
from ssalt_core.model import Condition, Profile
from ssalt_core.planning import Problem, Solution
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import words
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.tracking.choices import action, chance, goal, span
from ssalt_core.study.study import Study, conditions_of, confidence_of, factors_of
from ssalt_core.text import counted, listing, number, percent
from ssalt_core.tracking.claim import Alone
from ssalt_core.tracking.options import next_look, wanted
from ssalt_core.tracking.outlook import Option
from ssalt_core.tracking.tracked import Tracked


class Said(NamedTuple):
    headline: str
    life: str
    claim: str
    advice: str
    warnings: list[str]
    details: list[str]

    @property
    def lines(self) -> list[str]:
        return [line for line in self[:4] if isinstance(line, str) and line]


def said(tracked: Tracked) -> Said:
    study = tracked.progress.study
    warnings = [worded(each, study) for each in tracked.findings if each.severity != "note"]
    notes = [worded(each, study) for each in tracked.findings if each.severity == "note"]
    details = [*notes, *filter(None, [worded(counted_earlier(study))]), *_details(tracked)]
    return Said(
        _headline(tracked), _life(tracked), _claim(tracked), _advice(tracked), warnings, details
    )


def _rough(value: float, digits: int = 2) -> str:
    return number(float(f"{value:.{digits}g}"), digits)


def where(study: Study, profile: Profile) -> str:
    """Which of several groups."""
    if profile.label:
        return f" in group {profile.name}"
    return f" at {words.at_stress(study, profile.stresses[0])}"


def _headline(tracked: Tracked) -> str:
    progress, standing = tracked.progress, tracked.standing.odd or tracked.standing
    if not progress.now:
        return "The test has just begun."
    seen = counted(standing.failures, "failure") if standing.failures else "no failure"
    seen += where(progress.study, standing.profile) if standing.profile else ""
    expected = (
        "almost none"
        if standing.expected < 0.1
        else _rough(standing.expected, 1 + (standing.expected >= 9.5))
    )
    doubt = progress.study.doubt
    who = "the plan" if doubt and (doubt.life or 1) >= NO_IDEA else "you"
    by = f"{seen} by {words.at_time(progress.study, progress.now)}, and {who} expected {expected}"
    if tracked.has_failed:
        return f"Failed: {seen} by {words.at_time(progress.study, progress.now)}."
    if standing.is_on_track and tracked.contrary:
        return f"Your guesses look wrong, though the total is as planned: {by}."
    if standing.is_on_track:
        return f"{'As planned, but it falls short' if tracked.falls_short else 'On track'}: {by}."
    return (
        f"{'Fewer' if standing.as_few < standing.as_many else 'More'} failures than planned: {by}."
    )


def _life(tracked: Tracked) -> str:
    standing, study = tracked.standing, tracked.progress.study
    if not tracked.progress.data and not study.in_hand:
        return ""
    unmeasured, harshest = _unmeasured(tracked), _harshest(tracked)
    where = harshest if unmeasured else tracked.guessed_at
    outlook = tracked.outlook
    middle, low, high = outlook.multiple_at(where) if unmeasured else outlook.life_multiple
    digits = 2 if high > 1.2 * low else 3
    times = "as guessed" if _rough(middle) == "1" else f"{_rough(middle)} times your guess"
    if not study.test.estimates and has_no_guess(
        Solution(Figures(study, "given"), Problem.of(study))
    ):
        times = f"{_rough(middle)} times that required"
    luck, odds = "", 1 / max(standing.luck, 1e-300)
    if not standing.is_on_track:
        rarely = "under 1 time in a million" if odds > 1e6 else f"1 time in {_rough(odds)}"
        luck = f"Luck alone does that {rarely}. "
    if tracked.contrary:
        return luck + _contrary(tracked.contrary)
    return (
        f"{luck}{'With your earlier test, life' if study.in_hand else 'Life'} "
        f"{words.under(study, where)} now looks {times} "
        f"(90% range {_rough(low, digits)} to {_rough(high, digits)} times)."
        f"{unmeasured or _in_the_chamber(tracked, harshest)}"
    )


def _unmeasured(tracked: Tracked) -> str:
    """Where life was guessed far from the chamber, its multiple there would owe more to the guessed
    slopes than to the results. So it is given for the chamber, with this warning."""
    study, problem = tracked.progress.study, tracked.outlook.problem
    tested = np.array(conditions_of(study))
    outside = (tracked.guessed_at < tested.min(axis=0)) | (tracked.guessed_at > tested.max(axis=0))
    names = [factors_of(study)[f].slope_name for f in problem.parameters.measured if outside[f]]
    return f" Life in use may differ widely: it turns on the {listing(names)}." if names else ""


def _contrary(alone: Alone) -> str:
    study = alone.study
    estimate, low, high, guessed = (words.level(study, each) for each in alone[1:])
    ends = f"{low} to {high}" if alone.high < math.inf else f"from {low}"
    return (
        f"The results put {words.quantity(study)} at about {estimate} (95% range {ends}), and "
        f"your guesses at {guessed}."
    )


def _harshest(tracked: Tracked) -> Condition:
    progress, now = tracked.progress, np.array([tracked.progress.now])
    reached = (tuple(g.profile.stress_at(now)[0].tolist()) for g in progress.groups if g.units)
    harshest = tracked.outlook.problem.model.harshest(list(reached))
    return tuple(float(f"{each:.4g}") for each in harshest)


def _in_the_chamber(tracked: Tracked, harshest: Condition) -> str:
    """A guess at use is told little by the test, which may be far off all the same."""
    progress, there = tracked.progress, tracked.outlook.multiple_at(harshest)[0]
    if tracked.standing.is_on_track or 0.8 < there / tracked.outlook.life_multiple[0] < 1.25:
        return ""
    which = "the harshest so far" if len(progress.closed) > 1 else "where the test is"
    return (
        f" At {words.at_stress(progress.study, harshest)}, {which}, it looks {_rough(there)} times."
    )


def _shows_estimate(tracked: Tracked) -> bool:
    """Where it owes nothing to a guessed slope, it is the check on what life now looks like."""
    claim = tracked.present.claim
    return bool(claim and claim.estimate and not (claim.assumes_slopes or tracked.contrary))


def _claim(tracked: Tracked) -> str:
    if not (claim := tracked.present.claim):
        return "Nothing can be claimed yet." * bool(tracked.progress.now)
    study = claim.study
    if study.criterion.kind == "reliability" and claim.bound < 0.01:
        return "Nothing can be claimed yet."
    pairs = zip(factors_of(study), tracked.outlook.problem.parameters.slope_sds, strict=True)
    taken = [
        f"the {factor.slope_name}" for factor, sd in pairs if sd is not None or claim.assumes_slopes
    ]
    is_known = study.life.shape and not tracked.outlook.problem.parameters.has_shape
    taken += ["the shape"] * bool(claim.assumes_shape or is_known)
    proviso = f", if {listing(taken)} {'are' if taken[1:] else 'is'} as guessed" if taken else ""
    required = study.target and study.target.at_least
    below = ""
    if _shows_estimate(tracked):
        rough = ", still rough," * (tracked.present.factor > 3)
        below = f" The estimate{rough} is {words.level(study, claim.estimate or 0)}"
        alone = tracked.present.alone
        below += f"; you guessed {words.level(study, alone.guess)}." if alone else "."
    if required and claim.estimate and claim.estimate < required:
        below = f" The estimate, {words.level(study, claim.estimate)}, is below your requirement."
    opening = "As a one-sided bound," if tracked.contrary else "By the results alone,"
    return (
        f"{'So far' if taken else opening} "
        f"{words.quantity(study)} is above {words.level(study, claim.bound)} at "
        f"{percent(confidence_of(study))} confidence{proviso}.{below}"
    )


def _advice(tracked: Tracked) -> str:
    best, own, progress = tracked.options[0], tracked.carry_on, tracked.progress
    study, aim = progress.study, goal(tracked)
    if not study.test.estimates:
        return _of_demonstration(tracked)
    if tracked.is_over and best is own:
        ended = "It has met your target" if study.target and own.chance else "Fit the results"
        if not own.chance:
            ended = f"It did not {aim}, and nothing within reach would"
        return f"The test is over. {ended}."
    if best.kind == "stop" and best.chance and study.target:
        return f"You can stop now: the target is met with enough to spare. {_saves(tracked, best)}"
    if tracked.is_lost:
        limit = "in the time left" if tracked.latest < math.inf else "in ten times the time"
        then = "More time would tell little: stop now."
        if best.kind != "stop":
            measured = tracked.outlook.problem.parameters.measured * (best.factors[0.5] > WIDEST)
            names = [f"the {factors_of(study)[factor].slope_name}" for factor in measured]
            fit = f", and then to take {listing(names)} as known" if names else ""
            then = f"Its best use is to {_lower(action(tracked, best))[:-1]}{fit}."
        lost = "Nothing can save this test" if study.target else "It will tell less than planned"
        return f"{lost}: it will not {aim} {limit}. {then}"
    odds = f"The chance to {aim} is {chance(best.chance)}"
    if best is own:
        if tracked.is_early:
            again = words.at_time(study, next_look(progress, own))
            return f"Carry on, and look again at {again}: it is too early to tell. {odds}."
        return f"Carry on: {_why_carry_on(tracked)}. {odds}."
    if own.length > tracked.latest:
        return f"The plan would end too late. {action(tracked, best)} {odds}."
    otherwise = "" if tracked.is_over else f", against {chance(own.chance)} if you carry on"
    return f"{action(tracked, best)} {odds}{otherwise}."


def _why_carry_on(tracked: Tracked) -> str:
    own = tracked.carry_on
    better = [
        each
        for each in tracked.options
        if each.chance > own.chance + 0.03
        or (each.kind != "stop" and each.no_estimate < own.no_estimate - 0.1)
    ]
    if not better or own.chance >= wanted(tracked.outlook):
        return "that is as good as anything"
    if all(each.length > 1.05 * own.length for each in better):
        return "better odds would cost a lot of time"
    return "the changes below gain little"


def _of_demonstration(tracked: Tracked) -> str:
    progress, own = tracked.progress, tracked.carry_on
    allowed, required = (
        progress.groups[0].allowed_failures or 0,
        words.requirement(progress.study),
    )
    fresh = "The rule for passing cannot be changed now: a new test needs new units."
    if tracked.has_failed:
        rule = f"at most {counted(allowed, 'failure')}" if allowed else "no failure"
        return f"The test is failed, since it allows {rule}. Nothing can save it. {fresh}"
    if tracked.is_over:
        return (
            f"The test is passed, which proves {required}."
            if own.chance
            else f"The test is over, with too few units for a pass. {fresh}"
        )
    if not own.chance and tracked.findings and tracked.options[0].kind == "stop":
        return f"Nothing can save this test. {fresh}"
    late = " That is past your latest end, and a shorter test proves less." * (
        own.length > tracked.latest
    )
    return (
        f"Carry on until {words.at_time(progress.study, own.length, 12)}: the chance to pass is "
        f"{chance(own.chance)}.{late}"
    )


def _saves(tracked: Tracked, option: Option) -> str:
    return f"That saves {span(tracked.progress.study, tracked.carry_on.length - option.length)}."


def _lower(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def _details(tracked: Tracked) -> Iterator[str]:
    present = tracked.present
    if present.meets_target and not (present.may_stop or tracked.is_over):
        yield (
            "A fit today would meet your target, but not with enough to spare for an early stop. "
            "To stop at the first good look would spend your confidence."
        )
    if (claim := present.claim) and claim.estimate and claim.assumes_slopes:
        yield f"On those terms the estimate so far is {words.level(claim.study, claim.estimate)}."
    doubt = tracked.outlook.problem.study.doubt
    assert doubt
    yield (
        f"The odds take your guess of life as up to {number(doubt.life or 1)} times out, and "
        "weigh it by the results so far. The final fit uses the results alone."
    )
