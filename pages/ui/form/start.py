"""Where a study comes from, and what it is called."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.ui import display, inputs, navigation
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields
from pages.ui.inputs import HELP
from ssalt_core.errors import InputError
from ssalt_core.study.files import parse_study


def show(draft: Draft, carry: Callable[[Draft], None]) -> None:
    """A choice of examples, and of the visitor's studies; `carry` takes another page's."""
    studies = navigation.examples_for(draft.page)
    options = {name: study.title or name for name, study in studies.items()}
    for page, title in navigation.TITLES.items():
        if page != draft.page and (other := Draft.of(page)) and other.study and other.is_own:
            options[page] = f"My study from the {title} page"
    if draft.earlier and draft.earlier != draft.study:
        studies["earlier"], options["earlier"] = draft.earlier, "Back to my study as it was"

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


def labels(draft: Draft) -> None:
    def set_unit(index: int, unit: str | None) -> None:
        units = draft.each("stress_unit")
        units[index] = unit
        draft.put("stress_unit", draft.written(units))

    fields.text(draft, "title", "Title")
    with fields.row():
        fields.text(draft, "time_unit", "Time unit")
        for index, factor in enumerate(() if conditions.is_cycling(draft) else draft.factors):
            path = draft.factor_path("stress_unit", index)
            label = f"{factor.label} unit" if draft.factors[1:] else "Stress unit"
            fields.text(draft, path, label, partial(set_unit, index))


def open_file(draft: Draft) -> None:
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
