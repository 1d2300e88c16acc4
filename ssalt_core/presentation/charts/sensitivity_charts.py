"""Charts of wrong planning values: the heat map of a grid, and a ranking by the harm they do."""

from typing import Any

import numpy as np

from ssalt_core.advice import small_sample
from ssalt_core.advice.assurance import WIDEST_FACTOR
from ssalt_core.analysis.grid import Cells
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.sample_size import against_count, against_length
from ssalt_core.analysis.variables import Variable
from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.formatting import amount, number, percent
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import field_labels
from ssalt_core.study.study import Study

VIEWS = {
    "precision": "Precision of this plan, at each cell’s values",
    "design": "The optimal plan for each cell",
    "value": "Precision of the optimal plan for each cell",
    "efficiency": "Efficiency of this plan, at each cell’s values",
    "pavi": "Extra variance from planning for the cell’s values (PAVI)",
}
_VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
_MULTIPLES = np.arange(4, 49) / 16  # of the length: from a quarter to three times
_USELESS = 1000.0
"""A precision factor beyond which one is as bad as another."""


def slider_values(variable: Variable, most: int) -> Array:
    """Values that are round as the user sees them, in the order in which they rise."""
    low, high = variable.quoting.ends(variable.low, variable.high)
    ticks = style.round_ticks(
        low, variable.quoting.shown(variable.value), high, most, variable.whole
    )
    return variable.quoting.stored(ticks)


def _is_factor(study: Study) -> bool:
    goal = goal_of(study)
    return goal.has_interval and not goal.wants_bound


def _in_words(study: Study, typical: float) -> str:
    if _is_factor(study) and not typical < _USELESS:
        return "too imprecise to be of use"
    if not np.isfinite(typical):
        return "no plan"
    return f"{field_labels.of_typical(study)[0].lower()} {words.goal_figure(study, typical)}"


def _shown(grid: Cells, view: str) -> tuple[str, str | None, Array]:
    """A name, a unit and the cells."""
    if view in ("precision", "value"):
        name, unit, multiple = field_labels.of_typical(grid.study)
        return name, unit, multiple * (grid.precision if view == "value" else grid.own_precision)
    if view == "design":
        name, multiple = field_labels.of_design(grid.study)
        return name, None, multiple * grid.design
    return (
        ("Extra variance", "%", grid.pavi)
        if view == "pavi"
        else ("Efficiency", "%", 100 * grid.efficiency)
    )


@quietly
def heat_map(
    grid: Cells, variables: list[Variable], view: str, enough: float | None = None
) -> Figure:
    """One of the `VIEWS` of a grid. Two variables are the axes, and a third the slider.

    All frames share one colour scale. A contour runs where the precision is just `enough` for
    the target.
    """
    study, (name, unit, cells) = grid.study, _shown(grid, view)
    names = [field_labels.of_variable(study, variable.path) for variable in variables]
    cells = cells.reshape(*cells.shape[:2], -1)
    x, y, *rest = (variable.quoting.shown(grid.axes[variable.path]) for variable in variables)
    is_precision, multiple = view in ("precision", "value"), field_labels.of_typical(study)[2]
    is_factor = is_precision and _is_factor(study)
    level = multiple * enough if enough and is_precision else None
    layers = [{"z": [style.values(row, 4) for row in layer]} for layer in cells.T]
    planned = [variable.quoting.shown(variable.value) for variable in variables]
    active = int(np.abs(rest[0] - planned[2]).argmin()) if rest else 0
    shared = layers[active] | {"x": style.values(x), "y": style.values(y)}
    data = [shared | _colours(cells, view, is_factor, words.with_unit(name, unit))]
    if level:
        line = {"start": level, "end": level, "size": 1, "coloring": "none"}
        contour = {"type": "contour", "contours": line, "showlegend": False, "hoverinfo": "skip"}
        data += [
            shared | contour | {"line": {"color": colour, "width": width}}
            for colour, width in (("black", 5), ("white", 2))
        ]

    def readout(layer: Array) -> str:
        here = layer[np.abs(y - planned[1]).argmin(), np.abs(x - planned[0]).argmin()]
        value = percent(here / 100) if unit == "%" else amount(here, unit, 3)
        figure = f"{name.lower()} {value}" if np.isfinite(here) else "no plan"
        figure = _in_words(study, here / multiple) if is_precision else figure
        if level:
            is_met = layer <= level if is_factor else layer >= level
            where = "nowhere" if not is_met.any() else "on the line's yellow side"
            figure += f". Target met {'everywhere' if is_met.all() else where}"
        return style.text(f"At ✕: {figure}")

    readouts = [readout(layer) for layer in cells.T]
    outlined = {"symbol": "x", "color": "white", "size": 15, "line": {"color": "black", "width": 2}}
    chart = style.figure(
        [
            *data,
            style.points(
                planned[:1], planned[1:2], "Planning values", marker=outlined, showlegend=False
            ),
        ],
        style.axis(names[0], showgrid=False),
        style.axis(names[1], showgrid=False),
        title=style.readout(readouts[active]),
    )
    chart["layout"]["margin"]["t"] = 34
    if not rest:
        return chart
    frames, layouts = (
        [[layer] * len(data) for layer in layers],
        [{"title.text": s} for s in readouts],
    )
    return style.with_slider(chart, names[2], style.tick_labels(rest[0]), frames, active, layouts)


