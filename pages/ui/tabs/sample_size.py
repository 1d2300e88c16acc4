"""How many units, and for how long?"""

from functools import partial

import numpy as np
import streamlit as st

from pages.ui import display
from pages.ui.cache import judged, remembered
from pages.ui.draft import Draft
from pages.ui.form import fields
from ssalt_core import limits
from ssalt_core.advice import sizing, tie
from ssalt_core.analysis import sample_size
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.charts.sample_size import precision_chart
from ssalt_core.presentation.plans import analyses, sizing_sentences
from ssalt_core.study.fields import Costs
from ssalt_core.text import amount, counted, number

_MULTIPLES = 2 ** (np.arange(-12, 13) / 6)


def show(draft: Draft, solution: Solution) -> None:
    study = solution.study
    if not criteria.is_variance(study.criterion.kind):
        display.say("Precision belongs to one quantity. Under “Goal”, choose what to estimate.")
        return
    key = solution.plan.study.to_json()
    display.say(
        " ".join(remembered("lengths", key, partial(sizing_sentences.length_sentences, solution)))
    )
    display.say(
        remembered("units", key, partial(sizing_sentences.units_sentence, solution))
        or "Set a target under “Goal” to see the units that it needs."
    )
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
        right.markdown("**A longer or shorter test**, planned anew for your best guesses")
        label = (
            "Failures at which it stops"
            if study.test.stop
            else words.with_unit("Test length", study.time_unit)
        )
        with right:
            chart = precision_chart(solution, label, by_length, study.test.stop or solution.length)
            display.chart(chart, "by_length", "Precision against the length of the test")
    display.note(analyses.how_figures_are_made(tie.of(solution).inflation))
    with st.expander("Weigh the cost of units against chamber time", bool(study.costs)):
        _cost_inputs(draft)
        if study.costs and (study.costs.budget or study.target):
            _best_buy(draft, solution, study.costs)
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
        bound = fields.bind(draft, f"costs.{name}", shown, store)
        column.number_input(
            display.plain(label), 0.0, limits.MAGNITUDE, shown, 1.0, "%.8g", **bound
        )
    if not draft.get("costs"):
        display.note("Give both costs, to weigh units against chamber time.")


def _one(unit: str | None) -> str:
    """“cycles” as “cycle”; a symbol such as “ms” stays."""
    return (unit.removesuffix("s") if len(unit) > 3 else unit) if unit else "time unit"


def _best_buy(draft: Draft, solution: Solution, costs: Costs) -> None:
    study = solution.study
    buy = remembered(
        "best buy",
        solution.plan.study.to_json(),
        lambda: sizing.best_buy(solution, costs),
    )
    if buy is None:
        display.say(
            "The budget buys no test that works." if costs.budget else "No test meets the target."
        )
        return
    bought, now = buy.solution, sizing.cost_of(solution, costs)
    length = (
        f"about {amount(float(f'{bought.length:.3g}'), study.time_unit)}"
        if bought.study.test.stop
        else amount(bought.length, study.time_unit, 12)
    )
    goal = (
        "The most precise test within the budget"
        if costs.budget
        else "The cheapest test that meets the target"
    )
    display.say(
        f"{goal} has {counted(bought.study.units, 'unit')} and lasts "
        f"{length}. It costs {'about ' * bool(bought.study.test.stop)}{number(buy.cost)} with "
        f"{counted(bought.chambers, 'chamber')}; your present test costs {number(now)}."
    )
    said = judged(bought.study)[1]
    display.say(" ".join([said.headline, said.why, said.instruction, said.odds]))
    if study.test.given_counts and not bought.study.test.given_counts:
        display.note("The counts at which you change the stress are chosen anew.")
    if buy.at_edge:
        display.warn(
            [
                f"The search stops at {sample_size.SEARCHED_RANGE:g} times longer or shorter than "
                "your test."
            ]
        )
    st.button("Use this test", on_click=draft.adopt, args=(bought.study,))
