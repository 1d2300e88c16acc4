"""The next test after a fit: one that is worth running, and what it takes from the fit."""

from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.advice.verdict import assess
from ssalt_core.analysis import second_stress
from ssalt_core.errors import InputError
from ssalt_core.inference import next_test, targets
from ssalt_core.inference.intervals import Interval, intervals
from ssalt_core.model.quoting import RANGE_IN_SDS
from ssalt_core.planning import Solution, solve
from ssalt_core.presentation import words
from ssalt_core.presentation.fits import fit_results
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.presentation.plans import advice, instruction
from ssalt_core.study.study import Study, conditions_of, has_own_design
from ssalt_core.text import amount, listing, number

_SCALE = "life_stress.points.0.scale"


class NextTest(NamedTuple):
    study: Study
    solution: Solution
    notes: list[str]
    """What was carried over from the fit, and what had to change."""


def planned(answer: Answer, kind: str) -> NextTest:
    """Raises InputError, with the cause, where this fit is nothing to plan from."""
    fitted, request = answer.fitted, answer.request
    for factor, slope in zip(fitted.factors, fitted.model.slopes, strict=True):
        if factor.slope_unit and slope.item() <= 0:
            raise InputError(
                f"The {factor.slope_name} is not above zero, which no plan can rest on. Take it as "
                "known."
            )
    shown = _shown(answer)
    ranges = {path: _kept(path, interval) for path, interval in shown.items()}
    criterion = {"kind": "quantile", "probability": request.probability}
    sds = list(fitted.asked.slope_sds)
    for entry, place in enumerate(fitted.coordinates.parameters.factors, 1):
        if sds[place]:  # the data have added to what was known beforehand
            span = fitted.model.axes[place].span.item()
            sds[place] = float(f"{np.sqrt(fitted.covariance[entry, entry]) / span:.3g}")
    notes = [
        "It takes the estimates as its guesses, with as many units and no more time than before."
    ]
    if (
        kind not in next_test.WITH_READOUTS
        and next_test.readouts_of(fitted.data)
        and kind != "one_shot"
    ):
        notes.append("Unlike the last test, it needs the time of each failure to be recorded.")
    # A robust plan is slow to find, and no better if the guesses are right: so it comes second.
    plain = _within_time(answer, next_test.next_study(fitted, kind, criterion, {}, sds))
    if assess(plain).verdict != "hopeless":
        if len(plain.study.stresses) == 1 or has_own_design(plain.plan.study):
            return NextTest(plain.plan.study, plain, notes)
        robust = solve(next_test.next_study(fitted, kind, criterion, ranges, sds))
        if assess(robust).verdict == "hopeless":
            note = "It trusts them: a plan that hedges over their intervals would tell too little."
            return NextTest(plain.plan.study, plain, [*notes, note])
        return NextTest(robust.plan.study, robust, [*notes, *_carried(answer, shown, ranges)])

    for place in fitted.coordinates.parameters.measured:
        low, high = ranges[_path(answer, place)]
        sds[place] = float(f"{(high - low) / 2 / RANGE_IN_SDS:.3g}")
    study, shown_of = next_test.next_study(fitted, kind, criterion, {}, sds), "the effect of stress"
    tries = {shown_of: study} if fitted.coordinates.parameters.measured else {}
    if fitted.coordinates.parameters.has_shape:
        tries[f"{shown_of}, and takes its shape as known"] = study.changed(
            {"life.shape_known": True}
        )
    for what, each in tries.items():
        if assess(built_on := _within_time(answer, each)).verdict != "hopeless":
            note = (
                "Alone, such a test could not answer your question, so it builds on what this one "
                f"has shown of {what}."
            )
            return NextTest(built_on.plan.study, built_on, [*notes, note])
    if remedies := advice.remedies(assess(built_on if tries else plain)):
        best = min(remedies, key=lambda each: each.kind in ("known_slope", "demonstration"))
        note = (
            "It takes the estimates as its guesses. A test like the last could not answer your "
            f"question, even building on this one. So: {best.label[:1].lower()}{best.label[1:]}."
        )
        return NextTest(best.study, solve(best.study), [note])
    return NextTest(plain.plan.study, plain, [*notes, advice.NO_REMEDY])


