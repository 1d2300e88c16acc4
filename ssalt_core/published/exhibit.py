"""The parts from which each paper's exhibits are made."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ssalt_core.api.planning import plan
from ssalt_core.base.arrays import Array
from ssalt_core.base.formatting import whole_percent
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.study.study import Study

Lines = dict[str, tuple[Array, Array]]
NOT_LEGIBLE = "not legible"
NO_IMAGE = (
    "Our copy of the paper has no legible image of this figure, so only our curves are drawn."
)


class Cell(NamedTuple):
    """One row of a published table, beside our result for the same inputs."""

    inputs: dict[str, str]
    study: Study
    """Our side of the comparison."""
    figures: dict[str, str] = {}  # noqa: RUF012 - never changed
    agrees: bool | None = None
    theirs: Study | None = None
    """The same with the published plan written in."""


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure of a paper. Its rows and charts are computed on demand."""

    title: str
    note: str
    cells: Callable[[], Iterable[Cell]]
    charts: Callable[[], dict[str, Figure]] = field(default=dict)


class Paper(NamedTuple):
    """A source, and its exhibits by the name that each has in the page's address."""

    label: str
    citation: str
    exhibits: dict[str, Exhibit]


@cache
def computed(exhibit: Exhibit) -> tuple[list[Cell], dict[str, Figure]]:
    """An exhibit's rows and charts."""
    return list(exhibit.cells()), exhibit.charts()


def printed(name: str, **wanted: str) -> list[dict[str, str]]:
    """The published numbers in a file of numbers/, from the rows that have the `wanted` cells."""
    with (Path(__file__).parent / "numbers" / f"{name}.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def line_through(stresses: Sequence[float], scales: Sequence[float]) -> dict[str, Any]:
    """A study's linear life-stress relation through these scales."""
    points = [
        {"stress": stress, "scale": scale} for stress, scale in zip(stresses, scales, strict=True)
    ]
    return {"relation": "linear", "points": points}


def their_efficiency(theirs: Study | None) -> dict[str, str]:
    """The efficiency of the published plan, as a cell of a row."""
    efficiency = plan(theirs).efficiency if theirs else None
    return {"Published plan's efficiency": whole_percent(efficiency) if efficiency else "–"}


def change_time_cell(
    inputs: dict[str, str], study: Study, change: str, value: str | None = None
) -> Cell:
    """For a table of optimal change times, perhaps with their variances."""
    ours = plan(study)
    [best] = ours.design["change_times"]
    theirs = study.changed({"test.change_times": [float(change)]}) if change else None
    figures = {"Published τ": change or NOT_LEGIBLE, "Our τ": f"{best:.4f}"} | their_efficiency(
        theirs
    )
    if value is not None:
        figures |= {
            "Published variance": value or NOT_LEGIBLE,
            "Ours at the published τ": f"{plan(theirs).value:.5g}" if theirs else "–",
            "Ours at our τ": f"{ours.value:.5g}",
        }
    return Cell(
        inputs, study, figures, abs(best / float(change) - 1) < 0.005 if change else None, theirs
    )


def curves(lines: Lines, x: str, y: str, paired: bool = False, **xaxis: Any) -> Figure:
    """With `paired`, each two lines share a colour and a marker; the second is dashed."""
    traces = []
    for index, (name, (across, up)) in enumerate(lines.items()):
        look = index // 2 if paired else index
        pair = {
            "mode": "lines+markers",
            "marker": {"symbol": style.SYMBOLS[look % 6], "maxdisplayed": 6, "size": 8},
            "line": {"dash": "dash" if index % 2 else "solid", "width": 2},
        }
        traces.append(style.line(across, up, name, look, **(pair if paired else {})))
    return style.figure(traces, style.axis(x, **xaxis), style.axis(y), 460 if paired else 320)
