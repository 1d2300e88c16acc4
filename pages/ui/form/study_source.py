"""The inputs that replace a page's study: by an example, another page's study, or a file."""

from collections.abc import Callable

import streamlit as st

from pages.ui import display, inputs, navigation
from pages.ui.draft import Draft
from pages.ui.inputs import HELP
from ssalt_core.base.errors import InputError
from ssalt_core.study.study_file import parse_study


def show(draft: Draft, carry: Callable[[Draft], None]) -> None:
    """Show a choice of examples and of the visitor's studies. `carry` takes another page's."""
    studies = navigation.examples_for(draft.page)
    options = {name: study.title or name for name, study in studies.items()}
    for page, title in navigation.TITLES.items():
        if page != draft.page and (other := Draft.of(page)) and other.study and other.is_original:
            options[page] = f"My study from the {title} page"
    if draft.replaced and draft.replaced != draft.study:
        studies["earlier"], options["earlier"] = draft.replaced, "Back to my study as it was"

    def load(name: str | None) -> None:
        if name in studies:
            draft.load(studies[name])
        elif name and (other := Draft.of(name)) and other.study:
            carry(other)

    current = next((name for name, study in studies.items() if study == draft.study), None)
    inputs.one_of(
        "Start from",
        options,
        current,
        buttons=False,
        placeholder=f"{draft.get('title') or 'Your study'} · examples",
        label_visibility="collapsed",
        help=HELP["start"],
        width=350,
        **inputs.controlled(f"{draft.page}.start", current, load),
    )


def open_file(draft: Draft) -> None:
    """Show the upload of a study file, which opens on the page of its kind of test."""
    upload = st.file_uploader(
        "Open a study file", key=f"{draft.page}.file", help=HELP["file"], max_upload_size=1
    )
    if upload is None:
        return
    try:
        study = parse_study(upload.getvalue())
    except InputError as error:
        display.error(f"{upload.name} cannot be opened.\n{error}")
        return
    if st.session_state.get("opened_file") != upload.file_id:
        st.session_state["opened_file"] = upload.file_id
        if navigation.home_of(study) != draft.page:
            navigation.go_to(study)
        draft.load(study)
        st.rerun()
