"""Columns that were not used, but whose cells look as if they change the result."""

import re
from collections.abc import Collection

from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.reading.cells import Cell
from ssalt_core.reading.columns import OUTCOMES, TIME_UNITS, Column, words
from ssalt_core.reading.table import Table
from ssalt_core.reading.vocabulary import FLAGS, STATES, SURELY_RUNNING
from ssalt_core.text import quoted

_NAMES_A_THING = re.compile(
    r"\b(?:id|serial|sn|s n|index|row|lot|batch|step|chamber|oven|board|position|slot|channel"
    r"|unit|sample|specimen|device|part|dut|group|run|year)\b(?! size)|^$"
)
_NAMES_A_TIME = re.compile(rf"\b(?:time|start|last|previous|from|{TIME_UNITS})\b")
_FEW = 12  # rows; more than these with all their numbers different are not counts


def check(table: Table, used: Collection[str]) -> None:
    """Add a note for each, or raise where the result would surely be wrong. `used` are roles."""
    places = {table.columns[role].place for role in used}
    has_outcomes = bool({*OUTCOMES, "time_from"} & set(used))
    has_counts = "count" in used or len({"tested", "failed", "censored", "survived"} & {*used}) > 1
    known = {c.place for role, c in table.columns.items() if role in ("stress", "profile")}
    for place, header in enumerate(table.header):
        if place in places | known:
            continue
        cells = table.cells(Column(place, str(header), "", None, 0))
        pause()
        name = quoted(str(header))
        marks = set() if has_outcomes else {_mark(cell) for cell in set(cells)} - {""}
        if marks & SURELY_RUNNING:
            row = next(i for i, cell in enumerate(cells) if _mark(cell) in SURELY_RUNNING)
            raise InputError(
                f"Row {table.rows[row][0]}, column {name}: {quoted(str(cells[row]))} says that a "
                "unit did not fail, but there is no status column. Add a column “status”, with "
                "failed or running in each row."
            )
        if marks and marks <= {*FLAGS, *STATES, "x"}:
            doubt = "says which units failed, name it “status”"
        elif "time_from" not in used and _may_be_starts(table, str(header), cells):
            doubt = "says when a unit was last seen working, name it “last inspected”"
        elif not has_counts and _may_be_counts(str(header), cells):
            doubt = "counts the units in each row, name it “count”"
        else:
            continue
        table.notes.append(f"The column {name} was not used. If it {doubt}.")


def _mark(cell: Cell) -> str:
    return words(cell) if isinstance(cell, str) else f"{cell:g}"


def _may_be_starts(table: Table, header: str, cells: list[Cell]) -> bool:
    if not _NAMES_A_TIME.search(words(header)):
        return False
    times = map(table.written, table.cells(table.columns["time"]))
    pairs = [
        (start.value(table.decimal), time.value(table.decimal))
        for start, time in zip(map(table.written, cells), times, strict=True)
        if start.is_number and time.is_number
    ]
    return all(start <= end for start, end in pairs) and any(0 < a < b for a, b in pairs)


def _may_be_counts(header: str, cells: list[Cell]) -> bool:
    if _NAMES_A_THING.search(words(header)) or re.search(r"[(\[]", header):
        return False
    marks = [_mark(cell) if not isinstance(cell, str) else cell for cell in cells if cell != ""]
    if not marks or not all(mark.isdecimal() and len(mark) < 13 for mark in marks):
        return False
    values = [int(mark) for mark in marks]
    is_numbering = values == list(range(values[0], values[0] + len(values))) and len(values) > 2
    return max(values) > 1 and not is_numbering and not len(set(values)) == len(values) > _FEW
