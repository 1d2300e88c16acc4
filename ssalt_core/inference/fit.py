"""Fitting one data set by maximum likelihood."""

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
from ssalt_core.model.life import LifeModel, coding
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
    slope: float | None = None
    shape: float | None = None
    standard_errors: dict[str, float | None] | None = None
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
    relation: str
    use_stress: float
    coordinates: Coordinates
    point: Array
    covariance: Array

    @property
    def model(self) -> LifeModel:
        return self.coordinates.model(self.point[None])


def fit(
    data: LifeData, distribution: str, relation: str, use_stress: float, shape: float | None = None
) -> Fit:
    """Fit the cumulative exposure model. A `shape` is taken as known. Raises InputError."""
    return estimate(data, distribution, relation, use_stress, shape).fit


@quietly
def estimate(
    data: LifeData, distribution: str, relation: str, use_stress: float, shape: float | None = None
) -> Fitted:
    _check_model(distribution, relation, shape)
    life, law = DISTRIBUTIONS[distribution], RELATIONS[relation]
    data = (_in_celsius(data) if law.usual_unit == "°C" else data).merged()
    _check_stresses(data, relation, use_stress)
    centre, span = coding(law, data.tested_stresses[:, None])
    known = np.array([life.typical_shape if shape is None else shape])
    template = LifeModel(life, law, centre, span, np.zeros(1), np.zeros(1), known)
    coordinates = Coordinates(template, 3 if life.shape_label and shape is None else 2)

    result = Fit(
        "no_estimate", data.units, data.failures, diagnosis.obstacle(data), warnings=[*data.notes]
    )
    point, covariance = np.full(coordinates.size, np.nan), np.full((coordinates.size,) * 2, np.nan)
    if result.reason is None:
        peaks = climb(data, coordinates)
        # A climb that runs off to infinity and still beats a peak shows it to be only local.
        best = int(np.argmax(peaks.value + 1e-6 * peaks.found))
        model = coordinates.model(peaks.points[best][None])
        if peaks.found[best]:
            point, covariance = peaks.points[best], peaks.covariance[best]
            result = _estimates(result, model, covariance, float(peaks.value[best]))
            result.warnings.extend(diagnosis.warnings(data, model, covariance, use_stress))
        else:
            result = replace(result, reason=diagnosis.why_no_maximum(data, model, coordinates.size))
    return Fitted(result, data, distribution, relation, use_stress, coordinates, point, covariance)


def ranked(fitted: Fitted, progress: Progress | None = None) -> list[Fitted]:
    """Every distribution on the same data, the lowest AIC first and those without a fit last."""
    others = [fitted]
    for name in DISTRIBUTIONS:
        if name != fitted.distribution:
            others.append(estimate(fitted.data, name, fitted.relation, fitted.use_stress))
        if progress:
            progress(len(others) / len(DISTRIBUTIONS))
    return sorted(others, key=lambda other: np.inf if other.fit.aic is None else other.fit.aic)


def _estimates(result: Fit, model: LifeModel, covariance: Array, log_likelihood: float) -> Fit:
    size, span = len(covariance), model.span.item()
    jacobian = np.array(
        [[1, -model.centre.item() / span, 0], [0, 1 / span, 0], [0, 0, model.shape.item()]]
    )
    jacobian = jacobian[:size, :size]
    errors = [*np.sqrt(np.diag(jacobian @ covariance @ jacobian.T)).tolist(), None]
    return replace(
        result,
        status="ok",
        intercept=model.intercept.item(),
        slope=model.slope.item(),
        shape=model.shape.item() if model.distribution.shape_label else None,
        standard_errors=dict(zip(("intercept", "slope", "shape"), errors, strict=False)),
        log_likelihood=log_likelihood,
        aic=2 * size - 2 * log_likelihood,
    )


def _check_model(distribution: str, relation: str, shape: float | None) -> None:
    for name, word, choices in (
        ("distribution", distribution, DISTRIBUTIONS),
        ("relation", relation, RELATIONS),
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


def _check_stresses(data: LifeData, relation: str, use_stress: float) -> None:
    law = RELATIONS[relation]
    if not abs(use_stress) <= limits.MAGNITUDE:
        raise InputError("The use stress must be a finite number.")
    lowest = min(min(profile.stresses) for _, profile, _ in data.by_profile)
    for name, stress in (("The use stress", use_stress), ("A test stress", lowest)):
        if stress <= law.stress_above:
            raise InputError(f"{name} is {stress:g}, but {law.stress_rule}.")


def _in_celsius(data: LifeData) -> LifeData:
    if data.measured_in in (None, "°C"):
        return data
    if data.measured_in not in _TO_CELSIUS:
        note = (
            f"The stresses are in {data.measured_in}, but the Arrhenius relation takes them as "
            "°C. Check the kind of stress."
        )
        return replace(data, notes=(*data.notes, note), measured_in=None)
    factor, offset = _TO_CELSIUS[data.measured_in]
    profiles = {
        name: profile._replace(stresses=tuple(factor * s + offset for s in profile.stresses))
        for name, profile in data.profiles.items()
    }
    note = (
        f"The stresses were converted from {data.measured_in} to °C. Give the use stress in °C too."
    )
    return replace(
        data, profiles=profiles, stress_unit="°C", measured_in=None, notes=(*data.notes, note)
    )
