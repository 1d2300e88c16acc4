"""What if the guesses are wrong: the heat map of a grid, and the ranking of guesses."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ssalt_core.analysis.grid import Cells
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.sample_size import against_count, against_length
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import Problem, Solution, criteria, precision
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import labels
from ssalt_core.study.study import Study
from ssalt_core.text import amount, number, percent

VIEWS = {
    "precision": "Precision of this plan, if the cell is the truth",
    "design": "The best plan for the cell",
    "value": "Precision of the best plan for the cell",
    "efficiency": "Efficiency of this plan, if the cell is the truth",
    "pavi": "Variance lost by planning for the cell, if my values are the truth (PAVI)",
}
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


def _in_words(study: Study, typical: float) -> tuple[str, bool]:
    """A few words, and whether they say that the test is of no use."""
    measure, (_, unit, _) = criteria.measure_of(study), labels.of_typical(study)
    if measure == "joint":
        return f"value {number(typical, 3)}", False
    if study.criterion.kind == "reliability":
        return f"reliability above {percent(typical)}", False
    if measure == "bound":
        return f"shown above {amount(float(f'{typical:.2g}'), unit)}", False
    if typical < _USELESS:
        return f"within a factor of {number(typical, 3)}", False
    return "too imprecise to be of use", True


def precision_words(
    study: Study, changes: Mapping[str, Array], values: Array
) -> list[tuple[str, bool]]:
    return [
        _in_words(study, each) for each in precision.typical(Problem.of(study, changes), values)
    ]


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
def heat_map(grid: Cells, variables: list[Variable], view: str) -> Figure:
    """Two variables are the axes, and a third the slider. All frames share one colour scale."""
    name, unit, cells = _shown(grid, view)
    names = [labels.of_variable(grid.study, variable.path) for variable in variables]
    cells = cells.reshape(*cells.shape[:2], -1)
    x, y, *rest = (variable.quoting.shown(grid.axes[variable.path]) for variable in variables)
    known = cells[np.isfinite(cells)] if np.isfinite(cells).any() else np.zeros(1)
    is_factor = criteria.measure_of(grid.study) == "factor"
    less_is_better = view == "pavi" or (view in ("precision", "value") and is_factor)
    # A few hopeless cells must not take the whole scale.
    top = np.quantile(known, 0.9) if less_is_better else known.max()
    frames = [[{"z": [style.values(row, 4) for row in layer]}] for layer in cells.T]
    own = [variable.quoting.shown(variable.value) for variable in variables]
    active = int(np.abs(rest[0] - own[2]).argmin()) if rest else 0
    heat: dict[str, Any] = frames[active][0] | {
        "type": "heatmap",
        "x": style.values(x),
        "y": style.values(y),
        "zmin": float(known.min()),
        "zmax": float(max(top, 100) if view == "efficiency" else top),
        "colorscale": "Viridis",
        "reversescale": less_is_better,
        "colorbar": {
            "title": {
                "text": style.text(words.with_unit(name, unit)),
                "side": "right",
                "font": {"size": 14},
            },
            "thickness": 14,
        },
        "hoverongaps": False,
        "hovertemplate": "%{x:.4g}, %{y:.4g}: <b>%{z}</b><extra></extra>",
    }
    outlined = {"symbol": "x", "color": "white", "size": 15, "line": {"color": "black", "width": 2}}
    at_own = cells[np.abs(x - own[0]).argmin(), np.abs(y - own[1]).argmin()]
    figures = (
        f"{name[0].lower()}{name[1:]} {amount(v, unit, 3)}" if np.isfinite(v) else "no plan"
        for v in at_own
    )
    said = [style.text(f"At your values (✕): {figure}".replace(" %", "%")) for figure in figures]
    chart = style.figure(
        [heat, style.points(own[:1], own[1:2], "Your values", marker=outlined, showlegend=False)],
        style.axis(names[0], showgrid=False),
        style.axis(names[1], showgrid=False),
        title=style.readout(said[active]),
    )
    chart["layout"]["margin"]["t"] = 34
    if not rest:
        return chart
    layouts = [{"title.text": each} for each in said]
    return style.with_slider(chart, names[2], style.tick_labels(rest[0]), frames, active, layouts)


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
    rows = curve.typical.reshape(len(guesses), -1)
    frames = [
        [style.line(curve.at, row, name), style.points(curve.at[here], row[here], "This test", 1)]
        for row in multiple * rows
    ]
    reach = {"range": [1, 1 + 2.2 * np.nan_to_num(np.fmax.reduce(rows[:, here], None) - 1, nan=1)]}
    active = int(np.abs(guesses - variable.value).argmin()) if variable else 0
    said = [style.text(f"This test (◆): {_in_words(study, each)[0]}") for [each] in rows[:, here]]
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
    longest = max([1.0, *(each.harm for each in ranked if np.isfinite(each.harm))])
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
