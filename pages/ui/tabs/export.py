"""Taking the plan away: a link, a file, a report, a run sheet, and Python."""

import math
import re

import streamlit as st

from pages.ui import display, share
from pages.ui.cache import judged
from pages.ui.draft import Draft
from pages.ui.form import fields
from pages.ui.inputs import HELP
from ssalt_core import limits
from ssalt_core.pauses import deadline
from ssalt_core.planning import Solution, fixed, scheme_of
from ssalt_core.planning.plan import in_shifts
from ssalt_core.presentation import words
from ssalt_core.presentation.documents import snippets
from ssalt_core.presentation.documents.report import plan_report
from ssalt_core.presentation.documents.run_sheet import run_sheet
from ssalt_core.presentation.plans import instruction, sentences
from ssalt_core.study.typed import hours_in
from ssalt_core.text import whole_percent


def show(draft: Draft, solution: Solution) -> None:
    study = draft.study
    assert study is not None
    name = "-".join(re.findall(r"\w+", (study.title or "").lower()))[:60] or "study"
    keep, lab = st.columns(2, gap="medium")
    with keep:
        st.markdown("**Share and keep**")
        share.show(draft.page, draft.token or "")
        display.download("Study file (JSON)", study.to_json, f"{name}.json")
        with fields.row():
            fields.text(draft, "title", "Title of the study", name="own_title")
            author = st.text_input(
                "Author",
                max_chars=limits.LABEL_LENGTH,
                key="author",
                help=HELP["author"],
                persist_state="session",
            )
        report = deadline(limits.CLICK_SECONDS)(lambda: plan_report(solution, author))
        display.download("Report (HTML)", report, f"{name}.html")
    if solution.design is not None:
        with lab:
            st.markdown("**For the lab**")
            _run_sheet(draft, solution, name)
    with st.expander("The same in Python"):
        st.code(snippets.for_plan(study))


def _run_sheet(draft: Draft, solution: Solution, name: str) -> None:
    shift = start = None
    if judged(solution.plan.study)[1].verdict == "hopeless":
        display.warn(["This test cannot answer your question, and its run sheet says so."])
    if hours_in(solution.study.time_unit):
        start = st.datetime_input(
            "Start of the test, for calendar dates",
            None,
            key="start_time",
            help=HELP["start_time"],
            format="YYYY-MM-DD",
            width=320,
            persist_state="session",
        )
    if solution.plan.value and scheme_of(solution.study).times(solution.problem) != slice(0):
        label = display.plain(
            words.with_unit("Round times to multiples of", solution.study.time_unit)
        )
        shift = st.number_input(
            label,
            0.0,
            1e15,
            None,
            1.0,
            "%.8g",
            f"{draft.page}.shift",
            HELP["shift"],
            placeholder="Not rounded",
            width=320,
            persist_state="session",
        )
    if shift:
        if (rounded := in_shifts(solution, shift)) is None:
            display.error(
                f"No plan works at whole multiples of {shift:g}. Round to a shorter time."
            )
            return
        solution, kept = rounded, math.exp(solution.loss - rounded.loss)
        cost = (
            f"costs {whole_percent(1 - kept)} of the efficiency"
            if kept < 0.9995
            else "costs nothing"
        )
        display.say(f"Rounded: {instruction.description(solution)} Rounding {cost}.")
        display.warn(sentences.warnings(solution))
        if (study := fixed(solution.plan)).to_dict()["test"] != draft.get("test"):
            display.note("So far only the run sheet is rounded, not the link, file or report.")
            st.button("Make these times my plan", on_click=draft.adopt, args=(study,))
    display.download(
        "Run sheet (Excel)", lambda: run_sheet(solution, start), f"{name}-run-sheet.xlsx"
    )
    display.note("It says what to do when. Upload it to the Fit page with its log filled in.")
