"""What is read off a fit: each quantity with its name, its interval and its unit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.inference import Fitted, bounds, modes, targets
from ssalt_core.inference.fit_model import choice
from ssalt_core.inference.intervals import METHODS, SIDES, Interval, intervals
from ssalt_core.inference.targets import Target
from ssalt_core.model.quoting import Quoting
from ssalt_core.presentation import words
from ssalt_core.reading.units import split_multiple
from ssalt_core.study.typed import hours_in
from ssalt_core.text import amount, capital, number, percent

_BOUNDLESS = 1e9  # a limit so many times the estimate is worded as none
_FIT = 1e-9  # failures in an hour


class Request(NamedTuple):
    """What the user wants to know of a fit."""

    probability: float = 0.1
    time: float | None = None
    """For reliability; by default the last time in the data."""
    method: str = "calibrated"
    confidence: float = 0.95
    sides: str = "both"

    def checked(self) -> "Request":
        ranges = {"probability": (0, 1), "time": (0, limits.MAGNITUDE), "confidence": (0.5, 1)}
        for name, (low, high) in ranges.items():
            value = getattr(self, name)
            is_fine = isinstance(value, int | float | np.number) and low < value < high
            if not is_fine and (name, value) != ("time", None):
                raise InputError({name: f"must be a number above {low:g} and below {high:g}."})
        return self._replace(
            method=choice("interval", self.method, METHODS),
            sides=choice("sides", self.sides, SIDES),
        )


class Result(NamedTuple):
    name: str
    interval: Interval
    kind: str = "number"
    """Or "life", "share" or "rate"."""
    time_unit: str | None = None
    is_assumed: bool = False

    @property
    def has_limit(self) -> bool:
        lowest, highest = {"share": (0, 1), "number": (-math.inf, math.inf)}.get(
            self.kind, (0, math.inf)
        )
        return not self.is_assumed and any(
            lowest < end < highest and end for end in self.interval[1:]
        )

    def text(self, value: float, in_years: bool = False, digits: int = 4) -> str:
        if math.isinf(value):
            return "no limit"
        if self.kind == "share":
            return percent(value, 4) if value < 1 - 1e-9 else "over 99.9999999%"
        multiple, base = split_multiple(self.time_unit)
        hours = multiple * (hours_in(base) or 0)
        if self.kind == "rate" and hours:
            return amount(_rounded(value / hours / _FIT, 3), "FIT")
        if self.kind == "rate":
            each = (self.time_unit or "unit of time").replace("cycles", "cycle")
            return f"{number(value, 3)} per {self.time_unit if multiple > 1 else each}"
        written = amount(_rounded(value, digits), self.time_unit if self.kind == "life" else None)
        years = value * hours / (hours_in("year") or 1)
        if in_years and self.kind == "life" and years >= 1.5 and base != "years":
            return f"{written} ({number(_rounded(years, 2))} years)"
        return written

    def ends(self, in_years: bool = False, digits: int = 4) -> str:
        _, lower, upper = self.interval
        if self.is_assumed or (math.isnan(lower) and math.isnan(upper)):
            return "assumed" if self.is_assumed else "–"
        lowest, highest = (
            (0, 1)
            if self.kind == "share"
            else (-math.inf if self.kind == "number" else 0, math.inf)
        )
        if math.isnan(self.interval.estimate):  # then a side without a limit goes unsaid
            lower, upper = (
                lower if lower > lowest else math.nan,
                upper if upper < highest else math.nan,
            )
        if math.isnan(upper) or math.isnan(lower):
            side, end = ("least", lower) if math.isnan(upper) else ("most", upper)
            return (
                f"at {side} {self.text(end, in_years, digits)}"
                if math.isfinite(end)
                else "no limit"
            )
        if self.kind == "life" and upper > _BOUNDLESS * self.interval.estimate:
            upper = math.inf
        low, high = self.text(lower, digits=digits), self.text(upper, digits=digits)
        unit = high.partition(" ")[2] if math.isfinite(upper) and self.kind != "share" else ""
        return low if low == high else f"{low.removesuffix(f' {unit}')} to {high}"


Results = dict[str, Result]
"""By their keys in the JSON. The B-life comes first."""


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def leading(fitted: Fitted) -> str:
    """The key of the quantity that an answer leads with."""
    has_rate = fitted.coordinates.template.distribution.memoryless
    return "failure_rate" if has_rate and fitted.fit.status == "bound" else "b_life"


def slope_key(fitted: Fitted, factor: int) -> str:
    return "slope" if len(fitted.relations) == 1 else f"slope.{factor}"


def as_stored(quoting: Quoting, interval: Interval) -> Interval:
    """A slope's, from the way in which it is quoted."""
    middle, *ends = (float(quoting.stored(each)) for each in interval)
    return Interval(middle, *ends[:: 1 if quoting.times > 0 else -1])


