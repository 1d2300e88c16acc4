"""The cumulative failures of a running test, on the prediction bands of the plan and from now."""

import numpy as np

from ssalt_core.base.formatting import number
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.tracking.outlook import Outlook
from ssalt_core.tracking.plan_to_study import plan_to_track
from ssalt_core.tracking.prediction_bands import Band, prediction_bands
from ssalt_core.tracking.progress import Progress, progress_of
from ssalt_core.tracking.results_so_far import failure_entries, typed_results
from ssalt_core.tracking.running_examples import EXAMPLES
from ssalt_core.tracking.tracked import Tracked


def progress_chart(tracked: Tracked) -> Figure:
    """The failures so far, with 90% prediction bands by the planning values and from now on."""
    study, (planned, ahead) = tracked.progress.study, tracked.bands
    most = max(planned.high.max(), ahead.high.max() if ahead else 0, tracked.progress.failures, 3)
    xaxis = style.axis(words.with_unit("Time", study.time_unit), range=[0, planned.times[-1]])
    yaxis = style.axis("Cumulative failures", range=[-0.03 * most, 1.05 * most])
    yaxis |= {"dtick": 1} if most < 6 else {}
    return style.figure(_traces(tracked.progress, planned, ahead), xaxis, yaxis, 300)


def half_way() -> Figure:
    """The same chart for the lesson on tracking, with a slider for the failures at half time."""
    example, frames = EXAMPLES["quiet"], dict[str, list[Trace]]()
    study, plan = plan_to_track(example.study)
    [entry] = failure_entries(plan, example.now)
    for failures in (0, 1, 2, 4, 8, 12, 16, 24):
        times = example.now * np.sqrt((np.arange(failures) + 0.5) / max(failures, 1))
        data = typed_results(plan, [entry.rows(times.tolist())])
        outlook = Outlook(progress_of(study, data, example.now))
        median, low, high = (number(multiple, 2) for multiple in outlook.life_multiple)
        label = f"Life is about {median} times its planning value,<br>from {low} to {high}"
        look: Trace = {"mode": "text", "textposition": "bottom right", "showlegend": False}
        frames[str(failures)] = [
            *_traces(outlook.progress, *prediction_bands(outlook, plan.end)),
            style.points([15], [40], "", text=[label], hoverinfo="skip", **look),
        ]
    xaxis = style.axis("Time (h)", range=[0, 1000])
    yaxis = style.axis("Cumulative failures", range=[-1, 41])
    chart = style.figure([dict(trace) for trace in frames["0"]], xaxis, yaxis, height=430)
    return style.with_slider(chart, "Failures by 500 h", list(frames), list(frames.values()), 0)


def _traces(progress: Progress, planned: Band, ahead: Band | None) -> list[Trace]:
    rows = [row for profile_rows in progress.final_rows for row in profile_rows]
    failed = sorted((row.end, row.units) for row in rows if row.has_failed)
    times = [0.0, *(time for time, _ in failed), progress.now]
    counts = np.cumsum([0, *(units for _, units in failed), 0])
    ahead = ahead or Band(*np.empty((3, 0)))
    return [
        _area(planned, "90% band of the plan", style.GREY, "rgba(138, 143, 152, 0.25)", "dot"),
        _area(ahead, "90% band from now", style.BLUE, style.TINT, "solid"),
        style.line(times, counts, "So far", 1, line={"shape": "hv", "dash": "solid"}),
        style.points([progress.now], [progress.failures], "Now", 1, showlegend=False),
    ]


def _area(band: Band, name: str, colour: str, tint: str, dash: str) -> Trace:
    times = np.repeat(band.times, 2)[1:]
    low, high = (np.repeat(counts, 2)[:-1] for counts in (band.low, band.high))
    outline = {"color": colour, "width": 1, "dash": dash}
    return style.area(
        [*times, *times[::-1]], [*low, *high[::-1]], name, fillcolor=tint, line=outline
    )
