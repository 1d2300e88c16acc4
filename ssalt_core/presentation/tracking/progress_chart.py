"""The cumulative failures of a running test, on the prediction bands of the plan and from now."""

import numpy as np

from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.tracking.prediction_bands import Band
from ssalt_core.tracking.progress import Progress
from ssalt_core.tracking.tracked import Tracked


def progress_chart(tracked: Tracked) -> Figure:
    """The failures so far, with 90% prediction bands by the planning values and from now on."""
    study, (planned, ahead) = tracked.progress.study, tracked.bands
    most = max(planned.high.max(), ahead.high.max() if ahead else 0, tracked.progress.failures, 3)
    xaxis = style.axis(words.with_unit("Time", study.time_unit), range=[0, planned.times[-1]])
    yaxis = style.axis("Cumulative failures", range=[-0.03 * most, 1.05 * most])
    yaxis |= {"dtick": 1} if most < 6 else {}
    return style.figure(progress_traces(tracked.progress, planned, ahead), xaxis, yaxis, 300)


def progress_traces(progress: Progress, planned: Band, ahead: Band | None) -> list[Trace]:
    """The two bands and the failures so far. There are as many traces without a band `ahead`."""
    rows = [row for profile_rows in progress.final_rows for row in profile_rows]
    failed = sorted((row.end, row.units) for row in rows if row.has_failed)
    times = [0.0, *(time for time, _ in failed), progress.now]
    counts = np.cumsum([0, *(units for _, units in failed), 0])
    ahead = ahead or Band(*np.empty((3, 0)))
    return [
        _area(planned, "90% band of the plan", style.GREY, style.GREY_TINT, "dot"),
        _area(ahead, "90% band from now", style.BLUE, style.TINT, "solid"),
        style.line(times, counts, "So far", 1, line={"shape": "hv", "dash": "solid"}),
        style.points([progress.now], [progress.failures], "Now", 1, showlegend=False),
    ]


def _area(band: Band, name: str, colour: str, tint: str, dash: str) -> Trace:
    times = np.repeat(band.times, 2)[1:]
    low, high = (np.repeat(counts, 2)[:-1] for counts in (band.low, band.high))
    outline = {"color": colour, "width": 1, "dash": dash}
    x, y = [*times, *times[::-1]], [*low, *high[::-1]]
    return style.area(x, y, name, fillcolor=tint, line=outline)
