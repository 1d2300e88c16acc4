"""Advice on a study: its verdict, and the remedies in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssalt_core.advice import sizing
from ssalt_core.advice.remedies import Change, changes, kinds, ranked
from ssalt_core.advice.verdict import Assessment, Verdict
from ssalt_core.model import plausible_range
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import instruction, risks, sentences, verdicts
from ssalt_core.study.study import (
    Study,
    conditions_of,
    confidence_of,
    factors_of,
    has_own_design,
    step_times,
)
from ssalt_core.text import amount, capital, counted, listing, number, ordinal, percent

NO_REMEDY = (
    f"Nothing within reach lifts this verdict: not {sizing.REACH} times the units or the time, nor "
    "other stresses within your limits. Check your guesses, or relax the goal."
)

_TYPED_TIMES = {"inspection_times": "inspections", "readout_times": "readouts"}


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


def remedies(now: Assessment, found: Iterable[Change] | None = None) -> list[Remedy]:
    """The best first. By default, every kind of change is sought."""
    if found is None:
        found = (change for kind in kinds(now) for change in changes(now, kind))
    return [_worded(now, change) for change in ranked(found)]


def _worded(now: Assessment, change: Change) -> Remedy:
    after, solution = change.assessment, change.assessment.solution
    said = verdicts.worded(after)
    parts = [instruction.instruction(solution), sentences.expectation(solution)]
    if after.verdict != "good":
        parts.append(f"That still falls short. {said.why}")
    elif solution.study.target:
        parts.append(verdicts.on_target(after))
    parts += [verdicts.RISKY * said.is_risky, said.odds, said.duration, said.risk]
    if change.kind == "demonstration":
        parts.append("It measures nothing.")
    if change.kind == "constant":
        parts.append("This needs a chamber for each stress.")
    if change.kind in ("length", "stresses") and solution.plan.stresses:
        parts.append("The stresses are chosen within your limits.")
    old = now.solution.study
    if now.odds and now.solution.plan.status == "given" and solution.plan.status != "given":
        parts.append("This replaces your own plan by the best one.")
    if old.robust and not change.study.robust:
        parts.append("Your robust ranges are dropped.")
    parts.append(said.assumptions)
    text = " ".join(filter(None, parts))
    brief = [_gist(now, change, said), _other_length(now, change), _proviso(change, said)]
    brief.append(_other_times(now, change))
    return Remedy(
        change.kind,
        _label(now, change),
        text,
        change.study,
        after.verdict,
        " ".join(filter(None, brief)),
    )


def _gist(now: Assessment, change: Change, said: verdicts.Summary) -> str:
    solution, odds, risk = (
        change.assessment.solution,
        change.assessment.odds,
        change.assessment.risk,
    )
    study = solution.study
    if odds is None:
        [group], required = solution.groups, verdicts.requirement(study)
        allowed = instruction.allowed(group.allowed_failures or 0)
        return (
            f"{amount(group.end, study.time_unit, 12)} with {allowed} proves {required}, at "
            f"{percent(confidence_of(study))} confidence; "
            f"{verdicts.chance_of_passing(solution)} chance of passing."
        )
    subject = words.subject(study)
    link = "above" if (criteria.measure_of(study) == "bound") else "within a factor of"
    gives = f"{subject} typically {link} {verdicts.result(change.assessment, bare=True)}"
    if not criteria.is_variance(study.criterion.kind):
        gives = f"{percent(round(1 - odds.no_estimate, 2))} of such tests give an estimate"
    elif study.target and risk and study.doubt and change.kind != "known_slope":
        gives = f"with your doubt, {sentences.share(risk.odds.chance)} meet your target"
    elif study.target and change.kind != "known_slope":
        gives += f"; {verdicts.share_of_tests(odds.chance)} such tests meet your target"
    if change.kind == "counts":
        before = now.solution.length
        is_longer = solution.length > 1.1 * before and not now.solution.study.test.stop
        longer = f" Most take longer than your {amount(before, study.time_unit)}." * is_longer
        return f"{capital(gives)}. {risks.likely_length(change.assessment)}{longer}"
    if change.kind != "known_slope":
        measures = now.verdict == "hopeless" and solution.problem.parameters.measured
        unaided = ", with nothing taken as known" if measures and not said.assumptions else ""
        return f"{capital(gives)}{unaided}."
    stress = words.at_stress(study, conditions_of(study)[0])
    taken = _taken_as_known(now, solution)
    proviso = f", if {listing(taken)} {'are' if taken[1:] else 'is'} right" if taken else ""
    failures = number(round(sum(solution.plan.expected_failures or ())))
    if study.test.groups:
        return f"{capital(gives)}{proviso}."
    return f"All at {stress}: about {failures} failures, {gives}{proviso}."


def _other_length(now: Assessment, change: Change) -> str:
    """Where neither the label nor the gist gives it."""
    new, old = change.assessment.solution, now.solution
    if change.kind in ("length", "counts") or change.assessment.odds is None:
        return ""
    if not np.isfinite(new.length) or (old.groups and np.isclose(new.length, old.length, 0.05)):
        return ""
    return f"It takes about {words.span(float(f'{new.length:.2g}'), new.study.time_unit)}."


def _other_times(now: Assessment, change: Change) -> str:
    """That times which the user typed do not stay."""
    if change.kind != "length":
        return ""
    old, new = (each.to_dict()["test"] for each in (now.solution.plan.study, change.study))
    for name, what in _TYPED_TIMES.items():
        if old.get(name) and old[name][:-1] != (new.get(name) or [])[: len(old[name]) - 1]:
            return f"Your {what} move with it."
    is_replanned = now.odds and has_own_design(now.solution.study) and old.get("change_times")
    return "Your change times are chosen anew." if is_replanned else ""


def _proviso(change: Change, said: verdicts.Summary) -> str:
    """What a button's line must not leave out."""
    if said.verdict != "good":
        return "Still short of your target."
    if said.is_risky:
        return "Still a gamble."
    if change.kind == "demonstration":
        return "It takes your guesses of the stress effect and the shape as right."
    return "Needs a chamber for each stress." * (change.kind == "constant")


