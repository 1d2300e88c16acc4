"""The heat map of a grid, and the ranking of guesses."""

from typing import Any

import numpy as np

from ssalt_core.analysis.grid import Grid
from ssalt_core.analysis.influence import Influence
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.study import words
from ssalt_core.study.study import Study
from ssalt_core.text import number, whole_percent

VIEWS = {
    "efficiency": "Efficiency of this plan, if the cell is the truth",
    "design": "The best plan for the cell",
    "value": "Precision of the best plan for the cell",
    "pavi": "Variance lost by planning for the cell, if my values are the truth (PAVI)",
}


def precision_scale(study: Study, values: Array, units: Array) -> tuple[str, Array]:
    """The criterion's values in the user's terms, with their name."""
    if not criteria.is_variance(study.criterion.kind):
        return words.value_label(study), values
    reach = precision.normal_multiple(study) * np.sqrt(values / units)
    if study.criterion.kind == "reliability":
        return "Known to within ±", reach
    return "Known to within a factor of", np.exp(np.minimum(reach, 30))


def _shown(study: Study, grid: Grid, view: str) -> tuple[str, Array]:
    if view == "value":
        mesh = dict(zip(grid.axes, np.meshgrid(*grid.axes.values(), indexing="ij"), strict=True))
        return precision_scale(study, grid.value, mesh.get("units", Problem.of(study).units))
    return {
        "efficiency": ("Efficiency (%)", 100 * grid.efficiency),
        "design": (
            scheme_of(study).design_label(study),
            scheme_of(study).design_factor * grid.design,
        ),
        "pavi": ("Extra variance (%)", grid.pavi),
    }[view]


def heat_map(study: Study, grid: Grid, variables: list[Variable], view: str) -> Figure:
    """Two variables are the axes, and a third the slider. All frames share one colour scale."""
    title, cells = _shown(study, grid, view)
    cells = cells.reshape(*cells.shape[:2], -1)
    x, y, *rest = (grid.axes[variable.path] * variable.factor for variable in variables)
    known = cells[np.isfinite(cells)] if np.isfinite(cells).any() else np.zeros(1)
    # A few hopeless cells must not take the whole scale.
    top = {"efficiency": max(known.max(), 100), "design": known.max()}.get(
        view, np.quantile(known, 0.95)
    )
    frames = [[{"z": [style.values(row, 4) for row in layer]}] for layer in cells.T]
    active = int(np.abs(rest[0] - variables[2].value * variables[2].factor).argmin()) if rest else 0
    heat: dict[str, Any] = frames[active][0] | {
        "type": "heatmap",
        "x": style.values(x),
        "y": style.values(y),
        "zmin": float(known.min()),
        "zmax": float(top),
        "colorscale": "Viridis",
        "reversescale": view == "pavi"
        or (view == "value" and criteria.is_variance(study.criterion.kind)),
        "colorbar": {"title": {"text": style.text(title), "side": "right"}, "thickness": 14},
        "hoverongaps": False,
        "hovertemplate": "%{x:.4g}, %{y:.4g}: <b>%{z}</b><extra></extra>",
    }
    outlined = {"symbol": "x", "color": "white", "size": 15, "line": {"color": "black", "width": 2}}
    own = ([variable.value * variable.factor] for variable in variables[:2])
    chart = style.figure(
        [heat, style.points(next(own), next(own), "Your values", marker=outlined, showlegend=True)],
        style.axis(variables[0].label, showgrid=False),
        style.axis(variables[1].label, showgrid=False),
        height=470,
    )
    if not rest:
        return chart
    order = slice(None, None, 1 if variables[2].factor > 0 else -1)
    active = int(np.arange(len(frames))[order][active])
    labels = [number(value, 4) for value in rest[0]]
    return style.with_slider(chart, variables[2].label, labels[order], frames[order], active)


def influence_chart(ranked: list[Influence]) -> Figure:
    names, lengths, texts = [], [], []
    for variable, efficiencies, units, _ in ranked:
        for end, efficiency, times in zip(
            (variable.low, variable.high), efficiencies, units, strict=True
        ):
            lost = max(1 - efficiency, 0) if np.isfinite(efficiency) else None
            names.append(f"{variable.label} is {number(end * variable.factor, 3)}")
            lengths.append(100 * (lost or 0))
            texts.append(
                "No optimum"
                if lost is None
                else f"{whole_percent(lost)}; units × {number(times, 2)}"
            )
    return style.bars(names, lengths, texts, "Efficiency that this plan loses (%)")
