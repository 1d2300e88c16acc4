"""Precision against units or test length."""

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure


@quietly
def precision_chart(
    solution: Solution,
    label: str,
    x: Array,
    values: Array,
    units: Array,
    own_x: float,
    height: int = 340,
) -> Figure:
    """What the median test gives. The curve at half of `own_x` is always on the chart."""
    study, problem = solution.study, solution.problem
    title, y = precision.typical(Problem.of(study, {"units": units}), values)
    own = precision.typical(problem, np.array([solution.plan.value]))[1]
    data = [
        style.line(
            x, y, "Precision", showlegend=False, hovertemplate="%{x:,.4~r}: %{y:.3g}<extra></extra>"
        ),
        style.points([own_x], own, "This plan", 1),
    ]
    marks = [own.item(), *y[x >= 0.49 * own_x]]
    if (
        error := precision.target_error(problem)
    ) is not None and error.item() > precision.UNREACHABLE:
        target = precision.typical(problem, error * error * problem.units)[1].item()
        data.append(
            style.line(
                x[[0, -1]],
                [target, target],
                "Half of the tests meet the target",
                2,
                line={"width": 2},
            )
        )
        marks.append(target)
    yaxis = style.axis(title)
    if criteria.is_variance(study.criterion.kind) and not precision.judged_by_bound(study):
        top = 1.15 * np.nanmax(marks)  # it soars for small tests
        yaxis = style.log_axis(title, np.array([1, top]))
        yaxis["range"] = style.values(np.log10([1, top]) if yaxis["type"] == "log" else [1, top])
    return style.figure(data, style.log_axis(label, x), yaxis, height)
