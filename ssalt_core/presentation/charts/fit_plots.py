"""The plots of a fit. Markers are data, and lines come from the fit.

A probability plot is drawn on the fitted distribution's paper: its height is the standardised
quantile z of the fraction failed, so that a constant stress gives a straight line against log time.
"""

import numpy as np
from scipy.special import logit

from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.formatting import number, percent
from ssalt_core.fitting import nonparametric
from ssalt_core.fitting.estimates import FitRequest, wald_band
from ssalt_core.fitting.expected_failures import failure_counts
from ssalt_core.fitting.life_fit import LifeFit
from ssalt_core.model.estimands import LifeEstimand
from ssalt_core.model.life_stress import MissionProfile
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import data_traces, style
from ssalt_core.presentation.charts import profile as profiles
from ssalt_core.presentation.charts.data_traces import HEIGHT, MOST_PROFILES, plotted_profiles
from ssalt_core.presentation.charts.life_stress_plot import life_stress_plots
from ssalt_core.presentation.charts.mission_chart import use_chart
from ssalt_core.presentation.charts.style import Axis, Figure
from ssalt_core.responses.life.data import LifeData

_PAPER_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999])
_MOST_BARS = 60  # beyond this, their labels cannot be read
_SKETCH_HEIGHT = 90
_USE_LINE = {"color": style.GREY, "dash": "solid", "width": 4}
_FITTED_LINE = {"width": 2, "dash": "solid"}


@quietly
def fit_charts(fitted: LifeFit, request: FitRequest) -> dict[str, Figure]:
    """The plots that suit these data, by title, the most telling first."""
    data, charts = fitted.data, dict[str, Figure | None]()
    some = f" (the {MOST_PROFILES} largest groups)" if len(data.by_profile) > MOST_PROFILES else ""
    is_stepped = any(profile.change_times for _, profile, _ in data.by_profile)
    if is_stepped:
        charts[f"Cumulative failures in the test{some}"] = _cumulative_failures(fitted)
    charts[f"Probability plot{some}"] = _probability_plot(fitted, request.probability)
    charts |= life_stress_plots(fitted, request)
    if isinstance(fitted.use, MissionProfile):
        charts["Mission profile"] = use_chart(data, fitted.model, fitted.use, HEIGHT)
    if (is_stepped and not data.is_swept) or data.is_pass_fail:
        charts["Observed and expected failures"] = _observed_and_expected(fitted)
    charts["Reliability in use" if fitted.use else "Reliability"] = _reliability(fitted, request)
    charts["Probability plot of the residuals"] = _residual_probability_plot(fitted)
    if fitted.use and data.exact.any():
        charts["Residuals against stress"] = _residuals_against_stress(fitted)
    return {title: chart for title, chart in charts.items() if chart}


def stress_sketch(data: LifeData) -> Figure | None:
    """A small plot of the stress against time; of several factors, the one that changes most."""
    if not data.factors or not data.last_seen.any():
        return None
    shown = list(plotted_profiles(data))
    changes = sum(np.ptp(profile.stresses, axis=0) > 0 for _, profile, _ in shown)
    factor, traces = int(np.argmax(changes)), []
    for index, (name, profile, rows) in enumerate(shown):
        if end := data.last_seen[rows].max():
            trace = profiles.stress_traces(profile, end, name, index)[factor]
            traces.append(trace | {"yaxis": "y", "line": trace["line"] | {"width": 2}})
    xaxis, yaxis = (
        style.axis("", ticksuffix=style.text(f" {unit or ''}"), tickfont={"size": 11}, nticks=4)
        for unit in (data.time_unit, data.stress_units[factor] if data.stress_units else None)
    )
    xaxis["rangemode"], margin = "tozero", {"l": 4, "r": 12, "t": 6, "b": 4}
    return style.figure(traces, xaxis, yaxis, _SKETCH_HEIGHT, margin=margin)


