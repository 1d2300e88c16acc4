"""A sheet with its header found: columns by role, read as text or as numbers."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading import columns, numbers
from ssalt_core.reading.cells import Cell, Sheet
from ssalt_core.reading.columns import Column
from ssalt_core.reading.roles import roles
from ssalt_core.reading.summaries import summary_rows
from ssalt_core.text import listing, quoted

_EMPTY = "for having nothing in the columns that are used"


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
        self.one_unit_a_row = False  # whether an empty count is to be expected
        self.written = cache(numbers.written)
        at = header_row(sheet)
        if at is not None:
            self.header, self.rows = sheet.rows[at][1], sheet.rows[at + 1 :]
            above = [
                number
                for number, cells in sheet.rows[:at]
                if sum(self.written(c).is_number for c in cells) > 1
            ]
            self.note_rows(above, "passed over above the header")
        elif sheet.rows and all(
            len(c) == 1 and self.written(c[0]).is_number for _, c in sheet.rows[:5]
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
        self.columns, doubts = roles(self.header, self.cells, self.written)
        self.notes += doubts
        self.units |= {role: column.unit for role, column in self.columns.items() if column.unit}
        self._fill_merged(sheet.merged)
        self._drop_non_data(
            sheet.widths, 0 if at is None else sheet.widths.get(sheet.rows[at][0], 0)
        )

    def _fill_merged(self, merged: Mapping[tuple[int, int], int]) -> None:
        """A cell merged down several rows holds for each, unless it counts their units."""
        for role in self.columns.keys() & {"time", "time_from", "status", "stress", "profile"}:
            place, until = self.columns[role].place, 0
            value: Cell = ""
            for number, cells in self.rows:
                if (number, place) in merged and place < len(cells):
                    until, value = merged[number, place], cells[place]
                elif number <= until:
                    cells.extend([""] * (place + 1 - len(cells)))
                    cells[place] = value

    def _drop_non_data(self, widths: Mapping[int, int], header_width: int) -> None:
        skipped = defaultdict(list)
        kept: list[tuple[int, list[Cell]]] = []
        summaries = summary_rows(self.rows, self.columns)
        others = [c for c in columns.candidates(self.header) if c.role == "time"]
        for number, cells in self.rows:
            why = "as a summary" if number in summaries else self._why_not_data(cells, not kept)
            if why == _EMPTY:
                self._check_no_other_time(number, cells, others)
            if why:
                skipped[why].append(number)
                continue
            is_split = widths.get(number, 0) > header_width and self._has_split_time(cells)
            if is_split or (len(cells) > len(self.header) and self.delimiter in (",", " ")):
                raise InputError(
                    f"Row {number} has {max(len(cells), widths.get(number, 0))} cells, but the "
                    f"header has {len(self.header)}. Put any number or text that holds a comma or "
                    "a space in double quotes, or name the extra column."
                )
            kept.append((number, cells))
        self.rows = kept
        for why, rows in skipped.items():
            self.note_rows(rows, f"passed over {why}")

    def _why_not_data(self, cells: list[Cell], first: bool) -> str | None:
        used = {
            role: cells[c.place] if c.place < len(cells) else "" for role, c in self.columns.items()
        }
        if self.written(used["time"]).is_number:
            return None
        if re.match(r"#(?!NULL|DIV|VALUE|REF|NAME|NUM|N/A|#)", str(cells[0])):
            return "as a comment"
        if cells == self.header or all(re.fullmatch(r"[-=_:+ ]*", str(cell)) for cell in cells):
            return "as part of a header"
        if first and re.fullmatch(columns.TIME_UNITS, columns.words(used["time"])):
            named = {role: str(cell).strip("()[]-") for role, cell in used.items()}
            self.units |= {role: columns.unit_name(unit) for role, unit in named.items() if unit}
            return "as a row of units"
        return None if any(cell != "" for cell in used.values()) else _EMPTY

    def _check_no_other_time(self, number: int, cells: list[Cell], others: list[Column]) -> None:
        """Some keep failures and suspensions in two columns of times."""
        for other in others:
            if other.place < len(cells) and self.written(cells[other.place]).is_number:
                raise InputError(
                    f"Row {number} has its time in the column {quoted(other.header)}, not in "
                    f"{quoted(self.columns['time'].header)}. Put all times in one column, with a "
                    "column “status” beside it."
                )

    def _has_split_time(self, cells: list[Cell]) -> bool:
        """An unquoted 1,200 or 12,5 whose second half fell into a column that is not used."""
        place = self.columns["time"].place
        unused = all(column.place != place + 1 for column in self.columns.values())
        return unused and bool(
            re.fullmatch(r"\d+,\d+", ",".join(map(str, cells[place : place + 2])))
        )

    def note_rows(self, rows: list[int], done: str) -> None:
        if len(rows) == 1:
            self.notes.append(f"Row {rows[0]} was {done}.")
        elif rows:
            named = [*map(str, rows[:5]), *([f"{len(rows) - 5:,} more"] if len(rows) > 5 else [])]
            self.notes.append(f"Rows {listing(named)} were {done}.")

    def cells(self, column: Column) -> list[Cell]:
        place = column.place
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def texts(self, role: str) -> list[str]:
        """A whole number reads the same from a workbook as from text."""
        return [
            cell if isinstance(cell, str) else f"{cell:.12g}"
            for cell in self.cells(self.columns[role])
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
