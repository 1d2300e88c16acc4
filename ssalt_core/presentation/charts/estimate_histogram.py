"""The spread of simulated estimates against the theory."""

import numpy as np

from ssalt_core.base.arrays import Array, quietly, significant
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
    density = np.exp(-(((smooth - truth) / error) ** 2) / 2) / (error * np.sqrt(2 * np.pi))
    middles, shares = edges[:-1] + width / 2, 100 * counts / max(len(estimates), 1)
    bars = style.bars(middles, shares, "Simulated tests", opacity=0.6, hoverinfo="skip")
    curve = style.line(smooth, 100 * width * density, "Theory", 1, hoverinfo="skip")
    # A reliability near 1 needs more digits than a trace usually keeps.
    return [bars | {"x": style.values(middles, 12)}, curve | {"x": style.values(smooth, 12)}]


def factor_axis(title: str, reach: float) -> dict[str, object]:
    """An axis for logarithms of estimate ÷ true value."""
    near, far = (significant(np.expm1(min(part * reach, 600)), 1) + 1 for part in (0.4, 0.8))
    names = [f"÷{number(far)}", f"÷{number(near)}", "true", f"×{number(near)}", f"×{number(far)}"]
    places = np.log([1 / far, 1 / near, 1, near, far])
    return style.named_axis(title, places, names, range=[-reach, reach])


def spread_chart(solution: Solution, estimates: Array) -> Figure | None:
    """A histogram of the simulated estimates under the large-sample curve; None if it is empty."""
    if not goal_of(solution.study).has_interval:
        for_scale = {"criterion": {"kind": "scale"}, "robust": None}
        solution = solve(with_design(solution.summary).changed(for_scale))
    error = solution.summary.standard_error or 0.0
    truth, reach = solution.problem.quantity.value.item(), 5 * error
    title = f"{capital(words.quantity(solution.study))}, as estimated"
    if solution.study.criterion.kind == "reliability":
        low, high, xaxis = max(truth - reach, 0), min(truth + reach, 1), style.axis(title)
    else:
        estimates, truth = estimates - truth, 0
        low, high, xaxis = -reach, reach, factor_axis(title, reach)
    if not (len(estimates) and high - low > 1e-9):
        return None
    traces = spread_traces(estimates, truth, error, low, high)
    return style.figure(traces, xaxis, style.axis("Share of the tests (%)"), 360, bargap=0.05)
