"""Rows of cells, whichever kind of file they come from."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause

Cell = str | float


class Sheet(NamedTuple):
    rows: list[tuple[int, list[Cell]]]
    """The rows that hold anything, each with its number in the file."""
    delimiter: str | None = None
    """None in a workbook."""
    widths: Mapping[int, int] = MappingProxyType({})
    """Between commas, how many cells each row had before its empty last ones were dropped."""
    merged: Mapping[tuple[int, int], int] = MappingProxyType({})
    """From the row number and the place of a cell that is merged downwards to its last row."""
    is_hidden: bool = False


def kept_rows(rows: Iterable[tuple[int, Iterable[Any]]]) -> list[tuple[int, list[Cell]]]:
    kept = []
    for number, row in rows:
        pause()
        cells = [_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > limits.DATA_COLUMNS:
            raise InputError(
                f"Row {number} has more than {limits.DATA_COLUMNS} columns. Remove those not "
                "needed."
            )
        if cells:
            kept.append((number, cells))
    return kept


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 1e300 else str(value)[:30]
    return "" if value is None else str(value)


def too_many_rows() -> InputError:
    return InputError(
        f"A data file has at most {limits.DATA_ROWS:,} rows. Merge equal rows with a count column."
    )
