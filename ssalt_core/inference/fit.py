"""Fitting one data set by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding
from ssalt_core.inference import diagnosis
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.earlier import with_earlier
from ssalt_core.inference.factors import matched, named
from ssalt_core.inference.fit_model import FitModel
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.search import climb
from ssalt_core.model import DISTRIBUTIONS, RELATIONS, Condition, Factor, LifeModel
from ssalt_core.model.life import Axis
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.use import conditions_in
from ssalt_core.pauses import pause


@dataclass(frozen=True)
class Coefficients:
    """Without an estimate, only the counts are filled in."""

    status: Literal["ok", "bound", "no_estimate"]
    """ "bound": nothing failed, and enough is assumed to bound the life from below."""
    units: int
    failures: int
    intercept: float | None = None
    slope: float | list[float] | None = None
    shape: float | None = None
    standard_errors: dict[str, Any] | None = None
    log_likelihood: float | None = None
    aic: float | None = None


@dataclass(frozen=True)
class Fitted:
    """A fit, with the arrays behind it for the intervals and charts that start from it."""

    fit: Coefficients
    data: LifeData
    """With the model's factors, in its order and units."""
    asked: FitModel
    coordinates: Coordinates
    point: Array
    covariance: Array
    peak: float
    """The maximum of the log-likelihood together with the priors' terms. Without a finite one, its
    least upper bound, at a `point` far out on the ridge; NaN if there is none."""
    refusal: Finding | None = None
    """Why there is no estimate."""
    kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """Work that several results start from."""

    @property
    def distribution(self) -> str:
        return self.asked.distribution

    @property
    def relations(self) -> tuple[str, ...]:
        return self.asked.relations

    @property
    def use(self) -> Condition:
        return self.asked.use

    @property
    def factors(self) -> list[Factor]:
        return named(self.data, self.relations, self.asked.name)

    @property
    def model(self) -> LifeModel:
        return self.coordinates.model(self.point[None])

    def has_limits(self, method: str) -> bool:
        """Without a finite maximum, only the likelihood itself may still set a limit."""
        is_likelihood = method in ("calibrated", "profile")
        return self.fit.status == "ok" or (is_likelihood and bool(np.isfinite(self.peak)))

    def again(self, data: LifeData | None = None, **changes: Any) -> "Fitted":
        """The fit of other data, or with changes to its `FitModel`."""
        return estimate(data or self.data, *self.asked._replace(**changes))


@quietly
def estimate(
    data: LifeData,
    distribution: str,
    relations: Sequence[str],
    use: Condition,
    shape: float | None = None,
    slopes: Sequence[float | None] = (),
    slope_sds: Sequence[float | None] = (),
    name: str | None = None,
) -> Fitted:
    """A slope that is given is known or, with a standard deviation above 0, has a prior."""
    life, laws = DISTRIBUTIONS[distribution], [RELATIONS[each] for each in relations]
    slopes, given = tuple(slopes or [None] * len(laws)), slope_sds or [None] * len(laws)
    sds = tuple(None if s is None else sd or 0.0 for s, sd in zip(slopes, given, strict=True))
    asked = FitModel(distribution, tuple(relations), use, shape, slopes, sds, name)
    data = with_earlier(matched(data, relations)).merged()
    _check_stresses(data, relations, use)
    tested = np.reshape(data.conditions, (len(data.conditions), len(laws))).T
    axes = tuple(map(Axis.of, laws, tested[..., None], use))
    effects = tuple((slope or 0.0) * axis.span for slope, axis in zip(slopes, axes, strict=True))
    known = np.array([life.typical_shape if shape is None else shape], float)
    parameters = Parameters(sds, has_shape=bool(life.shape_label) and shape is None)
    coordinates = Coordinates(LifeModel(life, axes, np.zeros(1), effects, known), parameters)
    _check_slopes(coordinates.template, [*data.conditions, asked.use])

    result = Coefficients("no_estimate", data.units, data.failures)
    point, covariance = np.full(coordinates.size, np.nan), np.full((coordinates.size,) * 2, np.nan)
    peak, refusal = np.nan, None
    if not data.failures and parameters.unknown == 1 and data.start.any():
        result = replace(result, status="bound")
    elif not (refusal := diagnosis.obstacle(data, asked, coordinates)):
        peaks = climb(data, coordinates)
        # A climb that runs off to infinity and still beats a peak shows it to be only local.
        best = int(np.argmax(peaks.value + 1e-6 * peaks.found))
        if peaks.found[best] or has_scatter(coordinates, peaks.points)[best]:
            point, covariance, peak = peaks.points[best], peaks.covariance[best], peaks.value[best]
        if peaks.found[best]:
            result = _estimates(result, coordinates, point, covariance, float(peak))
        else:
            refusal = diagnosis.why_no_maximum(data, asked, coordinates, peaks.points[best])
    return Fitted(result, data, asked, coordinates, point, covariance, peak, refusal)


