"""Tables as CSV files."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from ssalt_core.analysis.grid import Grid
from ssalt_core.arrays import listed


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def safe(cell: object) -> object:
        return (
            f"'{cell}"
            if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
            else cell
        )

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(safe, row) for row in (header, *rows))
    return file.getvalue()


def grid_csv(grid: Grid) -> str:
    names = ("design", "value", "efficiency", "pavi")
    numbers = [*np.meshgrid(*grid.axes.values(), indexing="ij"), *(getattr(grid, n) for n in names)]
    columns = [*(listed(column.ravel()) for column in numbers), grid.reasons.ravel()]
    return as_csv([*grid.axes, *names, "no_optimum"], zip(*columns, strict=True))
