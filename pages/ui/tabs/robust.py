"""On the Sensitivity tab: the robust plan beside the point-optimal one."""

import streamlit as st

from pages.ui import answer_box, display
from pages.ui.cache import remembered
from pages.ui.draft import Draft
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
        robust = {"rule": "worst_case", "ranges": default_ranges(study)}

        def plan_for_ranges() -> None:
            draft.restore("robust", robust)
            draft.memory["unfold"] = True

        st.button(
            "Plan for ranges",
            disabled=not robust["ranges"],
            on_click=lambda: draft.edit(plan_for_ranges),
        )
        return
    table = remembered("robust", study.to_json(), lambda: comparisons.robust_table(solution))
    answer_box.show_table(table)
    display.note("Change the ranges under “More options”, at the foot of the inputs.")
