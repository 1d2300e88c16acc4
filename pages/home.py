"""From an engineer's situation to a first answer of their own."""

import copy
from functools import partial

import streamlit as st

from pages.ui import display, inputs, navigation, running
from pages.ui.draft import Draft
from pages.ui.form import doubt, fields, goal, life, model, schemes, slopes, stresses
from ssalt_core.advice.verdict import NO_IDEA
from ssalt_core.inference.next_test import WITH_READOUTS
from ssalt_core.model.quoting import PER_CENT
from ssalt_core.planning.life_forms import form_of

B10 = {"kind": "quantile", "probability": 0.1}
START = {
    "format": 1,
    "time_unit": "h",
    "stress_unit": "°C",
    "model": "arrhenius",
    "life": {"distribution": "weibull", "shape": 2.0},
    "life_stress": {
        "relation": "arrhenius",
        "slope": 0.7,
        "points": [{"stress": 70, "time": 8766, "probability": 0.1}],
    },
    "doubt": doubt.USUAL,
    "use_stress": 70,
    "stresses": [None, 150],
    "units": 60,
    "criterion": B10,
    "test": {"kind": "type_i", "end_time": 1344, "change_after_failures": True},
}
QUESTIONS = {
    "life": "How long does it last?",
    "reliability": "How reliable is it at a given age?",
    "proof": "Can I prove a requirement? In what time?",
}
PRODUCTS = {
    "arrhenius": "Aged by heat: electronics, chemicals (Arrhenius)",
    "peck": "Aged by damp heat (Peck)",
    "coffin_manson": "Worn by thermal cycling (Coffin–Manson)",
    "norris_landzberg": "Tin-lead solder joints in thermal cycling (Norris–Landzberg)",
    "inverse_power": "Worn by voltage (inverse power)",
    "fatigue": "Worn by load cycles: fatigue, bearings",
    "q10": "Aged on the shelf (Q10, or life halves every 10 °C)",
    "temperature_voltage": "Aged by heat and voltage: capacitors",
    "black": "Conductors aged by current (Black)",
}
TESTS = {
    "type_i": "One chamber",
    "profiles": "A staircase, a ramp, or several of them",
    "constant": "A chamber for each stress",
    "one_shot": "Checking a unit destroys it (one-shot)",
    "progressive": "Units are taken out along the way (progressive)",
    "partially_accelerated": "Part of the test is at use stress",
}
NO_GUESS = "No idea: assume that it just meets my requirement"
OTHER_PAGES = {
    "track": "My test is running: is it on track?",
    "fit": "I have results, with or without failures",
    "learn": "Learn the ideas, step by step",
    "published": "Check the papers’ tables",
}


def render() -> None:
    draft = Draft.of("home") or Draft("home", copy.deepcopy(START), arrangements=("chosen",))
    st.session_state["draft.home"] = draft
    draft.labels, draft.is_ahead = {}, False
    with st.container(key="home", gap="xsmall"):
        st.title("Plan an accelerated life test", anchor=False)
        if not (is_running := running.on_home()):
            st.markdown(
                "Say what you have. You get **a plan**, **what it will let you claim**, and, if "
                "that is not enough, **what would be**."
            )
        with st.container(key="form", gap="xsmall"):
            page = situation(draft)
            inputs.finish()
            display.warn(draft.notices)
            if st.button(
                "Next" if is_running else "Plan my test",
                type="primary",
                icon=":material/arrow_forward:",
            ):
                send(draft, page)
        elsewhere()


def situation(draft: Draft) -> str:
    """Asks for it, and returns the page that answers it."""
    have, know, want = st.columns(3, gap="medium")
    with have, st.container(gap=6):
        st.markdown("**1. What you have**")
        model.show(draft, "Kind of product", PRODUCTS)
        is_proof = draft.memory.get("question") == "proof"
        can_stop = not is_proof and inputs.picked("home.page", TESTS) in WITH_READOUTS
        endless = "Find it for me" if is_proof else "Until all fail"
        schemes.units_and_length(draft, endless, stop if can_stop else None)
        stresses.show(draft)
        if (draft.get("model") or "linear") in ("inverse_power", "fatigue", "linear"):
            with fields.row():
                fields.text(draft, "stress_unit", "Unit of stress")
                fields.text(draft, "time_unit", "Unit of life")
    with want, st.container(gap=6):
        st.markdown("**3. What you want to know**")
        page = question(draft)
    with know, st.container(gap=6):
        st.markdown("**2. What you guess**")
        guess(draft)
        slopes.show(draft, page != "demonstration")
        model.source(draft)
        life.scatter(draft, page != "demonstration")
    return page


