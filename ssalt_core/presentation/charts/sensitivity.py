"""What if the guesses are wrong: the heat map of a grid, and the ranking of guesses."""

from typing import Any

import numpy as np

from ssalt_core.advice import tie
from ssalt_core.advice.odds import WIDEST
from ssalt_core.analysis.grid import Cells
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.sample_size import against_count, against_length
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import labels, sentences
from ssalt_core.study.study import Study
from ssalt_core.text import amount, number

VIEWS = {
    "precision": "Precision of this plan, if the cell is the truth",
    "design": "The best plan for the cell",
    "value": "Precision of the best plan for the cell",
    "efficiency": "Efficiency of this plan, if the cell is the truth",
    "pavi": "Variance lost by planning for the cell, if my values are the truth (PAVI)",
}
_VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
_MULTIPLES = np.arange(4, 49) / 16
_USELESS = 1000.0
"""A precision factor beyond which one is as bad as another."""


def slider_values(variable: Variable, most: int) -> Array:
    """Values that are round as the user sees them, in the order in which they rise."""
    low, high = variable.quoting.ends(variable.low, variable.high)
    ticks = style.round_ticks(
        low, variable.quoting.shown(variable.value), high, most, variable.whole
    )
    return variable.quoting.stored(ticks)


def _in_words(study: Study, typical: float) -> str:
    if criteria.measure_of(study) == "factor" and not typical < _USELESS:
        return "too imprecise to be of use"
    return f"typically {sentences.typical(study, typical)}" if np.isfinite(typical) else "no plan"


def _shown(grid: Cells, view: str) -> tuple[str, str | None, Array]:
    """A name, a unit and the cells."""
    if view in ("precision", "value"):
        name, unit, multiple = labels.of_typical(grid.study)
        return name, unit, multiple * (grid.precision if view == "value" else grid.own_precision)
    if view == "design":
        name, multiple = labels.of_design(grid.study)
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
    """Two variables are the axes, and a third the slider. All frames share one colour scale.

    A contour runs where the precision is just `enough` for the target.
    """
    study, (name, unit, cells) = grid.study, _shown(grid, view)
    names = [labels.of_variable(study, variable.path) for variable in variables]
    cells = cells.reshape(*cells.shape[:2], -1)
    x, y, *rest = (variable.quoting.shown(grid.axes[variable.path]) for variable in variables)
    is_precision, multiple = view in ("precision", "value"), labels.of_typical(study)[2]
    is_factor = is_precision and criteria.measure_of(study) == "factor"
    level = multiple * enough if enough and is_precision else None
    layers = [{"z": [style.values(row, 4) for row in layer]} for layer in cells.T]
    own = [variable.quoting.shown(variable.value) for variable in variables]
    active = int(np.abs(rest[0] - own[2]).argmin()) if rest else 0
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
        here = layer[np.abs(y - own[1]).argmin(), np.abs(x - own[0]).argmin()]
        figure = f"{name.lower()} {amount(here, unit, 3)}" if np.isfinite(here) else "no plan"
        said = _in_words(study, here / multiple) if is_precision else figure.replace(" %", "%")
        if level:
            is_met = layer <= level if is_factor else layer >= level
            where = "nowhere" if not is_met.any() else "on the line's yellow side"
            said += f". Target met {'everywhere' if is_met.all() else where}"
        return style.text(f"At ✕: {said}")

    said = [readout(layer) for layer in cells.T]
    outlined = {"symbol": "x", "color": "white", "size": 15, "line": {"color": "black", "width": 2}}
    chart = style.figure(
        [*data, style.points(own[:1], own[1:2], "Your values", marker=outlined, showlegend=False)],
        style.axis(names[0], showgrid=False),
        style.axis(names[1], showgrid=False),
        title=style.readout(said[active]),
    )
    chart["layout"]["margin"]["t"] = 34
    if not rest:
        return chart
    frames, layouts = [[each] * len(data) for each in layers], [{"title.text": s} for s in said]
    return style.with_slider(chart, names[2], style.tick_labels(rest[0]), frames, active, layouts)


