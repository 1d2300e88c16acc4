"""The three parts of a working page, which style.css puts on one screen."""

from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.cache import judged
from ssalt_core.planning import Solution


class Columns(NamedTuple):
    """On a wide screen the form stands left of the other two. On a phone they come in order."""

    head: DeltaGenerator
    form: DeltaGenerator
    work: DeltaGenerator


def columns() -> Columns:
    with st.container(key="columns"):
        return Columns(
            st.container(key="head", gap="xsmall"),
            st.container(key="form", gap=6),
            st.container(key="work", gap="xsmall"),
        )


def chart_height(solution: Solution) -> int:
    """Of a chart that shares the first screen with the answer, and with any remedies."""
    return 420 if judged(solution.plan.study)[0].verdict == "good" else 340
