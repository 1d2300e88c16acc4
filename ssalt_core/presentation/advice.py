"""Advice on a study: its verdict, the remedies in words, and what units and time would buy."""

import math
from dataclasses import dataclass
from typing import Any

from ssalt_core.advice import sizing
from ssalt_core.advice.remedies import Change, changes
from ssalt_core.advice.verdict import Assessment, Verdict, assess
from ssalt_core.analysis.sample_size import can_stretch, chambers, length_of
from ssalt_core.model.parameters import plausible_range
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.presentation import sentences, verdicts
from ssalt_core.presentation.verdicts import Summary, summary
from ssalt_core.study import words
from ssalt_core.study.study import Study, conditions_of, factors_of
from ssalt_core.text import amount, capital, counted, listing, number, percent

__all__ = [
    "NO_REMEDY",
    "Advice",
    "Remedy",
    "Summary",
    "advise",
    "length_sentences",
    "remedies",
    "summary",
    "units_sentence",
]

NO_REMEDY = (
    f"Nothing within reach lifts this verdict: not {sizing.REACH} times the units or the time, nor "
    "other stresses within your limits. Check your guesses, or relax the goal."
)


@dataclass(frozen=True)
class Remedy:
    kind: str
    label: str
    """A few words, for a button."""
    text: str
    """What to do, what that gives, and what it assumes."""
    study: Study
    verdict: Verdict
    """Of the changed study."""
    gist: str
    """The text in one line."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"study": self.study.to_dict()}


@dataclass(frozen=True)
class Advice:
    verdict: Verdict
    text: list[str]
    """The verdict, the plan, its odds and its assumptions, in sentences."""
    warnings: list[str]
    remedies: list[Remedy]

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt advise --json` prints."""
        return vars(self) | {"remedies": [remedy.to_dict() for remedy in self.remedies]}


def advise(study: Study) -> Advice:
    """Say whether a study's test is worth running and, if it is not, what would make it so.

    The advice rests on seeded simulated tests, so the same study always gets the same.

    Args:
        study: The product, the test and the goal, from `load_study` or `Study.from_dict`.

    Returns:
        Advice, with a `verdict` of "good", "short" (of the target) or "hopeless", its `text` and
        `warnings`, and `remedies`, the best first. Each of those has a `kind`, a `text`, the whole
        changed `study`, and that study's own `verdict`.

    Example:
        >>> from ssalt_core import advise, load_study
        >>> advice = advise(load_study("examples/capacitor.json").changed({"units": 40}))
        >>> advice.verdict, advise(advice.remedies[0].study).verdict
        ('short', 'good')
    """
    solution = solve(study)
    now = assess(solution)
    said = verdicts.worded(now, solution.instead is not None)
    found = [_worded(now, change) for change in changes(now)]
    return Advice(now.verdict, said.lines, now.solution.plan.warnings, found)


def remedies(solution: Solution, progress: Progress | None = None) -> list[Remedy]:
    now = assess(solution)
    return [_worded(now, change) for change in changes(now, progress)]


def _worded(now: Assessment, change: Change) -> Remedy:
    after, solution = change.assessment, change.assessment.solution
    said = verdicts.worded(after)
    parts = [sentences.instruction(solution), sentences.expectation(solution)]
    if after.verdict != "good":
        parts.append(f"That still falls short. {said.why}")
    elif solution.study.target:
        parts.append(verdicts.on_target(after))
    parts.append(said.odds)
    if change.kind == "demonstration":
        parts.append("It measures nothing.")
    if change.kind == "constant":
        parts.append("This needs a chamber for each stress, with failure times recorded.")
    if change.kind in ("length", "stresses") and solution.plan.stresses:
        parts.append("The stresses are chosen within your limits.")
    parts.append(said.assumptions)
    text = " ".join(filter(None, parts))
    return Remedy(
        change.kind, _label(now, change), text, change.study, after.verdict, _gist(change)
    )


def _gist(change: Change) -> str:
    _, solution, odds = change.assessment
    study, model = solution.study, solution.problem.model
    if odds is None:
        [group], target = solution.groups, study.target
        allowed = (
            f"at most {counted(n, 'failure')}" if (n := group.allowed_failures) else "no failure"
        )
        proved = words.level(study, (target and target.at_least) or 0, 4)
        chance = percent(round(solution.plan.chance_of_passing or 0, 2))
        length = amount(group.end, study.time_unit, 3)
        what = words.short_quantity(study)
        return f"{length} with {allowed} proves {what} of {proved}; {chance} chance of passing."
    gives = f"typically {_median(change.assessment)}"
    if not criteria.is_variance(study.criterion.kind):
        gives = f"{percent(round(1 - odds.no_estimate, 2))} of such tests give an estimate"
    elif study.target and change.kind != "known_slope":
        gives += f"; {verdicts.share_of_tests(odds.chance)} such tests meet your target"
    if change.kind != "known_slope":
        return f"{capital(gives)}."
    [factor, *others], stress = factors_of(study), words.at_stress(study, conditions_of(study)[0])
    slope = "the slopes are" if others else f"{words.slope(factor, model.slopes[0].item())} is"
    proviso = "" if solution.problem.parameters.has_prior else f", if {slope} right"
    failures = number(round(sum(solution.plan.expected_failures or ())))
    return f"All at {stress}: about {failures} failures, {gives}{proviso}."


