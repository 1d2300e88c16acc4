"""The four charts of a fit."""

import numpy as np
from scipy.special import logit, ndtri

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import nonparametric, targets
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import delta
from ssalt_core.inference.search import log_exposures
from ssalt_core.inference.targets import Target
from ssalt_core.planning import timeline
from ssalt_core.presentation.charts import profile as profiles
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study import words
from ssalt_core.text import capital, number, percent

_MOST_PROFILES = 6
_MOST_POINTS = 300


@quietly
def fit_charts(fitted: Fitted, probability: float, confidence: float) -> dict[str, Figure]:
    """By title."""
    some = (
        f" (the {_MOST_PROFILES} largest profiles)"
        if len(fitted.data.by_profile) > _MOST_PROFILES
        else ""
    )
    return {
        f"Share failed in the test{some}": _along_profiles(fitted),
        "Probability plot at use stress": _probability_plot(fitted),
        "Life against stress": _life_stress(fitted, probability, confidence),
        "Reliability at use stress": _reliability(fitted, confidence),
    }


def _few(*columns: Array) -> list[Array]:
    """Evenly thinned, with the tails kept."""
    size = len(columns[0])
    keep = np.unique(np.sin(np.linspace(0, np.pi / 2, _MOST_POINTS)) ** 2 * (size - 1) // 1).astype(
        np.intp
    )
    return [column[keep] if size > _MOST_POINTS else column for column in columns]


def _along_profiles(fitted: Fitted) -> Figure:
    data, traces = fitted.data, []
    largest = sorted(data.by_profile, key=lambda own: -data.count[own[2]].sum())[:_MOST_PROFILES]
    for index, (name, profile, rows) in enumerate(largest):
        end = data.last_seen[rows].max()
        times = profiles.drawing_times(profile, end)
        seen, shares, _ = nonparametric.share_failed(
            data.start[rows], data.end[rows], data.count[rows]
        )
        seen, shares = _few(seen, shares)
        fit, observed = (name, name) if len(largest) > 1 else ("Fitted", "Observed")
        traces += [
            *profiles.stress_traces(profile, end, name, index),
            style.line(
                times, 100 * timeline.share_failed(fitted.model, profile, times), fit, index
            ),
            style.points(
                seen,
                100 * shares,
                observed,
                index,
                marker={"size": 7},
                showlegend=len(largest) == 1,
            ),
        ]
    return profiles.two_panels(traces, data.time_unit, (data.stress_unit,), "Failed (%)", 420)


def _probability_plot(fitted: Fitted) -> Figure:
    """Every time becomes the time at use stress that would cause the same wear."""
    data, model = fitted.data, fitted.model
    life, shift = model.distribution, model.log_scale(fitted.use)
    start, end = (log_exposures(data, model, np.minimum(t, 1e300)) for t in (data.start, data.end))
    z, shares, jumps = nonparametric.share_failed(
        start, np.where(data.failed, end, np.inf), data.count
    )
    shares = np.where(jumps, (shares + np.append(0, shares[:-1])) / 2, shares)
    inside = (shares > 1e-9) & (shares < 1 - 1e-9)
    z, shares = _few(z[inside], shares[inside])
    heights = life.quantile(logit(shares), model.shape)
    every = np.concatenate([z, heights, life.quantile(np.array([-2.0, 0.0]), model.shape)])
    ends = np.array([every.min(), every.max()])
    marks = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999])
    ticks = {
        "tickvals": style.values(life.quantile(logit(marks), model.shape)),
        "ticktext": [number(100 * m) for m in marks],
    }
    traces = [
        style.line(np.exp(ends + shift), ends, "Fitted", hoverinfo="skip"),
        style.points(np.exp(z + shift), heights, "Observed", 1, marker={"size": 7}, hoverinfo="x"),
    ]
    xaxis = style.log_axis(
        words.with_unit("Equivalent time in use", data.time_unit), np.exp(ends + shift)
    )
    return style.figure(traces, xaxis | {"type": "log"}, style.axis("Failed (%)", **ticks), 420)


def _band(
    fitted: Fitted, x: Array, target: Target, confidence: float, factor: float = 1
) -> tuple[Array, Trace]:
    centre, error = delta(fitted, target)
    low, high = (
        factor * target.shown(centre + sign * ndtri((1 + confidence) / 2) * error)
        for sign in (-1, 1)
    )
    outline = style.area([*x, *x[::-1]], [*low, *high[::-1]], f"{percent(confidence)} Wald band")
    return factor * target.shown(centre), outline


def _life_stress(fitted: Fitted, probability: float, confidence: float) -> Figure:
    data, use = fitted.data, fitted.use[0]
    [tested] = _few(np.ravel(data.tested_stresses))
    stresses = np.linspace(min(use, tested[0]), max(use, tested[-1]), 60)
    lives, band = _band(fitted, stresses, targets.b_life([stresses], probability), confidence)
    marked = [
        np.exp(targets.b_life([where], probability).measure(fitted.model))
        for where in (tested, use)
    ]
    traces = [
        band,
        style.line(stresses, lives, "Fitted", showlegend=False),
        style.points(tested, marked[0], "Tested", marker={"size": 10}),
        style.points([use], marked[1], "Use", 1),
    ]
    yaxis = style.log_axis(
        words.with_unit(capital(words.b_life(probability)), data.time_unit),
        np.array(band["y"], float),
    )
    return style.figure(traces, style.axis(words.with_unit("Stress", data.stress_unit)), yaxis, 380)


def _reliability(fitted: Fitted, confidence: float) -> Figure:
    use = fitted.use
    times = np.exp(targets.b_life(use, 0.8).measure(fitted.model)) * np.linspace(0.02, 1, 80) ** 2
    surviving, band = _band(fitted, times, targets.reliability(use, times), confidence, 100)
    xaxis = style.axis(words.with_unit("Time in use", fitted.data.time_unit))
    traces = [band, style.line(times, surviving, "Fitted")]
    return style.figure(traces, xaxis, style.axis("Reliability (%)", range=[0, 102]), 380)
