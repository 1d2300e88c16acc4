"""What is safest? The robust plan beside the point-optimal one."""

import streamlit as st

from pages.ui import display
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.planning import Solution
from ssalt_core.presentation.plans import analyses


def show(draft: Draft, solution: Solution) -> None:
    study = solution.plan.study
    if len(solution.study.stresses or study.test.groups) == 1 and study.robust is None:
        return
    st.markdown("**A robust plan**")
    if study.robust is None:
        display.say(
            "The optimal plan trusts every guess exactly. Give a range for each instead, and get "
            "the plan that holds up best wherever the truth lies."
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
    said, table = remembered("robust", study.to_json(), lambda: analyses.robust_findings(solution))
    display.say(said)
    display.table(table)
    display.note("Change the ranges under “More options”, at the foot of the inputs.")