def mission_time(fitted: Fitted, request: Request) -> float:
    return request.time or float(fitted.data.last_seen.max())


def _of_life(fitted: Fitted, request: Request) -> dict[str, tuple[str, Target, str]]:
    """For each quantity that describes life in use: its name, its target and its kind."""
    use, time = fitted.use, mission_time(fitted, request)
    at = f" {words.under(fitted.data, use)}" if use else ""
    asked = {
        "b_life": (
            words.b_life(request.probability) + at,
            targets.b_life(use, request.probability),
            "life",
        ),
        "mean_life": (f"Mean life{at}", targets.mean_life(use), "life"),
        "reliability": (
            f"Reliability {words.aged(fitted.data, words.at_time(fitted.data, time), use)}",
            targets.reliability(use, time),
            "share",
        ),
    }
    if fitted.coordinates.template.distribution.memoryless:
        asked["failure_rate"] = (f"Failure rate{at}", targets.failure_rate(use), "rate")
    return asked


def estimates(fitted: Fitted, request: Request) -> Results:
    data, model, parameters = fitted.data, fitted.model, fitted.coordinates.parameters
    asked, assumed = _of_life(fitted, request), set()
    if fitted.use:
        harshest = model.harshest(data.conditions)
        ends = " to ".join(words.at_stress(data, each) for each in (fitted.use, harshest))
        target = targets.acceleration_factor(fitted.use, harshest)
        asked["acceleration_factor"] = (f"Acceleration factor, {ends}", target, "number")
        assumed |= set() if parameters.factors else {"acceleration_factor"}
    for place, factor in enumerate(fitted.factors):
        asked[slope_key(fitted, place)] = (
            factor.slope_label,
            targets.slope(place, factor.quoting),
            "number",
        )
        assumed |= set() if place in parameters.factors else {slope_key(fitted, place)}
    if parameters.has_shape:
        asked["shape"] = (model.distribution.shape_label or "", targets.SHAPE, "number")
    found = intervals(
        fitted,
        [row[1] for row in asked.values()],
        request.method,
        request.confidence,
        request.sides,
    )
    return {
        key: Result(capital(name), interval, kind, data.time_unit, key in assumed)
        for (key, (name, _, kind)), interval in zip(asked.items(), found, strict=True)
    }


@quietly
def lower_bounds(fitted: Fitted, request: Request) -> Results:
    """One-sided, whatever sides were asked for. A failure rate is bounded from above."""
    weakest, found = bounds.weakest(fitted, request.confidence), {}
    for key, (name, target, kind) in _of_life(fitted, request).items():
        end = target.shown(target.measure(weakest)).item()
        interval = Interval(math.nan, *((math.nan, end) if kind == "rate" else (end, math.nan)))
        found[key] = Result(capital(name), interval, kind, fitted.data.time_unit)
    return found


@quietly
def one(fitted: Fitted, request: Request, key: str = "b_life") -> Result | None:
    """The estimate alone or, where nothing failed, the bound."""
    if fitted.fit.status != "ok":
        return lower_bounds(fitted, request)[key] if fitted.fit.status == "bound" else None
    name, target, kind = _of_life(fitted, request)[key]
    value = target.shown(target.measure(fitted.model)).item()
    return Result(capital(name), Interval(value, math.nan, math.nan), kind, fitted.data.time_unit)


def joint_method(request: Request) -> str:
    """Of the intervals for the product's life from its modes."""
    return "calibrated" if request.method == "calibrated" else "wald"


def from_modes(
    pooled: Fitted, each: Sequence[Fitted], request: Request
) -> tuple[Results, list[float]]:
    """The product's life from these modes, and each one's share of its failures by its B-life."""
    how = (joint_method(request), request.confidence, request.sides)
    life, shares = modes.b_life(each, request.probability, *how)
    surviving = modes.reliability(each, mission_time(pooled, request), *how)
    names = _of_life(pooled, request)
    found = {
        key: Result(capital(names[key][0]), interval, names[key][2], pooled.data.time_unit)
        for key, interval in (("b_life", life), ("reliability", surviving))
    }
    return found, shares.tolist()
