"""Taking the plan away: a link, a file, a report, a run sheet, and Python."""

import re

import streamlit as st

from pages.ui import display, inputs
from pages.ui.draft import Draft
from pages.ui.help import HELP
from ssalt_core import limits
from ssalt_core.analysis.rounding import has_chosen_times, rounded
from ssalt_core.bundled import examples
from ssalt_core.errors import InputError
from ssalt_core.planning.plan import Solution, fixed
from ssalt_core.presentation import sentences, snippets
from ssalt_core.presentation.report import plan_report
from ssalt_core.presentation.run_sheet import run_sheet
from ssalt_core.study import link, words
from ssalt_core.text import whole_percent


def show(draft: Draft, solution: Solution) -> None:
    study = solution.study
    name = "-".join(re.findall(r"\w+", (study.title or "").lower()))[:60] or "study"
    st.subheader("Share and keep", anchor=False)
    if any(study.title == each.title and study != each for each in examples().values()):
        _retitle(draft)
    display.say("This link holds the whole study. Nothing is stored on the server.")
    address = (st.context.url or "").split("?")[0].rstrip("/").removesuffix(f"/{draft.page}")
    st.code(f"{address}/{draft.page}?{link.PARAMETER}={draft.token}", language=None)
    with st.container(horizontal=True):
        display.download("Study file (JSON)", study.to_json, f"{name}.json")
        display.download("Report (HTML)", lambda: plan_report(solution), f"{name}.html")
    if solution.design is not None:
        st.subheader("For the lab", anchor=False)
        _run_sheet(draft, solution, name)
    with st.expander("The same in Python"):
        st.code(snippets.for_plan(study))


def _retitle(draft: Draft) -> None:
    st.text_input(
        "Your study still has the example's title. Give it its own:",
        max_chars=limits.LABEL_LENGTH,
        width=520,
        **inputs.bind(draft, "own_title", "", lambda new: draft.put("title", new or None), "title"),
    )


def _run_sheet(draft: Draft, solution: Solution, name: str) -> None:
    shift = None
    if has_chosen_times(solution.study):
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
        try:
            solution, kept = rounded(solution, shift)
        except InputError as error:
            display.error(str(error))
            return
        cost = (
            f"costs {whole_percent(1 - kept)} of the efficiency"
            if kept < 0.9995
            else "costs nothing"
        )
        display.say(f"{sentences.instruction(solution)} Rounding {cost}.")
        display.warn(solution.plan.warnings)
        test = fixed(solution.plan).to_dict()["test"]
        if test != draft.get("test"):
            display.note("So far only the run sheet is rounded, not the link, file or report.")
            st.button(
                "Make these times my plan",
                on_click=lambda: draft.edit(lambda: draft.put("test", test)),
            )
    display.download("Run sheet (Excel)", lambda: run_sheet(solution), f"{name}-run-sheet.xlsx")
    display.note("It says what to do when. Upload it to the Fit page with its log filled in.")
