"""Partially accelerated tests: one step at the use stress, first or last."""

import math

import streamlit as st

from pages.ui import answer_box, display, navigation
from pages.ui.cache import solved
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, schemes
from pages.ui.opening import Start
from pages.ui.tabs.plan import is_from_a_paper
from ssalt_core.planning import Solution
from ssalt_core.presentation.plans.comparisons import plans_table
from ssalt_core.study.study import Study, unconstrained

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
        display.note("Each order with its optimal plan:")
    plans = {name: solved(free.changed({"stresses": order})) for name, order in orders.items()}
    better = min(plans.values(), key=lambda plan: plan.loss if plan.groups else math.inf)
    answer_box.show_table(plans_table(plans, better))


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
