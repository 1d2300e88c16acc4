"""The follow-up to a fitted test: the next one that is best for both together."""

from collections.abc import Iterator
from typing import NamedTuple

from ssalt_core.advice import alternatives
from ssalt_core.advice.verdict import Assessment, assess
from ssalt_core.base.errors import InputError
from ssalt_core.base.findings import Finding, caution, note
from ssalt_core.fitting import next_test
from ssalt_core.fitting.fit_analysis import FitAnalysis
from ssalt_core.fitting.next_test import Resources
from ssalt_core.planning.solution import Solution
from ssalt_core.planning.solver import solve
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import Proposal
from ssalt_core.study.model_spec import known_shape
from ssalt_core.study.study import Study


class FollowUp(NamedTuple):
    """The next test, and what it carries over from the fit."""

    study: Study
    solution: Solution
    findings: list[Finding]
    without_assumption: Assessment | None = None
    """Where a slope must stay assumed: the test that would estimate it, which falls short."""


def plan_follow_up(
    analysis: FitAnalysis, kind: str, resources: Resources | None = None
) -> FollowUp:
    """Plan a test of that kind which, if it can, also estimates any slope that the fit assumed.

    By default it has the units and the time of the last test. Raises InputError, with the cause,
    if the fit is nothing to plan from.
    """
    fitted = analysis.fitted
    for factor, slope in zip(fitted.factors, fitted.model.slopes, strict=True):
        if factor.slope_unit and slope.item() <= 0:
            problem = "is not above zero, which no plan can rest on. Fix it at a known value."
            raise InputError(f"The {factor.slope_name} {problem}")
    criterion = {"kind": "quantile", "probability": analysis.request.probability}

    def assessed(estimates_slopes: bool) -> Assessment:
        means = resources or Resources.as_before(fitted)
        return assess(solve(next_test.next_study(fitted, kind, criterion, means, estimates_slopes)))

    findings = list(_carried_over(analysis, kind))
    chosen, insufficient = assessed(estimates_slopes=True), None
    if slopes := [fitted.factors[f].slope_name for f in fitted.parameters.assumed_slopes]:
        if chosen.verdict == "hopeless" or chosen.is_risky:
            chosen, insufficient = assessed(estimates_slopes=False), chosen
            findings.append(note("follow_up_assumes", slopes=slopes))
        else:
            findings.append(note("follow_up_estimates", slopes=slopes))
    return FollowUp(chosen.solution.summary.study, chosen.solution, findings, insufficient)


def _carried_over(analysis: FitAnalysis, kind: str) -> Iterator[Finding]:
    fitted = analysis.fitted
    if any(finding.severity == "alarm" for finding in analysis.findings):
        yield caution("follow_up_trusts_fit")
    if mode := analysis.limiting_mode:  # a plan has one life, so its precision is not any mode's
        failures = (analysis.modes[mode].fitted.coefficients.failures, "failure")
        yield caution("follow_up_pools_modes", mode=mode, failures=failures)
    elif len(analysis.groups) > 1:
        yield caution("follow_up_pools_groups")
    yield note("follow_up_values")
    needs_times = kind not in (*next_test.WITH_READOUTS, "one_shot")
    if kind == next_test.WATCHED or (needs_times and next_test.readouts_of(fitted.data)):
        yield note("follow_up_needs_times")
    if known_shape(fitted.spec):
        yield note("follow_up_shape", shape=known_shape(fitted.spec))


def longer_test(insufficient: Assessment) -> Proposal | None:
    """The shortest test of as many units that needs no assumed slope."""
    if insufficient.verdict != "hopeless":
        return None
    for change in alternatives.of_kind(insufficient, "length"):
        length = words.span(change.assessment.solution.length, change.study.time_unit)
        return Proposal(f"Estimate the slope too, in a test of {length}", change.study)
    return None
