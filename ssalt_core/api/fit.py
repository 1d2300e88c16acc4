"""The public `fit`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Coefficients
from ssalt_core.inference.fit_model import FitModel, PerFactor, conditions, fit_model
from ssalt_core.model.life import Condition
from ssalt_core.presentation.fits.fit_answer import answer, fitted_without
from ssalt_core.presentation.fits.fit_json import Json, as_json
from ssalt_core.presentation.fits.fit_results import Request
from ssalt_core.study.study import Study


class _Key:
    """An attribute that is the key of the same name in `to_dict()`."""

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __get__(self, fit: "Fit | None", _: type) -> Any:
        return self if fit is None else fit.to_dict().get(self.name)


@dataclass(frozen=True, kw_only=True)
class Fit(Coefficients):
    """What `fit` returns. docs/fitting.md says what each attribute holds.

    The intervals and the checks cost far more than the coefficients, so they are computed when the
    first attribute beyond those is read.
    """

    _job: tuple[LifeData, FitModel, list[Condition], Request] = field(repr=False, compare=False)
    reason, reason_code, warnings, findings = _Key(), _Key(), _Key(), _Key()
    summary, columns, time_unit = _Key(), _Key(), _Key()
    probability, time, interval, confidence = _Key(), _Key(), _Key(), _Key()
    estimates, bounds, failure_rate_bound = _Key(), _Key(), _Key()
    checks, unchecked, assumed_slopes = _Key(), _Key(), _Key()
    modes, all_modes, limiting_mode, groups = _Key(), _Key(), _Key(), _Key()

    @cached_property
    def _json(self) -> Json:
        data, model, left_out, request = self._job
        return as_json(answer(fitted_without(data, model, left_out), request))

    def to_dict(self) -> Json:
        """What `ssalt fit --json` prints."""
        return dict(self._json)


def fit(
    data: LifeData,
    distribution: str | None = None,
    relation: str | Sequence[str] | None = None,
    use_stress: PerFactor = None,
    shape: float | None = None,
    *,
    slope: PerFactor = None,
    slope_sd: PerFactor = None,
    leave_out: PerFactor | Sequence[PerFactor] = None,
    probability: float = 0.1,
    time: float | None = None,
    interval: str = "profile",
    confidence: float = 0.95,
    sides: str = "both",
    study: Study | None = None,
) -> Fit:
    """Fit the cumulative exposure model to test results by maximum likelihood, and check it.

    Names are taken in any letter case. With several stress factors, give a list, or text such as
    "30/60", wherever one factor takes a single value.

    Args:
        data: From `load_data`.
        distribution: "weibull", "lognormal", "exponential", "loglogistic", "frechet" or "lomax".
        relation: How life depends on each stress: "arrhenius" (in °C), "power" or "linear"; or a
            named model, such as "peck". None fits the life distribution at one condition.
        use_stress: The stress in service, at which life is wanted.
        shape: Takes the distribution's shape as known.
        slope: Takes a slope as known: the activation energy in eV, or minus a power law's
            exponent. None, or "free", is estimated.
        slope_sd: The standard deviation with which that slope is known.
        leave_out: A tested condition, or a list of them, whose results are not to be used.
        probability: The share failed at the B-life: 0.1 for B10.
        time: At which the reliability is wanted. By default, the last time in the data.
        interval: "profile", "wald" or "bootstrap".
        confidence: Of the intervals, above 0.5.
        sides: "both", "lower" or "upper".
        study: A plan, which gives whatever part of the model is not given here. By default it is
            the one that `data` came with, such as a run sheet's.

    Returns:
        A Fit. Its `status` is "ok", "bound" (nothing failed) or "no_estimate", with a `reason`.
        `estimates` has "b_life", "mean_life", "reliability" and more, each with its "estimate",
        "lower" and "upper", in the data's `time_unit`. Read `warnings` first: a check that fails
        is among them. The coefficients are `intercept`, `slope` and `shape`. docs/fitting.md
        lists the rest: `checks`, `modes`, `groups` and `failure_rate_bound` among them.

    Raises:
        InputError: If an argument cannot be used, or the model does not suit the data's stresses.

    Example:
        >>> from ssalt_core import fit, load_data
        >>> data = load_data("examples/humidity.csv")
        >>> result = fit(data, "weibull", "peck", use_stress=[30, 60])
        >>> round(result.slope[0], 2), round(result.estimates["b_life"]["estimate"], -3)
        (0.8, 105000.0)
    """
    if not isinstance(data, LifeData):
        raise InputError({"data": "must be what load_data returns."})
    model = fit_model(
        planned.model_of(study or data.study),
        distribution,
        relation,
        use_stress,
        shape,
        slope,
        slope_sd,
    )
    request = Request(probability, time, interval, confidence, sides).checked()
    left_out = conditions("leave_out", leave_out, len(model.relations))
    result = Fit(
        **vars(fitted_without(data, model, left_out).fit), _job=(data, model, left_out, request)
    )
    if request.method == "bootstrap":  # it may be refused, which must not wait for an attribute
        result.to_dict()
    return result
