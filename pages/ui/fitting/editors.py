"""The editable table of the data."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import display
from pages.ui.fitting.source import HEADER, Source
from ssalt_core.reading.cells import Cell
from ssalt_core.reading.files import Layout

_EDITABLE_CELLS = 20_000
_PREVIEWED_ROWS = 200


def _editor(
    edition: int, rows: Sequence[Sequence[Any]], columns: dict[str, Any]
) -> list[tuple[Any, ...]] | None:
    """The rows, once the user has changed them. Edits refer to the rows that it began with."""
    key = f"fit.rows.{edition}"
    if key not in st.session_state or "fit.rows" not in st.session_state:
        frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
        st.session_state["fit.rows"] = frame.astype("string")
    edited = st.data_editor(
        st.session_state["fit.rows"],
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
    edited = _editor(source.edition, rows, columns)
    if edited is None:
        return
    is_workbook = whole.sheet.delimiter is None
    cells: list[tuple[int, list[Cell]]] = [(HEADER, [*names])]
    for number, *row in edited:  # a new row has no number yet
        own = int(number) if number else max(cells[-1][0], 0) + 1
        cells.append((own, [_cell(each, is_workbook) for each in row]))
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
