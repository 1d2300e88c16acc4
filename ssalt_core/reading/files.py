"""Reading a data file: file → sheets → table → the columns' roles → life data."""

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ssalt_core import limits
from ssalt_core.decoding import decode
from ssalt_core.errors import InputError
from ssalt_core.findings import Action, caution
from ssalt_core.inference import LifeData, planned
from ssalt_core.model import Profile
from ssalt_core.reading import headers, run_sheet, text_file, workbook
from ssalt_core.reading.cells import Sheet
from ssalt_core.reading.guess import Proposal, propose
from ssalt_core.reading.life_data import interpret
from ssalt_core.reading.roles import OUTCOMES, Choices
from ssalt_core.reading.table import Table, header_at, key, names_in, table_of
from ssalt_core.study.study import Study
from ssalt_core.text import listing, quoted

if TYPE_CHECKING:
    pass

Book = dict[str, Sheet]
"""By name; a text file has one sheet, whose name is empty."""


class Layout(NamedTuple):
    """All that can be shown of a file before its cells are read as life data."""

    book: Book
    sheet: str
    table: Table
    proposal: Proposal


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
    others = [each for each in book if each != name and book[each].rows and not is_log]
    unread = caution("other_sheets", name=name, others=others[:5], do=Action("sheet"))
    notes = [unread] if others and choices.sheet is None else []
    try:
        if proposal.questions:
            raise proposal.questions[0]
        data = interpret(table, proposal.roles, profiles, choices, study, is_log, notes)
        return planned.changed_early(data, groups[0].after_failures) if groups else data
    except InputError as error:
        if not others or type(error) is not InputError:
            raise
        pieces = (each for at, m in error.pieces.items() for each in (f"{at}: " * bool(at), *m))
        raise InputError(f"In the sheet {quoted(name)}: ", *pieces) from None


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
