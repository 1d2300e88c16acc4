"""A mission profile: each condition's share of the time, beside its share of the exposure."""

import numpy as np

from ssalt_core.model.life_stress import LifeStressModel, MissionProfile
from ssalt_core.presentation import profile_wording, words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure

_MOST_BARS = 12


def use_chart(
    holder: words.HasUnits, model: LifeStressModel, use: MissionProfile, height: int = 280
) -> Figure:
    """A pair of bars for each condition, the mildest first. Of many rows, neighbours share one."""
    conditions, times, exposure = profile_wording.exposure_by_row(model, use)
    conditions, times, exposure = conditions[::-1], times[::-1], exposure[::-1]
    parts, names = ([np.array([0])], ["Off"]) if conditions[0] is None else ([], [])
    running = np.arange(len(parts), len(conditions))
    for rows in np.array_split(running, min(len(running), _MOST_BARS)):
        parts.append(rows)
        ends = dict.fromkeys(conditions[at] or () for at in rows[[0, -1]])
        names.append(
            " to ".join(
                style.text(words.at_stress(holder, condition, 4, True)) for condition in ends
            )
        )
    bars = [
        {
            "type": "bar",
            "x": list(range(len(parts))),
            "y": style.values([100 * shares[rows].sum() for rows in parts], 3),
            "name": name,
            "marker": marker,
        }
        for name, shares, marker in (
            ("Of the time", times, {"color": style.BLUE}),
            ("Of the exposure", exposure, {"color": style.ORANGE, "pattern": {"shape": "/"}}),
        )
    ]
    xaxis = style.axis("Condition in use", tickvals=list(range(len(parts))), ticktext=names)
    return style.figure(bars, xaxis, style.axis("Share (%)"), height)
