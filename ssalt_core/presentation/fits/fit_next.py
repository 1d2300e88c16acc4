"""The next test after a fit: the best for both together, with the units and the time at hand."""

from typing import NamedTuple

from ssalt_core.advice import remedies
from ssalt_core.advice.verdict import Assessment, assess
from ssalt_core.errors import InputError
from ssalt_core.inference import next_test
from ssalt_core.inference.next_test import Means
from ssalt_core.planning import Solution, solve
from ssalt_core.presentation import words
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.study.study import Study
from ssalt_core.text import counted, listing, number, quoted


class NextTest(NamedTuple):
    study: Study
    solution: Solution
    notes: list[str]
    """What was carried over from the fit."""
    unaided: Assessment | None = None
    """Where a slope must stay assumed: the test that would measure it, which falls short."""


def planned(answer: Answer, kind: str, means: Means | None = None) -> NextTest:
    """It measures what the fit assumed, if it can.

    Raises InputError, with the cause, where this fit is nothing to plan from.
    """
    fitted = answer.fitted
    for factor, slope in zip(fitted.factors, fitted.model.slopes, strict=True):
        if factor.slope_unit and slope.item() <= 0:
            raise InputError(
                f"The {factor.slope_name} is not above zero, which no plan can rest on. Take it as "
                "known."
            )
    criterion = {"kind": "quantile", "probability": answer.request.probability}

    def judged(measuring: bool) -> Assessment:
        study = next_test.next_study(
            fitted, kind, criterion, means or Means.as_before(fitted), measuring
        )
        return assess(solve(study))

    notes = ["It takes the estimates as its guesses, and their uncertainty as its doubt."]
    needs_times = kind not in (*next_test.WITH_READOUTS, "one_shot")
    if kind == next_test.WATCHED or (needs_times and next_test.readouts_of(fitted.data)):
        notes.append("Unlike the last test, it needs the time of each failure to be recorded.")
    if fitted.asked.shape:
        notes.append(f"The shape is still taken as {number(fitted.asked.shape)}.")
    now, unaided = judged(measuring=True), None
    if names := [fitted.factors[f].slope_name for f in fitted.coordinates.parameters.assumed]:
        slopes = listing(f"the {name}" for name in names)
        if now.verdict == "hopeless" or now.is_risky:
            now, unaided = judged(measuring=False), now
            notes.append(f"These units and this time are too little to measure {slopes} as well.")
        else:
            notes.append(f"Together the two tests measure {slopes}, which this fit had to assume.")
    return NextTest(now.solution.plan.study, now.solution, notes, unaided)


def pooled(answer: Answer) -> list[str]:
    """A plan has one life, so its precision is not that of any part which the fit tells apart."""
    if mode := answer.limiting_mode:
        seen = counted(answer.modes[mode].fitted.fit.failures, "failure")
        return [
            f"This plan pools the failure modes. Life in use is limited by {quoted(mode)}, with "
            f"{seen} so far, and will be known less well than the plan says. To plan for that "
            "mode, mark the other failures as still working, and fit again."
        ]
    return ["This plan pools the groups. Each will be known less well."] * (len(answer.groups) > 1)


def longer(unaided: Assessment) -> tuple[str, Study] | None:
    """The shortest test of as many units that takes no slope as known, with a label for it."""
    for change in remedies.changes(unaided, "length") if unaided.verdict == "hopeless" else ():
        length = words.span(change.assessment.solution.length, change.study.time_unit)
        known = "only the shape" if change.study.life.shape_known else "nothing"
        return f"Take {known} as known, in a test of {length}", change.study
    return None
