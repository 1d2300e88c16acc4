"""A data set and its fit, in sentences and short tables."""

import math
from typing import NamedTuple

from ssalt_core.inference import targets
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import METHODS, Interval, intervals
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.named_models import factors
from ssalt_core.planning.optimum import Progress
from ssalt_core.presentation.findings import Table
from ssalt_core.study import words
from ssalt_core.text import amount, capital, counted, number, percent

_MOST_STEPS_SHOWN = 40


class Wishes(NamedTuple):
    """What the user wants to know of a fit."""

    probability: float = 0.1
    time: float | None = None
    """For reliability; by default the last time in the data."""
    method: str = "profile"
    confidence: float = 0.95
    sides: str = "both"


class Result(NamedTuple):
    name: str
    interval: Interval
    unit: str | None = None
    """"%" for a share."""

    def text(self, value: float) -> str:
        if math.isinf(value):
            return "no limit"
        return percent(value, 4) if self.unit == "%" else amount(value, self.unit)


def overview(data: LifeData) -> str:
    timed, running = int(data.count[data.exact].sum()), data.units - data.failures
    parts = {
        "failed at a known time": timed,
        "found failed at a check": data.failures - timed,
        "still working": running,
    }
    return (
        f"{counted(data.units, 'unit')}: "
        f"{', '.join(f'{n:,} {what}' for what, n in parts.items() if n)}."
    )


def steps_table(data: LifeData) -> Table:
    rows = [
        {
            "Profile": name or "–",
            "Stress": words.at_stress(data, stress),
            "From": amount(start, data.time_unit, 6),
            "Units in the profile": f"{data.count[own].sum():,.0f}",
            "Failures seen in the step": f"{failures:,.0f}",
        }
        for name, profile, own in data.by_profile
        for stress, start, failures in zip(
            profile.stresses,
            (0, *profile.change_times),
            data.failures_by_step(profile, own),
            strict=True,
        )
    ]
    if len(rows) > _MOST_STEPS_SHOWN:
        rows[_MOST_STEPS_SHOWN:] = [
            {"Profile": f"and {len(rows) - _MOST_STEPS_SHOWN:,} more steps"}
        ]
    if len(data.by_profile) == 1 and len(rows) <= _MOST_STEPS_SHOWN:
        return [{name: cell for name, cell in row.items() if "rofile" not in name} for row in rows]
    return rows


def results(fitted: Fitted, wishes: Wishes, progress: Progress | None = None) -> list[Result]:
    """The B-life comes first."""
    data, model, use = fitted.data, fitted.model, fitted.use
    time, highest = wishes.time or float(data.last_seen.max()), model.harshest(data.tested_stresses)
    at_use, unit = words.at_stress(data, use), data.time_unit
    asked = [
        (
            f"{words.b_life(wishes.probability)} at {at_use}",
            targets.b_life(use, wishes.probability),
            unit,
        ),
        (f"Mean life at {at_use}", targets.mean_life(use), unit),
        (
            f"Reliability at {words.at_time(data, time)} and {at_use}",
            targets.reliability(use, time),
            "%",
        ),
        (
            f"Acceleration factor, {at_use} to {words.at_stress(data, highest)}",
            targets.acceleration_factor(use, highest),
            None,
        ),
        (factors(fitted.relations)[0].slope_label, targets.slope(), None),
    ]
    if fitted.coordinates.parameters.has_shape:
        asked.append((model.distribution.shape_label or "", targets.SHAPE, None))
    found = intervals(
        fitted, [row[1] for row in asked], wishes.method, wishes.confidence, wishes.sides, progress
    )
    return [
        Result(capital(name), each, unit)
        for (name, _, unit), each in zip(asked, found, strict=True)
    ]


def bounds(result: Result, sides: str) -> str:
    _, lower, upper = result.interval
    if math.isnan(lower) and math.isnan(upper):
        return "–"
    low, high = result.text(lower), result.text(upper)
    return {"both": f"{low} to {high}", "lower": f"at least {low}", "upper": f"at most {high}"}[
        sides
    ]


def headline(first: Result, wishes: Wishes) -> str:
    return (
        f"{first.name} is about {first.text(first.interval.estimate)} "
        f"({percent(wishes.confidence)} confidence: {bounds(first, wishes.sides)})."
    )


def results_table(found: list[Result], wishes: Wishes) -> Table:
    column = f"{percent(wishes.confidence)} confidence ({METHODS[wishes.method]})"
    return [
        {
            "Quantity": result.name,
            "Estimate": "Does not exist"
            if math.isnan(result.interval.estimate)
            else result.text(result.interval.estimate),
            column: bounds(result, wishes.sides),
        }
        for result in found
    ]


def model_line(fitted: Fitted) -> str:
    fit, errors = fitted.fit, fitted.fit.standard_errors or {}
    parts = [
        f"{name} {number(value, 5)} "
        + (
            f"(standard error {number(error, 3)})"
            if (error := errors[name])
            else "(taken as known)"
        )
        for name in errors
        if (value := getattr(fit, name)) is not None
    ]
    return (
        f"{fitted.model.distribution.label} lives: {', '.join(parts)}. Log-likelihood "
        f"{number(fit.log_likelihood or 0, 7)}."
    )


def ranking_table(ranking: list[Fitted], probability: float) -> Table:
    best, rows = ranking[0].fit.aic or 0.0, []
    for other in ranking:
        row = {
            "Distribution": DISTRIBUTIONS[other.distribution].label,
            "AIC": "–",
            "Behind the best by": "–",
        }
        life = other.fit.reason or ""
        if other.fit.aic is not None:
            row |= {
                "AIC": f"{other.fit.aic:,.1f}",
                "Behind the best by": f"{other.fit.aic - best:,.1f}",
            }
            [found] = intervals(other, [targets.b_life(other.use, probability)])
            life = Result("", found, other.data.time_unit).text(found.estimate)
        rows.append(row | {capital(f"{words.b_life(probability)} at use"): life})
    return rows
