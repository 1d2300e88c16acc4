"""A simulation, in a verdict and short tables."""

import math

from ssalt_core.inference.simulation import Simulation
from ssalt_core.planning import criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import sentences, verdicts
from ssalt_core.presentation.plans.analyses import Table
from ssalt_core.study.study import Study
from ssalt_core.text import capital, number, percent, whole_percent

_PARAMETERS = {
    "intercept": "Intercept",
    "slope": "Slope",
    "shape": "Shape",
    "first_scale": "Typical life at the first stress",
    "last_scale": "Typical life at the last stress",
}


def verdict(study: Study, simulation: Simulation) -> str:
    """Whether the large-sample theory holds for a test of this size."""
    if criteria.measure_of(study) == "passing":
        return "A demonstration's chance of passing is exact, so simulation can only confirm it."
    value, planned, coverage = simulation.value, simulation.planned_value, simulation.coverage
    lost = whole_percent(simulation.no_estimate)
    if not value or not planned or coverage is None:
        return (
            f"There are too few estimates to judge their precision. Of the tests, {lost} give none."
        )
    power = criteria.variance_power(study)
    ratio = (value / planned) ** power
    noise = 2 * abs(power) * (simulation.monte_carlo_errors["value"] or 0) / value
    faults = []
    if simulation.no_estimate > 0.02:
        faults.append(f"{lost} of the tests give no estimate")
    if ratio > 1.4 and ratio > 1 + min(noise, 1):
        faults.append(
            f"the estimates scatter {number(math.sqrt(ratio), 2)} times as widely as promised"
        )
    if coverage < 0.93 - 2 * (simulation.monte_carlo_errors["coverage"] or 0):
        faults.append(
            f"Wald's 95% interval holds the truth only {whole_percent(coverage)} of the time"
        )
    if faults:
        return f"With {study.units:,} units, do not count on the theory: {', and '.join(faults)}."
    return (
        f"With {study.units:,} units the theory {'roughly ' if ratio > 1.2 else ''}holds: the "
        f"scatter is {percent(math.sqrt(ratio))} of what it promises, and Wald's 95% interval "
        f"holds the truth {whole_percent(coverage)} of the time."
    )


def on_target(study: Study, simulation: Simulation) -> str | None:
    """How often the target is met."""
    chance = simulation.chance_of_target
    if chance is None:
        return None
    what = verdicts.goal(study) if simulation.planned_value else "were passed"
    said = f"Of these tests, which take your guesses as true, {whole_percent(chance)} {what}."
    if simulation.with_doubt:
        share = whole_percent(simulation.with_doubt["chance_of_target"])
        said += f" Allowing for your doubt, {share} do."
    return said


def odds_table(study: Study, simulation: Simulation) -> Table:
    """The precision that the simulated tests gave."""
    what = (
        "The share failing"
        if study.criterion.kind == "reliability"
        else capital(words.quantity(study))
    )
    what = what if criteria.is_variance(study.criterion.kind) else "Typical life in use"
    names = {"0.5": "Half", "0.8": "8 in 10", "0.9": "9 in 10"}
    return [
        {
            "Of the tests": names[share],
            f"{what} is known to within": "Too many give no estimate"
            if factor is None
            else f"A factor of {sentences.factor(factor)}",
        }
        for share, factor in simulation.precision_factors.items()
        if simulation.planned_value
    ]


def measured(value: float | None, error: float | None, share: bool = False) -> str:
    if value is None:
        return "–"
    shown = whole_percent(value) if share else number(value, 3)
    return (
        shown if error is None else f"{shown} ± {percent(error, 1) if share else number(error, 2)}"
    )


def summary_table(study: Study, simulation: Simulation) -> Table:
    region = "interval" if criteria.is_variance(study.criterion.kind) else "joint region"
    rows = {
        "value": (words.value_label(study), number(simulation.planned_value or 0, 3)),
        "coverage": (f"95% Wald {region} holds the truth", "95%"),
        "no_estimate": ("Tests that give no estimate", "0%"),
    }
    return [
        {
            "Figure": label,
            "Theory": theory,
            "Simulated ± Monte Carlo error": measured(
                getattr(simulation, name), simulation.monte_carlo_errors[name], name != "value"
            ),
        }
        for name, (label, theory) in rows.items()
        if simulation.planned_value
    ]


def parameters_table(simulation: Simulation) -> Table:
    """For statisticians. A few wild estimates of a life can make its mean squared error vast."""
    return [
        {
            "Parameter": _PARAMETERS.get(name) or f"Slope {int(name[-1]) + 1}",
            "True": measured(figures["true"], None),
            "Bias": measured(figures["bias"], figures["bias_error"]),
            "Mean squared error": measured(figures["mse"], figures["mse_error"]),
        }
        for name, figures in simulation.parameters.items()
    ]
