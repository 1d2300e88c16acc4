"""The public `fit`, and its answer as JSON data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ssalt_core.arrays import listed
from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Coefficients, Fitted
from ssalt_core.inference.fit_model import FitModel, PerFactor, conditions, fit_model
from ssalt_core.model.life import Condition
from ssalt_core.presentation.fits import fit_checks, fit_results, fit_sentences
from ssalt_core.presentation.fits.fit_answer import Answer, answer, fitted_without
from ssalt_core.presentation.fits.fit_results import Request, Results
from ssalt_core.study.study import Study

Json = dict[str, Any]


@dataclass(frozen=True)
class Fit(Coefficients):
    """What `fit` returns. Each key of `to_dict()` is an attribute too.

    The intervals and the checks cost far more than the coefficients, so they are computed when the
    first attribute beyond those is read.
    """

    _job: tuple[LifeData, FitModel, list[Condition], Request] | None = field(
        default=None, repr=False, compare=False
    )
    _json: Json = field(default_factory=dict, repr=False, compare=False)

    def to_dict(self) -> Json:
        """What `ssalt fit --json` prints."""
        if self._job and not self._json:
            *asked, request = self._job
            self._json.update(as_json(answer(fitted_without(*asked), request)))  # type: ignore[arg-type]
        return dict(self._json)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in (found := self.to_dict()):
            raise AttributeError(f"A Fit has no attribute {name!r}.")
        return found[name]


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


def as_json(found: Answer) -> Json:
    fitted, request = found.fitted, found.request
    own = {each.name: getattr(fitted.fit, each.name) for each in fields(Coefficients)}
    rate = found.bounds.get("failure_rate")
    ran = {name: check for name, check in found.checks.items() if check.df}
    return {name: value for name, value in own.items() if value or name != "reason"} | {
        "warnings": found.warnings,
        "summary": " ".join([fit_sentences.headline(found), *fit_sentences.details(found)]),
        "time_unit": fitted.data.time_unit,
        "probability": request.probability,
        "time": fit_results.mission_time(fitted, request),
        "interval": request.method,
        "confidence": request.confidence,
        "estimates": _intervals(fitted, found.results),
        "bounds": _intervals(fitted, found.bounds),
        "failure_rate_bound": rate and listed(rate.interval.upper),
        "checks": {
            name: {"statistic": c.statistic, "df": c.df, "p": c.p, "p_adjusted": c.p_adjusted}
            | {"verdict": c.verdict, "suspect": c.suspect and _plain(c.suspect)}
            for name, c in ran.items()
        },
        "unchecked": {
            name: fit_checks.sentence(name, check)
            for name, check in found.checks.items()
            if check.verdict not in ("passes", "fails")
        },
        "assumed_slopes": [
            {
                "factor": place,
                "slope": fitted.asked.slopes[place],
                "slope_sd": fitted.asked.slope_sds[place],
                "range": list(ends),
                fit_results.leading(fitted): [
                    life and _intervals(fitted, {"": life})[""] for life in lives
                ],
            }
            for place, ends, lives in found.assumptions
        ],
        "modes": {name: as_json(own) for name, own in found.modes.items()},
        "all_modes": _intervals(fitted, found.all_modes),
        "limiting_mode": found.limiting_mode,
        "groups": {name: as_json(own) for name, own in found.groups.items()},
        "columns": dict(fitted.data.meanings),
    }


def _plain(condition: Condition) -> float | list[float]:
    return list(condition) if condition[1:] else condition[0]


def _intervals(fitted: Fitted, results: Results) -> dict[str, Json]:
    """A slope has the sign of the coefficient, where the page quotes a power law's exponent."""
    signs = {fit_results.slope_key(fitted, at): f.sign for at, f in enumerate(fitted.factors)}
    found = {}
    for key, result in results.items():
        middle, lower, upper = result.interval
        values = (-middle, -upper, -lower) if signs.get(key, 1) < 0 else result.interval
        found[key] = dict(zip(result.interval._fields, listed(values), strict=True))
    return found