def _label(now: Assessment, change: Change) -> str:
    solution = change.assessment.solution
    study, parameters = solution.study, solution.problem.parameters
    if change.kind == "units":
        return f"Test {counted(study.units, 'unit')}"
    if change.kind == "length":
        allowed = solution.groups[0].allowed_failures
        length = amount(length_of(solution), study.time_unit, 3)
        return f"Allow {counted(allowed, 'failure')}" if allowed else f"Test for {length}"
    if change.kind == "constant":
        return f"Use {chambers(solution)} chambers"
    if change.kind == "known_slope":
        [factor, *others] = factors_of(study)
        slope = words.slope(factor, value := solution.problem.model.slopes[0].item())
        if now.solution.problem.parameters.has_shape and not parameters.has_shape:
            return "Take shape and slope as known"
        if others:
            return "Give the slopes ranges" if parameters.has_prior else "Take the slopes as known"
        if parameters.has_prior:
            ends = plausible_range(value, parameters.slope_sds[0] or 0)
            low, high = sorted(ends, key=lambda end: factor.sign * end)
            return f"Take it as {number(factor.sign * low)} to {words.slope(factor, high)}"
        return f"Take {slope if factor.slope_unit else 'the slope'} as known"
    if change.kind == "stresses":
        added = len(conditions_of(study)) > len(now.solution.study.stresses)
        return "Add a test condition" if added else "Use better stresses"
    return "Prove a requirement instead"


def units_sentence(solution: Solution, progress: Progress | None = None) -> str:
    """The units that the target needs; empty without a target."""
    solution = solution.instead or solution
    study, target = solution.study, solution.study.target
    if target is None or solution.design is None:
        return ""
    needed = sizing.units_needed(solution)
    if needed is None:
        return "No number of units reaches your target."
    who = percent(target.chance) if target.chance else "about half"
    purpose = f"For {who} of such tests to {verdicts.goal(study)}"
    purpose = purpose if study.test.estimates else "For this test"
    have = (
        f"{needed - study.units:,} more than you have" if needed > study.units else "which you have"
    )
    return f"{purpose}, you need {counted(needed, 'unit')}, {have}."


def _median(assessment: Assessment) -> str:
    study, odds = assessment.solution.study, assessment.odds
    assert odds
    if precision.judged_by_bound(study):
        return f"a lower bound of {words.level(study, odds.bounds[0.5])}"
    return f"a factor of {sentences.factor(odds.factors[0.5])}"


def length_sentences(solution: Solution, progress: Progress | None = None) -> list[str]:
    """What half the length costs, and the shortest test that the study's units allow."""
    now = assess(solution)
    solution, study = now.solution, now.solution.study
    if not (now.odds and criteria.is_variance(study.criterion.kind) and can_stretch(solution)):
        return []
    length = length_of(sizing.for_trials(solution, 25 if study.target else 10)) / 2
    half = sizing.at_length(solution, length)
    said = [f"At half the length, {amount(length, study.time_unit, 3)}, {_cost_of(half, now)}."]
    if progress:
        progress(0.5)
    aim = "meets your target" if study.target else "can answer your question at all"
    units = counted(study.units, "unit")
    if shortest := sizing.shortest(solution):
        least = amount(length_of(shortest.solution), study.time_unit, 3)
        gives = "" if study.target else f"; it typically gives {_median(shortest)}"
        return [*said, f"With your {units}, the shortest test that {aim} lasts {least}{gives}."]
    return [*said, f"With your {units}, no test up to {sizing.REACH} times as long {aim}."]


def _cost_of(half: Assessment | None, now: Assessment) -> str:
    if half is None or half.odds is None:
        return "no plan works"
    costs = [f"the typical test gives {_median(half)}"]
    if math.isfinite(half.odds.factors[0.5]) and now.odds and math.isfinite(now.odds.factors[0.5]):
        costs[0] += f", not {_median(now).split(' of ', 1)[1]}"
    elif not math.isfinite(half.odds.factors[0.5]):
        costs = []
    if half.odds.no_estimate >= 0.02:
        costs.append(f"{percent(round(half.odds.no_estimate, 2))} of the tests give no estimate")
    study, ratio = (
        now.solution.study,
        (half.solution.plan.value or 0) / (now.solution.plan.value or 1),
    )
    if study.target:
        needed, before = (
            sizing.units_needed(solve(half.solution.plan.study)),
            sizing.units_needed(now.solution),
        )
        instead = f", not {before:,}" if before else ""
        reach = f"your target needs {counted(needed or 0, 'unit')}{instead}"
        costs.append(reach if needed else "no number of units reaches your target")
    elif now.verdict != "hopeless" and not now.solution.problem.parameters.has_prior:
        costs.append(
            f"today's precision takes about {number(float(f'{ratio * study.units:.2g}'))} units"
        )
    return listing(costs) if len(costs) < 2 else "; ".join(costs[:-1]) + f"; and {costs[-1]}"
