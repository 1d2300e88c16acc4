"""A sheet with its header found: columns by role, read as text or as numbers."""

import math
import re
from collections import defaultdict
from functools import cache

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading import columns, numbers
from ssalt_core.reading.cells import Cell, Sheet
from ssalt_core.reading.columns import Column
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.text import listing, quoted

_BLANKS = {"", "*", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "none", "null"}
_ENDLESS = {"inf", "+inf", "infinity", "∞"}
_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d")
_MEASURES = ("time", "time_from", "stress")


def header_row(sheet: Sheet) -> int | None:
    """The likeliest row. Of equals that stand together, the last, since titles come first."""
    merits = [columns.merit(cells) for _, cells in sheet.rows[: columns.SEARCHED]]
    if not any(merits):
        return None
    best = merits.index(max(merits))
    while merits[best + 1 : best + 2] == [merits[best]]:
        best += 1
    return best


class Table:
    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self.delimiter, self.decimal = sheet.delimiter, decimal
        self.notes: list[str] = []
        self.units: dict[str, str] = {}
        self._written = cache(numbers.written)
        at = header_row(sheet)
        if at is not None:
            self.header, self.rows = sheet.rows[at][1], sheet.rows[at + 1 :]
            above = [
                number
                for number, cells in sheet.rows[:at]
                if sum(self._written(c).is_number for c in cells) > 1
            ]
            self.note_skipped(above, "above the header")
        elif sheet.rows and all(
            len(c) == 1 and self._written(c[0]).is_number for _, c in sheet.rows[:5]
        ):
            self.header, self.rows = ["time"], sheet.rows
            self.notes.append("There is no header, so the one column was taken as the times.")
        else:
            top = listing(map(quoted, sheet.rows[0][1][:8])) if sheet.rows else "empty"
            raise InputError(
                f"No column of times was found: the first row is {top}. Put a header above the "
                "data, with the names “time”, “status” and, if needed, “count” and “stress” or "
                "“profile”."
            )
        self.columns = self._roles()
        self.units |= {role: column.unit for role, column in self.columns.items() if column.unit}
        self._drop_non_data()

    def _roles(self) -> dict[str, Column]:
        rivals = defaultdict(list)
        for column in columns.candidates(self.header):
            rivals[column.role].append(column)
        # "N" or "Units" may number the rows or name a unit, instead of counting.
        rivals["count"] = [c for c in rivals["count"] if c.doubt < 2 or self._looks_counted(c)]
        varying = [c for c in rivals["stress"] if len(set(self._cells(c))) > 1 or c.doubt == 0]
        rivals["stress"] = varying or rivals["stress"][:1]
        if rivals["failed"] or rivals["censored"]:
            rivals["status"] = [column for column in rivals["status"] if column.doubt < 2]
        return {role: columns.choose(found) for role, found in rivals.items() if found}

    def _looks_counted(self, column: Column) -> bool:
        values = [self._written(cell).point for cell in self._cells(column)]
        is_serial = len(values) > 3 and values == list(range(1, len(values) + 1))
        return not is_serial and any(not math.isnan(value) for value in values)

    def _drop_non_data(self) -> None:
        places, width = [column.place for column in self.columns.values()], len(self.header)
        time, skipped = self.columns["time"].place, defaultdict(list)
        kept: list[tuple[int, list[Cell]]] = []
        for number, cells in self.rows:
            if isinstance(cells[0], str) and re.match(r"#(?![\dNVRD])", cells[0]):
                skipped["as a comment"].append(number)
            elif cells == self.header or all(re.fullmatch(r"[-=_:+ ]{3,}|", str(c)) for c in cells):
                skipped["as part of a header"].append(number)
            elif (
                not kept
                and time < len(cells)
                and re.fullmatch(columns.TIME_UNITS, columns.words(cells[time]))
            ):
                skipped["as a row of units"].append(number)
                for role, column in self.columns.items():
                    if column.place < len(cells) and cells[column.place]:
                        self.units[role] = columns.unit_name(str(cells[column.place]).strip("()[]"))
            elif all(place >= len(cells) or cells[place] == "" for place in places):
                skipped["for having nothing in the columns that are used"].append(number)
            elif len(cells) > width and self.delimiter in (",", " "):
                raise InputError(
                    f"Row {number} has {len(cells)} cells, but the header has {width}. Put any "
                    "number or text that holds a comma or a space in double quotes, or name the "
                    "extra column."
                )
            else:
                kept.append((number, cells))
        self.rows = kept
        for why, rows in skipped.items():
            self.note_skipped(rows, why)

    def note_skipped(self, rows: list[int], why: str) -> None:
        if len(rows) == 1:
            self.notes.append(f"Row {rows[0]} was passed over {why}.")
        elif rows:
            named = [*map(str, rows[:5]), *([f"{len(rows) - 5:,} more"] if len(rows) > 5 else [])]
            self.notes.append(f"Rows {listing(named)} were passed over {why}.")

    def _cells(self, column: Column) -> list[Cell]:
        place = column.place
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def texts(self, role: str) -> list[str]:
        """A whole number reads the same from a workbook as from text."""
        return [
            cell if isinstance(cell, str) else f"{cell:.12g}"
            for cell in self._cells(self.columns[role])
        ]

    def refuse(self, role: str, bad: Array, problem: str) -> None:
        """Raise for the first bad row, if there is one."""
        if not np.any(bad):
            return
        row, column = int(np.argmax(bad)), self.columns[role]
        cell = self.texts(role)[row]
        more = f" {np.sum(bad) - 1:,} more rows have this fault." if np.sum(bad) > 2 else ""
        raise InputError(
            f"Row {self.rows[row][0]}, column {quoted(column.header)}: "
            f"{quoted(cell) if cell else 'the empty cell'} {problem}{more}"
        )

    def values(self, role: str) -> Array:
        """NaN for a blank cell, and infinite for one that says so."""
        cells = self._cells(self.columns[role])
        values = [self._written(cell) for cell in cells]
        if role in _MEASURES:
            decimal = self._decimal(role, values)
            found = np.array([value.value(decimal) for value in values])
        else:  # a count
            found = np.array([self._whole(role, value) for value in values])
        bad = np.zeros(len(cells), bool)
        for row in np.flatnonzero(~(np.abs(found) <= limits.MAGNITUDE)):
            word = str(cells[row]).casefold()
            found[row] = np.inf if word in _ENDLESS else np.nan
            bad[row] = word not in _BLANKS and word not in _ENDLESS
        if bad.any() and _DATE.search(str(cells[int(bad.argmax())])):
            self.refuse(role, bad, "is a date or a clock time. Give the time since the test began.")
        self.refuse(role, bad, "is not a number that can be used. Correct it, or remove the row.")
        self._check_units(role, values)
        return found

    def _check_units(self, role: str, values: list[numbers.Written]) -> None:
        """A unit in a cell, as in "120 h", must be the header's, or else stand in every cell."""
        units = [value.unit and columns.unit_name(value.unit).casefold() for value in values]
        if not any(units):
            return
        stated = self.units.get(role)
        unit = stated or columns.unit_name(next(filter(None, (value.unit for value in values))))
        known = role == "stress" or re.fullmatch(columns.TIME_UNITS, unit.casefold())
        if not known or role not in _MEASURES:
            self.refuse(role, np.array(units, bool), "is not a plain number. Remove the letters.")
        others = [
            value.is_number and each != unit.casefold() and (each is not None or not stated)
            for each, value in zip(units, values, strict=True)
        ]
        problem = (
            f"is not in {quoted(unit)}, as others in its column are. Give plain numbers in one "
            "unit."
        )
        self.refuse(role, np.array(others), problem)
        self.units[role] = unit

    def _whole(self, role: str, value: numbers.Written) -> float:
        if not value.is_ambiguous:
            return value.value(None)
        small, large = sorted(value[:2])
        return large if small != int(small) else value.value(self._decimal(role, [value]))

    def _decimal(self, role: str, values: list[numbers.Written]) -> str | None:
        doubtful = next((row for row, value in enumerate(values) if value.is_ambiguous), None)
        if doubtful is None or self.decimal:
            return self.decimal
        measured = (self.columns[each] for each in _MEASURES if each in self.columns)
        every = {self._written(cell) for column in measured for cell in self._cells(column)}
        self.decimal = numbers.evident_decimal(every)
        if self.decimal:
            return self.decimal
        value = values[doubtful]
        row = next(
            i
            for i, cell in enumerate(self._cells(self.columns[role]))
            if self._written(cell) == value
        )
        cell, where = (
            self.texts(role)[row],
            f"row {self.rows[row][0]}, column {quoted(self.columns[role].header)}",
        )
        column = [self._written(each) for each in self._cells(self.columns[role])]
        if decimal := numbers.customary_decimal(column, self.delimiter):
            if value.value(decimal) == max(value[:2]):
                self.notes.append(
                    f"{quoted(cell)} in {where} was read as {value.value(decimal):g}, and others "
                    "like it."
                )
            self.decimal = decimal
            return decimal
        raise AmbiguityError(
            f"In {where}, {quoted(cell)} could be {value.point:g} or {value.comma:g}. Which is "
            "the decimal mark?",
            "decimal",
            {"point": f"it is {value.point:g}", "comma": f"it is {value.comma:g}"},
        )
