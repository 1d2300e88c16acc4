"""The remedies of a verdict, as buttons. The best are on show, and the others in its details."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import cache, display
from pages.ui.answer import PlanBox
from pages.ui.cache import remembered
from pages.ui.display import plain
from pages.ui.draft import Draft
from ssalt_core.advice import remedies
from ssalt_core.advice.remedies import Change
from ssalt_core.advice.verdict import Assessment
from ssalt_core.presentation.plans import advice


def offer(draft: Draft, answer: PlanBox, now: Assessment) -> None:
    """Those that are not on show are sought only once the details are opened."""
    study, changes = answer.solution.plan.study, list[Change]()

    def search(kind: str, only_good: bool = False) -> list[Change]:
        """Each is kept, so after a search that ran out of time the next click goes on from it."""
        work, key = partial(cache.changes, study, kind, only_good), study.to_json()
        return remembered(f"remedy {kind} {only_good}", key, work, "Looking for ways out…")

    shown: list[advice.Remedy] = []
    if now.needs_remedy:
        with answer.ways_out:
            offered = st.container(gap="xxsmall")
            with display.guarded("search for ways out", in_parts=True):
                for change in remedies.leading(now, search):
                    changes.append(change)
                if not changes:
                    display.say(advice.NO_REMEDY)
        if best := remedies.ranked(changes)[: remedies.SHOWN]:
            with offered, display.guarded("list of ways out"):
                # One that still falls short is on show only if none is good.
                rank = best[0].assessment.rank
                shown = advice.remedies(now, [c for c in best if c.assessment.rank == rank])
                _show(draft, shown)
    if answer.is_unfolded:
        with answer.details, display.guarded("search for other ways", in_parts=True):
            changes = [change for kind in remedies.kinds(now) for change in search(kind)]
            for rank, remedy in enumerate(advice.remedies(now, changes)):
                st.markdown(f"**{plain(remedy.label)}.** {plain(remedy.text)}")
                if remedy not in shown:
                    _button(draft, remedy, f"other.{rank}")


def _button(draft: Draft, remedy: advice.Remedy, place: object, **look: Any) -> None:
    key = f"{draft.page}.remedy.{remedy.kind}.{remedy.label}.{place}"
    st.button(
        plain(remedy.label), key, on_click=draft.adopt, args=(remedy.study,), wrap=True, **look
    )


def _show(draft: Draft, shown: list[advice.Remedy]) -> None:
    is_alone = len(shown) == 1  # its gist then has room beside it
    with st.grid(len(shown), min_column_width=150, gap="xsmall"):
        for rank, remedy in enumerate(shown):
            with st.container(
                horizontal=is_alone,
                vertical_alignment="center" if is_alone else "top",
                gap="xsmall" if is_alone else "xxsmall",
            ):
                look = "secondary" if rank else "primary"
                _button(draft, remedy, rank, type=look, width="content" if is_alone else "stretch")
                st.markdown(f":small[{plain(remedy.gist)}]", width="stretch")
