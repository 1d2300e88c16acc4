"""What the charts of a fit share."""

import numpy as np
from scipy.special import logit, ndtri

from ssalt_core.arrays import Array
from ssalt_core.inference import Fitted, LifeData, nonparametric
from ssalt_core.inference.intervals import delta
from ssalt_core.inference.targets import Target
from ssalt_core.model import Profile
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.text import number, percent

HEIGHT = 420
MOST_PROFILES = 12
_MOST_POINTS = 300
_SHARES = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999])


def thinned(*columns: Array) -> list[Array]:
    """Evenly, with the tails kept."""
    size = len(columns[0])
    spread = np.sin(np.linspace(0, np.pi / 2, _MOST_POINTS)) ** 2 * (size - 1)
    keep = np.unique(spread.astype(np.intp))
    return [column[keep] if size > _MOST_POINTS else column for column in columns]


def largest(data: LifeData) -> list[tuple[str, Profile, Array]]:
    """The profiles that a chart has room for, in their own order, each named for a legend."""
    sizes = [-data.count[rows].sum() for *_, rows in data.by_profile]
    shown = [data.by_profile[at] for at in sorted(np.argsort(sizes, kind="stable")[:MOST_PROFILES])]
    return [(name_of(data, name, profile), profile, rows) for name, profile, rows in shown]


def name_of(data: LifeData, name: str, profile: Profile) -> str:
    if profile.change_times:
        return name if data.by_profile[1:] else "In the test"
    return words.at_stress(data, profile.stresses[0], 4) if data.factors else "Observed"


def look(index: int, **marker: object) -> dict[str, object]:
    """Past the six colours, markers are open."""
    symbol = style.SYMBOLS[index % 6] + ("-open" if index >= 6 else "")
    return {"size": 8, "symbol": symbol} | marker


def plotting_positions(start: Array, end: Array, count: Array) -> tuple[Array, Array]:
    """Values and the shares failed by them, from the data alone; a jump is drawn at its middle."""
    values, shares, jumps = nonparametric.share_failed(start, end, count)
    rises = np.diff(shares, prepend=0) > 1e-9
    shares = np.where(jumps, (shares + np.append(0, shares[:-1])) / 2, shares)
    inside = rises & (shares < 1 - 1e-9)
    values, shares = thinned(values[inside], shares[inside])
    return values, shares


def height_of(fitted: Fitted, shares: Array) -> Array:
    """On the fitted distribution's probability paper, where it is a straight line."""
    return fitted.model.distribution.quantile(logit(shares), fitted.model.shape)


def paper_axis(fitted: Fitted, low: float, high: float) -> Figure:
    ticks = {
        "tickvals": style.values(height_of(fitted, _SHARES)),
        "ticktext": [number(100 * share) for share in _SHARES],
    }
    return style.axis("Failed (%)", range=style.values([low, high]), **ticks)


def wald(fitted: Fitted, target: Target, confidence: float) -> tuple[Array, Array, Array]:
    centre, error = delta(fitted, target)
    reach = ndtri((1 + confidence) / 2) * error
    return target.shown(centre), target.shown(centre - reach), target.shown(centre + reach)


def band(x: Array, low: Array, high: Array, confidence: float) -> Trace:
    return style.area([*x, *x[::-1]], [*low, *high[::-1]], f"{percent(confidence)} Wald band")


def fates(data: LifeData) -> list[tuple[str, Array, dict[str, object]]]:
    """The kinds of row that there are: a name, the rows, and a marker that points to the life."""
    kinds = (
        ("Failed", data.exact, "circle"),
        ("Found failed", data.failed & ~data.exact, "triangle-down"),
        ("Still working", ~data.failed & (data.start > 0), "triangle-up-open"),
    )
    return [
        (name, np.flatnonzero(rows), {"size": 7, "symbol": symbol, "opacity": 0.8})
        for name, rows, symbol in kinds
        if rows.any()
    ]
