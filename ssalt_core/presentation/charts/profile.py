"""The stress profile above the share failed, on one time axis."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning import timeline
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study import words


def profile_chart(solution: Solution, height: int = 490) -> Figure:
    study, groups = solution.study, [group for group in solution.groups if group.units]
    ends = {group.profile: timeline.duration(solution.problem.model, group) for group in groups}
    end = max(ends.values())
    data: list[Trace] = []
    for index, profile in enumerate(ends):
        name = words.at_stress(study, profile.stresses[0]) if len(ends) > 1 else "Planned"
        times = drawing_times(profile, end)
        failed = 100 * _failed(solution, profile, times)
        data.append(stress_trace(profile, end, name, index))
        data.append(style.line(times, failed, name, index, showlegend=len(ends) > 1))
    data += _events(solution, groups)
    chart = two_panels(data, study.time_unit, study.stress_unit, "Expected to fail (%)", height)
    return style.with_fixed_margins(chart)


def drawing_times(profile: Profile, end: float) -> Array:
    """Enough times in every step for a smooth curve."""
    marks = [0.0, *(time for time in profile.change_times if time < end), end]
    count = max(120 // len(marks), 3)
    return np.unique(np.linspace(marks[:-1], marks[1:], count))


def stress_trace(profile: Profile, end: float, name: str, index: int = 0) -> Trace:
    starts = [0.0, *(time for time in profile.change_times if time < end)]
    stresses = profile.stresses[: len(starts)]
    options = {"yaxis": "y2", "line": {"shape": "hv"}, "showlegend": False}
    return style.line([*starts, end], [*stresses, stresses[-1]], name, index, **options)


def two_panels(
    data: list[Trace], time_unit: str | None, stress_unit: str | None, lower: str, height: int
) -> Figure:
    return style.figure(
        data,
        style.axis(words.with_unit("Time", time_unit), rangemode="tozero"),
        style.axis(lower, domain=[0, 0.62], rangemode="tozero"),
        height,
        yaxis2=style.axis(words.with_unit("Stress", stress_unit), domain=[0.7, 1]),
    )


def _failed(solution: Solution, profile: Profile, times: Array) -> Array:
    model, study = solution.problem.model, solution.study
    failed = timeline.share_failed(model, profile, times)
    if study.test.kind != "progressive":
        return failed
    # Withdrawn units do not fail: bend each step to the failures that the plan expects.
    ends = np.array([0.0, *profile.change_times, solution.groups[0].end])
    expected = np.cumsum([0.0, *(solution.plan.expected_failures or ())]) / study.units
    return np.interp(failed, timeline.share_failed(model, profile, ends), expected)


def _events(solution: Solution, groups: list[Group]) -> list[Trace]:
    first = groups[0]
    times, name, labels = np.array(first.readouts), "Readout", None
    if first.destructive:
        times, name = np.array([group.end for group in groups]), "Inspection"
        labels = [f"{group.units:,} units" for group in groups]
    elif any(first.removals):
        times, name = (
            np.array(first.profile.change_times)[np.array(first.removals) > 0],
            "Withdrawal",
        )
    if not len(times):
        return []
    failed = 100 * _failed(solution, first.profile, times)
    options = {"mode": "markers+text", "text": labels, "textposition": "top left"} if labels else {}
    size = 13 if len(times) < 15 else 6
    return [style.points(times, failed, name, 1, marker={"size": size}, showlegend=True, **options)]
