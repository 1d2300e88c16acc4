"""A chart of lines and points in stacked panels, drawn by Streamlit's ECharts.

Streamlit builds a Plotly chart anew at every change, but updates an ECharts one in place. For the
profile, which has no slider, that halves the browser's work on it.
"""

import html
from typing import Any

import streamlit as st

from ssalt_core.presentation.charts.style import Figure, Trace

_TOP, _BOTTOM = 30, 46  # pixels, for the legend and for the time axis
_WORDS = {"fontSize": 14}


def show(figure: Figure, key: str, description: str, height: int) -> None:
    st.echarts_chart(_option(figure, height), key=key, height=height, alt=description)


def _option(figure: Figure, height: int) -> dict[str, Any]:
    layout, data = figure["layout"], figure["data"]
    panels = sorted(axis for axis in layout if axis.startswith("yaxis"))
    end = max(x for trace in data for x in trace["x"] if x is not None)
    most = max(y or 0 for trace in data if _panel(trace) == panels[0] for y in trace["y"])

    def percent(share: float, margin: int) -> str:
        return f"{100 * (margin + share * (height - _TOP - _BOTTOM)) / height:.1f}%"

    def axis(source: str, panel: int, gap: int, **more: Any) -> dict[str, Any]:
        title = html.unescape(layout[source]["title"]["text"])
        named = {"name": title, "nameLocation": "middle", "nameGap": gap, "nameTextStyle": _WORDS}
        return named | {"gridIndex": panel, "axisLabel": _WORDS | {"hideOverlap": True}} | more

    def at_levels(panel: str) -> dict[str, Any]:
        """A few stresses are their own ticks."""
        levels = {y for trace in data if _panel(trace) == panel for y in trace["y"]}
        ticks = {"customValues": list(levels)}
        return {"axisLabel": _WORDS | ticks, "axisTick": ticks} if len(levels) <= 2 else {}

    named = [html.unescape(trace["name"]) for trace in data if trace.get("showlegend")]
    legend = {"data": named, "top": 0, "left": 0, "type": "scroll" if named[3:] else "plain"}
    return {
        "animation": False,
        "grid": [
            {
                "left": 62,
                "right": 24,
                "top": percent(1 - high, _TOP),
                "bottom": percent(low, _BOTTOM),
            }
            | {"outerBoundsMode": "none"}
            for low, high in (layout[panel]["domain"] for panel in panels)
        ],
        "xAxis": [
            axis(
                "xaxis", i, 28, min=0, max=end, show=not i, splitLine={"show": False}, splitNumber=4
            )
            | {"axisLabel": _WORDS | {"hideOverlap": True, "showMaxLabel": False}}
            for i in range(len(panels))
        ],
        "yAxis": [
            axis(
                panel,
                i,
                42,
                scale=True,
                splitNumber=2,
                boundaryGap=["5%", "5%"],
                **at_levels(panel),
            )
            if i
            else axis(panel, i, 42, splitNumber=4, **({"max": 100} if most > 80 else {}))
            for i, panel in enumerate(panels)
        ],
        "series": [_series(t, panels.index(_panel(t))) for t in data],
    } | ({"legend": legend} if named else {})


def _panel(trace: Trace) -> str:
    return str(trace.get("yaxis", "y")).replace("y", "yaxis")


def _series(trace: Trace, panel: int) -> dict[str, Any]:
    points = list(zip(trace["x"], trace["y"], strict=True))
    series = {"name": html.unescape(trace["name"]), "xAxisIndex": panel, "yAxisIndex": panel}
    if line := trace.get("line"):
        return series | {
            "type": "line",
            "data": points,
            "step": "end" if line.get("shape") == "hv" else False,
            "showSymbol": False,
            "color": line["color"],
            "lineStyle": {
                "width": 3,
                "type": {"solid": "solid", "dot": "dotted"}.get(line["dash"], "dashed"),
            },
        }
    labels = trace.get("text") or [""] * len(points)
    return series | {
        "type": "scatter",
        "data": [{"value": at, "name": label} for at, label in zip(points, labels, strict=True)],
        "symbol": "diamond",
        "symbolSize": trace["marker"]["size"] + 2,
        "color": trace["marker"]["color"],
        "label": {"show": True, "position": "left", "formatter": "{b}"} | _WORDS,
    }
