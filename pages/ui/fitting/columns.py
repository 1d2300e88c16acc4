"""The Data tab: the table as it stands in the file, and what each column is taken to hold."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import display
from pages.ui.fitting import editors, widgets
from pages.ui.fitting.reading import Read
from pages.ui.fitting.source import Source
from pages.ui.inputs import FIT_HELP
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData
from ssalt_core.presentation.fits import fit_sentences
from ssalt_core.reading import roles
from ssalt_core.reading.cells import text_of
from ssalt_core.reading.files import Layout
from ssalt_core.reading.questions import StatusError
from ssalt_core.reading.roles import ROLES, STRESSES, TIMES, Column
from ssalt_core.reading.vocabulary import MEANINGS
from ssalt_core.text import quoted

_MOST_COLUMNS = 24
_STATUSES = {"failed": "Failed then", "running": "Still working", "failed_by": "Found failed then"}


def show(source: Source, read: Read, fitted: LifeData | None) -> None:
    """`fitted` are the data as the model took them, if it could."""
    _sheet(source, read)
    if read.layout is None:
        return
    columns = as_used(read.layout, fitted)
    if len(columns) > _MOST_COLUMNS:
        names = {column.name: column.name for column in columns if column.role == "ignore"}
        other = st.selectbox(
            "Another column", names, key="fit.other", help=FIT_HELP["role"], width=240
        )
        columns = [each for each in columns if each.role != "ignore" or each.name == other]
    data = fitted or read.data
    meanings = dict(data.meanings) if data else {}
    is_series = sum(column.part == "time" for column in columns) > 1
    with st.container(horizontal=True, gap="xsmall"):
        for column in columns:
            with st.container(border=True, width=176, gap="xxsmall"):
                _column(source, read.layout, column, is_series, meanings.get(column.name))
    said = source.said.get("statuses")
    if said and not isinstance(read.problem, StatusError):
        statuses(source, {code: MEANINGS[name] for code, name in said.items()})
    editors.table(source, read.layout)
    if data:
        display.table(fit_sentences.steps_table(data))


def as_used(layout: Layout, fitted: LifeData | None) -> list[Column]:
    """The proposed stresses in the order in which the model took them, if it took them at all."""
    if fitted is None or not fitted.stress_columns:
        return layout.proposal.roles
    used = {
        column.name: role for role, column in zip(STRESSES, fitted.stress_columns, strict=False)
    }
    return [
        column._replace(role=used.get(column.name, "ignore"))
        if column.role in STRESSES and not column.is_given
        else column
        for column in layout.proposal.roles
    ]


def set_role(source: Source, layout: Layout, name: str, text: str) -> None:
    """A role that only one column can have is taken from any other that was given it."""
    if name not in layout.table.names:
        return
    given, part = source.said.setdefault("columns", {}), roles.parse(0, name, text).part
    for other in list(given) if part not in ("time", "failed", "ignore") else ():
        if roles.parse(0, other, given[other]).part == part:
            del given[other]
    given[name] = text
    source.said.setdefault("header_row", layout.table.header_row)
    source.said |= {"sheet": layout.sheet} if layout.sheet else {}
    source.settings.pop("leave_out", None)


def _sheet(source: Source, read: Read) -> None:
    def choose(name: str, value: Any) -> None:
        kept = {"sheet": source.said["sheet"]} if "sheet" in source.said else {}
        source.said, source.edited = kept | ({} if value is None else {name: value}), []
        source.edition += 1

    if read.book is None:
        return
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        names = [name for name, sheet in read.book.items() if sheet.rows]
        if len(names) > 1:
            shown = read.layout.sheet if read.layout else source.said.get("sheet", names[0])
            sheets = {name: name for name in names}
            widgets.choice("sheet", "Sheet", sheets, shown, partial(choose, "sheet"), width=240)
        if source.said.keys() - {"sheet"} or source.edited:
            st.button("Undo my changes", on_click=choose, args=("header_row", None))
        if not source.edited:
            row = read.layout.table.header_row if read.layout else source.said.get("header_row", 0)
            look = widgets.bound("header_row", row or 0, partial(choose, "header_row"))
            st.number_input("Header row", 0, 2**20, row or 0, width=120, **look)


def _column(
    source: Source, layout: Layout, column: Column, is_series: bool, meaning: str | None
) -> None:
    def store(**changes: Any) -> None:
        source.settings["tab"] = "Data"  # the next column may need its role too
        set_role(source, layout, column.name, roles.to_text(column._replace(**changes)))

    def store_at(typed: str) -> None:
        with suppress(InputError):  # the input then shows the last stress again
            text = f"{roles.to_text(column._replace(at=()))}@{typed}"
            set_role(source, layout, column.name, text)

    def store_role(role: str) -> None:
        store(role=role, unit=None, at=())

    def store_unit(unit: str) -> None:
        store(unit=unit.replace("@", ""))

    place, label = column.place, display.plain(quoted(column.name, 60)[1:-1])
    widgets.choice(f"role.{place}", f"**{label}**", ROLES, column.role, store_role)
    if column.role in (*TIMES, *STRESSES, "ramp_rate", "cycle_low", "cycle_high"):
        look = {"placeholder": "Unit", "label_visibility": "collapsed"}
        widgets.text(f"unit.{place}", f"Unit of {label}", column.unit or "", store_unit, **look)
    if is_series and column.part == "time":
        stresses = "/".join(f"{stress:g}" for stress in column.at)
        widgets.text(f"at.{place}", "At the stress", stresses, store_at)
    cells = [text_of(cell)[:14] for cell in layout.table.cells(column.place)[:200] if cell != ""]
    is_telling = meaning and column.role in ("status", "failed", "censored", "time_from")
    display.note(
        meaning if meaning and is_telling else ", ".join([*list(dict.fromkeys(cells))[:3], "…"])
    )


def statuses(source: Source, codes: dict[str, str | None]) -> None:
    """A choice of meaning for each entry of the status column."""
    names = {state: name for name, state in MEANINGS.items()}

    def store(code: str, name: str) -> None:
        source.said["statuses"] = source.said.get("statuses", {}) | {code: name}

    with st.container(horizontal=True, gap="xsmall"):
        for code, state in sorted(codes.items()):
            label, shown = display.plain(f"{quoted(code)} means"), names.get(state or "")
            widgets.choice(
                f"status.{code}", label, _STATUSES, shown, partial(store, code), width=190
            )
