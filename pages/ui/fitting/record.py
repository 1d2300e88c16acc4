"""What kind of record the file is taken for, and the stress that its units saw."""

from functools import partial

import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import remembered, solved
from pages.ui.draft import Draft
from pages.ui.fitting import widgets
from pages.ui.fitting.reading import Read
from pages.ui.fitting.source import Source
from pages.ui.inputs import FIT_HELP
from ssalt_core import limits
from ssalt_core.inference import LifeData
from ssalt_core.presentation.charts.fit import stress_sketch
from ssalt_core.presentation.fits.fit_sentences import layout_name
from ssalt_core.reading.roles import LAYOUTS
from ssalt_core.text import quoted


def show(source: Source, read: Read, data: LifeData | None) -> None:
    """`data` are as the model takes them, where it can."""
    if read.layout:
        widgets.choice(
            "layout",
            "Kind of record",
            {name: layout_name(name) for name in LAYOUTS},
            data.layout if data else source.said.get("layout"),
            source.set_layout,
            label_visibility="collapsed",
            placeholder="What does a row stand for?",
        )
    if data:
        key = (read.key, data.stress_columns, data.stress_units)
        if sketch := remembered("sketch", key, partial(stress_sketch, data)):
            display.chart(sketch, "fit_sketch", "The stress that the units saw", can_save=False)
    _profile(source, read)


def _profile(source: Source, read: Read) -> None:
    options = {action.option for action in read.problem.actions} if read.problem else set()
    asked = (source.digest, bool(options & {"profile", "start"}))
    if asked[1] and source.settings.get("asked") != asked:
        st.session_state["fit.steps"] = True
    source.settings["asked"] = asked
    label = "Was the stress stepped or ramped? Its profile"
    with st.expander(label, type="compact", key="fit.steps", on_change="rerun") as fold:
        st.text_area(
            "One profile to a line",
            source.profiles,
            placeholder="105@0,135@885\nslow=450@0,500@24,...,900\nramp=0@0~600@60",
            **widgets.bound("profile", source.profiles, source.set_profiles),
        )
        if fold.open:
            _table(source, read)
        if "start" in options or source.said.get("start"):
            store = partial(source.said.__setitem__, "start")
            shown = source.said.get("start") or ""
            widgets.text("start", "Start of the test", shown, store, placeholder="2026-03-01 08:00")
        for page in navigation.DESIGN_PAGES:
            if (draft := Draft.of(page)) and draft.study and (plan := solved(draft.study)).groups:
                st.button(
                    f"Take it from my {navigation.TITLES[page].partition(' (')[0].lower()} plan",
                    on_click=source.use_plan,
                    args=(plan,),
                )


def _table(source: Source, read: Read) -> None:
    def uploaded() -> None:
        if file := st.session_state["fit.table"]:
            source.set_table((file.name, file.getvalue()))

    if source.table:
        label = display.plain(f"Remove the table {quoted(source.table[0])}")
        st.button(label, on_click=source.set_table, args=(None,), icon=":material/close:")
        return
    st.file_uploader(
        "Or a table of steps, or a chamber's log",
        key="fit.table",
        help=FIT_HELP["table"],
        on_change=uploaded,
        max_upload_size=limits.DATA_BYTES // 10**6,
    )
    own = read.layout.sheet if read.layout else ""
    others = {name: name for name, sheet in (read.book or {}).items() if sheet.rows and name != own}
    if own and others:
        shown, store = source.said.get("profile_sheet", ""), partial(source.set_table, None)
        widgets.choice("table.sheet", "Or another sheet", {"": "No sheet"} | others, shown, store)
