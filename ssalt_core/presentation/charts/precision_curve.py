"""Precision against units or test length."""

import numpy as np

from ssalt_core.advice import small_sample
from ssalt_core.analysis.sample_size import SizeCurve
from ssalt_core.base.arrays import quietly
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import field_labels


@quietly
def precision_chart(solution: Solution, label: str, curve: SizeCurve, plan_x: float) -> Figure:
    """What the median test gives. The curve at half of `plan_x` is always on the chart."""
    study, problem = solution.study, solution.problem
    name, unit, multiple = field_labels.of_typical(study)
    inflation, enough = small_sample.correction(solution)
    title, x, y = words.with_unit(name, unit), curve.at, multiple * curve.typical(inflation)
    plan_y = multiple * problem.goal.typical(
        problem, inflation * np.array([solution.summary.value])
    )
    data = [
        style.line(
            x, y, "Precision", showlegend=False, hovertemplate="%{x:,.4~r}: %{y:.3g}<extra></extra>"
        ),
        style.points([plan_x], plan_y, "This plan", 1),
    ]
    marks = [plan_y.item(), *y[x >= 0.49 * plan_x]]
    if enough:
        level = [multiple * enough] * 2
        data.append(style.line(x[[0, -1]], level, "Meets the target", 2, line={"width": 2}))
        marks.append(level[0])
    yaxis = style.axis(title)
    if not goal_of(study).wants_bound:
        top = 1.15 * np.nanmax(marks)  # it soars for small tests
        yaxis = style.log_axis(title, np.array([1, top]))
        yaxis["range"] = style.values(np.log10([1, top]) if yaxis["type"] == "log" else [1, top])
    return style.figure(data, style.log_axis(label, x), yaxis, 340)
