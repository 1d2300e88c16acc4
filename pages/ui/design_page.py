"""The parts of a design page that all schemes share."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from pages.ui import display, inputs
from pages.ui.cache import solved
from pages.ui.draft import Draft, open_draft
from pages.ui.sidebar import goal, own_plan, product, ranges, start
from pages.ui.tabs import compare, export, robust, sample_size, sensitivity, simulate
from ssalt_core.analysis.variables import variables
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation import method, sentences
from ssalt_core.presentation.charts.objective import objective_chart
from ssalt_core.presentation.charts.profile import profile_chart
from ssalt_core.study.study import has_own_design, without_design

Inputs = Callable[[Draft], None]


class Tab(NamedTuple):
    summary: str
    show: Callable[[Draft, Solution], None]
    needs_plan: bool = True


_TABS = {
    "Sensitivity": Tab("how wrong may my guesses be?", sensitivity.show, needs_plan=False),
    "Robust plan": Tab("what is safest, if I only know ranges?", robust.show, needs_plan=False),
    "Sample size": Tab("how many units, for how long, at what cost?", sample_size.show),
    "Simulate": Tab("will so few units keep the theory's promise?", simulate.show),
    "Compare": Tab("is this my best option?", compare.show),
    "Export": Tab("a link, a report, and a run sheet for the lab.", export.show, needs_plan=False),
}


def ask(page: str, title: str, test: tuple[Inputs, ...], design: Inputs) -> Draft | None:
    """The title and the sidebar. None, after saying why, if there is no valid study to answer."""
    st.title(title, anchor=False)
    draft = open_draft(page, next(iter(start.examples_for(page))))
    if draft is None:
        return None
    with st.sidebar:
        start.show(draft)
        product.show(draft)
        st.subheader("Test")
        for show in test:
            show(draft)
        goal.show(draft)
        own_plan.show(draft, design)
        ranges.show(draft)
    inputs.finish()
    if draft.study is None:
        lines = (f"{draft.labels.get(at, at)} {problem}" for at, problem in draft.problems.items())
        display.error("\n".join(["Correct this in the sidebar, to see the plan.", *lines]))
        return None
    return draft


def answer(draft: Draft) -> Solution:
    assert draft.study is not None
    with st.spinner("Planning…"):
        solution = solved(draft.study)
    plan = solution.plan
    with st.container(border=True, key="answer"):
        display.note(
            f"{plan.study.title or 'Your study'} · Inputs are in the sidebar (» on a phone)"
        )
        if plan.value is None:
            own = has_own_design(plan.study)
            st.subheader("This plan cannot work" if own else "There is no best plan", anchor=False)
            display.say(plan.reason or "")
        else:
            st.subheader(display.plain(sentences.instruction(solution)), anchor=False)
            target = sentences.target(plan)
            parts = ((display.plain(part), part == target) for part in sentences.details(solution))
            st.markdown(" ".join(f"**{part}**" if bold else part for part, bold in parts))
        if plan.status == "given" and plan.efficiency is not None:
            best = solved(without_design(plan.study))
            display.say(f"The optimal plan: {sentences.instruction(best)}")
    display.warn([*draft.notices, *plan.warnings])
    return solution


def charts(draft: Draft, solution: Solution) -> None:
    left, right = st.columns(2, gap="large")
    if solution.design is not None:
        with left:
            st.markdown("**What will happen**")
            display.chart(profile_chart(solution), "profile", "Stress and share failed over time")
    with right if solution.design is not None else st.container():
        _objective(draft, solution)


def _objective(draft: Draft, solution: Solution) -> None:
    guesses = {variable.path: variable for variable in variables(solution.study, guesses_only=True)}
    key = f"{draft.page}.slider"
    chosen = guesses.get(inputs.picked(key, guesses))
    figure = objective_chart(solution, chosen)
    if figure is None:
        return
    st.markdown("**What other plans would lose**")
    display.chart(figure, "objective", "Efficiency against the design, with its optimum")
    labels = {path: variable.label for path, variable in guesses.items()}
    inputs.pick("The slider changes", labels, key, "slider")


def analyses(draft: Draft, solution: Solution) -> None:
    """The tabs, and the method. The first tab is open at the start, so it must cost nothing."""
    first, *tabs = st.tabs(["Next steps", *_TABS], key=f"{draft.page}.tab", on_change="rerun")
    first.markdown("\n".join(f"- **{name}:** {tab.summary}" for name, tab in _TABS.items()))
    for container, tab in zip(tabs, _TABS.values(), strict=True):
        if container.open and tab.needs_plan and solution.design is None:
            container.markdown("This needs a plan that works. See the message above.")
        elif container.open:
            with container:
                tab.show(draft, solution)
    fold = st.expander("Method", key=f"{draft.page}.method", on_change="rerun")
    if fold.open:
        with fold:
            display.formulas(method.sections(solution.study, draft.page))
