"""What if the guesses are wrong: the heat map of a grid, and the ranking of guesses."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ssalt_core.analysis.grid import Grid
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.sample_size import can_stretch, length_of
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import criteria, optimum, precision
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import sentences
from ssalt_core.study import words
from ssalt_core.study.study import Study, without_design
from ssalt_core.text import amount, number, percent

VIEWS = {
    "precision": "Precision of this plan, if the cell is the truth",
    "design": "The best plan for the cell",
    "value": "Precision of the best plan for the cell",
    "efficiency": "Efficiency of this plan, if the cell is the truth",
    "pavi": "Variance lost by planning for the cell, if my values are the truth (PAVI)",
}
TOO_WIDE = "too imprecise to be of use"
_USELESS = 1000.0
"""A precision factor beyond which one is as bad as another."""


def slider_values(variable: Variable, most: int) -> Array:
    """Values that are round as the user sees them, in the order in which they rise."""
    low, high = sorted(variable.factor * end for end in (variable.low, variable.high))
    ticks = style.round_ticks(low, variable.factor * variable.value, high, most, variable.whole)
    return ticks / variable.factor


def precision_words(study: Study, changes: Mapping[str, Array], values: Array) -> list[str]:
    """What each of the criterion's values means, in a few words."""
    _, shown = precision.typical(Problem.of(study, changes), values)
    if not criteria.is_variance(study.criterion.kind):
        return [f"value {number(each, 3)}" for each in shown]
    if study.criterion.kind == "reliability":
        return [f"reliability above {percent(each / 100)}" for each in shown]
    if precision.judged_by_bound(study):
        unit = None if study.criterion.kind == "acceleration_factor" else study.time_unit
        return [f"shown above {amount(float(f'{each:.2g}'), unit)}" for each in shown]
    return [
        f"within a factor of {number(each, 3)}" if each < _USELESS else TOO_WIDE for each in shown
    ]


def _shown(study: Study, grid: Grid, view: str) -> tuple[str, Array]:
    if view in ("precision", "value"):
        mesh = np.meshgrid(*grid.axes.values(), indexing="ij")
        changes = {path: values.ravel() for path, values in zip(grid.axes, mesh, strict=True)}
        values = grid.value if view == "value" else grid.own_value
        title, cells = precision.typical(Problem.of(study, changes), values.ravel())
        return title, cells.reshape(grid.value.shape)
    scheme = scheme_of(study)
    if view == "design":
        return scheme.design_label(study), scheme.design_factor * grid.design
    if view == "pavi":
        return "Extra variance (%)", grid.pavi
    return "Efficiency (%)", 100 * grid.efficiency


@quietly
def heat_map(study: Study, grid: Grid, variables: list[Variable], view: str) -> Figure:
    """Two variables are the axes, and a third the slider. All frames share one colour scale."""
    title, cells = _shown(study, grid, view)
    cells = cells.reshape(*cells.shape[:2], -1)
    x, y, *rest = (grid.axes[variable.path] * variable.factor for variable in variables)
    known = cells[np.isfinite(cells)] if np.isfinite(cells).any() else np.zeros(1)
    is_factor = criteria.is_variance(study.criterion.kind) and not precision.judged_by_bound(study)
    less_is_better = view == "pavi" or (view in ("precision", "value") and is_factor)
    # A few hopeless cells must not take the whole scale.
    top = np.quantile(known, 0.9) if less_is_better else known.max()
    frames = [[{"z": [style.values(row, 4) for row in layer]}] for layer in cells.T]
    own = [variable.value * variable.factor for variable in variables]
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
            "title": {"text": style.text(title), "side": "right", "font": {"size": 14}},
            "thickness": 14,
        },
        "hoverongaps": False,
        "hovertemplate": "%{x:.4g}, %{y:.4g}: <b>%{z}</b><extra></extra>",
    }
    outlined = {"symbol": "x", "color": "white", "size": 15, "line": {"color": "black", "width": 2}}
    at_own = cells[np.abs(x - own[0]).argmin(), np.abs(y - own[1]).argmin()]
    said = [style.text(f"At your values (✕): {_cell(title, value)}") for value in at_own]
    chart = style.figure(
        [heat, style.points(own[:1], own[1:2], "Your values", marker=outlined, showlegend=False)],
        style.axis(variables[0].label, showgrid=False),
        style.axis(variables[1].label, showgrid=False),
        title=style.readout(said[active]),
    )
    chart["layout"]["margin"]["t"] = 34
    if not rest:
        return chart
    layouts = [{"title.text": each} for each in said]
    labels = style.tick_labels(rest[0])
    return style.with_slider(chart, variables[2].label, labels, frames, active, layouts)


