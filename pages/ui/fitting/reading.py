"""Reading the visitor's data, as far as they can be read."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from pages.ui.cache import remembered
from pages.ui.fitting.source import Source
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData, planned
from ssalt_core.reading import files, profiles
from ssalt_core.reading.cells import Sheet, kept_rows
from ssalt_core.reading.files import Book, Layout
from ssalt_core.reading.questions import about
from ssalt_core.study.files import parse_study

_Result = TypeVar("_Result")


class Read(NamedTuple):
    """Each stage is None if an earlier one failed."""

    key: Hashable
    """Changes whenever the data may have."""
    book: Book | None = None
    layout: Layout | None = None
    data: LifeData | None = None
    problem: InputError | None = None
    is_half_typed: bool = False
    """The last row is still being typed, and is left out meanwhile."""


def attempted(name: str, key: Hashable, work: Callable[[], _Result]) -> _Result | InputError:
    def attempt() -> _Result | InputError:
        try:
            return work()
        except InputError as error:
            return error.with_traceback(None)

    return remembered(name, key, attempt)


def _table(content: bytes) -> Book:
    with about("The profile table"):
        return files.book_of(content)


def read(source: Source) -> Read:
    whole = _read(source)
    filled = [{at for at, cell in enumerate(row) if cell != ""} for _, row in source.edited]
    if not (whole.problem and filled[1:] and filled[-1] < filled[-2]):
        return whole
    if len(filled) == 2:
        return whole._replace(is_half_typed=len(filled[-1]) < 2)
    rest = _read(replace(source, edited=source.edited[:-1]))
    return whole if rest.problem else rest._replace(layout=whole.layout, is_half_typed=True)


def _read(source: Source) -> Read:
    # Roles are given to the columns as they are shown, so they must not change the delimiter.
    book = attempted("book", source.digest, lambda: files.book_of(source.content))
    if isinstance(book, InputError):
        return Read(source.digest, problem=book)
    choices, whole = source.choices, book
    if source.edited:
        name = choices.sheet or ""
        delimiter = whole[name].delimiter and (";" if whole[name].delimiter == ";" else "\t")
        whole = whole | {name: Sheet(kept_rows(source.edited), delimiter)}
    second = source.table and hashlib.sha256(source.table[1]).hexdigest()
    key = (source.digest, repr(choices), repr(source.edited), second)
    if source.table:
        tabled = attempted("profile table", second, partial(_table, source.table[1]))
        if isinstance(tabled, InputError):
            return Read(key, book, problem=tabled)
        choices = replace(choices, profile_table=tabled)
    layout = attempted("layout", key, lambda: files.layout_of(whole, choices))
    if isinstance(layout, InputError):
        return Read(key, book, problem=layout)
    steps = [line for line in source.profiles.splitlines() if line.strip()]
    data = attempted(
        "data",
        (key, repr(steps)),
        lambda: files.read_layout(layout, profiles.parse(steps), choices),
    )
    if isinstance(data, InputError):
        return Read(key, book, layout, problem=data)
    if data.study and source.settings.get("sheet") != source.digest:
        source.adopt(data.study, {})
        source.settings["sheet"] = source.digest
    labels = source.settings.get("time_unit"), source.settings.get("stress_units")
    data = replace(data, time_unit=data.time_unit or labels[0])
    if not data.study and (plan := source.settings.get("study")):
        data = replace(data, study=parse_study(plan.encode()))
    data = planned.changed_early(data, source.after_failures)
    if labels[1] and len(labels[1]) == data.factors and not any(data.stress_units):
        data = replace(data, stress_units=tuple(labels[1]))
    return Read(
        (key, repr((steps, labels, source.after_failures, source.settings.get("study")))),
        book,
        layout,
        data,
    )
