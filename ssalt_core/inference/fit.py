"""Fitting one data set by maximum likelihood."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from scipy.special import logit

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference import diagnosis
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates, log_likelihood
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.inference.sample import Sample
from ssalt_core.model import exposure
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.life import LifeModel, coding
from ssalt_core.model.relations import ABSOLUTE_ZERO, RELATIONS
from ssalt_core.planning.optimum import Progress
from ssalt_core.study.messages import one_of

_TILTS = np.array([0.0, -1.0, 1.0, -2.5, 2.5, -6.0, 6.0])
_MANY = 15  # failures
_SMALL = 20_000  # rows, of which several copies can be held at once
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
        peaks = _climb(data, coordinates)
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


def log_exposures(data: LifeData, model: LifeModel, times: Array) -> Array:
    """For each row, ln(exposure) at its entry of `times`, under one model or a column of them."""
    z = np.empty(np.broadcast_shapes(model.level.shape, times.shape))
    for _, profile, rows in data.by_profile:
        rates = [
            np.exp(-np.clip(model.log_scale(stress), -650, 650)) for stress in profile.stresses
        ]
        x = np.zeros(len(rates))
        z[..., rows] = exposure.at_times(
            times[rows], np.array(profile.change_times), np.array(rates), x
        ).z
    return z


def _climb(data: LifeData, coordinates: Coordinates) -> Peaks:
    """From several effects of stress, each with a level and a shape that roughly suit the data."""
    template, life = coordinates.template, coordinates.template.distribution
    tilted = replace(template, level=np.zeros((len(_TILTS), 1)), tilt=_TILTS[:, None])
    z = log_exposures(
        data, tilted, np.where(data.last_seen > 0, data.last_seen, data.last_seen.max())
    )
    middle = np.average(z[:, data.failed], axis=1, weights=data.count[data.failed])
    shape = template.shape + 0 * _TILTS
    if coordinates.size == 3:
        # Wide enough that no row, however wild, starts far out in a tail.
        width = np.maximum(np.abs(z - middle[:, None]).max(axis=1) / 4, 0.2)
        shapes = np.geomspace(0.01, 5, 40)
        shape = shapes[np.abs(np.log(life.spread(shapes) / width[:, None])).argmin(axis=1)]
    level = middle - life.quantile(logit(data.failures / data.units / 2), shape)
    starts = coordinates.points(replace(template, level=level, tilt=_TILTS, shape=shape))

    sample = Sample.of(data)
    if sample.size < _SMALL:  # the likeliest start goes first
        copies = sample.take(np.zeros(len(starts), np.intp))
        starts = starts[np.argsort(-log_likelihood(copies, coordinates, starts).value)]
    climbs = [maximise(sample, coordinates, starts[:1])]
    if not _is_sharp(data, coordinates, climbs[0]):
        parts = np.array_split(starts[1:], 1 if sample.size < _SMALL else len(starts) - 1)
        climbs += [maximise(sample.take(np.zeros(len(p), np.intp)), coordinates, p) for p in parts]
    return Peaks(*(np.concatenate(parts) for parts in zip(*climbs, strict=True)))


def _is_sharp(data: LifeData, coordinates: Coordinates, peak: Peaks) -> bool:
    """A narrow peak that rests on many failures at two stresses or more has no rival."""
    counts = sorted(diagnosis.failures_by_stress(data).values())
    errors = np.sqrt(np.diagonal(peak.covariance[0])) / coordinates.scales(peak.points)[0]
    return bool(peak.found[0] and sum(counts[:-1]) >= _MANY and errors.max() < 0.5)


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
