"""Reading a data file: file → sheets → table → the columns' roles → life data."""

import re
from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple

from ssalt_core import limits
from ssalt_core.decoding import decode
from ssalt_core.errors import InputError, hint
from ssalt_core.inference import planned
from ssalt_core.inference.data import LifeData
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading import headers, run_sheet, text_file, workbook
from ssalt_core.reading.cells import Sheet, frame_sheet
from ssalt_core.reading.guess import Proposal, propose
from ssalt_core.reading.life_data import interpret
from ssalt_core.reading.profiles import parse
from ssalt_core.reading.roles import OUTCOMES, Choices
from ssalt_core.reading.table import Table, header_at, key, names_in, table_of
from ssalt_core.study.files import read_bytes
from ssalt_core.study.study import Study
from ssalt_core.text import listing, quoted

if TYPE_CHECKING:
    import pandas as pd

Book = dict[str, Sheet]
"""By name; a text file has one sheet, whose name is empty."""


class Layout(NamedTuple):
    """All that can be shown of a file before its cells are read as life data."""

    book: Book
    sheet: str
    table: Table
    proposal: Proposal


def load_data(
    path: "str | PathLike[str] | pd.DataFrame",
    profiles: Sequence[str] = (),
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    statuses: Mapping[str | int, str] | None = None,
    failed_code: str | int | None = None,
    decimal: str | None = None,
    run_outs: bool | None = None,
    study: Study | None = None,
) -> LifeData:
    """Read the results of a life test, for `fit`.

    Args:
        path: A CSV, text, .xlsx, .xls or .ods file, a filled-in run sheet, or a pandas DataFrame.
        profiles: For stepped tests, each profile as "[NAME=]STRESS@0,STRESS@TIME,…", with "/"
            between factors: "85/60@0,85/85@600". Constant stresses may be columns instead.
        columns: From a column's header, or its letter, to "ROLE[:UNIT]", such as "stress:K". The
            roles are time, inspection, time_from, status, count, stress, stress2, stress3,
            profile, mode, group, serial, failed, censored, tested, survived and ignore. Columns
            of times that stand side by side take their stress: "time@125". Other columns are
            recognised by their headers and cells.
        sheet: The sheet of a workbook. By default, the first visible one with results.
        header_row: The number of the header's row, or 0 for none. By default it is found.
        statuses: From each code or word in the status column to "failed", "running" or
            "failed_by". An empty cell is "blank".
        failed_code: Of just two statuses, the one that means failed.
        decimal: "point" or "comma", where the numbers leave the decimal mark in doubt.
        run_outs: Without a status column, whether the units at the longest time were still
            working. By default they are failures, with a warning if there are several.
        study: The plan of the test. It gives the profiles if none are given, and `fit` its model.

    Returns:
        The data. `units` and `failures` count them, `time_unit` is the file's own, and `notes`
        say what was assumed or passed over.

    Raises:
        InputError: naming the row and column of a bad cell, or what must be said of the file.

    Example:
        >>> import pandas as pd
        >>> from ssalt_core import load_data
        >>> table = pd.DataFrame({"Stunden": [310, 655, 1000], "Befund": ["Riss", "Riss", "heil"]})
        >>> data = load_data(
        ...     table,
        ...     ["105@0,135@600"],
        ...     columns={"Stunden": "time:h", "Befund": "status"},
        ...     statuses={"Riss": "failed", "heil": "running"},
        ... )
        >>> data.units, data.failures, data.time_unit
        (3, 2, 'h')
    """
    given = parse([profiles] if isinstance(profiles, str) else profiles)
    choices = Choices(
        {str(name): str(role) for name, role in (columns or {}).items()},
        None if sheet is None else str(sheet),
        header_row,
        {str(code): str(meaning) for code, meaning in (statuses or {}).items()},
        None if failed_code is None else str(failed_code),
        decimal,
        run_outs,
    )
    if isinstance(path, str | PathLike):
        return read(read_bytes(path, limits.DATA_BYTES), given, choices, study)
    if not hasattr(path, "itertuples"):
        raise InputError({"path": "must be the name of a file, or a pandas DataFrame."})
    return read_layout(layout_of({"": frame_sheet(path)}, choices), given, choices, study)


