"""The spread of simulated estimates against the theory."""

import numpy as np

from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.formatting import capital, number
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution, with_design
from ssalt_core.planning.solver import solve
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace


@quietly
def spread_traces(
    estimates: Array, truth: float, error: float, low: float, high: float
) -> list[Trace]:
    """The histogram and the normal curve. The outermost bars also hold whatever lies beyond."""
    counts, edges = np.histogram(np.clip(estimates, low, high), 45, (low, high))
    width, smooth = edges[1] - edges[0], np.linspace(low, high, 150)
    theory = (
        100 * width * np.exp(-(((smooth - truth) / error) ** 2) / 2) / (error * np.sqrt(2 * np.pi))
    )
    bars = {
        "type": "bar",
        "name": "Simulated tests",
        "x": style.values(edges[:-1] + width / 2, 12),
        "y": style.values(100 * counts / max(len(estimates), 1), 3),
        "marker": {"color": style.BLUE, "opacity": 0.6},
        "hoverinfo": "skip",
    }
    return [
        bars,
        style.line(smooth, theory, "Theory", 1, hoverinfo="skip") | {"x": style.values(smooth, 12)},
    ]


def factor_axis(title: str, reach: float) -> dict[str, object]:
    """An axis for logarithms of estimate ÷ true value."""
    factors = [float(f"{np.expm1(min(part * reach, 600)):.1g}") + 1 for part in (0.4, 0.8)]
    ticks = [*(-np.log(factors[::-1])), 0, *np.log(factors)]
    labels = [
        *(f"÷{number(f)}" for f in factors[::-1]),
        "true",
        *(f"×{number(f)}" for f in factors),
    ]
    return style.axis(title, tickvals=style.values(ticks), ticktext=labels, range=[-reach, reach])


def spread_chart(solution: Solution, estimates: Array) -> Figure | None:
    """A histogram of the simulated estimates under the large-sample curve; None if it is empty."""
    if not goal_of(solution.study).has_interval:
        solution = solve(
            with_design(solution.summary).changed({"criterion": {"kind": "scale"}, "robust": None})
        )
    error = solution.summary.standard_error
    if not error or not len(estimates):
        return None
    truth, reach = solution.problem.quantity.value.item(), 5 * error
    title = f"{capital(words.quantity(solution.study))}, as estimated"
    if solution.study.criterion.kind == "reliability":
        low, high = max(truth - reach, 0), min(truth + reach, 1)
        if high - low < 1e-9:
            return None
        traces, xaxis = spread_traces(estimates, truth, error, low, high), style.axis(title)
    elif reach > 1e-9:
        traces, xaxis = (
            spread_traces(estimates - truth, 0, error, -reach, reach),
            factor_axis(title, reach),
        )
    else:
        return None
    return style.figure(
        traces, xaxis, style.axis("Share of the tests (%)"), height=360, bargap=0.05
    )
