"""The quantities that are read off a fit, each with its confidence interval.

They are held by their keys in the JSON: "b_life", "mean_life", "reliability", "failure_rate",
"acceleration_factor", "slope" (or "slope.0", … with several factors) and "shape". A slope is held
as engineers quote it: a power law's exponent, say, which is minus its coefficient.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference import Fitted, bounds, checks, diagnosis, modes, nested, targets
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.fit_model import choice
from ssalt_core.inference.intervals import METHODS, SIDES, Interval, delta, intervals
from ssalt_core.inference.targets import Target
from ssalt_core.model import Condition

Estimates = dict[str, Interval]

_WIDEST_INDIVIDUAL = 1e4  # a condition whose bounds differ by a larger ratio tells nothing alone
_RANGES = {"reliability": (0, 1)} | dict.fromkeys(
    ("b_life", "mean_life", "failure_rate"), (0, math.inf)
)


class FitRequest(NamedTuple):
    """What is wanted of a fit, and with what kind of confidence interval."""

    probability: float = 0.1
    """The fraction failed at the B-life."""
    time: float | None = None
    """The age at which reliability is wanted; by default the last time in the data."""
    method: str = "calibrated"
    confidence: float = 0.95
    sides: str = "both"

    def checked(self) -> "FitRequest":
        """The request with its names in their usual spelling. Raises InputError if it is bad."""
        ranges = {"probability": (0, 1), "time": (0, limits.MAGNITUDE), "confidence": (0.5, 1)}
        for name, (low, high) in ranges.items():
            value = getattr(self, name)
            is_valid = isinstance(value, int | float | np.number) and low < value < high
            if not is_valid and (name, value) != ("time", None):
                raise InputError({name: f"must be a number above {low:g} and below {high:g}."})
        return self._replace(
            method=choice("interval", self.method, METHODS),
            sides=choice("sides", self.sides, SIDES),
        )

    @property
    def combined_method(self) -> str:
        """The kind of interval that is used where failure modes are combined."""
        return "calibrated" if self.method == "calibrated" else "wald"


def mission_time(fitted: Fitted, request: FitRequest) -> float:
    """The age at which reliability is estimated."""
    return request.time or float(fitted.data.last_seen.max())


def leading_quantity(fitted: Fitted) -> str:
    """The B-life; but the failure rate, where that is constant and nothing failed."""
    has_rate = fitted.coordinates.template.distribution.memoryless
    return "failure_rate" if has_rate and fitted.fit.status == "bound" else "b_life"


def slope_keys(fitted: Fitted) -> list[str]:
    """The key of each stress factor's slope."""
    factors = len(fitted.relations)
    return ["slope"] if factors == 1 else [f"slope.{factor}" for factor in range(factors)]


def fixed_quantities(fitted: Fitted) -> set[str]:
    """The keys of the quantities that follow from fixed slopes alone, and not from the data."""
    free = fitted.coordinates.parameters.factors
    fixed = {key for factor, key in enumerate(slope_keys(fitted)) if factor not in free}
    return fixed if free else fixed | {"acceleration_factor"}


def _life_estimands(fitted: Fitted, request: FitRequest) -> dict[str, Target]:
    estimands = {
        "b_life": targets.b_life(fitted.use, request.probability),
        "mean_life": targets.mean_life(fitted.use),
        "reliability": targets.reliability(fitted.use, mission_time(fitted, request)),
    }
    if fitted.coordinates.template.distribution.memoryless:
        estimands["failure_rate"] = targets.failure_rate(fitted.use)
    return estimands


def interval_estimates(fitted: Fitted, request: FitRequest) -> Estimates:
    """Every quantity. Without a finite maximum, only those that the likelihood still bounds."""
    if not fitted.has_limits(request.method):
        return {}
    estimands = _life_estimands(fitted, request)
    if fitted.use:
        harshest = fitted.model.harshest(fitted.data.conditions)
        estimands["acceleration_factor"] = targets.acceleration_factor(fitted.use, harshest)
    for place, (key, factor) in enumerate(zip(slope_keys(fitted), fitted.factors, strict=True)):
        estimands[key] = targets.slope(place, factor.quoting)
    if fitted.coordinates.parameters.has_shape:
        estimands["shape"] = targets.SHAPE
    computed = intervals(
        fitted, list(estimands.values()), request.method, request.confidence, request.sides
    )
    estimates = dict(zip(estimands, computed, strict=True))
    if fitted.fit.status == "ok":
        return estimates
    return {
        key: interval
        for key, interval in estimates.items()
        if key not in fixed_quantities(fitted) and any(is_bound(key, end) for end in interval[1:])
    }


