"""Fit the results of a test, and plan the next one from them."""

from collections.abc import Hashable
from typing import Any

import streamlit as st

from pages.ui import display, inputs, navigation
from pages.ui.cache import remembered
from pages.ui.fitting import as_read, data_inputs, editors, settings
from pages.ui.fitting.source import EXAMPLES, Source
from pages.ui.help import HELP
from ssalt_core.errors import InputError
from ssalt_core.inference.fit import Fitted, estimate, ranked
from ssalt_core.inference.next_test import next_study
from ssalt_core.presentation import fit_results, method, snippets, spreadsheets
from ssalt_core.presentation.charts.fit import fit_charts
from ssalt_core.presentation.fit_results import Wishes
from ssalt_core.presentation.report import fit_report
from ssalt_core.reading.files import Reading


def render() -> None:
    source = Source.current()
    st.title("Fit test results", anchor=False)
    reload_notice(source)
    with st.sidebar:
        model, wishes = settings.show(source)
    inputs.finish()
    left, right = st.columns([6, 5], gap="large")
    with left:
        st.subheader("1. The data", anchor=False)
        data_inputs.data(source)
    with right:
        st.subheader("2. The stress profile", anchor=False, help=HELP["profile"])
        editors.profile(source)

    st.subheader(display.plain(f"3. Check how this was read: {source.name}"), anchor=False)
    if (reading := as_read.read(source)) is None:
        return
    as_read.show(reading)

    st.subheader("4. Results", anchor=False)
    if model["use_stress"] is None:
        st.info(
            "Give the use stress in the sidebar, and check the kind of stress.",
            icon=":material/arrow_back:",
        )
        return
    try:
        results(source, reading, model, wishes)
    except InputError as error:
        display.error(str(error))


def reload_notice(source: Source) -> None:
    """The address notes that there were data, since a reload cannot bring them back."""
    if source.name not in EXAMPLES.values():
        st.query_params["data"] = "own"
        source.settings["had_data"] = True
    elif source.settings.get("had_data"):
        st.query_params.pop("data", None)
    elif "data" in st.query_params:
        display.warn(
            [
                "Test results are never stored, so a reload or a link does not bring them back. "
                "Upload them again: what follows is an example."
            ]
        )


def results(source: Source, reading: Reading, model: dict[str, Any], wishes: Wishes) -> None:
    data = reading.data
    key = (
        source.digest,
        repr((data.profiles, data.time_unit, data.stress_unit, source.answers, model)),
    )
    fitted = remembered("fit", key, lambda _: estimate(data, **model))
    with st.container(border=True, key="answer"):
        if fitted.fit.reason:
            st.subheader("There is no estimate", anchor=False)
            display.say(fitted.fit.reason)
        else:
            found = remembered(
                "intervals", (key, wishes), lambda tell: fit_results.results(fitted, wishes, tell)
            )
            st.subheader(display.plain(fit_results.headline(found[0], wishes)), anchor=False)
            display.table(fit_results.results_table(found, wishes))
            display.note(fit_results.model_line(fitted))
    display.warn(warning for warning in fitted.fit.warnings if warning not in data.notes)
    if not fitted.fit.reason:
        next_test(fitted, wishes)
        charts(fitted, wishes, key)

    st.subheader("Other distributions", anchor=False, help=HELP["aic"])
    ranking = remembered("ranking", key, lambda tell: ranked(fitted, tell))
    display.table(fit_results.ranking_table(ranking, wishes.probability))
    with st.container(horizontal=True):
        display.download(
            "Report (HTML)", lambda: fit_report(reading, fitted, wishes, source.name), "fit.html"
        )
        display.download(
            "The data as read (CSV)", lambda: spreadsheets.data_csv(fitted.data), "data.csv"
        )
    with st.expander("Method, and the same in Python"):
        display.formulas(method.fit_sections(fitted.model.distribution, fitted.model.relation))
        st.code(snippets.for_fit(fitted, "data.csv"))


def charts(fitted: Fitted, wishes: Wishes, key: Hashable) -> None:
    asked = (wishes.probability, wishes.confidence)
    figures = remembered("fit charts", (key, asked), lambda _: fit_charts(fitted, *asked))
    places = [*st.columns(2, gap="large"), *st.columns(2, gap="large")]
    for index, (title, figure) in enumerate(figures.items()):
        with places[index]:
            st.markdown(f"**{title}**")
            display.chart(figure, f"fit_{index}", title)


def next_test(fitted: Fitted, wishes: Wishes) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pages = navigation.DESIGN_PAGES
        page = st.selectbox(
            "Next test",
            pages,
            format_func=navigation.TITLES.__getitem__,
            key="fit.next",
            help=HELP["next"],
            width=240,
        )
        pressed = st.button("Plan the next test from this fit", type="primary")
    if pressed:
        try:
            study = next_study(
                fitted,
                page,
                {"kind": "quantile", "probability": wishes.probability},
                wishes.confidence,
            )
        except InputError as error:
            display.error(f"This fit is too uncertain to plan from.\n{error}")
        else:
            navigation.go_to(study)


navigation.show(render)
