"""Partially accelerated tests: one step at the use stress, first or last."""

import math

import streamlit as st

from pages.ui import design_page, display, navigation
from pages.ui.cache import solved
from pages.ui.sidebar import schemes, stresses
from ssalt_core.presentation import sentences
from ssalt_core.study.study import Study, has_own_design, without_design
from ssalt_core.text import counted, percent


def render() -> None:
    test = (stresses.use_and_accelerated, schemes.type_i)
    title = "Partially accelerated test"
    if draft := design_page.ask("partially_accelerated", title, test, schemes.own_change_times):
        solution = design_page.answer(draft)
        above_the_charts = st.container()
        design_page.charts(draft, solution)  # sent first, so the browser draws while we go on
        with above_the_charts:
            both_orders(solution.study)
        design_page.analyses(draft, solution)


def both_orders(study: Study) -> None:
    use = study.use_stress
    accelerated = next((stress for stress in study.stresses if stress != use), use)
    orders = {
        "Use, then accelerated": [use, accelerated],
        "Accelerated, then use": [accelerated, use],
    }
    free = without_design(study) if has_own_design(study) or study.robust else study
    if free != study:
        display.note("Each order with its optimal plan, taking your best guesses as true:")
    solutions = [solved(free.changed({"stresses": order})) for order in orders.values()]
    losses = [s.best.loss.item() for s in solutions if s.best and s.plan.value is not None]
    for column, name, solution in zip(st.columns(2, border=True), orders, solutions, strict=True):
        with column:
            st.markdown(f"**{name}**")
            if solution.best is None or solution.plan.value is None:
                display.say(solution.plan.reason or "")
                continue
            display.say(f"{sentences.instruction(solution)} {sentences.accuracy(solution)}")
            if len(losses) == 2:
                extra = math.expm1(solution.best.loss.item() - min(losses))
                st.markdown(f"**{verdict(extra, study.units, max(losses) - min(losses))}**")


def verdict(extra: float, units: int, gap: float) -> str:
    if gap < 1e-4:
        return "Both orders need the same number of units."
    if extra == 0:
        return "The better order."
    more = counted(math.ceil(extra * units), "more unit")
    return f"Needs {more} (+{percent(extra, 2)}) for the same precision."


navigation.show(render)
