"""From the bytes of a file to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from types import MappingProxyType
from typing import Any, NamedTuple

from ssalt_core import limits
from ssalt_core.decoding import decode
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.reading import columns

Cell = str | float
_DELIMITERS = ("\t", ";", ",", "|", " ")
_BARE_FORMULA = re.compile(rb'<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>|</c>)')
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s)\]]*[)\]])?)')


class Sheet(NamedTuple):
    rows: list[tuple[int, list[Cell]]]
    """The rows that hold anything, each with its number in the file."""
    delimiter: str | None = None
    """None in a workbook."""
    widths: Mapping[int, int] = MappingProxyType({})
    """Between commas, how many cells each row had before its empty last ones were dropped."""


def sheets(content: bytes) -> dict[str, Sheet]:
    """By name; a text file has one sheet, whose name is empty."""
    if len(content) > limits.DATA_BYTES:
        raise InputError(
            f"A data file is at most {limits.DATA_BYTES:,} bytes. Merge equal rows with a count "
            "column."
        )
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old or a protected Excel file. Save it as plain .xlsx or as CSV."
        )
    return {"": _text(decode(content))}


def _kept(rows: Iterable[tuple[int, Iterable[Any]]]) -> list[tuple[int, list[Cell]]]:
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


def _too_many_rows() -> InputError:
    return InputError(
        f"A data file has at most {limits.DATA_ROWS:,} rows. Merge equal rows with a count column."
    )


def _text(text: str) -> Sheet:
    if "\0" in text:
        raise InputError("This is not a table. Save the data as CSV, text or .xlsx.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (
        text.count("\n") > 2 * limits.DATA_ROWS
        or len(re.findall(r"(?m)^.", text)) > limits.DATA_ROWS + columns.SEARCHED
    ):
        raise _too_many_rows()
    if re.search(r"(?m)^.{100000}", text):
        raise InputError("A line is more than 100,000 characters long. Is this a table?")

    def merit(delimiter: str) -> float:
        best = 0.0
        with suppress(InputError):  # the fault is reported once the delimiter is chosen
            for _, row in islice(_split(text[:200_000], delimiter), 4 * columns.SEARCHED):
                best = max(
                    best, columns.merit([cell.strip() for cell in row[: limits.DATA_COLUMNS]])
                )
        return best

    delimiter = max(_DELIMITERS[:-1], key=merit)
    if merit(delimiter) <= 1 < merit(" "):
        delimiter = " "
    rows = list(_split(text, delimiter))
    widths = {number: len(row) for number, row in rows} if delimiter == "," else {}
    return Sheet(_kept(rows), delimiter, widths)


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


def _workbook(content: bytes) -> dict[str, Sheet]:
    try:
        has_bare_formulas = _inspect(zipfile.ZipFile(io.BytesIO(content)))
        book = _worksheets(content, values=True)
        # A formula that was never calculated has no value, and must not pass for an empty cell.
        for name, sheet in _worksheets(content, values=False).items() if has_bare_formulas else ():
            values = dict(book[name].rows)
            for number, cells in sheet.rows:
                for place, value in enumerate(values.get(number, ())):
                    cells[place] = cells[place] if value == "" else value
            book[name] = sheet
    except InputError:
        raise
    except Exception as error:  # from zipfile, zlib, the XML parser or openpyxl
        raise InputError(
            "This workbook is damaged or is not .xlsx. Save it again as .xlsx or CSV."
        ) from error
    return book


def _worksheets(content: bytes, values: bool) -> dict[str, Sheet]:
    import openpyxl  # noqa: PLC0415 - slow to import

    found = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a file may state its size wrongly
            rows = islice(sheet.iter_rows(values_only=True), 2**20)
            found[sheet.title] = Sheet(_kept(enumerate(rows, 1)))
    return found


def _inspect(archive: zipfile.ZipFile) -> bool:
    """Refuse a workbook that is too large, and tell whether it has formulas without values."""
    # zipfile never unpacks more than a member's stated size, so the sum is a true bound.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            f"This workbook unpacks to more than {limits.UNPACKED_BYTES:,} bytes. Save the data "
            "alone, as CSV."
        )
    rows, bare = 0, False
    for member in archive.infolist():
        with archive.open(member) as file:
            while block := file.read(2**20):
                rows += block.count(b"</row>")
                bare |= bool(_BARE_FORMULA.search(block))
                if b"<!ENTITY" in block:  # entities would unpack a second time
                    raise zipfile.BadZipFile
    if rows > limits.DATA_ROWS + columns.SEARCHED:
        raise _too_many_rows()
    return bare
