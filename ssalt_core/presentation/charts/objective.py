"""The objective curve: as efficiency, which soaring ends cannot flatten, or as the criterion."""

from typing import Any

import numpy as np

from ssalt_core.analysis.curve import Curves, curves
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import criteria, effort
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.sensitivity import TOO_WIDE, precision_words, slider_values
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study import words
from ssalt_core.text import amount, number

_FRAMES = 11
_TOP = 122


@quietly
def objective_chart(
    solution: Solution, variable: Variable | None = None, as_criterion: bool = False
) -> Figure | None:
    """With a variable, a slider shows the curve for other values of it. None if no design works."""
    most = min(effort.affordable(solution.problem, seconds=1), _FRAMES)
    variable = variable if most >= 3 else None  # no time for a slider
    changes = {variable.path: slider_values(variable, most)} if variable else {}
    found = curves(solution, changes)
    if found is None:
        return None
    scale = 100 if found.sweep.is_share else 1
    guesses = range(found.at.shape[1])
    tops = [_top(solution, found, guess) if as_criterion else _TOP for guess in guesses]
    frames = [_frame(solution, found, i, scale, tops[i], as_criterion) for i in guesses]
    active = int(np.abs(changes[variable.path] - variable.value).argmin()) if variable else 0
    label = scheme_of(solution.study).design_label(solution.study, found.sweep.which)
    yaxis = (
        style.axis(words.value_label(solution.study).removesuffix(" of the information"))
        if as_criterion
        else style.axis("Efficiency (%)", tickvals=[0, 25, 50, 75, 100])
    )
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(label, range=[0, scale * found.top]),
        yaxis | {"range": [0, tops[active]]},
        showlegend=False,
    )
    if variable is None:
        return style.with_fixed_margins(chart)
    said = _readouts(solution, found, changes)
    chart["layout"]["title"] = style.readout(said[active])
    layouts: list[dict[str, Any]] = [
        {"title.text": each, "yaxis.range": [0, top]} for each, top in zip(said, tops, strict=True)
    ]
    labels = style.tick_labels(variable.factor * changes[variable.path])
    return style.with_fixed_margins(
        style.with_slider(chart, variable.label, labels, frames, active, layouts)
    )


def _peak_value(solution: Solution, found: Curves, guess: int) -> float:
    """The criterion's value at an efficiency of 100%."""
    power = criteria.variance_power(solution.study)
    values = found.value[:, guess] * found.efficiency[:, guess] ** (1 / power)
    usable = np.isfinite(values) & (values > 0)
    return float(np.median(values[usable])) if usable.any() else np.nan


def _top(solution: Solution, found: Curves, guess: int) -> float:
    """A variance soars at both ends, so its axis stops at four times the least."""
    reach = 4 if criteria.variance_power(solution.study) > 0 else _TOP / 100
    return float(np.nan_to_num(reach * _peak_value(solution, found, guess), nan=1.0))


def _readouts(solution: Solution, found: Curves, changes: dict[str, Array]) -> list[str]:
    """For each guess: the best plan were that the truth, and how this one fares."""
    study = solution.study
    peaks = np.array([_peak_value(solution, found, guess) for guess in range(len(found.best))])
    own = peaks / found.own_efficiency ** (1 / criteria.variance_power(study))
    said = []
    for at, best, kept, efficiency in zip(
        found.best,
        precision_words(study, changes, peaks),
        precision_words(study, changes, own),
        found.own_efficiency,
        strict=True,
    ):
        where = (
            f"{100 * at:.0f}% of units" if found.sweep.is_share else amount(at, study.time_unit, 3)
        )
        lines = [f"Best plan: {where}, {best}" if np.isfinite(at) else "No best plan"]
        if np.isfinite(efficiency):
            relative = "" if kept == TOO_WIDE else f"{100 * efficiency:.0f}% efficient, "
            lines.append(f"This plan: {relative}{kept}")
        said.append("<br>".join(map(style.text, lines)))
    return said


def _frame(
    solution: Solution, found: Curves, guess: int, scale: float, top: float, as_criterion: bool
) -> list[Trace]:
    at, best, own = scale * found.at[:, guess], scale * found.best[guess], scale * found.own
    efficiency, kept = (
        found.efficiency[:, guess],
        found.own_efficiency[guess],
    )
    y, peak, own_y = 100 * efficiency, 100.0, 100 * kept
    if as_criterion:
        y, peak = np.minimum(found.value[:, guess], 3 * top), _peak_value(solution, found, guess)
        own_y = peak / kept ** (1 / criteria.variance_power(solution.study))
    low, high = np.multiply(scale, found.good_range(guess) or (np.nan, np.nan))
    hover = "%{x:.4g}: %{y:.4g}" if as_criterion else "%{x:.4g}: %{y:.1f}% efficient"
    marker = {"symbol": "diamond-open", "size": 18, "line": {"width": 3}}
    traces = [
        style.line(at, y, "Objective", hovertemplate=f"{hover}<extra></extra>"),
        style.area([low, low, high, high], [0, top, top, 0], "95% efficient"),
        style.points([best], [peak], "Best"),
        style.points([own], [np.minimum(own_y, top)], "This plan", 1, marker=marker),
    ]
    notes = [(best, peak + 0.07 * top, f"Best: {number(best, 3)}"), (best, 0.01 * top, "≥ 95%")]
    if abs(own_y - peak) > 0.1 * top or abs(own - best) > 0.15 * scale * found.top:
        notes.append((own, min(own_y + 0.07 * top, 0.9 * top), "This plan"))
    if not found.allowed.all():
        traces.append(_forbidden(at, ~found.allowed[:, guess], top))
        if (banned := at[~found.allowed[:, guess]]).size > 8:
            notes.append((banned[-banned.size // 3], 0.4 * top, "Not feasible"))
    notes = [note for note in notes if np.isfinite(note[:2]).all()]
    sides = np.digitize([note[0] / (scale * found.top) for note in notes], [0.1, 0.88])
    written = style.points(
        [note[0] for note in notes],
        [note[1] for note in notes],
        "",
        mode="text",
        text=[note[2] for note in notes],
        textposition=[("top right", "top center", "top left")[side] for side in sides],
        hoverinfo="skip",
    )
    return [trace | {"showlegend": False} for trace in (*traces, written)]


def _forbidden(at: Array, banned: Array, top: float) -> Trace:
    edges = np.flatnonzero(np.diff(banned, prepend=False, append=False))
    middles = np.concatenate([[0], (at[1:] + at[:-1]) / 2, [1.01 * at[-1]]])
    x, y = [], []
    for start, end in middles[edges].reshape(-1, 2):
        x += [start, start, end, end, np.nan]
        y += [0, top, top, 0, np.nan]
    hatch = {"shape": "/", "fgcolor": style.GREY, "bgcolor": "rgba(0,0,0,0)", "solidity": 0.15}
    return style.area(x, y, "Not feasible", fillpattern=hatch)
