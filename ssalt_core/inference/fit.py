"""Fitting one data set by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference import diagnosis
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.search import climb
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.life import Axis, Condition, LifeModel
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.relations import ABSOLUTE_ZERO, RELATIONS
from ssalt_core.planning.optimum import Progress
from ssalt_core.study.messages import one_of

_TO_CELSIUS = {"K": (1.0, ABSOLUTE_ZERO), "°F": (5 / 9, -160 / 9)}


@dataclass(frozen=True)
class Fit:
    """Without an estimate, only the counts and the reason are filled in."""

    status: Literal["ok", "no_estimate"]
    units: int
    failures: int
    reason: str | None = None
    intercept: float | None = None
    slope: float | list[float] | None = None
    shape: float | None = None
    standard_errors: dict[str, Any] | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt fit --json` prints."""
        return {name: value for name, value in vars(self).items() if value or name != "reason"}


@dataclass(frozen=True)
class Fitted:
    """A fit, with the arrays behind it for the intervals and charts that start from it."""

    fit: Fit
    data: LifeData
    distribution: str
    relations: tuple[str, ...]
    use: Condition
    coordinates: Coordinates
    point: Array
    covariance: Array
    peak: float
    """The maximum of the log-likelihood together with the priors' terms."""

    @property
    def model(self) -> LifeModel:
        return self.coordinates.model(self.point[None])

    @property
    def assumed_slopes(self) -> tuple[list[float | None], tuple[float | None, ...]]:
        """The `slopes` and `slope_sds` that `estimate` was given."""
        sds, given = self.coordinates.parameters.slope_sds, self.coordinates.template.slopes
        return [None if sd is None else s.item() for s, sd in zip(given, sds, strict=True)], sds


def fit(
    data: LifeData, distribution: str, relation: str, use_stress: float, shape: float | None = None
) -> Fit:
    """Fit the cumulative exposure model. A `shape` is taken as known. Raises InputError."""
    return estimate(data, distribution, (relation,), (use_stress,), shape).fit


@quietly
def estimate(
    data: LifeData,
    distribution: str,
    relations: Sequence[str],
    use: Condition,
    shape: float | None = None,
    slopes: Sequence[float | None] | None = None,
    slope_sds: Sequence[float | None] | None = None,
) -> Fitted:
    """A slope that is given is known or, with a standard deviation above 0, has a prior."""
    _check_model(distribution, relations, shape)
    life, laws = DISTRIBUTIONS[distribution], [RELATIONS[name] for name in relations]
    for factor, law in enumerate(laws):
        data = _in_celsius(data, factor) if law.usual_unit == "°C" else data
    data = data.merged()
    _check_stresses(data, relations, use)
    tested = np.reshape(data.tested_stresses, (len(data.tested_stresses), len(laws))).T
    axes = tuple(map(Axis.of, laws, tested[..., None], use))
    slopes, sds = slopes or [None] * len(laws), slope_sds or [None] * len(laws)
    effects = tuple((slope or 0.0) * axis.span for slope, axis in zip(slopes, axes, strict=True))
    known = np.array([life.typical_shape if shape is None else shape])
    parameters = Parameters(
        tuple(None if slope is None else sd or 0.0 for slope, sd in zip(slopes, sds, strict=True)),
        has_shape=bool(life.shape_label) and shape is None,
    )
    coordinates = Coordinates(LifeModel(life, axes, np.zeros(1), effects, known), parameters)

    reason = diagnosis.obstacle(data, parameters)
    result = Fit("no_estimate", data.units, data.failures, reason, warnings=[*data.notes])
    point, covariance = np.full(coordinates.size, np.nan), np.full((coordinates.size,) * 2, np.nan)
    peak = np.nan
    if result.reason is None:
        peaks = climb(data, coordinates)
        # A climb that runs off to infinity and still beats a peak shows it to be only local.
        best = int(np.argmax(peaks.value + 1e-6 * peaks.found))
        if peaks.found[best]:
            point, covariance, peak = peaks.points[best], peaks.covariance[best], peaks.value[best]
            result = _estimates(result, coordinates, point, covariance, float(peak))
            result.warnings.extend(diagnosis.warnings(data, coordinates, point, covariance, use))
        else:
            model = coordinates.model(peaks.points[best][None])
            result = replace(result, reason=diagnosis.why_no_maximum(data, model, parameters))
    return Fitted(
        result, data, distribution, tuple(relations), use, coordinates, point, covariance, peak
    )


def ranked(fitted: Fitted, progress: Progress | None = None) -> list[Fitted]:
    """Every distribution on the same data, the lowest AIC first and those without a fit last."""
    others = [fitted]
    for name in DISTRIBUTIONS:
        if name != fitted.distribution:
            others.append(
                estimate(
                    fitted.data, name, fitted.relations, fitted.use, None, *fitted.assumed_slopes
                )
            )
        if progress:
            progress(len(others) / len(DISTRIBUTIONS))
    return sorted(others, key=lambda other: np.inf if other.fit.aic is None else other.fit.aic)


def _estimates(
    result: Fit, coordinates: Coordinates, point: Array, covariance: Array, peak: float
) -> Fit:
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


def _check_model(distribution: str, relations: Sequence[str], shape: float | None) -> None:
    for name, word, choices in (
        ("distribution", distribution, [*DISTRIBUTIONS]),
        *(("relation", relation, [*RELATIONS]) for relation in relations),
    ):
        try:
            one_of(choices)(word)
        except ValueError as error:
            raise InputError({name: str(error)}) from None
    if shape is not None and not DISTRIBUTIONS[distribution].shape_label:
        raise InputError({"shape": f"must be left out: the {distribution} distribution has none."})
    low, high = limits.SHAPE
    if shape is not None and not low <= shape <= high:
        raise InputError({"shape": f"must be a number from {low:g} to {high:g}."})


def _check_stresses(data: LifeData, relations: Sequence[str], use: Condition) -> None:
    if not all(abs(stress) <= limits.MAGNITUDE for stress in use):
        raise InputError("The use stress must be a finite number.")
    for factor, law in enumerate(RELATIONS[name] for name in relations):
        lowest = min(each[factor] for _, own, _ in data.by_profile for each in own.stresses)
        for name, stress in (("The use stress", use[factor]), ("A test stress", lowest)):
            if stress <= law.stress_above:
                raise InputError(f"{name} is {stress:g}, but {law.stress_rule}.")


def _in_celsius(data: LifeData, factor: int) -> LifeData:
    def with_entry(values: Sequence[Any], new: Any) -> tuple[Any, ...]:
        return (*values[:factor], new, *values[factor + 1 :])

    unit = data.measured_in[factor] if factor < len(data.measured_in) else None
    if unit in (None, "°C"):
        return data
    data = replace(data, measured_in=with_entry(data.measured_in, None))
    if unit not in _TO_CELSIUS:
        note = (
            f"The stresses are in {unit}, but the Arrhenius relation takes them as °C. Check the "
            "kind of stress."
        )
        return replace(data, notes=(*data.notes, note))
    scale, offset = _TO_CELSIUS[unit]
    profiles = {
        name: profile._replace(
            stresses=tuple(with_entry(s, scale * s[factor] + offset) for s in profile.stresses)
        )
        for name, profile in data.profiles.items()
    }
    note = f"The stresses were converted from {unit} to °C. Give the use stress in °C too."
    units = with_entry(data.stress_units, "°C")
    return replace(data, profiles=profiles, stress_units=units, notes=(*data.notes, note))