def has_scatter(coordinates: Coordinates, points: Array) -> Array:
    """Where a climb ends with none, the likelihood itself has no upper bound."""
    return coordinates.scales(points)[:, 0] >= diagnosis.NO_SCATTER


def ranked(fitted: Fitted) -> list[Fitted]:
    """Every distribution on the same data, the lowest AIC first and those without a fit last."""
    others = [fitted]
    for name in DISTRIBUTIONS:
        if name != fitted.distribution:
            others.append(fitted.again(distribution=name, shape=None))
        pause(len(others) / len(DISTRIBUTIONS))
    return sorted(others, key=lambda other: np.inf if other.fit.aic is None else other.fit.aic)


def _estimates(
    result: Coefficients, coordinates: Coordinates, point: Array, covariance: Array, peak: float
) -> Coefficients:
    model, parameters = coordinates.model(point[None]), coordinates.parameters
    jacobian = np.eye(parameters.size)  # of (intercept, slopes, shape) by the coordinates
    for entry, factor in enumerate(parameters.factors, 1):
        _, centre, span = model.axes[factor]
        jacobian[0, entry], jacobian[entry, entry] = -(centre / span).item(), 1 / span.item()
    if parameters.has_shape:
        jacobian[-1, -1] = model.shape.item()
    spread = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T)).tolist()
    by_entry = dict(zip(parameters.free, spread, strict=True))
    intercept, *slopes, shape = (by_entry.get(entry) for entry in range(len(model.axes) + 2))
    log_likelihood = peak - coordinates.log_prior(point[None]).value.item()

    def plain(values: list[Any]) -> Any:
        return values if len(values) > 1 else next(iter(values), None)

    return replace(
        result,
        status="ok",
        intercept=model.intercept.item(),
        slope=plain([slope.item() for slope in model.slopes]),
        shape=model.shape.item() if model.distribution.shape_label else None,
        standard_errors={"intercept": intercept, "slope": plain(slopes), "shape": shape},
        log_likelihood=log_likelihood,
        aic=2 * parameters.size - 2 * log_likelihood,
    )


def _check_stresses(data: LifeData, relations: Sequence[str], use: Condition) -> None:
    laws = [RELATIONS[name] for name in relations]
    for law, stresses in zip(laws, zip(*conditions_in(use), strict=True), strict=True):
        if min(stresses) <= law.stress_above:
            raise InputError(f"The use stress is {min(stresses):g}, but {law.stress_rule}.")
    for _, profile, _ in data.by_profile:
        if problem := profile.problem(laws, has_outages=True):
            raise InputError(f"A test stress {problem}")
    if data.resting:
        is_idle = data.exact & (data.last_stresses[:, data.resting] == 0).any(axis=1)
        for time in data.end[is_idle][:1]:
            raise InputError(
                f"A unit failed at {time:g}, when the stress was 0 and nothing wears. Check the "
                "profile, or give that failure as found at a check."
            )


def _check_slopes(assumed: LifeModel, conditions: Sequence[Condition]) -> None:
    log_scales = assumed.log_scale(np.reshape(conditions, (len(conditions), len(assumed.axes))).T)
    if not np.ptp(log_scales) < 200:
        problem = "makes life differ absurdly between the conditions. Check it, and its unit."
        raise InputError({"slope": problem})
