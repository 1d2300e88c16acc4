"""Tables as CSV files."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ssalt_core.analysis.grid import FIGURES, Grid
from ssalt_core.arrays import listed
from ssalt_core.inference.data import LifeData

DATA_HEADER = ("time", "status", "time_from", "count", "profile")


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def safe(cell: object) -> object:
        return (
            f"'{cell}"
            if isinstance(cell, str)
            and cell.lstrip().startswith(tuple("=+-@"))
            and not re.fullmatch(r"-[\d.]+", cell)
            else cell
        )

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(safe, row) for row in (header, *rows))
    return file.getvalue()


def grid_csv(grid: Grid) -> str:
    numbers = [
        *np.meshgrid(*grid.axes.values(), indexing="ij"),
        *(getattr(grid, n) for n in FIGURES),
    ]
    columns = [*(listed(column.ravel()) for column in numbers), grid.reasons.ravel()]
    return as_csv([*grid.axes, *FIGURES, "no_optimum"], zip(*columns, strict=True))


def data_rows(data: LifeData) -> list[list[object]]:
    """Under DATA_HEADER: the plain layout."""
    status = np.select([data.exact, data.failed], ["failed", "failed_by"], "running")
    since = np.where(status == "failed_by", data.start, np.nan)
    names = np.array(list(data.profiles), object)[data.profile]
    columns = (
        listed(data.last_seen),
        status.tolist(),
        listed(since),
        data.count.astype(int).tolist(),
        names,
    )
    order = np.lexsort((data.last_seen, data.profile))
    return [[column[row] for column in columns] for row in order]


def data_csv(data: LifeData) -> str:
    named = len(data.profiles) > 1 or any(data.profiles)
    return as_csv(DATA_HEADER[: 4 + named], (row[: 4 + named] for row in data_rows(data)))
