"""The charts of a fit. A marker named as data is data; what comes from the fit is a line."""

import numpy as np

from ssalt_core.arrays import quietly
from ssalt_core.inference import Fitted, LifeData, expected, nonparametric, targets
from ssalt_core.inference.search import log_exposures
from ssalt_core.model.use import UseProfile
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import fit_parts, style
from ssalt_core.presentation.charts import profile as profiles
from ssalt_core.presentation.charts.fit_life_stress import life_stress_charts
from ssalt_core.presentation.charts.fit_parts import HEIGHT
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.charts.use import use_chart

_IN_USE = {"color": style.GREY, "dash": "solid", "width": 4}


@quietly
def fit_charts(fitted: Fitted, probability: float, confidence: float) -> dict[str, Figure]:
    """By title, the most telling first."""
    data, most = fitted.data, fit_parts.MOST_PROFILES
    some = f" (the {most} largest groups)" if len(data.by_profile) > most else ""
    is_stepped = any(profile.change_times for _, profile, _ in data.by_profile)
    charts: dict[str, Figure | None] = {}
    if is_stepped:
        charts[f"Share failed in the test{some}"] = _along_profiles(fitted)
    charts[f"Probability plot{some}"] = _probability_plot(fitted, probability)
    charts |= life_stress_charts(fitted, probability, confidence)
    if isinstance(fitted.use, UseProfile):
        charts["What wears it in use"] = use_chart(data, fitted.model, fitted.use, HEIGHT)
    if (is_stepped and not data.is_swept) or expected.is_one_shot(data):
        charts["Failures observed and expected"] = _observed_and_expected(fitted)
    charts["Reliability in use" if fitted.use else "Reliability"] = _reliability(fitted, confidence)
    charts["Probability plot of the residuals"] = _residual_plot(fitted)
    if fitted.use:
        charts["Residuals by condition"] = _residuals_by_condition(fitted)
    return {title: chart for title, chart in charts.items() if chart}


def stress_sketch(data: LifeData) -> Figure | None:
    """The stress that the units are taken to have seen; of several, the first that changes."""
    shown = fit_parts.largest(data)
    if not data.factors or not data.last_seen.any():
        return None
    moves = sum(np.ptp(profile.stresses, axis=0) > 0 for _, profile, _ in shown)
    factor, traces = int(np.argmax(moves)), []
    for index, (name, profile, rows) in enumerate(shown):
        if end := data.last_seen[rows].max():
            trace = profiles.stress_traces(profile, end, name, index)[factor]
            traces.append(trace | {"yaxis": "y", "line": trace["line"] | {"width": 2}})
    small = {"tickfont": {"size": 11}, "nticks": 4}
    xaxis, yaxis = (
        style.axis("", ticksuffix=style.text(f" {unit or ''}"), **small)
        for unit in (data.time_unit, (*data.stress_units, None, None, None)[factor])
    )
    margin = {"l": 4, "r": 12, "t": 6, "b": 4}
    return style.figure(traces, xaxis | {"rangemode": "tozero"}, yaxis, 90, margin=margin)


def _along_profiles(fitted: Fitted) -> Figure:
    data, traces, shown = fitted.data, [], fit_parts.largest(fitted.data)
    for index, (name, profile, rows) in enumerate(shown):
        end = data.last_seen[rows].max()
        times = np.linspace(0, end, 400) if profile.is_log else profiles.drawing_times(profile, end)
        seen, shares, _ = nonparametric.share_failed(
            data.start[rows], data.end[rows], data.count[rows]
        )
        seen, shares = fit_parts.thinned(seen, shares)
        fit, observed = (name, name) if shown[1:] else ("Fitted", "Observed")
        failed = 100 * profile.share_failed(fitted.model, times)
        traces += [
            *profiles.stress_traces(profile, end, name, index),
            style.line(times, failed, fit, index, showlegend=not shown[1:]),
            style.points(seen, 100 * shares, observed, index, marker=fit_parts.look(index)),
        ]
    return profiles.two_panels(traces, data.time_unit, data.stress_units, "Failed (%)", HEIGHT)


