"""The answer box: a line for the answer, one for what it gives, one for the risk; the ways out."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import cache, display
from pages.ui.cache import TOO_SLOW, judged, remembered, solved
from pages.ui.display import plain
from pages.ui.draft import Draft
from ssalt_core.advice import remedies
from ssalt_core.planning import Solution
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import advice, instruction, sentences, verdicts
from ssalt_core.study.study import unconstrained

_SHOWN = 3  # remedies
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
    details: DeltaGenerator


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
        details = st.expander("Details", type="compact").container(gap="xsmall")
    if (own := solution.instead or solution).groups:
        headline.subheader(
            plain(f"Judging {instruction.description(own, brief=True)}.."), anchor=False
        )
    return Answer(solution, headline, box, ways_out, details)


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
    extras += [verdicts.background(now.solution)] if now.odds else []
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
                search = partial(cache.changes, study, kind)
                changes += remembered(
                    f"remedy {kind}", study.to_json(), search, "Looking for ways out…"
                )
            if not changes and (now.verdict != "good" or now.is_gamble):
                display.say(advice.NO_REMEDY)
    if changes:
        with offered, display.guarded("list of ways out"):
            found = advice.remedies(now, changes)
            _show(draft, answer, found, now.verdict != "good" or now.is_gamble)


def _show(draft: Draft, answer: Answer, found: list[advice.Remedy], is_needed: bool) -> None:
    """One that still falls short is on show only if none is good."""

    def button(rank: int, **look: Any) -> None:
        remedy = found[rank]
        key = f"{draft.page}.remedy.{remedy.kind}.{remedy.label}.{rank}"
        st.button(
            plain(remedy.label), key, on_click=draft.adopt, args=(remedy.study,), wrap=True, **look
        )

    shown = min(sum(remedy.verdict == found[0].verdict for remedy in found), _SHOWN)
    is_alone = shown == 1  # its gist then has room beside it
    with st.grid(shown, min_column_width=150, gap="xsmall"):
        for rank in range(shown):
            with st.container(
                horizontal=is_alone,
                vertical_alignment="center" if is_alone else "top",
                gap="xsmall" if is_alone else "xxsmall",
            ):
                look = "primary" if is_needed and not rank else "secondary"
                button(rank, type=look, width="content" if is_alone else "stretch")
                st.markdown(f":small[{plain(found[rank].gist)}]", width="stretch")
    with answer.details:
        for rank, remedy in enumerate(found):
            st.markdown(f"**{plain(remedy.label)}.** {plain(remedy.text)}")
            if rank >= shown:
                button(rank)
