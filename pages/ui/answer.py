"""The answer box."""

from collections.abc import Callable

import streamlit as st

from pages.ui import display
from pages.ui.cache import solved
from pages.ui.draft import Draft
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation import sentences
from ssalt_core.study.study import has_own_design, without_design


def show(draft: Draft, remark: Callable[[Solution], str | None] | None) -> Solution | None:
    """None, after saying why, if there is no valid study to answer."""
    if draft.study is None:
        lines = (f"{draft.labels.get(at, at)} {problem}" for at, problem in draft.problems.items())
        display.error("\n".join(["Correct this input, to see the plan.", *lines]))
        return None
    with st.container(border=True, key="answer", gap="xxsmall"):
        solution = solved(draft.study)
        plan = solution.plan
        if solution.design is None:
            own = has_own_design(plan.study)
            st.subheader("This plan cannot work" if own else "There is no best plan", anchor=False)
            display.say(plan.reason or "")
            if solution.instead:
                st.button(
                    "Test at one stress", on_click=draft.adopt, args=(solution.instead.study,)
                )
        else:
            st.subheader(display.plain(sentences.instruction(solution)), anchor=False)
            display.say(
                " ".join([*sentences.details(solution), (remark and remark(solution)) or ""])
            )
        if plan.status == "given" and plan.efficiency is not None:
            best = solved(without_design(plan.study))
            display.say(f"The optimal plan: {sentences.instruction(best)}")
    display.warn([*draft.notices, *plan.warnings])
    return solution
