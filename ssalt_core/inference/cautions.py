"""What to beware of in a fit, short of a check that fails."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.findings import Finding, alarm, caution, note
from ssalt_core.inference import diagnosis, intervals, targets
from ssalt_core.inference.fit import Fitted
from ssalt_core.model import MODELS, confounding
from ssalt_core.model.quoting import EXPONENT
from ssalt_core.model.use import UseProfile, conditions_in

_VERY_FEW, _FEW = 3, 5
_BEYOND_DOUBT = 5  # standard errors


def cautions(fitted: Fitted, method: str, tail: float = 0.025) -> Iterator[Finding]:
    """`method` and `tail` are those of the intervals which are shown."""
    data, parameters = fitted.data, fitted.coordinates.parameters
    for place, (factor, given) in enumerate(zip(fitted.factors, fitted.asked.slopes, strict=True)):
        named, tested = factor if fitted.use[1:] else None, np.array(data.conditions)[:, place]
        if given is not None and factor.lengthens_life(given):
            advice = note(
                "check_the_exponent" if factor.quoting == EXPONENT else "check_the_sign",
                slope=given,
            )
            yield alarm("life_rises", factor=named, advice=advice)
        if isinstance(fitted.use, UseProfile):
            row = max(conditions_in(fitted.use), key=lambda each: each[place])
            yield from [caution("row_above_test", row=row)] * bool(row[place] > tested.max())
        elif fitted.use[place] > tested.max():
            yield caution("use_above_test", factor=named)
        if given is not None or fitted.fit.status != "ok":
            continue
        if factor.lengthens_life(fitted.model.slopes[place].item()):
            yield alarm("life_rises", factor=named, advice=note("check_the_stresses"))
        elif _may_be_zero(fitted, place, method, tail):
            so = note("only_a_guess") if fitted.use[place] < tested.min() else None
            yield caution("no_effect_shown", factor=named, slope=factor.slope_name, so=so)
    is_cycled = fitted.asked.name and MODELS[fitted.asked.name].cycles
    for column in data.stress_columns[:1] if is_cycled else ():
        yield from [alarm("not_a_range", column=column.name)] * (column.kind == "temperature")
    if fitted.fit.status != "ok":
        return
    if barely := diagnosis.confounded(data, fitted.asked, fitted.coordinates, data.conditions):
        yield barely
    is_both = data.is_swept and parameters.has_shape and parameters.measured
    if (
        is_both
        and confounding.of_shape(np.linalg.pinv(fitted.covariance)) < confounding.SHAPE_BARELY
    ):
        yield diagnosis.one_pace(data, fitted.asked, fitted.coordinates, nearly=True)
    if where := _sparse(fitted):
        so = note("rough_intervals" if method == "calibrated" else "hopeful_intervals")
        yield caution("very_few_failures", where=where, so=so)


def _sparse(fitted: Fitted) -> Finding | None:
    data = fitted.data
    measured = len(fitted.coordinates.parameters.measured)
    if not measured or data.has_own_stresses:
        is_few = data.failures < _FEW + _VERY_FEW * measured
        return note("in_all", count=data.failures) if is_few else None
    sparse = [
        note("failures_at" if count else "none_at", count=(count, "failure"), stress=condition)
        for condition, count in diagnosis.failures_by_stress(data).items()
        if count <= _VERY_FEW
    ]
    if len(sparse) > 4:
        return note("at_many", count=len(sparse), most=_VERY_FEW)
    return note("at_some", each=sparse) if sparse else None


def _may_be_zero(fitted: Fitted, place: int, method: str, tail: float) -> bool:
    """Whether the interval that is shown for a factor's slope includes zero."""
    slope = targets.slope(place)
    estimate, error = intervals.delta(fitted, slope)
    if abs(estimate.item()) > _BEYOND_DOUBT * error.item():
        return False
    [[_, *ends]] = intervals.working_limits(fitted, [slope], method, tail)
    return bool(min(ends) <= 0 <= max(ends))
