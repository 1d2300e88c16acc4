"""The Next test tab: a plan that builds on the fitted results, with the units and time at hand."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui import answer_box, display, navigation
from pages.ui.cache import remembered
from pages.ui.fitting.loading import attempted
from pages.ui.fitting.result_tabs import choose
from pages.ui.fitting.source import Source
from pages.ui.inputs import TRACK_HELP, controlled
from ssalt_core.base import limits
from ssalt_core.base.errors import InputError
from ssalt_core.fitting.fit_analysis import FitAnalysis
from ssalt_core.fitting.life_fit import LifeFit
from ssalt_core.fitting.next_test import WATCHED, Resources
from ssalt_core.model.life_stress import MissionProfile
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import word_findings
from ssalt_core.presentation.documents import spreadsheets
from ssalt_core.presentation.fits.follow_up import longer_test, plan_follow_up
from ssalt_core.presentation.plans.plan_answer import plan_answer
from ssalt_core.study.typed import parse_time


def show(source: Source, analysis: FitAnalysis, key: Hashable) -> None:
    """`key` changes whenever the analysis may have."""
    fitted = analysis.fitted
    if fitted.status != "ok" or not fitted.use or source.model.lacks_use:
        display.say(
            "A next test is planned from an estimate, a stress model and the use stress. Without "
            "them, start from planning values of your own."
        )
        st.page_link(navigation.page("home"), label="Plan a test", icon=":material/arrow_forward:")
        return
    with st.container(horizontal=True, gap="xsmall"):
        kind = choose(source, "next", "Kind of test", _kinds(fitted))
        resources = _ask_resources(source, fitted)
    if resources is None:
        return
    key = (key, kind, resources)
    follow_up = attempted("follow-up", key, partial(plan_follow_up, analysis, kind, resources))
    if isinstance(follow_up, InputError):
        display.error(f"No such test can be planned from this fit.\n{follow_up}")
        return
    answer = remembered("follow-up answer", key, partial(plan_answer, follow_up.solution))
    answer = replace(answer, findings=[*answer.findings, *word_findings(follow_up.findings)])
    with st.container(border=True, key="next", gap="xsmall"):
        answer_box.show_in_tab(answer, "next")
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Plan the next test from this fit", type="primary"):
            navigation.go_to(follow_up.study)
        if insufficient := follow_up.without_assumption:
            longer = remembered("longer test", key, partial(longer_test, insufficient))
            if longer and longer.study and st.button(display.plain(longer.label)):
                navigation.go_to(longer.study)


def _kinds(fitted: LifeFit) -> dict[str, str]:
    """The kinds of test that suit these units, with that of the last test first."""
    data = fitted.data
    if data.is_pass_fail:
        constant = {"constant": "Constant, inspected once", WATCHED: "Constant, monitored"}
        return {"one_shot": navigation.TITLES["one_shot"]} | constant
    last = "profiles" if data.is_swept else "constant" if spreadsheets.is_held(data) else "type_i"
    kinds = [last, "type_i", "constant", "progressive"]
    if len(fitted.use) == 1 and not isinstance(fitted.use, MissionProfile):
        kinds.append("partially_accelerated")
    return {kind: navigation.TITLES[kind] for kind in kinds}


def _ask_resources(source: Source, fitted: LifeFit) -> Resources | None:
    """As for the last test, until the visitor says otherwise. None after saying what is wrong."""
    last, time_unit, view = Resources.as_before(fitted), fitted.data.time_unit, source.view
    units, typed = view.get("units") or last.units, view.get("length") or f"{last.length:g}"
    bound = controlled("fit.next_units", units, partial(view.__setitem__, "units"))
    st.number_input(
        "Units you have", 1, limits.UNITS, units, help=TRACK_HELP["units"], width=150, **bound
    )
    bound = controlled("fit.next_length", typed, partial(view.__setitem__, "length"))
    label = display.plain(words.with_unit("Time you have", time_unit))
    st.text_input(label, typed, 100, help=TRACK_HELP["length"], width=170, **bound)
    try:
        if 0 < (length := parse_time(typed, time_unit)) <= limits.MAGNITUDE:
            return Resources(units, length)
        display.error("The time you have must be more than 0.")
    except InputError as error:
        display.error(f"The time you have {error}")
    return None
