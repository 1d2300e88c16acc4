"""Progressive Type-I tests: how long each step should last."""

import streamlit as st

from pages.ui import design_page, display, navigation
from pages.ui.cache import solved
from pages.ui.sidebar import schemes, stresses
from ssalt_core.planning.plan import Plan
from ssalt_core.study.study import Study, without_design
from ssalt_core.text import amount, listing, number, percent

HANS_CRITERIA = {
    "scale": ("V-optimal", "the most precise typical life at use"),
    "determinant": ("D-optimal", "the most precise parameters, jointly"),
    "trace": (
        "A-optimal",
        "the largest trace of the information, which depends on how stress is coded",
    ),
}


def render() -> None:
    test = (stresses.in_steps, schemes.progressive)
    if draft := design_page.ask("progressive", "Progressive test", test, schemes.own_step_duration):
        solution = design_page.answer(draft)
        withdrawals(solution.plan)
        above_the_charts = st.container()
        design_page.charts(draft, solution)  # sent first, so the browser draws while we go on
        with above_the_charts:
            three_optima(solution.study)
        design_page.analyses(draft, solution)


def fractions(plan: Plan) -> str:
    return listing(percent(share, 2) for share in plan.survivor_fractions or ())


def withdrawals(plan: Plan) -> None:
    if plan.longest_duration:
        longest = amount(plan.longest_duration, plan.study.time_unit, 3)
        display.say(
            f"The withdrawals take about {fractions(plan)} of the survivors. "
            f"Steps longer than {longest} are not feasible."
        )


def three_optima(study: Study) -> None:
    columns = st.columns(3, border=True)
    for column, (kind, (name, meaning)) in zip(columns, HANS_CRITERIA.items(), strict=True):
        changes = {"criterion": {"kind": kind}, "target": None}
        plan = solved(without_design(study).changed(changes)).plan
        duration = plan.design.get("step_duration")
        with column:
            shown = amount(duration, study.time_unit, 3) if duration else "No optimum"
            st.metric(f"{name} step", display.plain(shown), help=f"Han's criterion for {meaning}.")
            if plan.value is None:
                display.note((plan.reason or "").split(". ")[0].rstrip(".") + ".")
            else:
                display.note(
                    f"Value {number(plan.value)}. Withdraws {fractions(plan)} of the survivors."
                )


navigation.show(render)
