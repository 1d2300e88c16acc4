"""Fit the results of a test, and plan the next one from them."""

from collections.abc import Hashable

import streamlit as st

from pages.ui import display, inputs, layout, navigation
from pages.ui.fitting import (
    columns,
    data_inputs,
    messages,
    model_inputs,
    model_proposal,
    reading,
    record,
    request_inputs,
    tabs,
)
from pages.ui.fitting.reading import Read, attempted
from pages.ui.fitting.source import EXAMPLES, Source
from ssalt_core.errors import InputError
from ssalt_core.inference.fit_model import conditions
from ssalt_core.presentation.fits import fit_sentences
from ssalt_core.presentation.fits.fit_answer import Answer, answer, fitted_without

TABS = {
    "Plots": tabs.plots,
    "Estimates": tabs.estimates,
    "Data": None,
    "Next test": tabs.next_test,
    "Export": tabs.export,
}


def render() -> None:
    source = Source.current()
    head, form, work = layout.columns()
    with head:
        st.title("Fit test results", anchor=False)
        data_inputs.reload_notice(source)
    with form:
        data_inputs.show(source)
        read = reading.read(source)
        if read.data:
            model_proposal.propose(source.model, read.data)
        matched = model_proposal.as_matched(source.model, read.data)
        record.show(source, read, matched or read.data)
        model_inputs.show(source.model, matched)
        request = request_inputs.show(source, matched)
        inputs.finish()
    try:
        model = source.model.model(matched)
    except InputError as error:
        with head:
            display.error(str(error))
        return
    key = (read.key, model, tuple(source.settings["leave_out"]))

    def fit() -> Answer:
        assert read.data
        left_out = conditions("leave_out", source.settings["leave_out"], len(model.relations))
        return answer(fitted_without(read.data, model, left_out), request)

    with head:
        found: Answer | InputError = (
            attempted("answer", (key, request), fit) if read.problem is None else read.problem
        )
        name = f"An example: {source.name}" if source.name in EXAMPLES.values() else source.name
        display.say(f"{name} · {fit_sentences.overview(read.data)}" if read.data else name)
        if read.is_half_typed and read.data:
            display.note("The last row is left out until it is complete.")
        if (source.name == data_inputs.TYPED and not source.edited) or (
            read.is_half_typed and not read.data
        ):
            st.info(data_inputs.HOW_TO_TYPE)
        elif isinstance(found, InputError):
            messages.problem(source, read, found)
        else:
            show_answer(source, read, found)
    with work:
        if isinstance(found, InputError):
            columns.show(source, read, matched)
        else:
            show_tabs(source, read, found, key)


def show_answer(source: Source, read: Read, found: Answer) -> None:
    if typo := source.settings["typo"]:
        display.error(typo[1])
    messages.unknown_stresses(source, read, found.fitted.data)
    messages.warn(source, read, found.alarms, found.fitted.data, "alarm")
    with st.container(border=True, key="answer", gap="xxsmall"):
        if source.model.lacks_use:
            meanwhile = "Until then, this is the life with each stress at its lowest tested level."
            st.markdown(
                f":orange[**Give the use stress**] in the form. {meanwhile * bool(found.results)}"
            )
        if read.data and not read.data.factors and not source.model.is_chosen:
            display.note(
                "No stress was given, so this is the life at the test's own condition. If there "
                "was one, give its profile in the form, or its column in the Data tab."
            )
        st.subheader(display.plain(fit_sentences.headline(found)), anchor=False)
        details = fit_sentences.details(found, options=False)
        if said := " ".join([*details, fit_sentences.measured(found)]).strip():
            display.say(said)
        if refusal := found.fitted.refusal:
            messages.buttons(source, read, refusal.actions, "answer")
        if checks := fit_sentences.check_lines(found):
            display.note(" ".join(checks))
    messages.warn(source, read, found.other_findings, found.fitted.data, "warning")


def show_tabs(source: Source, read: Read, found: Answer, key: Hashable) -> None:
    if wanted := source.settings.pop("tab", None):
        st.session_state["fit.tab"] = wanted
    opened = st.tabs(list(TABS), key="fit.tab", on_change="rerun")
    for container, show in zip(opened, TABS.values(), strict=True):
        if container.open:
            with container, st.container(gap="xsmall"), display.guarded("tab"):
                if show:
                    show(source, found, key)
                else:
                    columns.show(source, read, found.fitted.data)


navigation.show(render)
