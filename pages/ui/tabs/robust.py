"""What is safest? The robust plan beside the point-optimal one."""

import streamlit as st

from pages.ui import display
from pages.ui.cache import remembered, solved
from pages.ui.draft import Draft
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.planning.plan import Solution, fixed, solve
from ssalt_core.presentation import findings, sentences
from ssalt_core.study.study import without_design
from ssalt_core.text import whole_percent


def show(draft: Draft, solution: Solution) -> None:
    study = solution.plan.study
    if len(solution.study.stresses) == 1 and study.robust is None:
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
    display.say("Change the ranges under “More options”.")
    display.table(remembered("robust", study.to_json(), lambda _: _table(solution)))


def _table(solution: Solution) -> findings.Table:
    ranges = {"robust": solution.study.to_dict()["robust"], "target": None}
    free = without_design(solution.study)
    given = solution.plan.status == "given"
    plans = {"Robust plan": solve(free.changed(ranges)) if given else solution}
    if (point := solved(free).plan).value is not None:
        plans["Optimal for your best guesses"] = solve(fixed(point).changed(ranges))
    if given:
        plans["Your plan"] = solution

    def shown(efficiency: float | None) -> str:
        return "–" if efficiency is None else whole_percent(efficiency)

    return [
        {
            "Plan": name,
            "Worst efficiency": shown(each.plan.worst_efficiency),
            "Average efficiency": shown(each.plan.average_efficiency),
            "If your guesses are right": shown(each.plan.efficiency),
            "How": each.plan.reason or sentences.instruction(each),
        }
        for name, each in plans.items()
    ]
