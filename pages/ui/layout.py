"""The three parts of a working page, which style.css puts on one screen."""

from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

CHART_HEIGHT = 350
"""Of a chart that shares the first screen with the answer, and with any alternatives."""


class Columns(NamedTuple):
    """On a wide screen the form stands left of the other two. On a phone they come in order."""

    head: DeltaGenerator
    form: DeltaGenerator
    work: DeltaGenerator


def columns() -> Columns:
    """Add the containers for a page's answer (head), its inputs (form) and its charts (work)."""
    with st.container(key="columns"):
        return Columns(
            st.container(key="head", gap="xsmall"),
            st.container(key="form", gap=6),
            st.container(key="work", gap="xsmall"),
        )
