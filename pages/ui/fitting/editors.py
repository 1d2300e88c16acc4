"""The editable tables of the data and of the stress profile."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.fitting.source import Source
from ssalt_core.presentation import spreadsheets
from ssalt_core.reading import profiles
from ssalt_core.study.words import with_unit

_EDITABLE_ROWS = 2000


def _editor(
    name: str, edition: int, rows: Sequence[Sequence[Any]], columns: dict[str, Any]
) -> list[tuple[Any, ...]] | None:
    """The rows, once the user has changed them. Edits refer to the rows that it began with."""
    key = f"fit.{name}.{edition}"
    if key not in st.session_state:
        kinds = {
            title: "float64" if kind["type_config"]["type"] == "number" else "str"
            for title, kind in columns.items()
        }
        st.session_state[f"fit.{name}"] = pd.DataFrame(list(rows), columns=list(columns)).astype(
            kinds
        )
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


def data_rows(source: Source) -> None:
    last = source.last_read
    if last and len(last.data.count) > _EDITABLE_ROWS:
        display.say(
            f"Tables of more than {_EDITABLE_ROWS:,} rows are better edited in a spreadsheet."
        )
        return
    if last is None:
        display.note(
            "The data could not be read, so this table starts empty. Typing here replaces them."
        )
    number, states = st.column_config.NumberColumn, ["failed", "running", "failed_by"]
    kinds = (
        number(help="Of the failure, the check, or the withdrawal.", min_value=0),
        st.column_config.SelectboxColumn(
            options=states, help="failed_by: found failed at a check."
        ),
        number(help="For failed_by: when last seen working.", min_value=0),
        number(help="How many units. Empty means 1.", min_value=0, step=1),
        st.column_config.TextColumn(help="Needed only with several profiles."),
    )
    if f"fit.rows.{source.edition}" not in st.session_state:
        by_stress = last and not last.study and not any(row[1] is not None for row in source.steps)
        units = (last.data.time_unit, last.data.measured_in) if last else (None, None)
        fifth = with_unit("stress", units[1]) if by_stress else "profile"
        source.settings["header"] = [
            with_unit("time", units[0]),
            *spreadsheets.DATA_HEADER[1:4],
            fifth,
        ]
    header = source.settings["header"]
    start = spreadsheets.data_rows(last.data) if last else []
    names = [*spreadsheets.DATA_HEADER[:4], header[4].split(" ")[0]]
    rows = _editor("rows", source.edition, start, dict(zip(names, kinds, strict=True)))
    if rows is None:
        return
    if last and last.study and not source.steps:  # a run sheet's profile is not among its rows
        source.steps = list(profiles.to_steps(last.data.profiles))
        source.settings["borrowed_steps"] = True
        st.session_state.pop(f"fit.steps.{source.edition}", None)
    width = 5 if len({row[4] for row in rows if row[4]}) > 1 or names[4] == "stress" else 4
    source.name, source.answers = "the edited table", {"decimal": "point"}
    source.set_content(spreadsheets.as_csv(header[:width], (row[:width] for row in rows)).encode())


def profile(source: Source) -> None:
    number = st.column_config.NumberColumn
    columns = {
        "Profile": st.column_config.TextColumn(help="A name, needed only with several profiles."),
        "Stress": number(help="The stress of this step."),
        "From time": number(help="When the step began; 0 for the first.", min_value=0),
    }
    edited = _editor(
        "steps", source.edition, source.steps or [(None, None, 0), (None, None, None)], columns
    )
    source.steps = source.steps if edited is None else edited
    display.note("A row for each step, in the data's units. Only several profiles need names.")
    with st.container(horizontal=True):
        for page, title in navigation.TITLES.items():
            if (draft := Draft.of(page)) and draft.study and (groups := solved(draft.study).groups):
                planned = {group.profile.name: group.profile for group in groups}
                st.button(
                    f"Take it from my {title.lower()} plan",
                    on_click=source.adopt,
                    args=(draft.study, planned),
                )
