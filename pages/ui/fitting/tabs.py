"""The tabs under a fit's answer. Only the open one costs anything."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from pages.ui import answer_box, display, navigation
from pages.ui.cache import remembered
from pages.ui.fitting import widgets
from pages.ui.fitting.reading import attempted
from pages.ui.fitting.source import Source
from pages.ui.inputs import FIT_HELP, TRACK_HELP, controlled
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference.expected import is_one_shot
from ssalt_core.inference.fit import ranked
from ssalt_core.inference.next_test import WATCHED, Means
from ssalt_core.model.use import UseProfile
from ssalt_core.presentation import words
from ssalt_core.presentation.charts.fit import fit_charts
from ssalt_core.presentation.documents import fit_report, snippets, spreadsheets
from ssalt_core.presentation.fits import fit_next, fit_sentences
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.presentation.plans.plan_answer import plan_answer
from ssalt_core.study.typed import parse_time
from ssalt_core.text import quoted


def _pick(source: Source, name: str, label: str, options: dict[str, str]) -> str:
    shown = source.settings.get(name)
    shown = shown if shown in options else next(iter(options))
    widgets.choice(
        name, label, options, shown, partial(source.settings.__setitem__, name), width=260
    )
    return str(shown)


def plots(source: Source, answer: Answer, key: Hashable) -> None:
    parts = {"All the data": answer}
    parts |= {
        f"The mode {quoted(name)}": own for name, own in answer.modes.items() if answer.shares
    }
    if answer.limiting_mode:  # the answer rests on it, and not on the pooled fit
        first = f"The mode {quoted(answer.limiting_mode)}"
        parts = {first: parts[first]} | parts
    parts |= {f"The group {quoted(name)}": own for name, own in answer.groups.items()}
    part = _pick(source, "part", "Charts of", {n: n for n in parts}) if len(parts) > 1 else ""
    fitted, request = parts.get(part, answer).fitted, answer.request
    if fitted.fit.status != "ok":
        display.say("There is no fit to draw. These are the results that were read.")
        display.table(fit_sentences.steps_table(fitted.data))
        return
    asked = (request.probability, request.confidence)
    figures = remembered("fit charts", (key, part, asked), lambda: fit_charts(fitted, *asked))
    for index, (title, figure) in enumerate(figures.items()):
        if not index % 2:
            places = st.columns(2)
        with places[index % 2], st.container(gap=None):
            st.markdown(f"**{display.plain(title)}**")
            display.chart(figure, f"fit_{index}", title)


def estimates(source: Source, answer: Answer, key: Hashable) -> None:
    fitted = answer.fitted
    for title, table in (tables := fit_report.tables(answer)).items():
        if len(tables) > 1:
            st.markdown(f"**{title}**")
        display.table(table)
    if fitted.fit.status == "ok":
        display.note(fit_sentences.model_line(fitted))
    if fitted.data.failures:
        st.markdown("**Other distributions**", help=FIT_HELP["aic"])
        ranking = remembered("ranking", key, lambda: ranked(fitted))
        display.table(fit_sentences.ranking_table(ranking, answer.request))
    elif not answer.results:
        display.say("There is nothing to show yet. See the message above.")


def next_test(source: Source, answer: Answer, key: Hashable) -> None:
    fitted = answer.fitted
    if fitted.fit.status != "ok" or not fitted.use or source.model.lacks_use:
        display.say(
            "A next test is planned from an estimate, a stress model and the use stress. Without "
            "them, start from your own guesses."
        )
        st.page_link(navigation.page("home"), label="Plan a test", icon=":material/arrow_forward:")
        return
    kinds = {
        name: navigation.TITLES[name] for name in navigation.DESIGN_PAGES if name != "demonstration"
    }
    if len(fitted.use) > 1 or isinstance(fitted.use, UseProfile):
        del kinds["partially_accelerated"]
    # Most labs will do as they did before; and units that can be watched need no one-shot test.
    before = "constant" if spreadsheets.is_held(fitted.data) else "type_i"
    if fitted.data.is_swept:
        before = "profiles"
    else:
        del kinds["profiles"]
    if is_one_shot(fitted.data):
        before, kinds = "one_shot", {"one_shot": kinds["one_shot"]}
        kinds |= {"constant": "Constant, inspected once", WATCHED: "Constant, units watched"}
    else:
        del kinds["one_shot"]
    kinds = {before: kinds[before]} | kinds
    with st.container(horizontal=True, gap="xsmall"):
        kind = _pick(source, "next", "Kind of test", kinds)
        means = _means(source, answer)
    if means is None:
        return
    asked = (key, answer.request, kind, means)
    found = attempted("next", asked, lambda: fit_next.planned(answer, kind, means))
    if isinstance(found, InputError):
        display.error(f"No such test can be planned from this fit.\n{found}")
        return
    said = remembered("next verdict", found.study, lambda: plan_answer(found.solution))
    with st.container(border=True, key="next", gap="xxsmall"):
        answer_box.show_in_tab(said, "next")
    display.warn(fit_next.pooled(answer))
    doubt = ["Settle the warnings above first: this plan trusts the fit."] if answer.alarms else []
    display.note(" ".join([*doubt, *found.notes]))
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Plan the next test from this fit", type="primary"):
            navigation.go_to(found.study)
        other = found.unaided and remembered(
            "longer", asked, partial(fit_next.longer, found.unaided)
        )
        if other and st.button(display.plain(other[0])):
            navigation.go_to(other[1])


def _means(source: Source, answer: Answer) -> Means | None:
    """As for the last test, until the visitor says otherwise. None after saying what is wrong."""
    usual, unit, settings = (
        Means.as_before(answer.fitted),
        answer.fitted.data.time_unit,
        source.settings,
    )
    units = settings.get("next units") or usual.units
    typed = settings.get("next length") or f"{usual.length:g}"
    bound = controlled("fit.next_units", units, partial(settings.__setitem__, "next units"))
    st.number_input(
        "Units you have", 1, limits.UNITS, units, help=TRACK_HELP["units"], width=150, **bound
    )
    bound = controlled("fit.next_length", typed, partial(settings.__setitem__, "next length"))
    label = display.plain(words.with_unit("Time you have", unit))
    st.text_input(label, typed, 100, help=TRACK_HELP["length"], width=170, **bound)
    try:
        if 0 < (length := parse_time(typed, unit)) <= limits.MAGNITUDE:
            return Means(units, length)
        display.error("The time you have must be more than 0.")
    except InputError as error:
        display.error(f"The time you have {error}")
    return None


def export(source: Source, answer: Answer, key: Hashable) -> None:
    with st.container(horizontal=True):
        display.download(
            "Report (HTML)", lambda: fit_report.fit_report(answer, source.name), "fit.html"
        )
        display.download(
            "The data as read (CSV)", lambda: spreadsheets.data_csv(answer.fitted.data), "data.csv"
        )
    display.say("The same in Python, on that file:")
    st.code(snippets.for_fit(answer, "data.csv"), wrap_lines=True)
    st.markdown("**Method**")
    display.formulas(fit_report.sections(answer.fitted))
