"""Estimates in an engineer's terms, each with its interval."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import bootstrap, profile
from ssalt_core.inference.calibration import Calibration, root_without_maximum
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.sample import Sample
from ssalt_core.inference.targets import Target

METHODS = {
    "calibrated": "Calibrated likelihood",
    "profile": "Profile likelihood",
    "wald": "Wald",
    "bootstrap": "Parametric bootstrap",
}
SIDES = {"both": "Two-sided", "lower": "Lower bound", "upper": "Upper bound"}

_FURTHEST = 2000.0  # standard errors, beyond which an interval counts as unbounded
_MANY_ROWS, _MANY_FAILURES = 5000, 1000


class Interval(NamedTuple):
    """NaN where a quantity does not exist, or a side was not asked for."""

    estimate: float
    lower: float
    upper: float


def is_large(data: LifeData) -> bool:
    """Whether likelihood limits would be slow, and the same as Wald's."""
    return len(data.count) > _MANY_ROWS and data.failures > _MANY_FAILURES


def tail_of(confidence: float, sides: str) -> float:
    return (1 - confidence) / (2 if sides == "both" else 1)


@quietly
def intervals(
    fitted: Fitted,
    targets: Sequence[Target],
    method: str = "wald",
    confidence: float = 0.95,
    sides: str = "both",
) -> list[Interval]:
    found = working_limits(fitted, targets, method, tail_of(confidence, sides))
    return [
        Interval(float(target.shown(own[0])), *wanted(target.shown(own[1:]), sides))
        for target, own in zip(targets, found, strict=True)
    ]


@quietly
def working_limits(fitted: Fitted, targets: Sequence[Target], method: str, tail: float) -> Array:
    """For each target, on its own working scale: the estimate and the two limits.

    Without a finite maximum there is no estimate, but the likelihood may still set a limit.
    """
    centres, errors = np.array([delta(fitted, target) for target in targets])[..., 0].T
    is_found = fitted.fit.status == "ok"
    if method == "bootstrap":
        models = bootstrap.refits(fitted)
        each = [target.measure(models) + 0 * models.level for target in targets]
        draws = np.nan_to_num(each, nan=np.inf, posinf=np.inf, neginf=-np.inf)
        ends = np.quantile(draws, [tail, 1 - tail], axis=1, method="nearest").T
    elif method == "wald" or (is_found and is_large(fitted.data)):
        ends = centres[:, None] + errors[:, None] * ndtri([tail, 1 - tail])
    else:
        ends = np.repeat(centres[:, None], 2, axis=1)
        which = np.flatnonzero(np.isfinite(centres + errors) & (errors > 0) | (not is_found))
        asked = [targets[at] for at in which.tolist()]
        roots = np.tile(Calibration().roots(tail), (len(which), 1))
        if method == "calibrated" and not is_found:
            roots[:] = root_without_maximum(tail)
        elif method == "calibrated" and (repeats := bootstrap.for_calibration(fitted)):
            roots[:] = np.reshape(
                [each.roots(tail) for each in repeats.calibrations(asked)], (-1, 2)
            )
        ends[which] = _limits(fitted, asked, roots, np.nan_to_num(errors[which], nan=1.0))
    ends[np.isnan(centres)] = np.nan
    return np.column_stack([centres if is_found else np.nan * centres, ends])


def _limits(fitted: Fitted, targets: Sequence[Target], roots: Array, errors: Array) -> Array:
    """As (target, side). Even rows of the walk go down, and odd rows up."""
    sample, signs = Sample.of(fitted.data), np.tile([-1, 1], len(targets))
    found = np.zeros(len(signs))
    for part in np.array_split(np.arange(len(signs)), len(signs) * (sample.size > 10_000) or 1):

        def measure(points: Array, rows: Array, part: Array = part) -> Array:
            model = fitted.coordinates.model(points)
            each = [target.measure(model) + 0 * model.level for target in targets]
            return np.choose(part[rows] // 2, each) * signs[part[rows]] / errors[part[rows] // 2]

        if len(part):
            same = np.zeros(len(part), np.intp)
            peaks = (fitted.point[None][same], fitted.peak + same, fitted.covariance[None][same])
            found[part] = profile.limits(
                sample.take(same),
                fitted.coordinates,
                measure,
                peaks,
                roots.ravel()[part],
                _FURTHEST,
            )
    return (found * signs).reshape(-1, 2) * errors[:, None]


def wanted(ends: Array, sides: str) -> tuple[float, float]:
    """The two ends in order, with NaN for one that was not asked for."""
    lower, upper = np.where([sides != "upper", sides != "lower"], np.sort(ends), np.nan).tolist()
    return lower, upper


@quietly
def delta(fitted: Fitted, target: Target) -> tuple[Array, Array]:
    """A target's estimates on its own working scale, and their standard errors."""
    shifts = 1e-6 * np.eye(len(fitted.point))[:, None]
    at = fitted.point[None]
    up, down = (target.measure(fitted.coordinates.model(at + sign * shifts)) for sign in (1, -1))
    gradient = np.broadcast_to((up - down) / 2e-6, (len(shifts), up.shape[-1]))
    variance = np.einsum("iq,ij,jq->q", gradient, fitted.covariance, gradient)
    return target.measure(fitted.model), np.sqrt(variance)
