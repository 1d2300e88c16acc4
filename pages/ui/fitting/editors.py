"""The editable tables of the data and of the stress profile."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.fitting.source import Source
from pages.ui.inputs import FIT_HELP
from ssalt_core.reading.cells import Cell
from ssalt_core.reading.files import Layout

_EDITABLE_CELLS = 20_000
_PREVIEWED_ROWS = 200


def _editor(
    name: str, edition: object, rows: Sequence[Sequence[Any]], columns: dict[str, Any], numeric: int
) -> list[tuple[Any, ...]] | None:
    """The rows, once the user has changed them. The last `numeric` columns hold numbers.

    Edits refer to the rows that it began with.
    """
    key = f"fit.{name}.{edition}"
    if key not in st.session_state or f"fit.{name}" not in st.session_state:
        texts = len(columns) - numeric
        kinds = {title: "string" if at < texts else "float64" for at, title in enumerate(columns)}
        frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
        st.session_state[f"fit.{name}"] = frame.astype(kinds)
    edited = st.data_editor(
        st.session_state[f"fit.{name}"],
        key=key,
        num_rows="dynamic",
        column_config=columns,
        hide_index=True,
        placeholder="",
    )
    if not any(st.session_state[key].values()):
        return None
    return [
        tuple(None if pd.isna(cell) else cell for cell in row)
        for row in edited.itertuples(index=False)
    ]


def table(source: Source, layout: Layout) -> None:
    """The file's own cells, which can be corrected here unless they are very many."""
    counts = {column.place for column in layout.proposal.roles if column.part == "count"}
    names = layout.table.names
    whole = layout.table.filled(set(range(len(names))) - counts)
    is_large = len(whole.rows) * len(names) > _EDITABLE_CELLS
    rows = [
        [str(number), *map(_text, cells), *[None] * (len(names) - len(cells))]
        for number, cells in whole.rows[: _PREVIEWED_ROWS if is_large else None]
    ]
    text = st.column_config.TextColumn
    columns = {"row": text("Row", disabled=True, width=50)}
    columns |= {f"column {place}": text(name) for place, name in enumerate(names)}
    if is_large:
        st.dataframe(
            pd.DataFrame(rows, columns=list(columns)),
            column_config=columns,
            hide_index=True,
            placeholder="",
        )
        display.note(f"The first {_PREVIEWED_ROWS} rows. Edit so large a table in a spreadsheet.")
        return
    edited = _editor("rows", source.edition, rows, columns, numeric=0)
    if edited is None:
        return
    is_workbook = whole.sheet.delimiter is None
    cells: list[list[Cell]] = [[*names]]
    cells += [[_cell(each, is_workbook) for each in row[1:]] for row in edited]
    if cells != source.edited:
        source.edited, source.settings["tab"] = cells, "Data"
        source.said |= {"sheet": layout.sheet} if layout.sheet else {}
        st.rerun()


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def _cell(text: str | None, is_workbook: bool) -> Cell:
    """A workbook's numbers stay numbers, so that no doubt about a decimal mark arises."""
    with suppress(ValueError):
        if is_workbook and text and _text(float(text)) == text:
            return float(text)
    return text or ""


def profile(source: Source) -> None:
    size = max(len(source.settings.get("relations", ())), 1)

    with st.expander("Was the stress stepped? Its profile", type="compact"):
        display.note(FIT_HELP["profile"])
        number = st.column_config.NumberColumn
        columns = {
            "Profile": st.column_config.TextColumn(help="A name, needed only with several."),
            **{
                f"Stress {factor}" if size > 1 else "Stress": number(help="In this step.")
                for factor in range(1, size + 1)
            },
            "From time": number(help="When the step began; 0 for the first.", min_value=0),
        }
        rows = [
            (name, *(*stresses, None, None, None)[:size], start)
            for name, stresses, start in source.steps or [(None, (), 0), (None, (), None)]
        ]
        edited = _editor("steps", f"{source.edition}.{size}", rows, columns, numeric=size + 1)
        if edited is not None:
            source.steps = [(row[0], row[1:-1], row[-1]) for row in edited]
            source.after_failures = ()
        for page in navigation.DESIGN_PAGES:
            if (draft := Draft.of(page)) and draft.study and (plan := solved(draft.study)).groups:
                st.button(
                    f"Take it from my {navigation.TITLES[page].partition(' (')[0].lower()} plan",
                    on_click=source.use_plan,
                    args=(plan,),
                )