def is_bound(key: str, end: float) -> bool:
    """Whether the end of an interval rules out any of the values that the quantity can take."""
    lowest, highest = _RANGES.get(key, (-math.inf, math.inf))
    return lowest < end < highest and end != 0


@quietly
def poisson_bounds(fitted: Fitted, request: FitRequest) -> Estimates:
    """One-sided bounds from the number of failures, if the shape and the slopes are assumed.

    Life and reliability are bounded from below, and a failure rate from above.
    """
    if not bounds.can_bound(fitted):
        return {}
    weakest, estimates = bounds.weakest(fitted, request.confidence), {}
    for key, estimand in _life_estimands(fitted, request).items():
        bound = estimand.shown(estimand.measure(weakest)).item()
        ends = (math.nan, bound) if key == "failure_rate" else (bound, math.nan)
        estimates[key] = Interval(math.nan, *ends)
    return estimates


@quietly
def point_estimate(fitted: Fitted, request: FitRequest, key: str = "b_life") -> Interval | None:
    """One quantity without its interval or, where nothing failed, its bound. None if neither."""
    if fitted.fit.status != "ok":
        return poisson_bounds(fitted, request)[key] if fitted.fit.status == "bound" else None
    estimand = _life_estimands(fitted, request)[key]
    return Interval(estimand.shown(estimand.measure(fitted.model)).item(), math.nan, math.nan)


@quietly
def scale_in_use(fitted: Fitted) -> tuple[float, float]:
    """The distribution's scale at the use condition, and its standard error."""
    log_scale, relative_error = delta(fitted, targets.scale(fitted.use))
    scale = np.exp(log_scale).item()
    return scale, scale * relative_error.item()


def combined_modes(
    fits: Sequence[Fitted], request: FitRequest, time: float
) -> tuple[Estimates, list[float]]:
    """The product's life from its independent failure modes, R(t) = Π R_m(t).

    Returns its B-life and its reliability at `time`, and each mode's share of the failures in use
    up to that B-life.
    """
    interval_kind = (request.combined_method, request.confidence, request.sides)
    b_life, shares = modes.b_life(fits, request.probability, *interval_kind)
    reliability = modes.reliability(fits, time, *interval_kind)
    return {"b_life": b_life, "reliability": reliability}, shares.tolist()


def wald_band(fitted: Fitted, estimand: Target, confidence: float) -> tuple[Array, Array, Array]:
    """The estimates along a curve, with their two-sided pointwise Wald bounds."""
    centre, error = delta(fitted, estimand)
    margin = ndtri((1 + confidence) / 2) * error
    return estimand.shown(centre), estimand.shown(centre - margin), estimand.shown(centre + margin)


def individual_fits(fitted: Fitted, request: FitRequest) -> dict[Condition, Array]:
    """Each failing condition's B-life without the life-stress relation: (estimate, lower, upper).

    A condition with enough failures at constant stress has its own shape. The others share one.
    """
    freed = checks.freed_conditions(fitted) if fitted.use else None
    if freed is None:
        return {}

    def b_life(fit: Fitted, condition: Condition) -> Array:
        estimand = targets.b_life(condition, request.probability)
        return np.ravel(wald_band(fit, estimand, request.confidence))

    full_model, lives = nested.by_condition(fitted, freed).fitted, {}
    for condition, failures in diagnosis.failures_by_stress(fitted.data).items():
        life = b_life(full_model, nested.with_indicator_values(condition, condition, freed))
        if failures and life[2] < _WIDEST_INDIVIDUAL * life[1]:
            lives[condition] = life
    constant = checks.held(fitted.data)
    for _, profile, rows in constant.by_profile if constant.profiles else ():
        units = replace(constant.take(rows), stress_columns=())
        if units.failures >= checks.ENOUGH and fitted.coordinates.parameters.has_shape:
            alone = estimate(units, fitted.distribution, (), ())
            if alone.fit.status == "ok":
                lives[profile.stresses[0]] = b_life(alone, ())
    return lives