def stop(draft: Draft) -> None:
    def drop_length(count: int | None) -> None:
        """The length that Home starts with is ours, and must not cut the user's test short."""
        if count and "test.end_time" not in draft.memory["entered"]:
            draft.remove("test.end_time")

    schemes.stop(draft, drop_length)


def ask(draft: Draft, question: str) -> None:
    """Set the criterion, and a requirement where the question or the guess needs one."""
    was_proof = draft.memory.get("question") == "proof"
    draft.memory["question"] = question
    entered = draft.memory.get("entered", ())
    is_ours = not any(each.startswith(("life_stress.points", "way", "doubt")) for each in entered)
    if is_ours and was_proof != (question == "proof"):  # a proof is not judged by our own guess
        _set_no_guess(draft, question == "proof")
    draft.typos = {at: typo for at, typo in draft.typos.items() if not at.startswith("criterion")}
    age = draft.memory["age"] = draft.get("criterion.time") or draft.memory.get("age")
    usual = 1000 if draft.get("time_unit") == "cycles" else 43830
    reliability = {"kind": "reliability", "time": age or usual}
    draft.put("criterion", dict(B10) if question == "life" else reliability)
    draft.remove("target")
    if "test.end_time" not in entered:  # a proof answers “how long?”
        if question == "proof":
            draft.remove("test.end_time")
        elif not (draft.get("test.end_time") or draft.get("test.stop_after_failures")):
            draft.restore("test.end_time", 1000)
    if question == "proof" or (question == "reliability" and draft.memory.get("no guess")):
        draft.restore("target", {"at_least": 0.95, "confidence": 0.9})


def _set_no_guess(draft: Draft, has_none: bool) -> None:
    if has_none != bool(draft.memory.get("no guess")):
        doubt.set_life(draft, NO_IDEA if has_none else doubt.USUAL["life"])
    draft.memory["no guess"] = has_none


def question(draft: Draft) -> str:
    asked = draft.memory.get("question", "life")
    bound = fields.bind(draft, "question", asked, partial(ask, draft))
    names = list(QUESTIONS)
    st.radio("Your question", names, names.index(asked), QUESTIONS.__getitem__, **bound)
    if asked == "proof":
        goal.show(draft, proving=True)
        return "demonstration"
    with fields.row():
        if draft.get("target"):
            fields.number(draft, "target.at_least", "Reliability (%)", PER_CENT)
        if asked != "life":
            fields.time(draft, "criterion.time", "At age")
    return inputs.pick("How you can test", TESTS, "home.page", "page")


def guess(draft: Draft) -> None:
    def store(way: str) -> None:
        life.set_way(draft, "b_life" if way == "none" else way)
        _set_no_guess(draft, way == "none")
        if (asked := draft.memory.get("question", "life")) != "proof":
            ask(draft, asked)

    ways = life.ways(draft, (*life.IN_USE, "share_slope", "two_shares")) | {"none": NO_GUESS}
    way = "none" if draft.memory.get("no guess") else form_of(draft.data)
    fields.choice(draft, "way", "Its life", ways, way, store, disabled=not draft.study)
    if way != "none":
        life.guess(draft)
        doubt.of_life(draft)
    elif not draft.get("target"):
        fields.time(draft, "life_stress.points.0.time", "Required B10 life")


def send(draft: Draft, page: str) -> None:
    if draft.memory.get("no guess"):
        draft.edit(partial(draft.put, "life_stress.points", draft.stand_in()))
    if draft.study is None:
        unshown = (f"{at} {text}" for at, text in draft.problems.items() if at not in draft.labels)
        display.error("\n".join(["Correct the marked input first.", *unshown]))
        return
    # A requirement that only stands in for a guess is no target: nothing could exceed it.
    sent = draft.study if page == "demonstration" else draft.study.changed({"target": None})
    st.session_state["sent"] = sent.to_dict()
    running.leave_home()
    st.switch_page(navigation.page(page))


def elsewhere() -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for page, label in OTHER_PAGES.items():
            st.page_link(
                navigation.page(page), label=f"**{label}**", icon=":material/arrow_forward:"
            )
    st.subheader("Or open an example", anchor=False)
    with st.grid(3, min_column_width=280, gap="small"):
        for page in navigation.DESIGN_PAGES:
            with st.container(gap=None):
                st.markdown(f"**{navigation.TITLES[page]}**")
                for name, study in navigation.examples_for(page).items():
                    navigation.link_to(study, display.plain(study.title or name))


navigation.show(render)
