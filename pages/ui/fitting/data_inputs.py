"""The ways to get the data in."""

import streamlit as st

from pages.ui import navigation
from pages.ui.fitting import editors
from pages.ui.fitting.source import EXAMPLES, Source
from pages.ui.help import HELP
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.study.files import parse_study


def data(source: Source) -> None:
    upload, paste, edit, example = st.tabs(
        ["Upload a file", "Paste", "Edit the table", "Examples"], key="fit.way", on_change="rerun"
    )

    def uploaded() -> None:
        if file := st.session_state["fit.file"]:
            try:
                st.session_state["fit.study"] = parse_study(file.getvalue())
            except InputError:
                source.use(file.name, file.getvalue())

    def pasted() -> None:
        if text := st.session_state["fit.pasted"].strip("\r\n"):
            source.use("the pasted table", text.encode(errors="replace"))

    if study := st.session_state.pop("fit.study", None):
        navigation.go_to(study)
    megabytes = limits.DATA_BYTES // 10**6
    label = "Your results (CSV, text or xlsx), or a filled-in run sheet"
    upload.file_uploader(
        label, key="fit.file", help=HELP["data"], on_change=uploaded, max_upload_size=megabytes
    )
    with paste:
        hint = "Time\tStatus\n412\tF\n930\tF\n1000\tS"
        label = "Cells from a spreadsheet, with their header"
        st.text_area(
            label,
            key="fit.pasted",
            help=HELP["data"],
            on_change=pasted,
            placeholder=hint,
            height=160,
        )
        st.button("Read", on_click=pasted)
    with example, st.container(horizontal=True):
        for name, title in EXAMPLES.items():
            st.button(title, on_click=source.use_example, args=(name,))
    if edit.open:
        with edit:
            editors.data_rows(source)
