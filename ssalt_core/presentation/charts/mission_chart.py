"""A mission profile: each condition's share of the time, beside its share of the exposure."""

import numpy as np

from ssalt_core.model.life_stress import LifeStressModel, MissionProfile
from ssalt_core.presentation import profile_wording, words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure

_MOST_BARS = 12  # beyond this, their labels cannot be read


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
        stresses = (words.at_stress(holder, condition, 4, bare=True) for condition in ends)
        names.append(style.text(" to ".join(stresses)))
    pair = {
        name: [round(100 * shares[rows].sum(), 2) for rows in parts]
        for name, shares in (("Of the time", times), ("Of the exposure", exposure))
    }
    return style.paired_bars("Condition in use", names, "Share (%)", pair, height)
