"""Which column plays each role, judged by the headers and then by the cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.reading import columns
from ssalt_core.reading.cells import Cell
from ssalt_core.reading.columns import Column
from ssalt_core.reading.numbers import Written
from ssalt_core.reading.vocabulary import FAILED, STATES
from ssalt_core.text import quoted

CellsOf = Callable[[Column], list[Cell]]


def roles(
    header: Sequence[Cell], cells_of: CellsOf, written: Callable[[Cell], Written]
) -> tuple[dict[str, Column], list[str]]:
    """The column for each role that has one, and notes on doubtful choices."""
    notes = []
    rivals = defaultdict(list)
    for column in columns.candidates(header):
        rivals[column.role].append(column)
    rivals["count"] = [
        c
        for c in rivals["count"]
        if c.doubt < 2 or _counts(c, map(written, cells_of(c)), bool(rivals["failed"]))
    ]
    rivals["time_from"] = [
        c
        for c in rivals["time_from"]
        if c.doubt < 2 or any(written(cell).is_number for cell in cells_of(c))
    ]
    if not any(rivals[role] for role in columns.OUTCOMES):
        rivals["status"] = _unnamed_statuses(header, cells_of)
    varying = [column for column in rivals["stress"] if len(set(cells_of(column))) > 1]
    rivals["stress"] = varying or rivals["stress"][:1]
    if rivals["failed"] or rivals["censored"]:
        rivals["status"] = [column for column in rivals["status"] if column.doubt < 2]
    chosen = {role: columns.choose(found) for role, found in rivals.items() if found}
    for other in varying:
        if other != chosen["stress"]:
            notes.append(
                f"The column {quoted(other.header)} varies too, but the model has only one stress."
            )
    return chosen, notes


def _unnamed_statuses(headers: Sequence[Cell], cells_of: CellsOf) -> list[Column]:
    """Under any header, a column of statuses with both failed and other units is one."""
    found = []
    for place, header in enumerate(headers):
        column = Column(place, str(header), "status", None, 2)
        pause()
        marks = {columns.words(cell) for cell in islice(set(cells_of(column)) - {""}, 50)}
        states = {STATES.get(mark) for mark in marks}
        # F with C or R may also be front, centre and rear.
        if None not in states and FAILED in states and len(states) > 1 and not marks & {"c", "r"}:
            found.append(column)
    return found


def _counts(column: Column, cells: Iterable[Written], beside_failures: bool) -> bool:
    """A header such as "N" or "Units" may also number the rows, or name a unit."""
    values = [value.point for value in cells if value.is_number]
    if not values or (len(values) > 3 and values == list(range(1, len(values) + 1))):
        return False
    if len(set(values)) == len(values) > 3 and not beside_failures:
        raise InputError(
            f"The column {quoted(column.header)} could count the units in each row, or only "
            "identify them. Name it “count” or “id”."
        )
    return True
