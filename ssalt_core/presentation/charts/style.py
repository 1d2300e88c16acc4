"""The one look of every chart. Colours are Okabe and Ito's, and none carries meaning alone."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.base.formatting import number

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
    """Escape a label, since Plotly reads a little HTML."""
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def values(numbers: Array | Sequence[float], digits: int = 6) -> list[float | None]:
    """Numbers made short for JSON, with a gap for whatever is not finite."""
    listed = np.asarray(numbers, float).tolist()
    written = (f"%.{digits}g " * len(listed) % tuple(listed)).split()  # at once, which is quicker
    return [value if value - value == 0 else None for value in map(float, written)]


def axis(title: str, **options: Any) -> dict[str, Any]:
    """An axis with its title; `options` are Plotly's."""
    label = {"text": text(title), "font": _FONT, "standoff": 16}
    base = {"title": label, "tickfont": _FONT, "automargin": True, "zeroline": False}
    base |= {"gridcolor": _GRID, "fixedrange": True}
    return base | {"exponentformat": "power", "minexponent": 6, "separatethousands": True} | options


def log_axis(title: str, numbers: Array) -> dict[str, Any]:
    """An axis for these numbers, labelled at 1, 2 and 5 over a few decades, or else at decades."""
    shown = numbers[np.isfinite(numbers) & (numbers > 0)]
    decades = np.log10(shown.max() / shown.min()) if shown.size else 0.0
    if decades < 0.8:
        return axis(title, type="linear")
    if decades > 3.5:
        return axis(title, type="log", dtick=math.ceil(decades / 7))
    powers = np.arange(np.floor(np.log10(shown.min())), np.ceil(np.log10(shown.max())) + 1)
    return axis(title, type="log", tickvals=values(np.outer(10**powers, [1, 2, 5]).ravel()))


def line(x: Any, y: Any, name: str, style: int = 0, **options: Any) -> Trace:
    """A line in the nth `style`: a colour with its own dash."""
    look = {"color": COLOURS[style % 6], "dash": DASHES[style % 6], "width": 3}
    trace = {"type": "scatter", "mode": "lines", "x": values(x), "y": values(y), "name": text(name)}
    return trace | options | {"line": look | options.get("line", {})}


def points(x: Any, y: Any, name: str, style: int = 0, **options: Any) -> Trace:
    """Markers in the nth `style`: a colour with its own symbol."""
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
    """A Plotly figure as a plain dictionary, which is far quicker to build than its classes."""
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": _FONT}
    base = {
        "colorway": COLOURS,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": _FONT,
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 16, "b": 10, "pad": 4},
        "legend": legend | {"traceorder": "normal", "bgcolor": _CLEAR},
        "dragmode": False,
    }
    axes = {"xaxis": {"showgrid": False} | xaxis, "yaxis": yaxis}
    return {"data": data, "layout": base | axes | layout}


def with_fixed_margins(chart: Figure) -> Figure:
    """Set the margins. To find its own, Plotly measures every label and draws several times."""
    layout = chart["layout"]
    entries = sum(trace.get("showlegend", True) for trace in chart["data"])
    entries *= layout.get("showlegend", True)
    top = max(12 + 24 * math.ceil(entries / 2), 28) + (20 if "title" in layout else 0)
    bottom = 130 if "sliders" in layout else 52
    layout["margin"] |= {"l": 66, "r": 24, "t": top, "b": bottom, "autoexpand": False}
    for name in layout.keys() & {"xaxis", "yaxis", "yaxis2"}:
        layout[name] |= {"automargin": False, "ticklabeloverflow": "allow", "tickangle": 0}
        layout[name]["title"].pop("standoff")
    if "sliders" in layout:  # the axis keeps its title close, clear of the slider's
        layout["xaxis"]["title"]["standoff"] = 6
    return chart


def bars(
    names: Sequence[str], lengths: Sequence[float], labels: Sequence[str], title: str
) -> Figure:
    """Horizontal bars. Each name stands above its bar, where it has room on a phone too."""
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


def round_ticks(low: float, current: float, high: float, most: int, whole: bool = False) -> Array:
    """At most `most` round values from low to high, with `current` in place of the nearest."""
    if high <= low:
        return np.array([low])
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in decade * np.array([1, 2, 5, 10, 20]):
        ticks = step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
        if low <= current <= high:
            ticks = np.sort([*ticks[np.abs(ticks - current) > 0.4 * step], current])
        if len(ticks) <= most and (step >= 1 or not whole):
            break
    return np.array([float(f"{tick:.13g}") for tick in ticks])


def tick_labels(ticks: Array) -> list[str]:
    """Labels with three digits, or as many more as it takes to tell the ticks apart."""
    options = ([number(tick, digits) for tick in ticks] for digits in (3, 5, 8, 15))
    return next(
        (written for written in options if len(set(written)) == len(ticks)), list(map(str, ticks))
    )


def with_slider(
    chart: Figure,
    title: str,
    labels: Sequence[str],
    frames: Sequence[Sequence[Trace]],
    active: int,
    layouts: Sequence[Mapping[str, Any]] = (),
) -> Figure:
    """Add a slider that swaps the data of the first traces in the browser, with no rerun.

    `layouts` has what else changes at each position, by Plotly's paths such as "title.text".
    """
    moving = ("x", "y", "z", "text", "textposition")
    keys = [key for key in moving if any(key in trace for trace in frames[0])]
    steps = []
    for index, (label, frame) in enumerate(zip(labels, frames, strict=True)):
        data = {key: [trace.get(key) for trace in frame] for key in keys}
        arguments = [data, *layouts[index : index + 1], list(range(len(frame)))]
        steps.append(
            {"label": label, "method": "update" if layouts else "restyle", "args": arguments}
        )
    slider = {
        "steps": steps,
        "active": active,
        "currentvalue": {"prefix": f"What if… {text(title)}: ", "font": _FONT, "offset": 6},
        "pad": {"t": 52},
        "bgcolor": BLUE,
        "activebgcolor": ORANGE,
        "bordercolor": GREY,
        "tickcolor": GREY,
        "ticklen": 3,
        "minorticklen": 2,
    }
    chart["layout"] |= {"sliders": [slider], "height": chart["layout"]["height"] + 90}
    return chart


def readout(words: str) -> dict[str, Any]:
    """A chart's `title` that tells in a line or two what its slider's position gives."""
    return {"text": words, "font": _FONT, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 18}}
