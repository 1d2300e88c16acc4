"""Where a study comes from: an example, another page or a file."""

import streamlit as st

from pages.ui import display, inputs, navigation
from pages.ui.draft import Draft
from pages.ui.help import HELP
from ssalt_core.bundled import examples
from ssalt_core.errors import InputError
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study

_PRODUCT = ("time_unit", "stress_unit", "life", "life_stress", "inputs", "use_stress", "title")


def examples_for(page: str) -> dict[str, Study]:
    """The illustrative ones first."""
    own = [item for item in examples().items() if navigation.home_of(item[1]) == page]
    return dict(sorted(own, key=lambda item: "illustrative" not in (item[1].title or "")))


def show(draft: Draft) -> None:
    own = examples_for(draft.page)
    options = {name: study.title or name for name, study in own.items()}
    for page, title in navigation.TITLES.items():
        if page != draft.page and (other := Draft.of(page)) and other.study:
            options[page] = f"My product from the {title} page"
    if draft.earlier and draft.earlier != draft.study:
        own["earlier"], options["earlier"] = draft.earlier, "My study before this one was opened"

    def load(name: str | None) -> None:
        if name in own:
            draft.load(own[name])
        elif name and (other := Draft.of(name)) and other.study:
            _take_product(draft, other.study)

    current = next((name for name, study in own.items() if study == draft.study), None)
    st.selectbox(
        "Start from",
        list(options),
        index=None,
        format_func=options.__getitem__,
        placeholder="Your own study",
        **inputs.bind(draft, "start", current, load),
    )
    with st.expander("Open a file, title and labels"):
        _open_file(draft)
        inputs.text(draft, "title", "Title")
        inputs.text(draft, "time_unit", "Time label (nothing is converted)")
        inputs.text(draft, "stress_unit", "Stress label")


def _take_product(draft: Draft, other: Study) -> None:
    data, steps = other.to_dict(), len(draft.data["stresses"])
    low, high = min(other.stresses), max(other.stresses)
    if draft.page == "partially_accelerated":
        low = other.use_stress
    stresses = [low + (high - low) * step / (steps - 1) for step in range(steps)]
    draft.typos.clear()
    for name in ("robust", "target", *_PRODUCT):
        draft.data.pop(name, None)
    names = (*_PRODUCT, "criterion", "target", "units")
    draft.data |= {name: data[name] for name in names if name in data} | {"stresses": stresses}


def _open_file(draft: Draft) -> None:
    upload = st.file_uploader(
        "Study file", key=f"{draft.page}.file", help=HELP["file"], max_upload_size=1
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
