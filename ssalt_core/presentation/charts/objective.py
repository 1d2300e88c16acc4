"""The objective curve, drawn as efficiency so that its soaring ends cannot flatten it."""

import numpy as np

from ssalt_core.analysis.curve import Curves, curves
from ssalt_core.analysis.variables import Variable
from ssalt_core.arrays import Array
from ssalt_core.planning import optimum
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study import words
from ssalt_core.text import number

_FRAMES = 11
_TOP = 117


def objective_chart(solution: Solution, variable: Variable | None = None) -> Figure | None:
    """With a variable, a slider shows the curve for other values of it. None if no design works."""
    guesses = (
        variable.around(_FRAMES if optimum.effort(solution.problem) < 500 else 3)
        if variable
        else np.zeros(1)
    )
    found = curves(solution, {variable.path: guesses} if variable else {})
    if found is None:
        return None
    scale = 100 if found.sweep.is_share else 1
    frames = [_frame(solution, found, guess, scale) for guess in range(len(guesses))]
    active = len(guesses) // 2
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(
            scheme_of(solution.study).design_label(solution.study, found.sweep.which),
            range=[0, scale * found.top],
        ),
        style.axis("Efficiency (%)", range=[0, _TOP], tickvals=[0, 25, 50, 75, 100]),
    )
    if variable is None:
        return style.with_fixed_margins(chart)
    order = slice(None, None, 1 if variable.factor > 0 else -1)
    labels = [number(variable.factor * guess, 3) for guess in guesses]
    if len(set(labels)) < len(set(guesses)):
        labels = [number(variable.factor * guess, 7) for guess in guesses]
    return style.with_fixed_margins(
        style.with_slider(chart, variable.label, labels[order], frames[order], active)
    )


def _frame(solution: Solution, found: Curves, guess: int, scale: float) -> list[Trace]:
    at, best = scale * found.at[:, guess], scale * found.best[guess]
    low, high = np.multiply(scale, found.good_range(guess) or (np.nan, np.nan))
    value = words.value_label(solution.study)
    curve = style.line(
        at,
        100 * found.efficiency[:, guess],
        "Efficiency",
        showlegend=False,
        text=style.values(found.value[:, guess], 4),
        hovertemplate=f"%{{x:.4g}}: %{{y:.1f}}% efficient<br>{value}: %{{text}}<extra></extra>",
    )
    label = f"Best: {number(best, 3)}" if np.isfinite(best) else ""
    side = "top left" if best > 0.8 * scale * found.top else "top center"
    traces = [
        curve,
        style.points([best], [100], "Best", showlegend=False),
        style.points(
            [best], [105], "", showlegend=False, mode="text", text=[label], textposition=side
        ),
        style.area([low, low, high, high], [0, _TOP, _TOP, 0], "95% efficient"),
    ]
    if not found.allowed.all():
        traces.append(_forbidden(at, ~found.allowed[:, guess]))
    name = "Your plan" if solution.plan.status == "given" else "This plan"
    if np.isfinite(found.own):
        own = [100 * min(found.own_efficiency[guess], _TOP / 100)]
        marker = {"symbol": "diamond-open", "size": 18, "line": {"width": 3}}
        traces.append(style.points([scale * found.own], own, name, 1, marker=marker))
    return traces


def _forbidden(at: Array, banned: Array) -> Trace:
    edges = np.flatnonzero(np.diff(banned, prepend=False, append=False))
    middles = np.concatenate([[0], (at[1:] + at[:-1]) / 2, [1.01 * at[-1]]])
    x, y = [], []
    for start, end in middles[edges].reshape(-1, 2):
        x += [start, start, end, end, np.nan]
        y += [0, _TOP, _TOP, 0, np.nan]
    hatch = {"shape": "/", "fgcolor": style.GREY, "bgcolor": "rgba(0,0,0,0)", "solidity": 0.15}
    return style.area(x, y, "Not feasible", fillpattern=hatch)
