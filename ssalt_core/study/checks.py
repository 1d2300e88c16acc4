"""Rules that relate one field of a study to another. Each yields (path, what would be right)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.quantities import QUANTITIES
from ssalt_core.model.relations import RELATIONS
from ssalt_core.study.fields import Constant, OneShot, Progressive, StudyFields, TypeI
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.text import counted

Findings = Iterator[tuple[str, str]]
_SHARE_SLACK = 0.011  # lets 0.33, 0.33, 0.33 stand for thirds


def findings(study: StudyFields) -> Findings:
    for check in (_life, _line, _stresses, _inputs, _criterion, _target):
        yield from check(study)
    match study.test:
        case TypeI():
            yield from _type_i(study, study.test)
        case Progressive():
            yield from _progressive(study, study.test)
        case OneShot():
            yield from _one_shot(study, study.test)
        case Constant():
            yield from _allocation(study.test.allocation, len(study.stresses), "stress")


def _life(study: StudyFields) -> Findings:
    life = DISTRIBUTIONS[study.life.distribution]
    if life.shape_label and study.life.shape is None:
        yield (
            "life.shape",
            f"is missing. Give a {life.label} shape, such as {life.typical_shape:g}.",
        )
    if not life.shape_label and study.life.shape is not None:
        yield "life.shape", f"must be left out: the {life.label.lower()} distribution has no shape."


def _line(study: StudyFields) -> Findings:
    line, points = study.life_stress, study.life_stress.points or ()
    form = (line.intercept is not None, line.slope is not None, len(points))
    if form not in {(True, True, 0), (False, False, 2), (False, True, 1)}:
        yield "life_stress", "needs one of: intercept and slope; two points; slope and one point."
    for index, point in enumerate(points):
        given = (point.scale is not None, point.time is not None, point.probability is not None)
        if given not in {(True, False, False), (False, True, True)}:
            yield (
                f"life_stress.points.{index}",
                "needs either a scale, or a time and a probability.",
            )
    if len(points) == 2 and points[0].stress == points[1].stress:
        yield "life_stress.points.1.stress", "must differ from the stress of the first point."


def _stresses(study: StudyFields) -> Findings:
    relation = RELATIONS[study.life_stress.relation]
    stresses = {"use_stress": study.use_stress}
    stresses |= {f"stresses.{i}": stress for i, stress in enumerate(study.stresses)}
    for index, point in enumerate(study.life_stress.points or ()):
        stresses[f"life_stress.points.{index}.stress"] = point.stress
    for path, stress in stresses.items():
        if stress <= relation.stress_above:
            yield path, f"is {stress:g}, but {relation.stress_rule}."


def _inputs(study: StudyFields) -> Findings:
    if study.inputs is None:
        return
    if [point.scale is not None for point in study.life_stress.points or ()] != [True, True]:
        yield "inputs", "needs life_stress as two points, each with a scale. Or leave it out."
    needed = PAPER_INPUTS[study.inputs].distribution
    if needed not in (None, study.life.distribution):
        yield "inputs", f"needs the {needed} distribution. Or leave it out."


def _criterion(study: StudyFields) -> Findings:
    for field, kind, meaning in (
        ("probability", "quantile", "the share failed, such as 0.1 for B10 life"),
        ("time", "reliability", "the time at which reliability matters"),
    ):
        given = getattr(study.criterion, field) is not None
        if study.criterion.kind == kind and not given:
            yield f"criterion.{field}", f"is missing. Give {meaning}."
        if study.criterion.kind != kind and given:
            yield f"criterion.{field}", f"belongs to the {kind} criterion only. Leave it out."


def _target(study: StudyFields) -> Findings:
    target, kind = study.target, study.criterion.kind
    if target is None:
        return
    if kind not in QUANTITIES:
        yield "target", f"needs a variance criterion, and {kind} is none. Remove or change one."
    elif (target.standard_error is None) == (target.precision_factor is None):
        yield "target", "needs either a standard_error, or a precision_factor with its confidence."
    elif target.precision_factor is not None and kind == "reliability":
        yield (
            "target.precision_factor",
            "needs a criterion on the log scale. For reliability, give a standard_error.",
        )


def _in_order(path: str, times: Sequence[float] | None, ties: bool = False) -> Findings:
    for earlier, later in pairwise(times or ()):
        if later < earlier or (later == earlier and not ties):
            yield (
                path,
                f"must be in increasing order, but {later:g} follows {earlier:g}. "
                "Count each time from the start of the test.",
            )
            return


def _one_for_each_change(study: StudyFields, path: str, values: Sequence[float]) -> Findings:
    steps = len(study.stresses)
    if len(values) != steps - 1:
        wanted = counted(steps - 1, "value")
        yield (
            path,
            f"needs {wanted}, one for each of the {steps} steps but the last, not {len(values)}.",
        )


def _change_times(study: StudyFields, times: Sequence[float] | None, end: float | None) -> Findings:
    if times is None:
        return
    yield from _one_for_each_change(study, "test.change_times", times)
    yield from _in_order("test.change_times", times, ties=True)
    if times and end is not None and max(times) >= end:
        yield (
            "test.change_times",
            f"must come before the test ends at {end:g}, not at {max(times):g}.",
        )


def _allocation(shares: Sequence[float] | None, count: int, noun: str) -> Findings:
    if shares is None:
        return
    if len(shares) != count:
        yield "test.allocation", f"needs {count} shares, one for each {noun}, not {len(shares)}."
    elif abs(sum(shares) - 1) > _SHARE_SLACK:
        yield (
            "test.allocation",
            f"must add up to 1 (100%), not {sum(shares):g} ({sum(shares):.0%}).",
        )


def _type_i(study: StudyFields, test: TypeI) -> Findings:
    yield from _change_times(study, test.change_times, test.end_time)
    yield from _in_order("test.readout_times", test.readout_times)
    if test.readout_times is None:
        return
    last = test.readout_times[-1]
    if test.end_time is None:
        yield "test.end_time", f"is needed with readouts. Set it to the last readout, {last:g}."
    elif abs(last / test.end_time - 1) > 1e-9:
        yield "test.readout_times", f"must finish at the end time, {test.end_time:g}, not {last:g}."


def _progressive(study: StudyFields, test: Progressive) -> Findings:
    rule, amounts, path = test.removal.rule, test.removal.amounts, "test.removal.amounts"
    yield from _one_for_each_change(study, path, amounts)
    if rule == "count":
        if any(amount != int(amount) for amount in amounts):
            yield path, "must be whole numbers of units under the count rule."
        elif sum(amounts) >= study.units:
            yield (
                path,
                f"withdraw {sum(amounts):g} of {study.units} units. Withdraw fewer than all.",
            )
    elif any(amount >= 1 for amount in amounts):
        yield path, f"must be shares below 1 (0.1 means 10%), not {max(amounts):g}."
    elif rule == "initial_fraction" and sum(amounts) >= 1:
        yield path, f"withdraw {sum(amounts):.0%} of the starting units. Withdraw fewer than all."
    if not test.conditional:
        return
    if not DISTRIBUTIONS[study.life.distribution].memoryless:
        yield "test.conditional", "needs the exponential distribution. Choose it, or turn this off."
    elif rule == "count" or (rule == "initial_fraction" and len(study.stresses) > 2):
        yield (
            "test.conditional",
            "covers a share of the survivors (survivor_fraction), or of the starting units "
            "(initial_fraction) in two steps. Change the removal rule, or turn this off.",
        )


def _one_shot(study: StudyFields, test: OneShot) -> Findings:
    times, steps = test.inspection_times, len(study.stresses)
    yield from _change_times(study, test.change_times, max(times) if times else test.end_time)
    if times is None:
        if test.end_time is None:
            yield (
                "test.inspection_times",
                "is missing. Give them, or an end_time to have them chosen.",
            )
        elif test.allocation is not None:
            yield (
                "test.allocation",
                "needs inspection_times to refer to. Give them, or leave it out.",
            )
        return
    yield from _in_order("test.inspection_times", times)
    yield from _allocation(test.allocation, len(times), "inspection")
    if test.end_time is not None and max(times) > test.end_time:
        yield "test.inspection_times", f"must not pass the end time, {test.end_time:g}."
    if test.change_times is None and len(times) != steps:
        yield (
            "test.change_times",
            f"is needed: with {counted(len(times), 'inspection')} and {steps} stresses, the stress "
            "cannot change at every inspection but the last. Say when it changes.",
        )
