"""A column as numbers: its decimal mark, its unit and its blanks."""

import re

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.reading import columns, numbers
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.table import Table
from ssalt_core.text import quoted

_BLANKS = {"", "*", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "none", "null"}
_ENDLESS = {"inf", "+inf", "infinity", "∞"}
_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d")
_MEASURES = ("time", "time_from", "stress")


def measures(table: Table, role: str) -> Array:
    """NaN for a blank cell, and infinite for one that says so."""
    cells = table.cells(table.columns[role])
    values = [table.written(cell) for cell in cells]
    if role in _MEASURES:
        decimal = _decimal(table, role, values)
        found = np.array([value.value(decimal) for value in values])
    else:  # a count
        found = np.array([_whole(table, role, value) for value in values])
    bad = np.zeros(len(cells), bool)
    for row in np.flatnonzero(~(np.abs(found) <= limits.MAGNITUDE)):
        word = str(cells[row]).casefold()
        found[row] = np.inf if word in _ENDLESS else np.nan
        bad[row] = word not in _BLANKS and word not in _ENDLESS
    if bad.any() and _DATE.search(str(cells[int(bad.argmax())])):
        table.refuse(role, bad, "is a date or a clock time. Give the time since the test began.")
    table.refuse(role, bad, "is not a number that can be used. Correct it, or remove the row.")
    _check_units(table, role, values)
    return found


def _check_units(table: Table, role: str, values: list[numbers.Written]) -> None:
    """A unit in a cell, as in "120 h", must be the header's, or else stand in every cell."""
    units = [value.unit and columns.unit_name(value.unit).casefold() for value in values]
    if not any(units):
        return
    stated = table.units.get(role)
    unit = stated or columns.unit_name(next(filter(None, (value.unit for value in values))))
    known = role == "stress" or re.fullmatch(columns.TIME_UNITS, unit.casefold())
    if not known or role not in _MEASURES:
        table.refuse(role, np.array(units, bool), "is not a plain number. Remove the letters.")
    others = [
        value.is_number and each != unit.casefold() and (each is not None or not stated)
        for each, value in zip(units, values, strict=True)
    ]
    problem = (
        f"is not in {quoted(unit)}, as others in its column are. Give plain numbers in one unit."
    )
    table.refuse(role, np.array(others), problem)
    table.units[role] = unit


def _whole(table: Table, role: str, value: numbers.Written) -> float:
    if not value.is_ambiguous:
        return value.value(None)
    small, large = sorted(value[:2])
    return large if small != int(small) else value.value(_decimal(table, role, [value]))


def _decimal(table: Table, role: str, values: list[numbers.Written]) -> str | None:
    doubtful = next((row for row, value in enumerate(values) if value.is_ambiguous), None)
    if doubtful is None or table.decimal:
        return table.decimal
    measured = (table.columns[each] for each in _MEASURES if each in table.columns)
    every = {table.written(cell) for column in measured for cell in table.cells(column)}
    table.decimal = numbers.evident_decimal(every)
    if table.decimal:
        return table.decimal
    value = values[doubtful]
    row = next(
        i for i, cell in enumerate(table.cells(table.columns[role])) if table.written(cell) == value
    )
    cell, where = (
        table.texts(role)[row],
        f"row {table.rows[row][0]}, column {quoted(table.columns[role].header)}",
    )
    column = [table.written(each) for each in table.cells(table.columns[role])]
    if decimal := numbers.customary_decimal(column, table.delimiter):
        if value.value(decimal) == max(value[:2]) or table.delimiter != ",":
            table.notes.append(
                f"{quoted(cell)} in {where} was read as {value.value(decimal):g}, and others "
                "like it."
            )
        table.decimal = decimal
        return decimal
    raise AmbiguityError(
        f"In {where}, {quoted(cell)} could be {value.point:g} or {value.comma:g}. Which is "
        "the decimal mark?",
        "decimal",
        {"point": f"it is {value.point:g}", "comma": f"it is {value.comma:g}"},
    )