def read(
    content: bytes,
    profiles: Mapping[str, Profile],
    choices: Choices | None = None,
    study: Study | None = None,
) -> LifeData:
    choices = choices or Choices()
    return read_layout(
        layout_of(book_of(content, choices.columns), choices), profiles, choices, study
    )


def book_of(content: bytes, named: Collection[str] = ()) -> Book:
    """`named` are headers that the user gave."""
    if len(content) > limits.DATA_BYTES:
        raise InputError(
            f"A data file is at most {limits.DATA_BYTES:,} bytes. Merge equal rows with a count "
            "column."
        )
    if content.startswith(workbook.SIGNATURES):
        return workbook.sheets(content)
    text = decode(content)
    if re.match(r'\s*\{\s*"', text):
        raise InputError(
            "This is JSON, like a study file, and not a table of results. Give CSV, text or xlsx."
        )
    return {"": text_file.sheet(text, named)}


def layout_of(book: Book, choices: Choices) -> Layout:
    name = _sheet_name(book, choices)
    table = table_of(book[name], choices)
    return Layout(book, name, table, propose(table, choices.columns))


def read_layout(
    layout: Layout, profiles: Mapping[str, Profile], choices: Choices, study: Study | None = None
) -> LifeData:
    book, name, table, proposal = layout
    is_log = name == run_sheet.LOG and run_sheet.is_run_sheet(book)
    if is_log:
        study, profiles = study or run_sheet.study_in(book), profiles or run_sheet.profiles_in(book)
    groups = planned.groups_of(study) if study and not profiles else []
    profiles = profiles or planned.profiles_of(groups)
    others = [quoted(each) for each in book if each != name and book[each].rows and not is_log]
    notes = []
    if others and choices.sheet is None:
        notes.append(
            f"Only the sheet {quoted(name)} was read, not {listing(others[:5])}. Choose another"
            f"{hint('--sheet')}, or put all the results on one."
        )
    try:
        if proposal.questions:
            raise InputError(proposal.questions[0])
        data = interpret(table, proposal.roles, profiles, choices, study, is_log, notes)
        return planned.changed_early(data, groups[0].after_failures) if groups else data
    except InputError as error:
        if not others or type(error) is not InputError:
            raise
        raise InputError(f"In the sheet {quoted(name)}: {error}") from None


def _sheet_name(book: Book, choices: Choices) -> str:
    names = [name for name, sheet in book.items() if sheet.rows]
    if not names:
        raise InputError("The file is empty. It needs a header row, and the results under it.")
    if choices.sheet is None:
        is_run_sheet = run_sheet.is_run_sheet(book)
        return (
            run_sheet.LOG if is_run_sheet else max(names, key=lambda n: _promise(book[n], choices))
        )
    if "" in book:
        raise InputError({"sheet": "must be left out: only a workbook has sheets."})
    for name in sorted(names, key=lambda name: name != choices.sheet):
        if key(name) == key(choices.sheet):
            return name
    raise InputError(
        f"There is no sheet {quoted(choices.sheet)} that holds anything. Choose "
        f"{listing(map(quoted, names[:20]), 'or')}."
    )


def _promise(sheet: Sheet, choices: Choices) -> tuple[int, ...]:
    """A schedule has times too; results also say what failed, or how many."""
    top = [cells for _, cells in sheet.rows[: headers.SEARCHED]]
    at = header_at(top, choices.columns)
    header = [] if at is None else top[at]
    roles = {column.part for column in headers.candidates(header)}
    return (
        names_in(header, choices.columns),
        bool(headers.merit(header)),
        not sheet.is_hidden,
        bool(roles & {*OUTCOMES}),
        "count" in roles,
        0 if headers.merit(header) else len(sheet.rows),
    )
