"""The tab for sample size and length: precision against each, and the best buy."""

from functools import partial

import numpy as np
import streamlit as st

from pages.ui import answer_box, display, plan_box
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from pages.ui.form import controls
from ssalt_core.advice import small_sample
from ssalt_core.analysis import sample_size
from ssalt_core.base import limits
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.charts.precision_curve import precision_chart
from ssalt_core.presentation.plans.grid_answer import chart_basis
from ssalt_core.presentation.plans.sizing_answer import best_buy_answer, sizing_answer

_MULTIPLES = 2 ** (np.arange(-12, 13) / 6)  # of the length: from a quarter to four times


def show(draft: Draft, solution: Solution) -> None:
    """Draw the tab."""
    study = solution.study
    if not goal_of(study).has_interval:
        display.say("Precision belongs to one quantity. Under “Goal”, choose what to estimate.")
        return
    key = solution.summary.study.to_json()
    answer_box.show_in_tab(remembered("sizing", key, partial(sizing_answer, solution)), "sizing")
    by_units, by_length = remembered(
        "sample size",
        key,
        lambda: (
            sample_size.against_units(solution),
            sample_size.against_count(solution)
            if study.test.stop
            else sample_size.against_length(solution, _MULTIPLES),
        ),
    )
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**More or fewer units**")
        chart = precision_chart(solution, "Units", by_units, study.units)
        display.chart(chart, "by_units", "Precision against the number of units")
    if by_length:
        right.markdown("**A longer or shorter test**, planned anew")
        label = (
            "Failures at which it stops"
            if study.test.stop
            else words.with_unit("Test length", study.time_unit)
        )
        with right:
            chart = precision_chart(solution, label, by_length, study.test.stop or solution.length)
            display.chart(chart, "by_length", "Precision against the length of the test")
    display.note(chart_basis(small_sample.correction(solution).inflation))
    with st.expander("Weigh the cost of units against chamber time", bool(study.costs)):
        _cost_inputs(draft)
        if study.costs and (study.costs.budget or study.target):
            buy = remembered("best buy", key, partial(best_buy_answer, solution, study.costs))
            answer_box.show_in_tab(buy, f"{draft.page}.buy", plan_box.adopting(draft))
        elif study.costs:
            display.say("Give a budget here, or a target under “Goal”.")


def _cost_inputs(draft: Draft) -> None:
    """The study takes the costs only once a unit has one, so it stays valid meanwhile."""
    typed = draft.memory.setdefault("costs", dict(draft.get("costs") or {}))
    labels = {
        "per_unit": "Cost of a unit",
        "per_time": f"Cost of a chamber per {_one(draft.get('time_unit'))}",
        "budget": "Budget (0 for none)",
    }
    for column, (name, label) in zip(st.columns(3), labels.items(), strict=True):

        def store(value: float, name: str = name) -> None:
            typed[name] = value
            draft.data.pop("costs", None)
            if typed.get("per_unit"):
                draft.put(
                    "costs", {"per_time": 0} | typed | {"budget": typed.get("budget") or None}
                )

        shown = float(typed.get(name) or 0)
        bound = controls.bind(draft, f"costs.{name}", shown, store)
        column.number_input(
            display.plain(label), 0.0, limits.MAGNITUDE, shown, 1.0, "%.8g", **bound
        )
    if not draft.get("costs"):
        display.note("Give both costs, to weigh units against chamber time.")


def _one(unit: str | None) -> str:
    """“cycles” as “cycle”; a symbol such as “ms” stays."""
    return (unit.removesuffix("s") if len(unit) > 3 else unit) if unit else "time unit"
