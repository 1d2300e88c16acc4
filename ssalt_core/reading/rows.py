"""The times and counts that every layout is made of, and what they are read into."""

import re
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.reading.columns import check_same_time_unit, words
from ssalt_core.reading.measures import measures
from ssalt_core.reading.table import Table


class Outcomes(NamedTuple):
    start: Array
    end: Array
    units: Array
    row: Array
    """The table's row that each came from."""
    meanings: dict[str, str]
    """For each role that was used, what it was taken to mean."""


AT_ZERO = (
    "is a failure before any wear, which no life distribution allows. Remove units dead on arrival."
)


def read_times(table: Table, role: str) -> Array:
    times = measures(table, role)
    check_same_time_unit(table.units.get("time"), table.units.get("time_from"), "the start column")
    table.refuse(role, times < 0, "is negative. Count time from the start of the test.")
    return times


def require_times(table: Table, time: Array) -> None:
    table.refuse("time", ~np.isfinite(time), "is not a time. Fill it in, or remove the row.")


def read_counts(table: Table, role: str, blank: float = np.nan) -> Array:
    if role not in table.columns:
        return np.full(len(table.rows), float(blank))
    counts = measures(table, role)
    # "n/a" says that the number is not known, so it is no blank. A dash may stand for none.
    blanks = {"", "-", "–", "—"} if blank == 0 else {""}
    empty = [row for row, cell in enumerate(table.cells(table.columns[role])) if cell in blanks]
    counts[empty] = blank
    bad = ~((counts >= 0) & (counts <= limits.UNITS) & (counts == np.floor(counts)))
    table.refuse(role, bad, "is not a number of units. Give a whole number, 0 if there were none.")
    if blank == 1 and not table.one_unit_a_row:
        table.note_rows([table.rows[row][0] for row in empty], "read as 1 unit, having no count")
    return counts


def are_checks(table: Table) -> bool:
    return bool(re.search("inspect|read ?out|check", words(table.columns["time"].header)))