class Beyond(NamedTuple):
    """What a repeat of a test at one stress cannot give, and the test that would."""

    text: str
    study: Study | None = None


def beyond_a_repeat(answer: Answer, solution: Solution) -> Beyond | None:
    """None unless the next test is at the one stress that has been tested already."""
    fitted, repeat = answer.fitted, solution.study
    if len(fitted.use) > 1 or list(conditions_of(repeat)) != list(fitted.data.conditions):
        return None
    if len(repeat.stresses) > 1 or fitted.use in fitted.data.conditions:
        return None
    if repeat.units != fitted.data.units or not solution.plan.value:  # a remedy, so no repeat
        return None
    slope = fitted.factors[0].slope_name
    lead = (
        f"The plan above repeats your last test. It narrows the interval, but cannot check the "
        f"{slope}, on which the answer rests."
    )
    if not (second := second_stress.second_test(solution)):
        return Beyond(
            f"{lead} Nor could as many units at a milder stress, in "
            f"{second_stress.STRETCHES[-1]} times the time."
        )
    return Beyond(
        f"{lead} To measure it: {instruction.instruction(solve(second.study, sized=False))} "
        f"Expect about {second.failures:.0f} failures. Fitted together with the last test, "
        f"they would fix {words.b_life(answer.request.probability)} within a factor of about "
        f"{number(second.factor, 2)}, with no {slope} assumed.",
        second.study,
    )


def _within_time(answer: Answer, study: Study) -> Solution:
    """Where the planner chooses the length too, it is cut to that of the last test."""
    solution, longest = solve(study), float(answer.fitted.data.last_seen.max())
    if solution.design is None or study.test.stop or solution.length <= 1.001 * longest:
        return solution
    step = float(f"{longest / len(study.stresses):.3g}")
    return solve(study.changed({f"test.{study.test.design_field}": step}))


def _path(answer: Answer, factor: int) -> str:
    return f"life_stress.{fit_results.slope_key(answer.fitted, factor)}"


def _shown(answer: Answer) -> dict[str, Interval]:
    """By the study's paths. A one-sided bound is an end of the two-sided interval taken here."""
    fitted, request, parameters = (
        answer.fitted,
        answer.request,
        answer.fitted.coordinates.parameters,
    )
    asked = {_path(answer, f): targets.slope(f) for f in parameters.factors}
    if len(asked) < 2:  # each range multiplies the work of a robust plan
        asked[_SCALE] = targets.scale(next_test.best_known(fitted))
        asked |= {"life.shape": targets.SHAPE} if parameters.has_shape else {}
    confidence = request.confidence if request.sides == "both" else 2 * request.confidence - 1
    found = intervals(fitted, list(asked.values()), request.method, confidence)
    return dict(zip(asked, found, strict=True))


def _kept(path: str, interval: Interval) -> tuple[float, float]:
    low, high = next_test.physical(interval)
    least, most = limits.SHAPE if path == "life.shape" else (-np.inf, np.inf)
    return min(max(low, least), most), max(min(high, most), least)


def _carried(
    answer: Answer, shown: dict[str, Interval], ranges: dict[str, tuple[float, float]]
) -> list[str]:
    parts, cut = [], []
    for place in answer.fitted.coordinates.parameters.factors:
        factor, path = answer.fitted.factors[place], _path(answer, place)
        low, high = factor.quoting.ends(*ranges[path])
        parts.append(
            f"the {factor.slope_name} from {number(low)} to {amount(high, factor.slope_unit)}"
        )
        cut += [] if np.allclose(ranges[path], shown[path][1:], rtol=1e-3) else [factor.slope_name]
    if "life.shape" in ranges:
        parts.append(f"the shape from {' to '.join(map(number, ranges['life.shape']))}")
    parts += ["the life"] if _SCALE in ranges else []
    said = [f"It is robust over the fit's intervals: {listing(parts)}."]
    if cut:
        said.append(f"The interval of the {listing(cut)} was cut, to keep it physical.")
    return said
