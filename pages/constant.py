"""Constant-stress tests: how many units at each stress."""

import streamlit as st

from pages.ui import design_page, display, navigation
from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.help import HELP
from pages.ui.sidebar import schemes, stresses
from ssalt_core.analysis.compromise import compromises
from ssalt_core.presentation import sentences
from ssalt_core.study.study import Study
from ssalt_core.text import whole_percent


def render() -> None:
    test = (stresses.at_levels, schemes.length)
    if draft := design_page.ask("constant", "Constant-stress test", test, schemes.own_allocation):
        solution = design_page.answer(draft)
        design_page.charts(draft, solution)
        if solution.design is not None:
            compromise_plans(draft, solution.study)
        design_page.analyses(draft, solution)


def compromise_plans(draft: Draft, study: Study) -> None:
    st.markdown("**Compromise plans** give up some precision to test at a third stress.")
    middle = st.number_input(
        "Share in the middle (%)",
        1,
        90,
        20,
        5,
        key="constant.middle",
        help=HELP["middle"],
        width=240,
    )
    plans = compromises(study, middle / 100)
    for column, (name, each) in zip(st.columns(3, border=True), plans.items(), strict=True):
        solution = solved(each)
        with column:
            efficiency = solution.plan.efficiency
            st.markdown(
                f"**{name}**" + (f": {whole_percent(efficiency)} efficient" if efficiency else "")
            )
            display.say(solution.plan.reason or sentences.instruction(solution))
            st.button(f"Use {name.lower()}", on_click=draft.load, args=(each,))


navigation.show(render)