def _probability_plot(fitted: Fitted, probability: float) -> Figure:
    """Each condition's own points at their own times. A stepped profile's line has bends."""
    data, model, shown = fitted.data, fitted.model, fit_parts.largest(fitted.data)
    seen = [
        fit_parts.plotting_positions(data.start[rows], data.end[rows], data.count[rows])
        for *_, rows in shown
    ]
    every = np.concatenate([[probability / 2, probability, 0.6], *(shares for _, shares in seen)])
    low, high = fit_parts.height_of(fitted, np.array([every.min(), every.max()]))
    z = np.linspace(low - 0.05 * (high - low), high + 0.05 * (high - low), 60)
    traces, spans = [], [times for times, _ in seen]
    for index, ((name, profile, rows), (times, shares)) in enumerate(zip(shown, seen, strict=True)):
        drawn = np.exp(z[[0, -1]] + model.log_scale(profile.stresses[0]))
        heights = z[[0, -1]]
        if profile.change_times:
            end = data.last_seen[rows].max()
            first = profile.path(model).time_at(np.exp(z[:1])).item()
            drawn = np.geomspace(min(first, end / 2), end, 120)
            heights = profile.path(model).at(drawn).z
        spans.append(drawn if len(times) else np.zeros(0))
        line = {"line": {"width": 2, "dash": "solid"}, "showlegend": False, "hoverinfo": "skip"}
        labels = [f"{100 * share:.3g}% failed" for share in shares]
        points = {"marker": fit_parts.look(index), "text": labels, "hoverinfo": "x+text+name"}
        traces += [
            style.line(drawn, heights, f"Fitted, {name}", index, **line),
            style.points(times, fit_parts.height_of(fitted, shares), name, index, **points),
        ]
    if fitted.use:
        spans.append(np.exp(z[[0, -1]] + model.log_scale(fitted.use)))
        is_varied = isinstance(fitted.use, UseProfile)
        name = "In use" + f", {words.at_stress(data, fitted.use, 4)}" * (not is_varied)
        traces.append(style.line(spans[-1], z[[0, -1]], name, line=_IN_USE, hoverinfo="skip"))
    xaxis = style.log_axis(words.with_unit("Time", data.time_unit), np.concatenate(spans))
    yaxis = fit_parts.paper_axis(fitted, z[0], z[-1])
    return style.figure(traces, xaxis | {"type": "log"}, yaxis, HEIGHT)


def _residual_plot(fitted: Fitted) -> Figure:
    """All units on one line: each time becomes the wear that it caused, over the scale of life."""
    data, model = fitted.data, fitted.model
    start, end = (log_exposures(data, model, np.minimum(t, 1e300)) for t in (data.start, data.end))
    z, shares = fit_parts.plotting_positions(start, np.where(data.failed, end, np.inf), data.count)
    heights, sigma = fit_parts.height_of(fitted, shares), model.distribution.sigma(model.shape)
    every = np.concatenate([z, heights, fit_parts.height_of(fitted, np.array([0.1, 0.5]))])
    ends = np.array([every.min(), every.max()]) + 0.05 * np.ptp(every) * np.array([-1, 1])
    traces = [
        style.line(ends / sigma, ends, "If the model holds", hoverinfo="skip"),
        style.points(z / sigma, heights, "Residuals", 1, marker={"size": 7}, hoverinfo="x"),
    ]
    yaxis = fit_parts.paper_axis(fitted, *ends)
    return style.figure(traces, style.axis("Standardised residual"), yaxis, HEIGHT)


