"""Reading a data file."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import NamedTuple

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.data import LifeData
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading import cells, run_sheet
from ssalt_core.reading.assignment import assign
from ssalt_core.reading.columns import check_same_time_unit
from ssalt_core.reading.outcomes import outcomes
from ssalt_core.reading.profiles import parse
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
    book = cells.sheets(content)
    if run_sheet.is_run_sheet(book):
        study, table = study or run_sheet.study_in(book), Table(book[run_sheet.LOG], decimal)
        profiles = profiles or run_sheet.profiles_in(book)
        run_sheet.drop_spare_rows(table)
    else:
        table = _table(book, decimal)
        profiles = profiles or (planned.profiles_of(study) if study else {})
    if not table.rows:
        raise InputError("There are no rows of data under the header. Add the results.")

    found = outcomes(table, failed_code)
    index, profiles, meanings = assign(table, profiles)
    if not 0 < found.units.sum() <= limits.UNITS:
        raise InputError(f"The counts must add up to between 1 and {limits.UNITS:,} units.")
    stated = table.units.get("stress") if "stress" in meanings else None
    units = (table.units.get("time"), stated)
    if study:
        check_same_time_unit(units[0], study.time_unit, "the study")
        units = (units[0] or study.time_unit, units[1] or study.stress_unit)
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
        *units,
        tuple(table.notes),
        stated,
    )
    by_place = {
        table.columns[role].place: text for role, text in (meanings | found.meanings).items()
    }
    headers = [
        (str(header), by_place.get(place, "not used")) for place, header in enumerate(table.header)
    ]
    return Reading(data.merged(), headers, study)


def _table(book: dict[str, cells.Sheet], decimal: str | None) -> Table:
    names = [name for name, sheet in book.items() if header_row(sheet) is not None]
    names = names or [name for name, sheet in book.items() if sheet.rows]
    if not names:
        raise InputError("The file is empty. It needs a header row, and the results under it.")
    table = Table(book[names[0]], decimal)
    if unread := [name for name, sheet in book.items() if sheet.rows and name != names[0]]:
        others = listing(map(quoted, unread[:5]))
        table.notes.append(f"Only the sheet {quoted(names[0])} was read, not {others}.")
    return table
