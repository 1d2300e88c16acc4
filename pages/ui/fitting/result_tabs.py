"""The Plots, Estimates and Export tabs of a fit. A `key` changes whenever the analysis may have."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from pages.ui import answer_box, display
from pages.ui.cache import remembered
from pages.ui.fitting import widgets
from pages.ui.fitting.source import Source
from ssalt_core.base.formatting import quoted
from ssalt_core.fitting.fit_analysis import FitAnalysis
from ssalt_core.presentation.answer import Answer
from ssalt_core.presentation.charts.fit_plots import fit_charts
from ssalt_core.presentation.documents import snippets, spreadsheets
from ssalt_core.presentation.documents.fit_report import fit_report, method_sections
from ssalt_core.presentation.fits import fit_tables


def choose(source: Source, name: str, label: str, options: dict[str, str]) -> str:
    """A choice within a tab, which outlives a visit to another. The first option is the default."""
    chosen = source.view[name] if source.view.get(name) in options else next(iter(options))
    widgets.choice(name, label, options, chosen, partial(source.view.__setitem__, name), width=260)
    return str(chosen)


def show_plots(source: Source, analysis: FitAnalysis, key: Hashable) -> None:
    """Of all the data, or of one mode or group. The mode that limits life comes first."""
    parts = {"All the data": analysis}
    if mode := analysis.limiting_mode:
        modes = {mode: analysis.modes[mode]} | analysis.modes
        parts = {f"The mode {quoted(name)}": part for name, part in modes.items()} | parts
    parts |= {f"The group {quoted(name)}": part for name, part in analysis.groups.items()}
    titles = {title: title for title in parts}
    chosen = choose(source, "part", "Plots of", titles) if len(parts) > 1 else "All the data"
    fitted = parts[chosen].fitted
    if fitted.status != "ok":
        display.say("There is no fit to plot. These are the results that were read.")
        display.table(fit_tables.conditions_table(fitted.data).rows)
        return
    charts = remembered("fit charts", (key, chosen), partial(fit_charts, fitted, analysis.request))
    for index, (title, figure) in enumerate(charts.items()):
        if not index % 2:
            places = st.columns(2)
        with places[index % 2], st.container(gap=None):
            st.markdown(f"**{display.plain(title)}**")
            display.chart(figure, f"fit_{index}", title)


def show_estimates(analysis: FitAnalysis, answer: Answer, key: Hashable) -> None:
    """The answer's other tables, and the comparison of distributions."""
    answer_box.show_details(answer, "fit")
    comparison = partial(fit_tables.distributions_table, analysis)
    answer_box.show_table(remembered("distributions", key, comparison))
    if not (analysis.estimates or analysis.fitted.data.failures):
        display.say("There is nothing to show yet. See the message above.")


def show_export(source: Source, analysis: FitAnalysis) -> None:
    """The report, the data as they were read, the same fit in Python, and the method."""
    with st.container(horizontal=True):
        display.download("Report (HTML)", partial(fit_report, analysis, source.name), "fit.html")
        as_csv = partial(spreadsheets.data_csv, analysis.fitted.data)
        display.download("The data as read (CSV)", as_csv, "data.csv")
    display.say("The same in Python, on that file:")
    st.code(snippets.for_fit(analysis, "data.csv"), wrap_lines=True)
    st.markdown("**Method**")
    display.formulas(method_sections(analysis.fitted))
