"""Partially accelerated tests: one step at the use stress, first or last."""

import math

import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import solved
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, schemes
from pages.ui.opening import Start
from pages.ui.tabs.plan import is_from_a_paper
from ssalt_core.planning import Solution
from ssalt_core.presentation.plans import instruction, sentences
from ssalt_core.study.study import Study, unconstrained
from ssalt_core.text import counted, percent

ORDERS = ("Use, then accelerated", "Accelerated, then use")


def usual(draft: Draft) -> None:
    schemes.units_and_length(draft)
    order = ORDERS[conditions.of(draft)[0] != draft.each("use_stress")]
    fields.choice(
        draft,
        "order",
        "Order",
        dict(zip(ORDERS, ORDERS, strict=True)),
        order,
        lambda _: draft.get("stresses").reverse(),
        buttons=True,
        label_visibility="collapsed",
        width="stretch",
    )


def both_orders(draft: Draft, solution: Solution) -> None:
    """Only on request, or for a paper's study: the other order is a second plan to find."""
    study, key = solution.study, f"{draft.page}.orders.{is_from_a_paper(solution.study)}"
    fold = st.expander("Which order is better?", is_from_a_paper(study), key=key, on_change="rerun")
    if fold.open:
        with fold:
            compare_orders(study)


def compare_orders(study: Study) -> None:
    data = study.to_dict()
    use = data["use_stress"]
    accelerated = next((stress for stress in data["stresses"] if stress != use), use)
    orders = dict(zip(ORDERS, ([use, accelerated], [accelerated, use]), strict=True))
    free = unconstrained(study)
    if free != study:
        display.note("Each order with its optimal plan, taking your best guesses as true:")
    solutions = [solved(free.changed({"stresses": order})) for order in orders.values()]
    losses = [s.best.loss.item() for s in solutions if s.best and s.plan.value is not None]
    for column, name, solution in zip(st.columns(2, border=True), orders, solutions, strict=True):
        with column:
            st.markdown(f"**{name}**")
            if solution.best is None or solution.plan.value is None:
                display.say(sentences.reason(solution) or "")
                continue
            typical = sentences.typical_of(solution)
            display.say(f"{instruction.description(solution)} The typical test gives {typical}.")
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


PAGE = DesignPage(
    "partially_accelerated",
    "Partially accelerated test",
    Start({"kind": "type_i", "end_time": 1000}, ("with_use",)),
    usual,
    schemes.type_i_options,
    schemes.own_change_times,
    extra=both_orders,
    fold=schemes.TYPE_I_FOLD,
)

navigation.show(PAGE.render)
