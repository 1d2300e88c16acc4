"""The answer box: a line for the answer, one for what it gives, one for the risk."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import display
from pages.ui.cache import TOO_SLOW, judged, solved
from pages.ui.display import plain
from pages.ui.draft import Draft
from ssalt_core.advice.verdict import Assessment
from ssalt_core.planning import Solution
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import background, instruction, sentences
from ssalt_core.study.study import unconstrained

_MARKS = {
    "hopeless": ":red[:material/block:] ",
    "short": ":orange[:material/warning:] ",
    "good": "",
}


class PlanBox(NamedTuple):
    solution: Solution
    headline: DeltaGenerator
    box: DeltaGenerator
    """The places of the verdict, which takes longer than the plan and its charts."""
    ways_out: DeltaGenerator
    details: DeltaGenerator
    is_unfolded: bool


def begin(draft: Draft) -> PlanBox | None:
    """The plan, described but not yet ordered. None, after saying why, if there is no study."""
    if draft.study is None:
        lines = (f"{draft.labels.get(at, at)} {problem}" for at, problem in draft.problems.items())
        display.error("\n".join(["Correct this input, to see the plan.", *lines]))
        return None
    with st.spinner("Planning…"):
        solution = solved(draft.study)
    if solution.refusal is TOO_SLOW:
        display.error(worded(TOO_SLOW))
        display.download("Study file (JSON)", draft.study.to_json, "study.json")
        return None
    with st.container(border=True, key="answer", gap="xxsmall"):
        headline, box = st.empty(), st.container(gap="xxsmall")
        ways_out = st.container(key="remedies", gap="xxsmall")
        fold = st.expander(
            "Details and alternatives",
            key=f"{draft.page}.details",
            on_change="rerun",
            type="compact",
        )
        details = fold.container(gap="xsmall")
    if (own := solution.instead or solution).groups:
        headline.subheader(
            plain(f"Judging {instruction.description(own, brief=True)}.."), anchor=False
        )
    return PlanBox(solution, headline, box, ways_out, details, bool(fold.open))


def finish(
    draft: Draft, answer: PlanBox, remark: Callable[[Solution], str | None] | None
) -> Assessment | None:
    """None if the verdict could not be given."""
    with answer.box, display.guarded("verdict"):
        return _verdict(draft, answer, remark)
    return None


def _verdict(
    draft: Draft, answer: PlanBox, remark: Callable[[Solution], str | None] | None
) -> Assessment:
    solution = answer.solution
    now, said = judged(solution.plan.study)
    extras = [*_standing(now.solution), remark(now.solution) if remark else None]
    extras += [background.implied(now.solution)] if now.odds else []
    mark = _MARKS["short" if said.is_risky else said.verdict]
    answer.headline.subheader(mark + plain(said.headline), anchor=False)
    display.table(said.table)
    gives, risk, folded = said.in_brief
    st.markdown(":green[:material/check_circle:] " * bool(said.target) + plain(gives))
    if risk:
        st.markdown(f":material/casino: {plain(risk)}")
    cautions = [*sentences.warnings(now.solution), *filter(None, [said.reminder])]
    shown = 0 if said.verdict == "hopeless" else 1
    _cautions([*draft.notices, *cautions[:shown]])
    with answer.details:
        display.say(" ".join(filter(None, [*folded, *extras])))
        _cautions([each for each in cautions[shown:] if each not in gives])
    if solution.instead:
        single = solution.instead.plan.study
        st.button("Make it a test at one stress", on_click=draft.adopt, args=(single,))
    return now


def _cautions(cautions: list[str]) -> None:
    if cautions:
        st.markdown("  \n".join(f":orange[:material/info:] :small[{plain(c)}]" for c in cautions))


def _standing(solution: Solution) -> list[str | None]:
    plan, said = solution.plan, [sentences.standing(solution.plan)]
    is_own = plan.status == "given" and plan.efficiency is not None
    if is_own and (best := solved(unconstrained(solution.study))).groups:
        said.append(f"The optimal plan: {instruction.description(best)}")
    return said
