"""The answer box: the verdict first, then the plan and its odds, then the ways out."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import display
from pages.ui.cache import in_time, solved, summarised
from pages.ui.display import plain
from pages.ui.draft import Draft
from ssalt_core.pauses import TooSlowError
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation.plans import advice, sentences
from ssalt_core.presentation.plans.verdicts import RISKY
from ssalt_core.study.study import without_design
from ssalt_core.text import counted

_MARKS = {
    "hopeless": ":red[:material/block:] ",
    "short": ":orange[:material/warning:] ",
    "good": "",
}


class Answer(NamedTuple):
    solution: Solution
    ways_out: DeltaGenerator | None
    """The place kept for the remedies, which take longer than the verdict."""


def show(draft: Draft, remark: Callable[[Solution], str | None] | None) -> Answer | None:
    """None, after saying why, if there is no valid study to answer."""
    if draft.study is None:
        lines = (f"{draft.labels.get(at, at)} {problem}" for at, problem in draft.problems.items())
        display.error("\n".join(["Correct this input, to see the plan.", *lines]))
        return None
    with st.spinner("Planning…"):
        if (solution := solved(draft.study)).plan.reason == TooSlowError.MESSAGE:
            display.error(TooSlowError.MESSAGE)
            display.download("Study file (JSON)", draft.study.to_json, "study.json")
            return None
        said = summarised(draft.study)
        judged = solution.instead or solution
        extras = [*_standing(judged), remark(judged) if remark else None]
    with st.container(border=True, key="answer", gap="xxsmall"):
        mark = _MARKS["short" if said.headline == RISKY else said.verdict]
        st.subheader(mark + plain(said.headline), anchor=False)
        lead = f":green[:material/check_circle:] {plain(said.target)}" if said.target else ""
        body = [lead, plain(said.why), plain(said.odds), plain(said.instruction)]
        small = [said.assumptions, *extras]
        if said.verdict == "hopeless":  # its plan is for reference, and must not catch the eye
            body, small = [plain(said.why)], [said.instruction, said.odds, *small]
        st.markdown(" ".join(filter(None, body)))
        if any(small):
            st.markdown(f":small[{plain(' '.join(filter(None, small)))}]")
        warnings = judged.plan.warnings
        shown = 0 if said.verdict == "hopeless" else 2
        _cautions([*draft.notices, *warnings[:shown]])
        if rest := warnings[shown:]:
            with st.expander(counted(len(rest), "further caution"), type="compact"):
                _cautions(rest)
        if solution.instead:
            single = solution.instead.plan.study
            st.button("Make it a test at one stress", on_click=draft.adopt, args=(single,))
        ways_out = None if said.verdict == "good" else st.empty()
    return Answer(solution, ways_out)


def _cautions(cautions: list[str]) -> None:
    if cautions:
        st.markdown("  \n".join(f":orange[:material/info:] :small[{plain(c)}]" for c in cautions))


def _standing(solution: Solution) -> list[str | None]:
    plan, said = solution.plan, [sentences.standing(solution.plan)]
    if plan.status == "given" and plan.efficiency is not None:
        best = solved(without_design(solution.study))
        said.append(f"The optimal plan: {sentences.description(best)}")
    return said


def _search(solution: Solution, progress: Progress) -> tuple[list[advice.Remedy], bool]:
    try:
        return advice.remedies(solution, progress), True
    except advice.UnfinishedError as stopped:
        return stopped.found, False


def offer_remedies(draft: Draft, answer: Answer) -> None:
    if answer.ways_out is None:
        return
    with answer.ways_out.container(key="remedies", gap="xxsmall"), display.unless_too_slow():
        key = answer.solution.plan.study.to_json()
        search = partial(_search, answer.solution)
        found, is_whole = in_time("remedies", key, search, "Looking for ways out…")
        if not found:
            display.say(advice.NO_REMEDY)
            return
        with st.grid(min(len(found), 6) if found[2:] else 3, min_column_width=150, gap="xsmall"):
            for rank, remedy in enumerate(found):
                with st.container(gap="xxsmall"):
                    st.button(
                        plain(remedy.label),
                        f"{draft.page}.remedy.{remedy.kind}.{remedy.label}.{rank}",
                        on_click=draft.adopt,
                        args=(remedy.study,),
                        type="secondary" if rank else "primary",
                        width="stretch",
                        wrap=True,
                    )
                    st.markdown(f":small[{plain(remedy.gist)}]")
        if not is_whole:
            display.note("There was no time to try every way out. More units may help as well.")
        with st.expander("What each would give, and what it assumes", type="compact"):
            st.markdown("\n".join(f"- **{plain(r.label)}.** {plain(r.text)}" for r in found))
