"""Precision against units or test length."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.sensitivity import precision_scale
from ssalt_core.presentation.charts.style import Figure


def precision_chart(
    solution: Solution, label: str, x: Array, values: Array, units: Array, own_x: float
) -> Figure:
    study, own_units = solution.study, solution.problem.units
    title, y = precision_scale(study, values, units)
    own = precision_scale(study, np.array([solution.plan.value]), own_units)[1]
    data = [
        style.line(
            x, y, "Precision", showlegend=False, hovertemplate="%{x:,.4~r}: %{y:.3g}<extra></extra>"
        ),
        style.points([own_x], own, "This plan", 1),
    ]
    marks = [own.item()]
    if (error := precision.target_error(solution.problem)) is not None:
        target = precision_scale(study, error * error, np.ones(1))[1].item()
        data.append(style.line(x[[0, -1]], [target, target], "Target", 2, line={"width": 2}))
        marks.append(target)
    yaxis = style.axis(title)
    if criteria.is_variance(study.criterion.kind):  # it soars for small tests
        perfect = precision_scale(study, np.zeros(1), np.ones(1))[1].item()
        top = min(np.fmax.reduce([*y, *marks]), perfect + 3 * (max(marks) - perfect))
        yaxis["range"] = style.values([perfect, perfect + 1.05 * (top - perfect)])
    return style.figure(data, style.log_axis(label, x), yaxis, height=340)
