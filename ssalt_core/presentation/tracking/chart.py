"""The failures so far, on the band that was expected and the band from here on."""

import numpy as np

from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.tracking.expectation import Band
from ssalt_core.tracking.progress import Progress
from ssalt_core.tracking.tracked import Tracked


def _area(band: Band, name: str, colour: str, tint: str, dash: str) -> Trace:
    times = np.repeat(band.times, 2)[1:]
    low, high = (np.repeat(counts, 2)[:-1] for counts in (band.low, band.high))
    outline = {"color": colour, "width": 1, "dash": dash}
    return style.area(
        [*times, *times[::-1]], [*low, *high[::-1]], name, fillcolor=tint, line=outline
    )


def traces(progress: Progress, guessed: Band, ahead: Band | None) -> list[Trace]:
    failed = sorted((r.end, r.units) for rows in progress.closed for r in rows if r.end < np.inf)
    times = [0.0, *(time for time, _ in failed), progress.now]
    counts = np.cumsum([0, *(units for _, units in failed), 0])
    empty = Band(*np.empty((3, 0)))
    return [
        _area(guessed, "As guessed", style.GREY, "rgba(138, 143, 152, 0.25)", "dot"),
        _area(ahead or empty, "If you carry on", style.BLUE, style.TINT, "solid"),
        style.line(times, counts, "So far", 1, line={"shape": "hv", "dash": "solid"}),
        style.points([progress.now], [progress.failures], "Now", 1, showlegend=False),
    ]


def progress_chart(tracked: Tracked) -> Figure:
    study, (guessed, ahead) = tracked.progress.study, tracked.bands
    most = max(guessed.high.max(), ahead.high.max() if ahead else 0, tracked.progress.failures, 3)
    xaxis = style.axis(words.with_unit("Time", study.time_unit), range=[0, guessed.times[-1]])
    yaxis = style.axis("Failures (9 tests in 10)", range=[-0.03 * most, 1.05 * most])
    return style.figure(
        traces(tracked.progress, guessed, ahead),
        xaxis,
        yaxis | ({"dtick": 1} if most < 6 else {}),
        300,
    )
