"""Taking the plan away: a link, a file, a report, a run sheet, and Python."""

import re

import streamlit as st

from pages.ui import display, historical_data, inputs, navigation, share
from pages.ui.draft import Draft
from pages.ui.form import controls
from pages.ui.tabs import lab_sheet
from ssalt_core.base import limits
from ssalt_core.base.context import computing
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation.documents import snippets
from ssalt_core.presentation.documents.plan_report import plan_report


def show(draft: Draft, solution: Solution) -> None:
    """Draw the tab."""
    study = draft.study
    assert study is not None
    name = "-".join(re.findall(r"\w+", (study.title or "").lower()))[:60] or "study"
    keep, lab = st.columns(2, gap="medium")
    with keep:
        st.markdown("**Share and keep**")
        share.show(draft.page, draft.token or "", not study.earlier_results)
        if study.earlier_results:
            display.warn(historical_data.NOT_IN_A_LINK)
        display.download("Study file (JSON)", study.to_json, f"{name}.json")
        with controls.row():
            controls.text(draft, "title", "Title of the study", name="report_title")
            author = st.text_input(
                "Author", "", limits.LABEL_LENGTH, **inputs.lasting("lab.author")
            )
        report = computing(seconds=limits.CLICK_SECONDS)(lambda: plan_report(solution, author))
        display.download("Report (HTML)", report, f"{name}.html")
    if solution.design is not None:
        with lab:
            st.markdown("**For the lab**")
            lab_sheet.show(draft, solution, name)
            if st.button(
                "Track this test", icon=":material/monitoring:", **inputs.named("lab.track")
            ):
                navigation.go_to(study, "track")
    with st.expander("The same in Python"):
        st.code(snippets.for_plan(study))
