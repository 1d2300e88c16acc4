"""The ways to get the data in."""

import streamlit as st

from pages.ui import display, navigation
from pages.ui.fitting.source import EXAMPLES, Source
from pages.ui.inputs import FIT_HELP
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.study.files import parse_study

TYPED = "The typed table"
HOW_TO_TYPE = (
    "Type a row for each unit, or for several with their count. The status is “failed” or "
    "“running”. The times are in hours, unless you change their unit."
)
_EMPTY_TABLE = b"time (h),status,count,stress\n"


def show(source: Source) -> None:
    def uploaded() -> None:
        if file := st.session_state["fit.file"]:
            try:
                st.session_state["fit.study"] = parse_study(file.getvalue())
            except InputError:
                source.use(file.name, file.getvalue())

    def pasted() -> None:
        if text := st.session_state["fit.pasted"].strip("\r\n"):
            source.use("The pasted table", text.encode(errors="replace"))

    def typed() -> None:
        source.use(TYPED, _EMPTY_TABLE)

    if study := st.session_state.pop("fit.study", None):
        navigation.go_to(study)
    st.file_uploader(
        "**Your results**: a spreadsheet, a CSV file or a run sheet",
        key="fit.file",
        help=FIT_HELP["data"],
        on_change=uploaded,
        max_upload_size=limits.DATA_BYTES // 10**6,
    )
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Paste", icon=":material/content_paste:"):
            st.text_area(
                "Cells from a spreadsheet, with their header",
                key="fit.pasted",
                help=FIT_HELP["data"],
                on_change=pasted,
                placeholder="Time\tStatus\n412\tF\n930\tF\n1000\tS",
                height=200,
                width=320,
            )
            st.button("Read", on_click=pasted)
        st.button("Type them in", on_click=typed, icon=":material/edit:")
        with st.popover("Examples"):
            for name, title in EXAMPLES.items():
                st.button(title, on_click=source.use_example, args=(name,), type="tertiary")


def reload_notice(source: Source) -> None:
    """The address notes that there were data, since a reload cannot bring them back."""
    if source.name not in EXAMPLES.values():
        st.query_params["data"] = "own"
        st.session_state["fit.had_data"] = True
    elif st.session_state.get("fit.had_data"):
        st.query_params.pop("data", None)
    elif "data" in st.query_params:
        display.warn(
            [
                "Test results are never stored, so a reload or a link does not bring them back. "
                "Upload them again: what follows is an example."
            ]
        )
