"""Estimates in an engineer's terms, with Wald, profile-likelihood or bootstrap intervals."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import bootstrap
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.likelihood import Surface, log_likelihood
from ssalt_core.inference.newton import maximise
from ssalt_core.inference.sample import Sample
from ssalt_core.inference.targets import Target
from ssalt_core.pauses import pause

METHODS = {"profile": "Profile likelihood", "wald": "Wald", "bootstrap": "Parametric bootstrap"}
SIDES = {"both": "Two-sided", "lower": "Lower bound", "upper": "Upper bound"}

_STEP = 1e-4
_STIFFNESS = 0.3  # the pull's width, in standard errors
_ITERATIONS = 40  # for each pull; a climb that needs more is on a ridge, and the next goes on
_FURTHEST = 2000.0  # standard errors, beyond which an interval counts as unbounded


class Interval(NamedTuple):
    """NaN where a quantity does not exist, or a side was not asked for."""

    estimate: float
    lower: float
    upper: float


@quietly
def intervals(
    fitted: Fitted,
    targets: Sequence[Target],
    method: str = "wald",
    confidence: float = 0.95,
    sides: str = "both",
) -> list[Interval]:
    tail = (1 - confidence) / (2 if sides == "both" else 1)
    centres, errors = np.array([delta(fitted, target) for target in targets])[..., 0].T
    if method == "bootstrap":
        models = bootstrap.refits(fitted)
        draws = np.nan_to_num(
            [target.measure(models) for target in targets],
            nan=np.inf,
            posinf=np.inf,
            neginf=-np.inf,
        )
        ends = np.quantile(draws, [tail, 1 - tail], axis=1, method="nearest").T
    elif method == "profile":
        ends = _profile(fitted, targets, centres, errors, -ndtri(tail))
    else:
        ends = centres[:, None] + errors[:, None] * ndtri([tail, 1 - tail])
    ends[np.isnan(centres)] = np.nan
    return [
        Interval(float(target.shown(centre)), *wanted(target.shown(pair), sides))
        for target, centre, pair in zip(targets, centres, ends, strict=True)
    ]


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


def _profile(
    fitted: Fitted,
    targets: Sequence[Target],
    centres: Array,
    errors: Array,
    root: float,
) -> Array:
    """The ends, as (target, side), where the profile log-likelihood has fallen by root² / 2."""
    sample, ends = Sample.of(fitted.data), np.repeat(centres[:, None], 2, axis=1)
    which = np.flatnonzero(np.isfinite(centres) & (errors > 0) & np.isfinite(errors))
    for part in np.array_split(which, len(which) if sample.size > 10_000 else 1):

        def measure(points: Array, rows: Array, part: Array = part) -> Array:
            """In standard errors outward; even rows go down and odd rows up."""
            model = fitted.coordinates.model(points)
            each = [(targets[i].measure(model) - centres[i]) / errors[i] for i in part]
            return np.choose(rows // 2, each) * (rows % 2 * 2 - 1)

        reach = _follow(fitted, sample, measure, 2 * len(part), root).reshape(-1, 2)
        ends[part] += errors[part, None] * reach * [-1, 1]
    return ends


def _follow(
    fitted: Fitted,
    sample: Sample,
    measure: Callable[[Array, Array], Array],
    count: int,
    root: float,
) -> Array:
    """Move the fit outward by a quadratic penalty on the target.

    Every maximum of the penalised likelihood is a point of the profile, so no constraint has to be
    solved for. The penalty's centre moves until the likelihood has fallen by the right amount.
    """
    coordinates, top = fitted.coordinates, fitted.peak
    points, reach = np.tile(fitted.point, (count, 1)), np.full(count, np.inf)
    anchor, live = np.full(count, root), np.arange(count)
    inner, outer = np.zeros((2, count)), np.full((2, count), np.inf)  # (anchor, signed root)

    def penalty(trial: Array, tests: Array) -> Surface:
        value, gradient, hessian = _expand(lambda at: measure(at, live[tests]), trial)
        pull = (anchor[live[tests]] - value) / _STIFFNESS**2
        bend = (
            pull[:, None, None] * hessian - gradient[:, None] * gradient[:, :, None] / _STIFFNESS**2
        )
        return Surface(-((pull * _STIFFNESS) ** 2) / 2, pull[:, None] * gradient, bend)

    for turn in range(30):
        some = sample.take(np.zeros(len(live), np.intp))
        points[live] = maximise(
            some, coordinates, points[live], penalty, 1e-7, iterations=_ITERATIONS
        ).points
        fallen = np.sqrt(
            2 * np.maximum(top - log_likelihood(some, coordinates, points[live]).value, 0)
        )
        short = fallen < root
        inner[:, live[short]] = anchor[live[short]], fallen[short]
        outer[:, live[~short]] = anchor[live[~short]], fallen[~short]
        done = (np.abs(fallen - root) < 1e-4) | (outer[0, live] - inner[0, live] < 1e-4)
        reach[live[done]] = measure(points[live], live)[done]
        share = np.nan_to_num(
            np.clip((root - inner[1]) / (outer[1] - inner[1]), 0.001, 0.999), nan=0.5
        )
        between = inner[0] + (0.5 if turn % 5 == 4 else share) * (outer[0] - inner[0])
        beyond = inner[0] * np.clip((1.02 * root / inner[1]) ** (1 + turn), 1, 4)
        anchor[:] = np.where(np.isfinite(outer[0]), between, beyond)
        live = live[~done & (anchor[live] < _FURTHEST)]
        pause(1 - len(live) / count)
        if not len(live):
            break
    return np.where(np.isinf(reach) & np.isfinite(outer[0]), outer[0], reach)


def _expand(function: Callable[[Array], Array], points: Array) -> Surface:
    """A function of (test, parameter) points, with its derivatives by central differences."""
    shifts = _STEP * np.eye(points.shape[1])[:, None]
    signs = np.array([1, -1])[:, None, None, None]
    moved = points + signs * shifts  # (sign, parameter, test, parameter)
    twice = function(moved[:, :, None, None] + signs * shifts)
    once = function(moved)
    hessian = (twice[0, :, 0] - twice[0, :, 1] - twice[1, :, 0] + twice[1, :, 1]) / (4 * _STEP**2)
    return Surface(
        function(points), ((once[0] - once[1]) / (2 * _STEP)).T, hessian.transpose(2, 0, 1)
    )
