"""Where we reach into Streamlit's server and Plotly's figures.

Unless a piece names another file, its test is in tests/dashboard/test_undocumented.py.
"""

from pathlib import Path

import plotly.graph_objects as go
import streamlit as st
from starlette.formparsers import MultiPartParser

from ssalt_core.base import limits
from ssalt_core.presentation.charts.style import Figure

_FOLDER = Path(__file__).parent
STYLE = f"<style>{(_FOLDER / 'style.css').read_text('utf-8')}</style>"
SCRIPT = "".join(f"<script>{js.read_text('utf-8')}</script>" for js in sorted(_FOLDER.glob("*.js")))


def keep_uploads_in_memory() -> None:
    """Streamlit's web server would pass any upload above 1 MB through a temporary file.

    Test: test_a_bare_checkout_runs_without_writing_a_file… in tests/browser/test_journeys.py.
    """
    MultiPartParser.spool_max_size = 2 * limits.DATA_BYTES


def stop_if_outdated(_done: object = None) -> None:
    """Streamlit stops a run whose visitor has moved on at its next look at the session's state.

    The documented way is to draw something, which would send a message from every inner loop.
    Test: test_a_look_at_the_session_stops_an_outdated_run.
    """
    _ = "anything" in st.session_state


class Unchecked(go.Figure):  # type: ignore[misc]
    """A chart that is sent as it is, since Streamlit asks a figure for nothing but `to_dict`.

    Plotly's checking and copying take longer than planning.
    Test: test_a_chart_is_sent_as_it_is.
    """

    def __init__(self, figure: Figure) -> None:
        # Streamlit hands a chart to Plotly twice. Plotly skips the second drawing only if the
        # data have a revision and there is no template, so style.css stands in for the theme.
        revision = {"datarevision": str(hash(repr(figure["data"])))}
        self._chart = figure | {"layout": figure["layout"] | revision}

    def to_dict(self) -> Figure:
        """The chart as it was given."""
        return self._chart
