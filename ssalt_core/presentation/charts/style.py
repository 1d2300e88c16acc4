"""The one look of every chart. Colours are Okabe and Ito's, and none carries meaning alone."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ssalt_core.arrays import Array

Figure = dict[str, Any]
Trace = dict[str, Any]

BLUE, ORANGE, GREEN, PINK, GREY = "#1f83c4", "#d55e00", "#009e73", "#cc79a7", "#8a8f98"
COLOURS = (BLUE, ORANGE, GREEN, PINK, "#e69f00", "#56b4e9")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "cross")
TINT = "rgba(31, 131, 196, 0.22)"
_FONT = {"size": 14, "family": "'Source Sans', system-ui, sans-serif"}
_CLEAR, _GRID = "rgba(0, 0, 0, 0)", "rgba(138, 143, 152, 0.25)"  # these suit light and dark


def text(words: str) -> str:
    """Plotly reads a little HTML, and a user's label must stay text."""
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def values(numbers: Array | Sequence[float], digits: int = 6) -> list[float | None]:
    """Short in JSON, with a gap for whatever is not finite."""
    listed = np.asarray(numbers, float).tolist()
    return [float(f"{value:.{digits}g}") if value - value == 0 else None for value in listed]


def axis(title: str, **options: Any) -> dict[str, Any]:
    label = {"text": text(title), "font": _FONT, "standoff": 16}
    base = {"title": label, "tickfont": _FONT, "automargin": True, "zeroline": False}
    base |= {"gridcolor": _GRID, "fixedrange": True}
    return base | {"exponentformat": "power", "minexponent": 6, "separatethousands": True} | options


def log_axis(title: str, numbers: Array) -> dict[str, Any]:
    """Labelled at 1, 2 and 5 over a few decades, and at the decades over many."""
    shown = numbers[np.isfinite(numbers) & (numbers > 0)]
    decades = np.log10(shown.max() / shown.min()) if shown.size else 0.0
    if decades < 0.8 or decades > 3.5:
        return axis(title, type="log" if decades > 1 else "linear")
    powers = np.arange(np.floor(np.log10(shown.min())), np.ceil(np.log10(shown.max())) + 1)
    return axis(title, type="log", tickvals=values(np.outer(10**powers, [1, 2, 5]).ravel()))


def line(x: Any, y: Any, name: str, style: int = 0, **options: Any) -> Trace:
    look = {"color": COLOURS[style % 6], "dash": DASHES[style % 6], "width": 3}
    trace = {"type": "scatter", "mode": "lines", "x": values(x), "y": values(y), "name": text(name)}
    return trace | options | {"line": look | options.get("line", {})}


def points(x: Any, y: Any, name: str, style: int = 0, **options: Any) -> Trace:
    look = {"color": COLOURS[style % 6], "symbol": SYMBOLS[style % 6], "size": 13}
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": values(x),
        "y": values(y),
        "name": text(name),
    }
    return trace | {"cliponaxis": False} | options | {"marker": look | options.get("marker", {})}


def area(x: Any, y: Any, name: str, **options: Any) -> Trace:
    """A closed outline, filled."""
    trace = line(x, y, name, line={"width": 0}, fill="toself", fillcolor=TINT, hoverinfo="skip")
    return trace | options


def figure(data: list[Trace], xaxis: Any, yaxis: Any, height: int = 400, **layout: Any) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": _FONT}
    base = {
        "colorway": COLOURS,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": _FONT,
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 16, "b": 10, "pad": 4},
        "legend": legend | {"traceorder": "normal"},
        "dragmode": False,
    }
    axes = {"xaxis": {"showgrid": False} | xaxis, "yaxis": yaxis}
    return {"data": data, "layout": base | axes | layout}


def with_fixed_margins(chart: Figure) -> Figure:
    """To find its own margins, Plotly measures every label and draws the chart several times."""
    layout = chart["layout"]
    entries = sum(trace.get("showlegend", True) for trace in chart["data"])
    top, bottom = 12 + 24 * math.ceil(entries / 2), 150 if "sliders" in layout else 56
    layout["margin"] |= {"l": 66, "r": 24, "t": top, "b": bottom, "autoexpand": False}
    for name in layout.keys() & {"xaxis", "yaxis", "yaxis2"}:
        layout[name] |= {"automargin": False, "ticklabeloverflow": "allow", "tickangle": 0}
        layout[name]["title"].pop("standoff")
    return chart


def bars(
    names: Sequence[str], lengths: Sequence[float], labels: Sequence[str], title: str
) -> Figure:
    """Each name stands above its bar, where it has room on a phone too."""
    rows = list(range(len(names)))
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": values(lengths),
        "y": rows,
        "width": 0.4,
        "text": list(labels),
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": BLUE},
        "hoverinfo": "skip",
    }
    above = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "borderpad": 0}
    return figure(
        [trace],
        axis(title, range=[0, 1.6 * max([*lengths, 1e-9])]),
        {"visible": False, "range": [len(rows) - 0.6, -0.75]},
        height=80 + 46 * len(rows),
        annotations=[above | {"y": row - 0.2, "text": text(names[row])} for row in rows],
    )


def with_slider(
    chart: Figure, title: str, labels: Sequence[str], frames: Sequence[Sequence[Trace]], active: int
) -> Figure:
    """Add a slider that swaps the data of the first traces in the browser, with no rerun."""
    keys = [key for key in ("x", "y", "z", "text") if any(key in trace for trace in frames[0])]
    moving = list(range(len(frames[0])))
    steps = [
        {
            "label": label,
            "method": "restyle",
            "args": [{key: [trace.get(key) for trace in frame] for key in keys}, moving],
        }
        for label, frame in zip(labels, frames, strict=True)
    ]
    slider = {
        "steps": steps,
        "active": active,
        "currentvalue": {"prefix": f"{text(title)}: ", "font": _FONT},
        "pad": {"t": 56},
        "bgcolor": BLUE,
        "activebgcolor": ORANGE,
        "bordercolor": GREY,
        "tickcolor": GREY,
    }
    chart["layout"] |= {"sliders": [slider], "height": chart["layout"]["height"] + 90}
    return chart
