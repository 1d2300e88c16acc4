"""Constant-stress tests: how many units at each stress."""

import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import solved
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import schemes
from pages.ui.inputs import HELP
from pages.ui.opening import Start
from ssalt_core.analysis.compromise import compromises, has_compromises
from ssalt_core.planning import Solution
from ssalt_core.presentation.plans import instruction, sentences
from ssalt_core.study.study import Study
from ssalt_core.text import whole_percent


def compromise_plans(draft: Draft, solution: Solution) -> None:
    if solution.design is None or not has_compromises(solution.study):
        return
    label = "Compromise plans, which give up some precision to test at a third stress"
    fold = st.expander(label, key="constant.compromises", on_change="rerun")
    if fold.open:
        with fold:
            offer_compromises(draft, solution.study)


def offer_compromises(draft: Draft, study: Study) -> None:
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
    names = {"middle": f"{middle}% in the middle", "equal_shares": "Equal shares"}
    for column, (code, each) in zip(st.columns(3, border=True), plans.items(), strict=True):
        name, solution = names.get(code, code), solved(each)
        with column:
            efficiency = solution.plan.efficiency
            st.markdown(
                f"**{name}**" + (f": {whole_percent(efficiency)} efficient" if efficiency else "")
            )
            display.say(sentences.reason(solution) or instruction.description(solution))
            if solution.plan.value is not None:
                typical = sentences.typical_of(solution)
                display.say(f"The typical test gives {typical}.")
            st.button(f"Use {name.lower()}", on_click=draft.adopt, args=(each,))


PAGE = DesignPage(
    "constant",
    "Constant-stress test",
    Start({"kind": "constant", "end_time": 1000}, example="two_ovens"),
    schemes.units_and_length,
    schemes.readouts,
    paths=schemes.own_allocation,
    fold="More options: readouts, stop at a failure…",
    extra=compromise_plans,
)

navigation.show(PAGE.render)
