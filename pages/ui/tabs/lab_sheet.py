"""The run sheet, at times that suit the lab."""

from datetime import datetime

import streamlit as st

from pages.ui import answer_box, display, share
from pages.ui.cache import judged, remembered
from pages.ui.draft import Draft
from pages.ui.inputs import HELP
from ssalt_core.planning import Solution, fixed, scheme_of, working_hours
from ssalt_core.planning.plan import in_shifts
from ssalt_core.planning.working_hours import Calendar
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import KeyFigure
from ssalt_core.presentation.documents.run_sheet import run_sheet
from ssalt_core.presentation.plans import instruction
from ssalt_core.presentation.plans.comparisons import relative_units
from ssalt_core.study.study import Study
from ssalt_core.study.typed import hours_in
from ssalt_core.text import number


def show(draft: Draft, solution: Solution, name: str) -> None:
    """The inputs for the times, what moving them costs, and the button for the run sheet."""
    if judged(solution.plan.study)[0].verdict == "hopeless":
        display.warn(["This test cannot give a usable estimate, and its run sheet says so."])
    begins = start(solution.study)
    calendar = _calendar(begins, hours_in(solution.study.time_unit))
    moved: Solution | None = solution
    if calendar:
        key = (solution.plan.study.to_json(), calendar)
        moved = remembered("working hours", key, lambda: working_hours.within(solution, calendar))
        why = "No plan of this length fits those working hours. Try another start."
    elif shift := _shift(draft, solution):
        moved = in_shifts(solution, shift)
        why = f"No plan works at whole multiples of {shift:g}. Round to a shorter time."
    if moved is None:
        display.error(why)
        return
    if moved is not solution:
        _cost(draft, solution, moved)
    address = share.dashboard()
    display.download(
        "Run sheet (Excel)", lambda: run_sheet(moved, begins, address), f"{name}-run-sheet.xlsx"
    )
    display.note("It says what to do when. Upload it to the Fit page with its log filled in.")


def start(study: Study, width: int = 320) -> datetime | None:
    """The date and time at which the test starts; asked only of a test that a clock measures."""
    if not hours_in(study.time_unit):
        return None
    return st.datetime_input(
        "Start of the test",
        None,
        key="start_time",
        help=HELP["start_time"],
        format="YYYY-MM-DD",
        width=width,
        persist_state="session",
    )


def _calendar(begins: datetime | None, hours: float | None) -> Calendar | None:
    if not (begins and hours) or not st.checkbox(
        "Keep to working hours", True, "working", HELP["working"], persist_state="session"
    ):
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        opens, closes = st.slider(
            "Working hours",
            0,
            24,
            (8, 17),
            format="%d:00",
            key="working_hours",
            help=HELP["working_hours"],
            width=240,
            persist_state="session",
        )
        weekends = st.checkbox(
            "Weekends too", key="weekends", help=HELP["weekends"], persist_state="session"
        )
    return Calendar(begins, hours, opens, closes, 7 if weekends else 5)


def _shift(draft: Draft, solution: Solution) -> float | None:
    if not solution.plan.value or scheme_of(solution.study).times(solution.problem) == slice(0):
        return None
    return st.number_input(
        display.plain(words.with_unit("Round times to multiples of", solution.study.time_unit)),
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


def _cost(draft: Draft, planned: Solution, moved: Solution) -> None:
    if moved.groups == planned.groups:
        display.say("No time needs to move.")
        return
    study = fixed(moved.plan)
    answer = judged(study)[1]
    figures = [figure for figure in answer.figures if "efficiency" not in figure.key]
    if moved.plan.value:
        ratio = relative_units(moved, planned)
        text, detail = f"×{number(ratio)}", "for the precision before the move"
        figures.append(KeyFigure("relative_units", "Relative units", ratio, text, detail))
    display.say(f"Moved: {instruction.description(moved)}")
    answer_box.show_figures(figures)
    answer_box.show_findings(finding for finding in answer.findings if finding.severity != "note")
    if moved.groups[0].after_failures or study.test.stop:
        display.note("What is done at a count of failures can still fall due at any hour.")
    if study.to_dict()["test"] != draft.get("test"):
        display.note("So far only the run sheet has these times, not the link, file or report.")
        st.button("Make these times my plan", on_click=draft.adopt, args=(study,))