def _cell(title: str, value: float) -> str:
    """“Test length (h)” and 500 as “test length 500 h”."""
    name, _, unit = title.removesuffix(")").partition(" (")
    figure = amount(value, unit, 3).replace(" %", "%")
    return f"{name[:1].lower()}{name[1:]} {figure}" if np.isfinite(value) else "no plan"


@quietly
def length_chart(solution: Solution, variable: Variable | None) -> Figure | None:
    """For a test that leaves nothing to choose: its precision against its length."""
    if solution.design is None:
        return None
    if not can_stretch(solution):
        return None
    study, own = without_design(solution.study), length_of(solution)
    lengths = own * np.linspace(0.25, 3, 45)
    guesses = slider_values(variable, 11) if variable else np.zeros(1)
    study, changes = scheme_of(study).stretched(study, own, np.tile(lengths, len(guesses)))
    changes |= {variable.path: np.repeat(guesses, len(lengths))} if variable else {}
    problem = Problem.of(study, changes)
    values = criteria.value(problem, optimum.optimise(problem).loss)
    title, shown = precision.typical(problem, values)
    here = int(np.abs(lengths - own).argmin())
    words_here = precision_words(study, changes, values)[here :: len(lengths)]
    rows = shown.reshape(len(guesses), -1)
    frames = [
        [style.line(lengths, row, title), style.points([own], row[[here]], "This test", 1)]
        for row in rows
    ]
    is_factor = criteria.is_variance(study.criterion.kind) and not precision.judged_by_bound(study)
    reach = {"range": [1, 1 + 2.2 * np.nan_to_num(np.fmax.reduce(rows[:, here]) - 1, nan=1)]}
    active = int(np.abs(guesses - variable.value).argmin()) if variable else 0
    said = [style.text(f"This test (◆): {each}") for each in words_here]
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(words.with_unit("Test length", study.time_unit), rangemode="tozero"),
        style.axis(title, **(reach if is_factor else {})),
        title=style.readout(said[active]),
        showlegend=False,
    )
    if variable:
        labels, layouts = (
            style.tick_labels(variable.factor * guesses),
            [{"title.text": each} for each in said],
        )
        chart = style.with_slider(chart, variable.label, labels, frames, active, layouts)
    return style.with_fixed_margins(chart)


def influence_chart(study: Study, ranked: list[Influence]) -> Figure:
    """Each guess at the worse end of its range."""
    names, lengths, texts, by_bound = [], [], [], precision.judged_by_bound(study)
    longest = max([1.0, *(each.harm for each in ranked if np.isfinite(each.harm))])
    for each in ranked:
        variable = each.variable
        end = (variable.low, variable.high)[each.worse_end]
        names.append(f"{variable.label}: {number(end * variable.factor, 3)}")
        lengths.append(min(each.harm, 1.2 * longest))
        result = f"× {number(each.harm, 2)}"
        if by_bound:
            result = (
                sentences.typical(study, each.typical[each.worse_end])
                .split(" of ", 1)[1]
                .split(" (")[0]
            )
        texts.append(
            style.text(result) if np.isfinite(each.units[each.worse_end]) else "No estimate"
        )
    title = (
        "The lower bound is so many times worse"
        if by_bound
        else "Units to make up for it (× yours)"
    )
    return style.bars(names, lengths, texts, title)