def _cumulative_failures(fitted: LifeFit) -> Figure:
    data, traces = fitted.data, []
    is_single = len(data.by_profile) == 1
    for index, (name, profile, rows) in enumerate(plotted_profiles(data)):
        end = data.last_seen[rows].max()
        times = np.linspace(0, end, 400) if profile.is_log else profiles.drawing_times(profile, end)
        observed = nonparametric.fraction_failed(data.start[rows], data.end[rows], data.count[rows])
        failure_times, fractions = data_traces.thinned(*observed[:2])
        line_name, points_name = ("Fitted", "Observed") if is_single else (name, name)
        failed = 100 * fitted.model.failed_on(profile, times)
        marker = data_traces.profile_marker(index)
        traces += [
            *profiles.stress_traces(profile, end, name, index),
            style.line(times, failed, line_name, index, showlegend=is_single),
            style.points(failure_times, 100 * fractions, points_name, index, marker=marker),
        ]
    return profiles.two_panels(traces, data.time_unit, data.stress_units, "Failed (%)", HEIGHT)


def _plotting_positions(start: Array, end: Array, count: Array) -> list[Array]:
    """Failure times, and the nonparametric fraction failed at the middle of each jump."""
    times, fractions, is_jump = nonparametric.fraction_failed(start, end, count)
    rises = np.diff(fractions, prepend=0) > 1e-9
    fractions = np.where(is_jump, (fractions + np.append(0, fractions[:-1])) / 2, fractions)
    on_paper = rises & (fractions < 1 - 1e-9)
    return data_traces.thinned(times[on_paper], fractions[on_paper])


def _height(fitted: LifeFit, fractions: Array) -> Array:
    return fitted.model.distribution.quantile(logit(fractions), fitted.model.shape)


def _padded_range(values: Array) -> Array:
    return np.array([values.min(), values.max()]) + 0.05 * np.ptp(values) * np.array([-1, 1])


def _paper_axis(fitted: LifeFit, ends: Array) -> Axis:
    places, names = _height(fitted, _PAPER_TICKS), map(number, 100 * _PAPER_TICKS)
    return style.named_axis("Failed (%)", places, names, range=style.values(ends))


def _probability_plot(fitted: LifeFit, probability: float) -> Figure:
    """Each profile's points at their own times. A stepped profile's line bends at each change."""
    data, model, shown = fitted.data, fitted.model, list(plotted_profiles(fitted.data))
    positions = [
        _plotting_positions(data.start[rows], data.end[rows], data.count[rows])
        for *_, rows in shown
    ]
    covered = [[probability / 2, probability, 0.6], *(fractions for _, fractions in positions)]
    ends = _padded_range(_height(fitted, np.concatenate(covered)))
    traces, spanned = [], [times for times, _ in positions]
    for index, (name, profile, rows) in enumerate(shown):
        times, fractions = positions[index]
        line_times, line_heights = np.exp(ends + model.log_scale(profile.stresses[0])), ends
        if profile.change_times:
            exposure, last = profile.path(model), data.last_seen[rows].max()
            first = min(exposure.time_at(np.exp(ends[:1])).item(), last / 2)
            line_times = np.geomspace(first, last, 120)
            line_heights = exposure.at(line_times).z
        if len(times):
            spanned.append(line_times)
        marker = data_traces.profile_marker(index)
        hover = [f"{percent(fraction)} failed" for fraction in fractions]
        observed = style.points(times, _height(fitted, fractions), name, index, marker=marker)
        traces += [
            style.line(line_times, line_heights, "", index, line=_FITTED_LINE, hoverinfo="skip"),
            observed | {"text": hover, "hoverinfo": "x+text+name"},
        ]
    if fitted.use:
        spanned.append(np.exp(ends + model.log_scale(fitted.use)))
        name = f"In use, {words.at_stress(data, fitted.use, 4)}"
        traces.append(style.line(spanned[-1], ends, name, line=_USE_LINE, hoverinfo="skip"))
    xaxis = style.log_axis(words.with_unit("Time", data.time_unit), np.concatenate(spanned))
    return style.figure(traces, xaxis | {"type": "log"}, _paper_axis(fitted, ends), HEIGHT)


