"""The papers' tables and figures, recomputed beside the published numbers."""

from collections.abc import Mapping

import streamlit as st

from pages.ui import display, inputs, navigation
from pages.ui.cache import remembered
from ssalt_core.published import PAPERS, simulation_check
from ssalt_core.published.exhibit import Cell, computed

AGREEMENT = {True: "✓ agrees", False: "✗ differs", None: "–"}


def render() -> None:
    """Draw the exhibit that the address names."""
    st.title("The papers, recomputed", anchor=False)
    left, right = st.columns([1, 2])
    with left:
        name = in_address("paper", "Paper", {key: paper.label for key, paper in PAPERS.items()})
    paper = PAPERS[name]
    with right:
        item = in_address(
            "item", "Table or figure", {key: shown.title for key, shown in paper.exhibits.items()}
        )
    exhibit = paper.exhibits[item]
    display.note(paper.citation)
    with st.spinner("Computing…"):
        cells, charts = computed(exhibit)

    compared = [cell.agrees for cell in cells if cell.agrees is not None]
    if len(compared) > 1:
        st.markdown(f"**{sum(compared)} of {len(compared)} rows of this table match our results.**")
    display.say(exhibit.note)
    display.charts(charts, "figure", columns=3)
    if compared:
        rows = [cell.inputs | {"Result": AGREEMENT[cell.agrees]} | cell.figures for cell in cells]
        st.dataframe(rows, hide_index=True, alt=exhibit.title)
    one_cell(cells, f"{name}.{item}")


def in_address(parameter: str, label: str, options: Mapping[str, str]) -> str:
    """A choice that the address holds, so that every exhibit has its own link."""
    first = next(iter(options))
    chosen = st.query_params.get(parameter, first)
    if chosen not in options:
        display.error(f"This link names a {label.lower()} that is not here.")
        chosen = first

    def go(new: str) -> None:
        st.query_params.pop("item", None)
        st.query_params[parameter] = new

    inputs.choice(label, options, chosen, f"published.{parameter}", go)
    return chosen


def one_cell(cells: list[Cell], key: str) -> None:
    """One row of the exhibit, which the visitor may simulate or open on its design page."""

    def label(row: int) -> str:
        return "; ".join(f"{name} {value}" for name, value in cells[row].inputs.items())

    differing = next((row for row, cell in enumerate(cells) if cell.agrees is False), 0)
    look = inputs.named(f"published.cell.{key}")
    row = st.selectbox("Look at one row", range(len(cells)), differing, label, **look)
    cell = cells[row]
    if cell.figures:
        display.table([cell.figures])
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Settle it by simulation", type="primary")
        navigation.link_to(
            cell.theirs or cell.study, "Open it on its design page", ":material/arrow_forward:"
        )
    if pressed:
        display.table(remembered("settled", (key, row), lambda: simulation_check.settled(cell)))
        display.note(
            f"{simulation_check.RUNS:,} simulated tests of each plan, every one fitted. A "
            "difference within twice the ± error proves nothing. With few units, the theory itself "
            "is only approximate."
        )


navigation.show(render)
