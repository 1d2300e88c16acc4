"""The chart of the lesson on tracking."""

import numpy as np

from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.presentation.tracking.chart import traces
from ssalt_core.text import number
from ssalt_core.tracking import entries, expectation, schedule
from ssalt_core.tracking.examples import EXAMPLES
from ssalt_core.tracking.outlook import Outlook
from ssalt_core.tracking.progress import progress


def half_way() -> Figure:
    example, frames = EXAMPLES["quiet"], dict[str, list[Trace]]()
    study, groups = schedule.planned(example.study)
    [entry] = entries.entries(groups, example.now)
    for failures in (0, 1, 2, 4, 8, 12, 16, 24):
        times = example.now * np.sqrt((np.arange(failures) + 0.5) / max(failures, 1))
        data = entries.as_data(groups, [entry.rows(times.tolist())])
        outlook = Outlook(progress(study, data, example.now))
        middle, low, high = (number(each, 2) for each in outlook.life_multiple)
        said = f"Life is about {middle} times the guess,<br>from {low} to {high}"
        look: Trace = {"mode": "text", "textposition": "bottom right", "showlegend": False}
        frames[str(failures)] = [
            *traces(outlook.progress, *expectation.bands(outlook, groups[0].end)),
            style.points([15], [40], "", text=[said], hoverinfo="skip", **look),
        ]
    xaxis, yaxis = style.axis("Time (h)", range=[0, 1000]), style.axis("Failures", range=[-1, 41])
    chart = style.figure([dict(trace) for trace in frames["0"]], xaxis, yaxis, height=430)
    return style.with_slider(chart, "Failures by 500 h", list(frames), list(frames.values()), 0)