def _residuals_by_condition(fitted: Fitted) -> Figure | None:
    """A unit stands at the condition that it was at when last seen."""
    data, model = fitted.data, fitted.model
    if not data.exact.any():
        return None
    if data.has_own_stresses:
        return _residuals_by_stress(fitted)
    places, place = {each: at for at, each in enumerate(data.conditions)}, np.zeros(len(data.count))
    for _, profile, rows in data.by_profile:
        steps = np.searchsorted(profile.change_times, data.last_seen[rows])
        place[rows] = np.array([places.get(each, 0) for each in profile.stresses])[steps]
    residuals = log_exposures(data, model, data.last_seen) / model.distribution.sigma(model.shape)
    median = fit_parts.height_of(fitted, np.array(0.5)) / model.distribution.sigma(model.shape)
    traces = [
        style.line([-0.5, len(places) - 0.5], np.repeat(median, 2), "Median, if the model holds")
    ]
    for name, rows, marker in fit_parts.fates(data):
        order = rows[np.argsort(residuals[rows])]
        x, y = fit_parts.thinned(place[order], residuals[order])
        traces.append(style.points(x, y, name, 1, marker=marker, hoverinfo="y"))
    names = [style.text(words.at_stress(data, each, 4)) for each in places]
    xaxis = style.axis("Condition", tickvals=list(places.values()), ticktext=names)
    return style.figure(traces, xaxis, style.axis("Standardised residual"), HEIGHT)


def _residuals_by_stress(fitted: Fitted) -> Figure:
    data, model = fitted.data, fitted.model
    factor, traces = int(np.abs(model.effects).argmax()), []
    residuals = log_exposures(data, model, data.last_seen) / model.distribution.sigma(model.shape)
    for name, rows, marker in fit_parts.fates(data):
        x, y = fit_parts.thinned(data.last_stresses[rows, factor], residuals[rows])
        traces.append(style.points(x, y, name, 1, marker=marker, hoverinfo="x+y"))
    xaxis = style.axis(words.with_unit("Stress when last seen", data.stress_units[factor]))
    return style.figure(traces, xaxis, style.axis("Standardised residual"), HEIGHT)


def _observed_and_expected(fitted: Fitted) -> Figure | None:
    data, cells = fitted.data, expected.failures(fitted)
    if not 0 < len(cells) <= 60:
        return None
    names = []
    for cell in cells:
        where = words.at_stress(data, cell.condition, 4) if fitted.use else ""
        when = words.at_time(data, cell.time, 4) if cell.is_inspection else ""
        profile = (
            cell.profile if data.by_profile[1:] and data.profiles[cell.profile].change_times else ""
        )
        names.append("<br>".join(style.text(part) for part in (profile, where, when) if part))
    places = list(range(len(cells)))
    bars = [
        {"type": "bar", "x": places, "y": style.values(counts, 4), "name": name, "marker": marker}
        for name, counts, marker in (
            ("Observed", [cell.observed for cell in cells], {"color": style.BLUE}),
            (
                "Expected from the fit",
                [cell.expected for cell in cells],
                {"color": style.ORANGE, "pattern": {"shape": "/"}},
            ),
        )
    ]
    title = "Inspection" if cells[0].is_inspection else "Step"
    xaxis = style.axis(title, tickvals=places, ticktext=names)
    return style.figure(bars, xaxis, style.axis("Failures"), HEIGHT)


def _reliability(fitted: Fitted, confidence: float) -> Figure:
    use = fitted.use
    times = np.exp(targets.b_life(use, 0.8).measure(fitted.model)) * np.linspace(0.02, 1, 80) ** 2
    surviving, low, high = fit_parts.wald(fitted, targets.reliability(use, times), confidence)
    traces = [
        fit_parts.band(times, 100 * low, 100 * high, confidence),
        style.line(times, 100 * surviving, "Fitted"),
    ]
    xaxis = style.axis(words.with_unit("Time in use" if use else "Time", fitted.data.time_unit))
    return style.figure(traces, xaxis, style.axis("Reliability (%)", range=[0, 102]), HEIGHT)
