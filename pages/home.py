"""What this is for, and which test is yours."""

import streamlit as st

from pages.ui import display, navigation
from pages.ui.sidebar.start import examples_for

TESTS = {
    "type_i": (
        "I have one chamber and a deadline",
        "All units start at a low stress and move to a higher one. **Start here if unsure.**",
    ),
    "one_shot": (
        "Checking a unit destroys it",
        "Igniters, airbags, seals: you learn only whether it still worked when you checked.",
    ),
    "progressive": (
        "I take units out along the way",
        "Some working units leave at each change of stress, for teardown or other tests.",
    ),
    "partially_accelerated": (
        "Part of the test is at use stress",
        "One step at normal stress and one above it, so nothing has to be extrapolated.",
    ),
    "constant": (
        "I have a chamber for each stress",
        "Each unit stays at one stress. It is often more precise, if you have the chambers.",
    ),
}
OTHER_PAGES = {
    "fit": "Fit test results",
    "learn": "Learn the ideas in six steps",
    "published": "Check the published tables",
}


def render() -> None:
    st.title("Plan a step-stress life test", anchor=False)
    st.markdown(
        "Say what you know of your product and how long you can test. You get **when to raise the "
        "stress**, **how many units** you need, and how precise the result will be."
    )
    st.header("Which test is yours?", anchor=False)
    cards = [*st.columns(3, border=True), *st.columns(3, border=True)]
    for card, (page, (situation, description)) in zip(cards, TESTS.items(), strict=False):
        with card:
            st.subheader(situation, anchor=False)
            st.markdown(description)
            label = f"**Plan a {navigation.TITLES[page].lower()} test**"
            st.page_link(navigation.page(page), label=label, icon=":material/arrow_forward:")
            st.caption("Or open an example:")
            with st.container(gap=None):
                for name, study in examples_for(page).items():
                    navigation.link_to(study, display.plain(study.title or name))
    with cards[-1]:
        st.subheader("I have results, or a class", anchor=False)
        for page, label in OTHER_PAGES.items():
            st.page_link(
                navigation.page(page), label=f"**{label}**", icon=":material/arrow_forward:"
            )
        st.markdown("A fit gives life at use stress, and the planning values for your next test.")


navigation.show(render)
