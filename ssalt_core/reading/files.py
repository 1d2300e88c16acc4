"""Reading a data file."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import NamedTuple

from ssalt_core import limits
from ssalt_core.decoding import decode
from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.data import LifeData
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading import run_sheet, text_file, unused_columns, workbook
from ssalt_core.reading.assignment import assign
from ssalt_core.reading.cells import Sheet
from ssalt_core.reading.columns import OUTCOMES, candidates, check_same_time_unit
from ssalt_core.reading.outcomes import outcomes
from ssalt_core.reading.profiles import parse
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.table import Table, header_row
from ssalt_core.study.files import read_bytes
from ssalt_core.study.study import Study
from ssalt_core.text import listing, quoted


class Reading(NamedTuple):
    data: LifeData
    meanings: list[tuple[str, str]]
    """Each column's header, and what it was taken to mean."""
    study: Study | None
    """The plan of the test, if it was given or is in the run sheet."""


def load_data(
    path: str | PathLike[str],
    profiles: Sequence[str] = (),
    *,
    failed_code: str | int | None = None,
    decimal: str | None = None,
) -> LifeData:
    """Read test results from a CSV, text or xlsx file. Raises InputError, naming the cell.

    Each of `profiles` reads "[NAME=]STRESS@0,STRESS@TIME,…". `failed_code` and `decimal` ("point"
    or "comma") settle what a file leaves open.
    """
    given = parse([profiles] if isinstance(profiles, str) else profiles)
    code = None if failed_code is None else str(failed_code)
    return read(read_bytes(path, limits.DATA_BYTES), given, code, decimal).data


def read(
    content: bytes,
    profiles: Mapping[str, Profile],
    failed_code: str | None = None,
    decimal: str | None = None,
    study: Study | None = None,
) -> Reading:
    if decimal not in (None, "point", "comma"):
        raise InputError({"decimal": "must be point or comma."})
    book = _sheets(content)
    if run_sheet.is_run_sheet(book):
        study, table = study or run_sheet.study_in(book), Table(book[run_sheet.LOG], decimal)
        profiles = profiles or run_sheet.profiles_in(book)
        run_sheet.drop_spare_rows(table)
        return _interpret(table, profiles, failed_code, study)

    names = [name for name, sheet in book.items() if sheet.rows]
    if not names:
        raise InputError("The file is empty. It needs a header row, and the results under it.")
    name = max(names, key=lambda each: _promise(book[each]))
    unread = [quoted(other) for other in names if other != name]
    profiles = profiles or (planned.profiles_of(study) if study else {})
    try:
        table = Table(book[name], decimal)
        if unread:
            table.notes.append(
                f"Only the sheet {quoted(name)} was read, not {listing(unread[:5])}. If there are "
                "results elsewhere too, put them all on one sheet."
            )
        return _interpret(table, profiles, failed_code, study)
    except InputError as error:
        if not unread or isinstance(error, AmbiguityError):
            raise
        raise InputError(f"In the sheet {quoted(name)}: {error}") from None


def _sheets(content: bytes) -> dict[str, Sheet]:
    """By name; a text file has one sheet, whose name is empty."""
    if len(content) > limits.DATA_BYTES:
        raise InputError(
            f"A data file is at most {limits.DATA_BYTES:,} bytes. Merge equal rows with a count "
            "column."
        )
    if content.startswith(b"PK\x03\x04"):
        return workbook.sheets(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old or a protected Excel file. Save it as plain .xlsx or as CSV."
        )
    text = decode(content)
    if re.match(r'\s*\{\s*"', text):
        raise InputError(
            "This is JSON, like a study file, and not a table of results. Give CSV, text or xlsx."
        )
    return {"": text_file.sheet(text)}


def _interpret(
    table: Table, profiles: Mapping[str, Profile], failed_code: str | None, study: Study | None
) -> Reading:
    if not table.rows:
        raise InputError("There are no rows of data under the header. Add the results.")

    found = outcomes(table, failed_code)
    index, profiles, meanings = assign(table, profiles)
    unused_columns.check(table, meanings | found.meanings)
    if not 0 < found.units.sum() <= limits.UNITS:
        raise InputError(f"The counts must add up to between 1 and {limits.UNITS:,} units.")
    stated = table.units.get("stress") if "stress" in meanings else None
    units = (table.units.get("time"), stated)
    if study:
        check_same_time_unit(units[0], study.time_unit, "the study")
        units = (units[0] or study.time_unit, units[1] or study.stress_units[0])
        if found.units.sum() != study.units:
            table.notes.append(
                f"The data account for {found.units.sum():,.0f} units, but {study.units:,} were "
                "planned. Check that every unit is in it, those still working too."
            )
    data = LifeData(
        found.start,
        found.end,
        found.units,
        index[found.row],
        profiles,
        units[0],
        (units[1],),
        tuple(table.notes),
        (stated,),
    )
    by_place = {
        table.columns[role].place: text for role, text in (meanings | found.meanings).items()
    }
    headers = [
        (str(header), by_place.get(place, "not used")) for place, header in enumerate(table.header)
    ]
    return Reading(data.merged(), headers, study)


def _promise(sheet: Sheet) -> tuple[bool, ...]:
    """A schedule has times too; results also say what failed, or how many."""
    at = header_row(sheet)
    roles = set() if at is None else {column.role for column in candidates(sheet.rows[at][1])}
    return bool(roles), not sheet.is_hidden, bool(roles & {*OUTCOMES}), "count" in roles
