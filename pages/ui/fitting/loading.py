"""Reading a visitor's file in cached stages, as far as it can be read: sheets, columns, data."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from pages.ui.cache import remembered
from pages.ui.fitting.source import Source
from ssalt_core.base.errors import InputError
from ssalt_core.fitting.planned_data import changed_early, with_study
from ssalt_core.reading import files, profiles
from ssalt_core.reading.cells import Sheet, kept_rows
from ssalt_core.reading.files import Book, Layout
from ssalt_core.reading.questions import about
from ssalt_core.responses.life.data import LifeData
from ssalt_core.study.study_file import parse_study

_Result = TypeVar("_Result")


class Loaded(NamedTuple):
    """Each stage of the reading; None from the one that met a `problem`."""

    key: Hashable
    """Changes whenever the data may have."""
    book: Book | None = None
    layout: Layout | None = None
    data: LifeData | None = None
    problem: InputError | None = None
    is_half_typed: bool = False
    """The last row is still being typed, and is left out meanwhile."""


def attempted(name: str, key: Hashable, work: Callable[[], _Result]) -> _Result | InputError:
    """As `remembered`, but a refusal is returned, and remembered too."""

    def attempt() -> _Result | InputError:
        try:
            return work()
        except InputError as error:
            return error.with_traceback(None)

    return remembered(name, key, attempt)


def load(source: Source) -> Loaded:
    """Read the visitor's data. A last row that has fewer cells than the one before is no fault."""
    whole = _load(source)
    filled = [{at for at, cell in enumerate(row) if cell != ""} for _, row in source.edited_rows]
    if not (whole.problem and filled[1:] and filled[-1] < filled[-2]):
        return whole
    if len(filled) == 2:  # the header, and a first row
        return whole._replace(is_half_typed=len(filled[-1]) < 2)
    rest = _load(replace(source, edited_rows=source.edited_rows[:-1]))
    return whole if rest.problem else rest._replace(layout=whole.layout, is_half_typed=True)


def _load(source: Source) -> Loaded:
    # Roles are given to the columns as they are shown, so they must not change the delimiter.
    book = attempted("book", source.digest, partial(files.book_of, source.content))
    if isinstance(book, InputError):
        return Loaded(source.digest, problem=book)
    choices, edited_book = source.choices, book
    if source.edited_rows:
        sheet = choices.sheet or ""
        delimiter = book[sheet].delimiter and (";" if book[sheet].delimiter == ";" else "\t")
        edited_book = book | {sheet: Sheet(kept_rows(source.edited_rows), delimiter)}
    table_digest = source.profile_table and hashlib.sha256(source.profile_table[1]).hexdigest()
    key: Hashable = (source.digest, repr(choices), repr(source.edited_rows), table_digest)
    if source.profile_table:
        table = attempted("profile table", table_digest, partial(_book, source.profile_table[1]))
        if isinstance(table, InputError):
            return Loaded(key, book, problem=table)
        choices = replace(choices, profile_table=table)
    layout = attempted("layout", key, partial(files.layout_of, edited_book, choices))
    if isinstance(layout, InputError):
        return Loaded(key, book, problem=layout)
    lines = tuple(line for line in source.profiles.splitlines() if line.strip())
    key = (key, lines)
    data = attempted("data", key, lambda: files.read_layout(layout, profiles.parse(lines), choices))
    if isinstance(data, InputError):
        return Loaded(key, book, layout, problem=data)
    if data.study and source.study_digest != source.digest:
        source.adopt(data.study, {})
        source.study_digest = source.digest
    data = changed_early(_with_study(data, source.study), source.after_failures)
    return Loaded((key, source.after_failures, source.study), book, layout, data)


def _book(content: bytes) -> Book:
    with about("The profile table"):
        return files.book_of(content)


def _with_study(data: LifeData, study_json: str) -> LifeData:
    """The study also gives the units of time and stress, where the file names none."""
    if not study_json:
        return data
    study = data.study or parse_study(study_json.encode())
    if len(study.stress_units) == data.factors and not any(data.stress_units):
        data = replace(data, stress_units=study.stress_units)
    return with_study(replace(data, time_unit=data.time_unit or study.time_unit), study)
