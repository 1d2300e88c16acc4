"""A use profile: each condition's share of the time, beside its share of the wear."""

import numpy as np

from ssalt_core.model import LifeModel
from ssalt_core.model.use import UseProfile
from ssalt_core.presentation import paths_in_words, words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure

_MOST_BARS = 12


def use_chart(
    holder: words.HasUnits, model: LifeModel, use: UseProfile, height: int = 280
) -> Figure:
    """The mildest comes first. Of many rows, neighbours share a bar."""
    conditions, times, wear = paths_in_words.wear_by_row(model, use)
    conditions, times, wear = conditions[::-1], times[::-1], wear[::-1]
    off = int(conditions[0] is None)
    on = np.array_split(np.arange(off, len(conditions)), min(len(conditions) - off, _MOST_BARS))
    parts, names = [np.array([0])] * off + on, ["Off"] * off
    for rows in on:
        ends = dict.fromkeys(conditions[at] or () for at in rows[[0, -1]])
        names.append(
            " to ".join(style.text(words.at_stress(holder, each, 4, True)) for each in ends)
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
            ("Of the wear", wear, {"color": style.ORANGE, "pattern": {"shape": "/"}}),
        )
    ]
    xaxis = style.axis("Condition in use", tickvals=list(range(len(parts))), ticktext=names)
    return style.figure(bars, xaxis, style.axis("Share (%)"), height)