def _colours(cells: Array, view: str, is_factor: bool, title: str) -> dict[str, Any]:
    """Yellow is good. Where a few cells soar, the colours crowd at the low end of the scale."""
    known = cells[np.isfinite(cells)] if np.isfinite(cells).any() else np.ones(1)
    low, top = float(known.min()), float(max(known.max(), 100 * (view == "efficiency")))
    stops, colours = np.linspace(0, 1, len(_VIRIDIS)), _VIRIDIS
    bar = {"title": {"text": style.text(title), "side": "right", "font": {"size": 14}}}
    ticks = {}
    if is_factor or view == "pavi":
        most = max(2 * WIDEST_FACTOR if is_factor else _USELESS, 2 * low)
        if top > most:
            marks = style.round_ticks(low, most, most, 6)
            texts = style.tick_labels(marks)
            ticks = {"tickvals": style.values(marks), "ticktext": [*texts[:-1], f"≥ {texts[-1]}"]}
        top, colours = min(top, most), _VIRIDIS[::-1]
        stops = stops ** (2 if top > 2 * low else 1)
    return {
        "type": "heatmap",
        "zmin": low,
        "zmax": top,
        "colorscale": [list(stop) for stop in zip(stops.tolist(), colours, strict=True)],
        "colorbar": bar | ticks | {"thickness": 14},
        "hoverongaps": False,
        "hovertemplate": "%{x:.4g}, %{y:.4g}: <b>%{z}</b><extra></extra>",
    }


@quietly
def length_chart(solution: Solution, variable: Variable | None) -> Figure | None:
    """For a test that leaves nothing to choose: its precision against its length, or its count."""
    study, positions = solution.study, slider_values(variable, 11) if variable else np.zeros(1)
    changes = {variable.path: positions} if variable else {}
    if not solution.plan:
        return None
    if stop := study.test.stop:
        curve, axis, planned = (
            against_count(solution, changes),
            "Failures at which it stops",
            float(stop),
        )
    elif by_length := against_length(solution, _MULTIPLES, changes):
        curve, axis, planned = (
            by_length,
            words.with_unit("Test length", study.time_unit),
            solution.length,
        )
    else:
        return None
    (name, unit, multiple), here = field_labels.of_typical(study), curve.at == planned
    rows = curve.typical(small_sample.correction(solution).inflation).reshape(len(positions), -1)
    frames = [
        [style.line(curve.at, row, name), style.points(curve.at[here], row[here], "This test", 1)]
        for row in multiple * rows
    ]
    reach = {"range": [1, 1 + 2.2 * np.nan_to_num(np.fmax.reduce(rows[:, here], None) - 1, nan=1)]}
    active = int(np.abs(positions - variable.value).argmin()) if variable else 0
    readouts = [
        style.text(f"This test (◆): {_in_words(study, figure)}") for [figure] in rows[:, here]
    ]
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(axis, rangemode="tozero"),
        style.axis(words.with_unit(name, unit), **(reach if _is_factor(study) else {})),
        title=style.readout(readouts[active]),
        showlegend=False,
    )
    if variable:
        name, ticks = (
            field_labels.of_variable(study, variable.path),
            style.tick_labels(variable.quoting.shown(positions)),
        )
        chart = style.with_slider(
            chart, name, ticks, frames, active, [{"title.text": s} for s in readouts]
        )
    return style.with_fixed_margins(chart)


def influence_chart(study: Study, ranked: list[Influence]) -> Figure:
    """A bar for each planning value, at the more harmful end of its range."""
    names, lengths, texts, by_bound = [], [], [], goal_of(study).wants_bound
    longest = max([1.0, *(influence.harm for influence in ranked if influence.harm < 100)])
    for influence in ranked:
        variable = influence.variable
        end = (variable.low, variable.high)[influence.worse_end]
        label = field_labels.of_variable(study, variable.path)
        names.append(f"{label}: {number(variable.quoting.shown(end), 3)}")
        lengths.append(min(influence.harm, 1.2 * longest))
        result = f"× {number(influence.harm, 2)}"
        if by_bound:
            _, unit, multiple = field_labels.of_typical(study)
            result = amount(float(f"{multiple * influence.typical[influence.worse_end]:.3g}"), unit)
        texts.append(style.text(result) if np.isfinite(influence.harm) else "No estimate")
    title = (
        "The lower bound is so many times worse"
        if by_bound
        else "Units for the planned precision (×)"
    )
    return style.bars(names, lengths, texts, title)
