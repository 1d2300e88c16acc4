"""The objective curve: as efficiency, which soaring ends cannot flatten, or as the criterion."""

from typing import Any

import numpy as np

from ssalt_core.advice.odds import WIDEST
from ssalt_core.analysis.curve import Curves, curves, over_change
from ssalt_core.analysis.influence import harm
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import Problem, Solution, criteria, effort, precision
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.sensitivity import slider_values
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.presentation.plans import labels
from ssalt_core.study.study import Study
from ssalt_core.text import amount, number

_FRAMES = 11
_TOP = 122
_USELESS = 1000  # times as wide an interval as the plan's own


@quietly
def objective_chart(
    solution: Solution,
    variable: Variable | None = None,
    as_criterion: bool = False,
    label: str = "",
    over_time: bool = False,
) -> Figure | None:
    """With a variable, a slider shows the curve for other values of it. None if no design works."""
    each = 24 if solution.study.test.groups else 1  # every pace is a plan of its own
    most = min(effort.affordable(solution.problem, seconds=1) // each, _FRAMES)
    variable = variable if most >= 3 else None  # no time for a slider
    changes = {variable.path: slider_values(variable, most)} if variable else {}
    found = (over_change if over_time else curves)(solution, changes)
    if found is None:
        return None
    scale = 100 if found.sweep.is_share else 1
    guesses = range(found.at.shape[1])
    tops = [_top(solution, found, guess) if as_criterion else _TOP for guess in guesses]
    frames = [_frame(found, i, scale, tops[i], as_criterion) for i in guesses]
    active = int(np.abs(changes[variable.path] - variable.value).argmin()) if variable else 0
    yaxis = (
        style.axis(words.value_label(solution.study, short=True))
        if as_criterion
        else style.axis("Efficiency (%)", tickvals=[0, 25, 50, 75, 100])
    )
    across = labels.of_design(solution.study, found.sweep.which)[0]
    across = labels.of_variable(solution.study, found.path) if found.path else across
    if len(found.moves) > 1:
        across = words.with_unit(
            "Time of the first change and inspection", solution.study.time_unit
        )
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(across, range=[0, scale * found.top]),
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
    label = label or labels.of_variable(solution.study, variable.path)
    ticks = style.tick_labels(variable.quoting.shown(changes[variable.path]))
    return style.with_fixed_margins(style.with_slider(chart, label, ticks, frames, active, layouts))


def _top(solution: Solution, found: Curves, guess: int) -> float:
    """A variance soars at both ends, so its axis stops at four times the least."""
    reach = 4 if criteria.variance_power(solution.study) > 0 else _TOP / 100
    return float(np.nan_to_num(reach * found.best_value[guess], nan=1.0))


def _readouts(solution: Solution, found: Curves, changes: dict[str, Array]) -> list[str]:
    """For each guess: the best plan were that the truth, and how this one fares."""
    study = solution.study
    said, name = [], "Best with your counts" if study.test.given_counts else "Best plan"
    truths = Problem.of(study, changes)
    harms = harm(solution, truths, found.own_value) if solution.plan.value else found.own_value
    if criteria.measure_of(study) == "factor":  # however efficient, such a test is of no use
        harms = np.where(precision.typical(truths, found.own_value) > 2 * WIDEST, np.inf, harms)
    for at, efficiency, times in zip(found.best, found.own_efficiency, harms, strict=True):
        where = (
            f"{100 * at:.0f}% of units" if found.sweep.is_share else amount(at, study.time_unit, 3)
        )
        where += " or more" * bool(study.test.groups and at == found.at.max())
        lines = [f"{name}: {where}" if np.isfinite(at) else "No best plan"]
        if np.isfinite(efficiency):
            is_of_use = times < _USELESS
            lines[0] += f". This plan is {100 * efficiency:.0f}% efficient." if is_of_use else "."
            lines.append(_harm_in_words(study, times))
        said.append("<br>".join(map(style.text, lines)))
    return said


def _harm_in_words(study: Study, times: float) -> str:
    """Relative to the plan's own figure, which the answer states."""
    if not times < _USELESS:
        return "Such a test tells next to nothing."
    if abs(times - 1) < 0.015:
        return "Its precision is as above."
    ratio = number(max(times, 1 / times), 3 if abs(times - 1) < 0.15 else 2)
    if criteria.measure_of(study) == "bound":
        return (
            f"The bound that it shows is then {ratio} times {'worse' if times > 1 else 'better'}."
        )
    if times > 1:
        return f"It is less precise: making up for that takes {ratio}× the units."
    return f"It is more precise, as if with {ratio}× the units."


def _frame(found: Curves, guess: int, scale: float, top: float, as_criterion: bool) -> list[Trace]:
    at, best, own = scale * found.at[:, guess], scale * found.best[guess], scale * found.own
    efficiency, kept = (
        found.efficiency[:, guess],
        found.own_efficiency[guess],
    )
    y, peak, own_y = 100 * efficiency, 100 * found.best_efficiency[guess], 100 * kept
    if as_criterion:
        y, peak = np.minimum(found.value[:, guess], 3 * top), found.best_value[guess]
        own_y = found.own_value[guess]
    low, high = np.multiply(scale, found.good_range(guess) or (np.nan, np.nan))
    hover = "%{x:.4g}: %{y:.4g}" if as_criterion else "%{x:.4g}: %{y:.1f}% efficient"
    marker = {"symbol": "diamond-open", "size": 18, "line": {"width": 3}}
    traces = [
        style.line(at, y, "Objective", hovertemplate=f"{hover}<extra></extra>"),
        style.area([low, low, high, high], [0, top, top, 0], "95% efficient"),
        style.points([best], [peak], "Best"),
        style.points([own], [np.minimum(own_y, top)], "This plan", 1, marker=marker),
    ]
    notes = [
        (
            best,
            peak + 0.07 * top,
            f"Best: {number(best, 3)}"
            + "+" * bool(found.path and not found.moves and best == at.max()),
        ),
        (best, 0.01 * top, "≥ 95%" + " of that" * bool(found.best_efficiency[guess] < 0.99)),
    ]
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
