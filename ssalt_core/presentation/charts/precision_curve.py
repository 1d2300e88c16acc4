"""Precision against units or test length."""

import numpy as np

from ssalt_core.advice import small_sample
from ssalt_core.analysis.sample_size import SizeCurve, against_count, against_length
from ssalt_core.analysis.variables import Variable
from ssalt_core.base.arrays import quietly
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.sliders import Frame, Slider, sliding, what_if
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.plans import field_labels

_MULTIPLES = np.arange(4, 49) / 16  # of the length: from a quarter to three times
_HOVER = "%{x:,.4~r}: %{y:.3g}<extra></extra>"


@quietly
def precision_chart(
    solution: Solution, label: str, curve: SizeCurve, plan_x: float, slider: Slider | None = None
) -> Figure:
    """What the median test gives. With a `slider`, the `curve` has a row for each position."""
    study, problem, x = solution.study, solution.problem, curve.at
    measure, (inflation, enough) = field_labels.of_typical(study), small_sample.correction(solution)
    rows = curve.typical(inflation).reshape(-1, len(x))
    as_planned = problem.goal.typical(
        problem, inflation * np.array([solution.summary.value], float)
    )
    typicals = rows[:, x == plan_x].ravel() if slider else as_planned
    level, frames = measure.multiple * (enough or np.nan), []
    for row, typical in zip(rows, typicals, strict=True):
        traces = [
            style.line(x, measure.multiple * row, hovertemplate=_HOVER),
            style.points([plan_x], [measure.multiple * typical], "" if slider else "This plan", 1),
            style.line(x[[0, -1]], [level, level], style=2, line={"width": 2}),
            style.caption(x[0], level, " Meets the target"),
        ]
        readout = f"{measure.name} at ◆: {words.goal_figure(study, typical)}"
        frames.append(Frame(traces, [readout] if slider else []))
    yaxis = style.axis(measure.label)
    if field_labels.is_judged_by_factor(study):  # it soars, so only half the size is sure to show
        shown = rows[slider.active if slider else 0, x >= 0.49 * plan_x]
        marks = np.array([*typicals, level, *shown])
        ends = np.array([1, 1.15 * marks[np.isfinite(marks)].max(initial=1)])
        yaxis = style.log_axis(measure.label, ends)
        yaxis["range"] = style.values(np.log10(ends) if yaxis["type"] == "log" else ends)
    return sliding(frames, slider, style.log_axis(label, x), yaxis, height=340)


def length_chart(solution: Solution, variable: Variable | None) -> Figure | None:
    """For a test that leaves nothing to choose: its precision against its length, or its count."""
    study, (changes, slider) = solution.study, what_if(solution.study, variable)
    if not solution.plan:
        return None
    if study.test.stop:
        label, curve = "Failures at which it stops", against_count(solution, changes)
    elif by_length := against_length(solution, _MULTIPLES, changes):
        label, curve = words.with_unit("Test length", study.time_unit), by_length
    else:
        return None
    chart = precision_chart(solution, label, curve, study.test.stop or solution.length, slider)
    return style.with_fixed_margins(chart)