def _colours(cells: Array, view: str, is_factor: bool, title: str) -> dict[str, Any]:
    """Yellow is good. Where a few cells soar, the colours crowd at the low end of the scale."""
    known = cells[np.isfinite(cells)] if np.isfinite(cells).any() else np.ones(1)
    low, top = float(known.min()), float(max(known.max(), 100 * (view == "efficiency")))
    stops, colours = np.linspace(0, 1, len(_VIRIDIS)), _VIRIDIS
    bar = {"title": {"text": style.text(title), "side": "right", "font": {"size": 14}}}
    ticks = {}
    if is_factor or view == "pavi":
        most = max(2 * WIDEST if is_factor else _USELESS, 2 * low)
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
        "colorscale": [list(each) for each in zip(stops.tolist(), colours, strict=True)],
        "colorbar": bar | ticks | {"thickness": 14},
        "hoverongaps": False,
        "hovertemplate": "%{x:.4g}, %{y:.4g}: <b>%{z}</b><extra></extra>",
    }


@quietly
def length_chart(solution: Solution, variable: Variable | None) -> Figure | None:
    """For a test that leaves nothing to choose: its precision against its length, or its count."""
    study, guesses = solution.study, slider_values(variable, 11) if variable else np.zeros(1)
    changes = {variable.path: guesses} if variable else {}
    if not solution.groups:
        return None
    if stop := study.test.stop:
        curve, axis, own = (
            against_count(solution, changes),
            "Failures at which it stops",
            float(stop),
        )
    elif found := against_length(solution, _MULTIPLES, changes):
        curve, axis, own = found, words.with_unit("Test length", study.time_unit), solution.length
    else:
        return None
    (name, unit, multiple), here = labels.of_typical(study), curve.at == own
    rows = curve.typical(tie.of(solution).inflation).reshape(len(guesses), -1)
    frames = [
        [style.line(curve.at, row, name), style.points(curve.at[here], row[here], "This test", 1)]
        for row in multiple * rows
    ]
    reach = {"range": [1, 1 + 2.2 * np.nan_to_num(np.fmax.reduce(rows[:, here], None) - 1, nan=1)]}
    active = int(np.abs(guesses - variable.value).argmin()) if variable else 0
    said = [style.text(f"This test (◆): {_in_words(study, each)}") for [each] in rows[:, here]]
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(axis, rangemode="tozero"),
        style.axis(
            words.with_unit(name, unit), **(reach if criteria.measure_of(study) == "factor" else {})
        ),
        title=style.readout(said[active]),
        showlegend=False,
    )
    if variable:
        name, ticks = (
            labels.of_variable(study, variable.path),
            style.tick_labels(variable.quoting.shown(guesses)),
        )
        chart = style.with_slider(
            chart, name, ticks, frames, active, [{"title.text": s} for s in said]
        )
    return style.with_fixed_margins(chart)


def influence_chart(study: Study, ranked: list[Influence]) -> Figure:
    """Each guess at the worse end of its range."""
    names, lengths, texts, by_bound = [], [], [], (criteria.measure_of(study) == "bound")
    longest = max([1.0, *(each.harm for each in ranked if each.harm < 100)])
    for each in ranked:
        variable = each.variable
        end = (variable.low, variable.high)[each.worse_end]
        names.append(
            f"{labels.of_variable(study, variable.path)}: {number(variable.quoting.shown(end), 3)}"
        )
        lengths.append(min(each.harm, 1.2 * longest))
        result = f"× {number(each.harm, 2)}"
        if by_bound:
            _, unit, multiple = labels.of_typical(study)
            result = amount(float(f"{multiple * each.typical[each.worse_end]:.3g}"), unit)
        texts.append(
            style.text(result) if np.isfinite(each.units[each.worse_end]) else "No estimate"
        )
    title = (
        "The lower bound is so many times worse"
        if by_bound
        else "Units to make up for it (× yours)"
    )
    return style.bars(names, lengths, texts, title)
