"""The answer box: the verdict first, then the plan and its odds, then the ways out."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import display
from pages.ui.cache import TOO_SLOW, judged, remembered, solved
from pages.ui.display import plain
from pages.ui.draft import Draft
from ssalt_core.advice import remedies
from ssalt_core.planning import Solution
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import advice, instruction, sentences
from ssalt_core.study.study import unconstrained
from ssalt_core.text import counted

_MARKS = {
    "hopeless": ":red[:material/block:] ",
    "short": ":orange[:material/warning:] ",
    "good": "",
}


class Answer(NamedTuple):
    solution: Solution
    headline: DeltaGenerator
    box: DeltaGenerator
    """The places of the verdict, which takes longer than the plan and its charts."""
    ways_out: DeltaGenerator


def begin(draft: Draft) -> Answer | None:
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
    if (own := solution.instead or solution).groups:
        headline.subheader(
            plain(f"Judging {instruction.description(own, brief=True)}.."), anchor=False
        )
    return Answer(solution, headline, box, ways_out)


def finish(draft: Draft, answer: Answer, remark: Callable[[Solution], str | None] | None) -> bool:
    """Whether the verdict could be given."""
    with answer.box, display.guarded("verdict"):
        _verdict(draft, answer, remark)
        return True
    return False


def _verdict(draft: Draft, answer: Answer, remark: Callable[[Solution], str | None] | None) -> None:
    solution = answer.solution
    now, said = judged(solution.plan.study)
    extras = [*_standing(now.solution), remark(now.solution) if remark else None]
    mark = _MARKS["short" if said.is_risky else said.verdict]
    answer.headline.subheader(mark + plain(said.headline), anchor=False)
    lead = f":green[:material/check_circle:] {plain(said.target)}" if said.target else ""
    body = [lead, *map(plain, (said.why, said.odds, said.instruction, said.duration))]
    small = [said.assumptions, said.reminder, *extras]
    if said.verdict == "hopeless":  # its plan is for reference, and must not catch the eye
        body, small = [plain(said.why)], [said.instruction, said.odds, *small]
    display.table(said.table)
    st.markdown(" ".join(filter(None, body)))
    if said.risk:
        st.markdown(f":material/casino: {plain(said.risk)}")
    if any(small):
        st.markdown(f":small[{plain(' '.join(filter(None, small)))}]")
    warnings = sentences.warnings(now.solution)
    shown = 0 if said.verdict == "hopeless" else 2
    _cautions([*draft.notices, *warnings[:shown]])
    if rest := warnings[shown:]:
        with st.expander(counted(len(rest), "further caution"), type="compact"):
            _cautions(rest)
    if solution.instead:
        single = solution.instead.plan.study
        st.button("Make it a test at one stress", on_click=draft.adopt, args=(single,))


def _cautions(cautions: list[str]) -> None:
    if cautions:
        st.markdown("  \n".join(f":orange[:material/info:] :small[{plain(c)}]" for c in cautions))


def _standing(solution: Solution) -> list[str | None]:
    plan, said = solution.plan, [sentences.standing(solution.plan)]
    is_own = plan.status == "given" and plan.efficiency is not None
    if is_own and (best := solved(unconstrained(solution.study))).groups:
        said.append(f"The optimal plan: {instruction.description(best)}")
    return said


def offer_remedies(draft: Draft, answer: Answer) -> None:
    study, changes = answer.solution.plan.study, []
    now = judged(study)[0]
    with answer.ways_out:
        offered = st.container(gap="xxsmall")
        with display.guarded("search for ways out"):
            for kind in remedies.kinds(now):  # each is kept, so the next click goes on from here
                search = partial(remedies.changes, now, kind)
                changes += remembered(
                    f"remedy {kind}", study.to_json(), search, "Looking for ways out…"
                )
            if not changes and (now.verdict != "good" or now.is_gamble):
                display.say(advice.NO_REMEDY)
    if changes:
        with offered, display.guarded("list of ways out"):
            _show(draft, advice.remedies(now, changes), now.verdict != "good" or now.is_gamble)


def _show(draft: Draft, found: list[advice.Remedy], is_needed: bool) -> None:
    with st.grid(min(len(found), 6) if found[2:] else 3, min_column_width=150, gap="xsmall"):
        for rank, remedy in enumerate(found):
            with st.container(gap="xxsmall"):
                st.button(
                    plain(remedy.label),
                    f"{draft.page}.remedy.{remedy.kind}.{remedy.label}.{rank}",
                    on_click=draft.adopt,
                    args=(remedy.study,),
                    type="primary" if is_needed and not rank else "secondary",
                    width="stretch",
                    wrap=True,
                )
                st.markdown(f":small[{plain(remedy.gist)}]")
    with st.expander("What each would give, and what it assumes", type="compact"):
        st.markdown("\n".join(f"- **{plain(r.label)}.** {plain(r.text)}" for r in found))