def _residual_probability_plot(fitted: LifeFit) -> Figure:
    """All units on one line. A residual is the log of the cumulative exposure, over σ."""
    data, model = fitted.data, fitted.model
    start, end = (data.log_exposures(model, np.minimum(t, 1e300)) for t in (data.start, data.end))
    z, fractions = _plotting_positions(start, np.where(data.failed, end, np.inf), data.count)
    heights, sigma = _height(fitted, fractions), model.distribution.sigma(model.shape)
    ends = _padded_range(np.concatenate([z, heights, _height(fitted, np.array([0.1, 0.5]))]))
    traces = [
        style.line(ends / sigma, ends, "If the model holds", hoverinfo="skip"),
        style.points(z / sigma, heights, "Residuals", 1, marker={"size": 7}, hoverinfo="x"),
    ]
    xaxis = style.axis("Standardised residual")
    return style.figure(traces, xaxis, _paper_axis(fitted, ends), HEIGHT)


def _residuals_against_stress(fitted: LifeFit) -> Figure:
    """A unit stands at the condition where it was last seen; on a continuum, at that stress."""
    data, model = fitted.data, fitted.model
    if data.has_continuous_stress:
        factor = int(np.abs(model.effects).argmax())
        places = data.last_stresses[:, factor]
        xaxis = style.axis(words.with_unit("Stress when last seen", data.stress_units[factor]))
    else:
        conditions, places = np.unique(data.last_stresses, axis=0, return_inverse=True)
        names = [style.text(words.at_stress(data, tuple(row), 4)) for row in conditions.tolist()]
        xaxis = style.named_axis("Condition", range(len(names)), names)
    sigma = model.distribution.sigma(model.shape)
    residuals = data.log_exposures(model, data.last_seen) / sigma
    median = np.repeat(_height(fitted, np.array(0.5)) / sigma, 2)
    traces = [style.line(_padded_range(places), median, "Median, if the model holds")]
    for name, members, marker in data_traces.by_censoring(data):
        [rows] = data_traces.thinned(members[np.argsort(residuals[members])])
        traces.append(style.points(places.ravel()[rows], residuals[rows], name, 1, marker=marker))
    return style.figure(traces, xaxis, style.axis("Standardised residual"), HEIGHT)


def _observed_and_expected(fitted: LifeFit) -> Figure | None:
    data, cells = fitted.data, failure_counts(fitted)
    if not 0 < len(cells) <= _MOST_BARS:
        return None
    names = []
    for cell in cells:
        is_named = len(data.by_profile) > 1 and data.profiles[cell.profile].change_times
        parts = (
            cell.profile if is_named else "",
            words.at_stress(data, cell.condition, 4) if fitted.use else "",
            words.at_time(data, cell.time, 4) if cell.is_inspection else "",
        )
        names.append("<br>".join(style.text(part) for part in parts if part))
    pair = {
        "Observed": [cell.observed for cell in cells],
        "Expected from the fit": [round(cell.expected, 2) for cell in cells],
    }
    title = "Inspection" if cells[0].is_inspection else "Step"
    return style.paired_bars(title, names, "Failures", pair, HEIGHT)


def _reliability(fitted: LifeFit, request: FitRequest) -> Figure:
    use, confidence = fitted.use, request.confidence
    b80_life = np.exp(LifeEstimand("quantile", use, 0.8).working(fitted.model))
    times = b80_life * np.linspace(0.02, 1, 80) ** 2
    estimand = LifeEstimand("reliability", use, time=times)
    reliability, lower, upper = wald_band(fitted, estimand, confidence)
    traces = [
        data_traces.band(times, 100 * lower, 100 * upper, confidence),
        style.line(times, 100 * reliability, "Fitted"),
    ]
    xaxis = style.axis(words.with_unit("Time in use" if use else "Time", fitted.data.time_unit))
    return style.figure(traces, xaxis, style.axis("Reliability (%)", range=[0, 102]), HEIGHT)
