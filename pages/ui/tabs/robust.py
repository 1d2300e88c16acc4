"""On the Sensitivity tab: the robust plan beside the point-optimal one."""

import streamlit as st

from pages.ui import answer_box, display
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from pages.ui.form import robust_ranges
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation.plans import comparisons


def show(draft: Draft, solution: Solution) -> None:
    """Offer to plan for ranges or, if the study has them, compare the plans."""
    study = solution.summary.study
    if len(solution.study.stresses or study.test.stress_profiles) == 1 and study.robust is None:
        return
    st.markdown("**A robust plan**")
    if study.robust is None:
        display.say(
            "The optimal plan takes every planning value as exact. A robust plan holds up best "
            "over a range for each."
        )

        def plan_for_ranges() -> None:
            robust_ranges.switch(draft, True)
            draft.memory["unfold"] = True

        if default_ranges(study):
            st.button("Plan for ranges", on_click=draft.edit, args=(plan_for_ranges,))
        return
    table = remembered("robust", study.to_json(), lambda: comparisons.robust_table(solution))
    answer_box.show_table(table)
    display.note("Change the ranges under “More options”, at the foot of the inputs.")
