"""From delimited text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.reading import columns
from ssalt_core.reading.cells import Sheet, kept_rows, too_many_rows

_DELIMITERS = ("\t", ";", ",", "|")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s)\]]*[)\]])?)')


def sheet(text: str) -> Sheet:
    if "\0" in text:
        raise InputError("This is not a table. Save the data as CSV, text or .xlsx.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (
        text.count("\n") > 2 * limits.DATA_ROWS
        or len(re.findall(r"(?m)^.", text)) > limits.DATA_ROWS + columns.SEARCHED
    ):
        raise too_many_rows()
    if re.search(r"(?m)^.{100000}", text):
        raise InputError("A line is more than 100,000 characters long. Is this a table?")

    delimiter = _delimiter(text[:200_000])
    rows = list(_split(text, delimiter))
    widths = {number: len(row) for number, row in rows} if delimiter == "," else {}
    return Sheet(kept_rows(rows), delimiter, widths)


class _Header(NamedTuple):
    merit: float = 0.0
    is_split: bool = False
    row: int = 0
    cells: Sequence[str] = ()
    below: Sequence[list[str]] = ()


def _best_header(text: str, delimiter: str) -> _Header:
    rows = []
    with suppress(InputError):  # the fault is reported once the delimiter is chosen
        for _, row in islice(_split(text, delimiter), 4 * columns.SEARCHED):
            rows.append([cell.strip() for cell in row[: limits.DATA_COLUMNS]])
    merits = [columns.merit(row) for row in rows]
    if not any(merits):
        return _Header()
    at = merits.index(max(merits))
    below = rows[at + 1 :]
    is_split = len(rows[at]) > 1 and any(len(row) > 1 for row in below)
    return _Header(merits[at], is_split, at, rows[at], below)


def _delimiter(text: str) -> str:
    """The one that gives the best header. Spaces come last: "Time to failure" is one name."""
    headers = {delimiter: _best_header(text, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(headers, key=lambda each: (headers[each].merit, headers[each].is_split))
    header, spaced = headers[delimiter], _best_header(text, " ")
    is_sound = header.is_split or any(c.doubt < 2 for c in columns.candidates(header.cells))
    if spaced.merit <= 1 or header.merit > 1 or (is_sound and header.row >= spaced.row):
        return delimiter
    ends = {" ".join(row[1:]) for row in spaced.below} - {""}
    has_units = len(ends) == 1 and re.fullmatch(columns.TIME_UNITS, min(ends))
    return " " if ends and not has_units else delimiter


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [quoted or word for quoted, word in _WORD.findall(line)]
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # An unclosed quote would swallow the rows after it without a word.
            if reader.line_num > start and any(
                re.search(
                    rf"\n.*\d.*{re.escape(delimiter)}|{re.escape(delimiter)}.*\n.*{re.escape(delimiter)}",
                    cell[:2000],
                )
                for cell in row
            ):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'Row {start} opens a quote (") that is not closed. Close or remove it.'
        ) from None
