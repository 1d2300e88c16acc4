"""The operating characteristic of a demonstration: the probability of passing against true life."""

import numpy as np

from ssalt_core.base.arrays import quietly
from ssalt_core.base.formatting import amount, counted, number, percent
from ssalt_core.planning.presets import demonstration, preset_of
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.rounding import settable
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study.study import has_given_design

_ALLOWED = (0, 1, 2, 3, 4, 5, 7, 10, 15, 20)


@quietly
def passing_chart(solution: Solution, height: int = 400, slider: bool = True) -> Figure:
    """The curve. Each position of its slider is the test that allows so many failures."""
    study, preset, planned = (
        solution.study,
        preset_of(solution.study),
        solution.plan.allowed_failures,
    )
    timed = has_given_design(study)
    allowed = sorted({n for n in _ALLOWED if timed or n < study.units} | {planned or 0})
    problem = Problem.of(study, {"test.allowed_failures": np.array(allowed)})
    designs = preset.given(problem) if timed else settable(problem, preset.space.solution(problem))
    margin = float(np.clip(demonstration.log_margin(solution.problem).item(), -20, 20))
    spread = solution.problem.model.spread().item()
    better = np.linspace(min(-spread / 2, 1.1 * margin), max(3 * spread, 1.1 * margin), 80)
    curves = demonstration.chance_of_passing(problem, designs, better[:, None])
    at_margin, ratios = demonstration.chance_of_passing(problem, designs)[0], np.exp(better)

    def frame(at: int) -> list[Trace]:
        hover = "%{x:.3g} times the required life: %{y:.0f}%<extra></extra>"
        return [
            style.line(ratios, 100 * curves[:, at], "", showlegend=False, hovertemplate=hover),
            style.points(
                [np.exp(margin)],
                [100 * at_margin[at]],
                "Planning values",
                1,
                mode="markers+text",
                text=["Planning values"],
                textposition="bottom right",
                showlegend=False,
            ),
        ]

    def readout(at: int) -> str:
        time, units = designs[:, 0, at]
        test = (
            f"{counted(int(np.nan_to_num(units)), 'unit')} for {amount(time, study.time_unit, 12)}"
        )
        return style.text(f"{test}: probability of passing {percent(round(at_margin[at], 2))}")

    frames, active = [frame(at) for at in range(len(allowed))], allowed.index(planned or 0)
    marks = [
        m
        for m in (0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000)
        if ratios[0] <= m <= ratios[-1]
    ]
    xaxis = style.axis(
        "True life ÷ required life",
        type="log",
        tickvals=marks,
        ticktext=[number(m) for m in marks],
        range=style.values(np.log10(ratios[[0, -1]])),
    )
    yaxis = style.axis("Probability of passing (%)", range=[0, 103], tickvals=[0, 25, 50, 75, 100])
    chart = style.figure([dict(trace) for trace in frames[active]], xaxis, yaxis, height)
    if not slider:
        return style.with_fixed_margins(chart)
    layouts = [{"title.text": readout(at)} for at in range(len(allowed))]
    chart["layout"]["title"] = style.readout(readout(active))
    labels = [str(count) for count in allowed]
    return style.with_fixed_margins(
        style.with_slider(chart, "Failures allowed", labels, frames, active, layouts)
    )