def _taken_as_known(now: Assessment, solution: Solution) -> list[str]:
    """The values that a remedy fixes, such as “0.7 eV” and “shape 2”."""
    study, parameters = solution.study, solution.problem.parameters
    named = zip(factors_of(study), solution.problem.model.slopes, parameters.slope_sds, strict=True)
    taken = [
        ("" if factor.slope_unit else f"{factor.slope_name} ") + words.slope(factor, slope.item())
        for factor, slope, sd in named
        if sd == 0
    ]
    is_new = now.solution.problem.parameters.has_shape and not parameters.has_shape
    return taken + [f"shape {number(study.life.shape or 0)}"] * is_new


def _label(now: Assessment, change: Change) -> str:
    solution = change.assessment.solution
    study, parameters = solution.study, solution.problem.parameters
    count = solution.groups[0].allowed_failures
    if change.kind == "units":
        return f"Test {counted(study.units, 'unit')}" + (
            f", allow {count} to fail" if count else ""
        )
    if change.kind == "length":
        length = amount(solution.length, study.time_unit, 12)
        units, before = (sum(g.units for g in own.groups) for own in (solution, now.solution))
        test = f"Test {counted(units, 'unit')}" if before and units != before else "Test"
        return f"{test} for {length}" + (f", allow {count} to fail" if count else "")
    if change.kind == "counts":
        return f"Stop at the {ordinal(study.test.stop or 0)} failure"
    if change.kind == "robust":
        return "Plan for my doubt"
    if change.kind == "constant":
        return f"Use {solution.chambers} chambers"
    if change.kind == "known_slope":
        [factor, *others] = factors_of(study)
        if others:
            return (
                "Take them within about 25%"
                if parameters.has_prior
                else "Take your guesses as known"
            )
        if parameters.has_prior:
            ends = plausible_range(
                solution.problem.model.slopes[0].item(), parameters.slope_sds[0] or 0
            )
            low, high = factor.quoting.ends(*ends)
            return f"Take it as {number(low, 3)} to {amount(high, factor.slope_unit, 3)}"
        return f"Take {listing(_taken_as_known(now, solution))} as known"
    if change.kind == "profiles":
        old, new = (step_times(each) for each in (now.solution.study, study))
        if len(new) > len(old):
            is_slower = list(new.values())[-1] > max(old.values())
            return f"Add a {'slower' if is_slower else 'faster'} group"
        return "Go slower" if sum(new.values()) > sum(old.values()) else "Go faster"
    if change.kind == "stresses" and now.solution.study.test.groups:
        return "Use the best shares" if study.test.groups else "Use two steps"
    if change.kind == "stresses":
        if conditions_of(study) == conditions_of(now.solution.study):
            return "Spread the units evenly" if has_own_design(study) else "Use the best plan"
        added = len(conditions_of(study)) > len(now.solution.study.stresses)
        return "Add a test condition" if added else "Use better stresses"
    return "Prove a requirement instead"
