"""Describing a test that was planned elsewhere, so that it can be tracked.

The visitor goes from Track to Home (the product), to a design page (the test), and back to Track.
Each of those pages calls this module, which keeps the stage in the session.
"""

import streamlit as st

from pages.ui import navigation
from pages.ui.draft import Draft
from pages.ui.form import manual_plan, stress_levels

_STAGE = "describing"  # holds the name of the page on which the description goes on


def end() -> None:
    """Leave the description, finished or not."""
    st.session_state.pop(_STAGE, None)


def invite() -> None:
    """Draw the button on Track that begins a description."""
    if st.button("Describe my own test", type="primary", icon=":material/edit:"):
        st.session_state[_STAGE] = "home"
        st.switch_page(navigation.page("home"))


def on_home() -> bool:
    """Whether the visitor has come to Home to describe a running test. If so, say so there."""
    if st.session_state.get(_STAGE) != "home":
        end()
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Your running test, step 1 of 2:** the product, and its planning values from before "
            "the test began. Its stresses and times come next."
        )
        st.button("Plan a new test instead", on_click=end)
    return True


def go_on_to(page: str) -> None:
    """Note the design page to which Home is sending the visitor."""
    if _STAGE in st.session_state:
        st.session_state[_STAGE] = page


def prepare(draft: Draft) -> None:
    """The plan's stresses and times become inputs, with no rule that the visitor did not give."""

    def make_design_editable() -> None:
        draft.remove("test.change_after_failures")
        draft.check()
        if draft.page not in ("constant", "profiles"):  # whose units are a usual input
            manual_plan.start(draft)
        elif draft.study and draft.get("stresses"):
            stress_levels.put(draft, stress_levels.as_planned(draft))

    if is_described(draft) and draft.study and draft.study.test.estimates:
        draft.edit(make_design_editable)
        draft.memory["unfold"] = True


def is_described(draft: Draft) -> bool:
    """Whether this draft describes a running test, for which alternatives come too late."""
    return st.session_state.get(_STAGE) == draft.page


def on_design_page(draft: Draft) -> None:
    """Say what is left to describe, with the button that leads back to Track."""
    if not is_described(draft):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = "stresses, goal and, at its foot, times"
        if draft.get("test.kind") == "demonstration":
            wanted = "rule for passing"
        st.markdown(f"**Step 2 of 2:** give the form your test's own {wanted}.")
        if st.button("Track this test", type="primary", disabled=not draft.study) and draft.study:
            navigation.go_to(draft.study, "track")
