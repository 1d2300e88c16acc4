"""Putting text, tables and charts on a page. What a user typed stays text."""

import mimetypes
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from ssalt_core.presentation.charts.style import Figure

_MARKUP = re.compile(r"[\\`*_\[\]<>#|~$&]|^[-+=]|(?<=\d)[.)](?= )")
# Streamlit finds addresses, :emoji: and arrows in text even when escaped; a word joiner stops it.
_AUTOMATIC = re.compile(r"(?i)(:(?=[\w/+-])|@|www(?=\.)|[-<>](?=[->=]))")
_CONFIG = {"displayModeBar": False}


def plain(text: str) -> str:
    """Markdown that shows the text as it is."""
    joined = _AUTOMATIC.sub("\\1\u2060", " ".join(text.split()))
    return _MARKUP.sub(r"\\\g<0>", joined)


def say(text: str) -> None:
    st.markdown(plain(text))


def note(text: str) -> None:
    st.caption(plain(text))


def error(text: str) -> None:
    st.error("\n\n".join(map(plain, text.splitlines())), icon=":material/error:")


def warn(warnings: Iterable[str]) -> None:
    lines = [plain(warning) for warning in warnings]
    if lines:
        text = lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
        st.warning(text, icon=":material/warning:")


class _Ready(go.Figure):  # type: ignore[misc]
    """A figure that is sent as it is. Plotly's checking and copying take longer than planning."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(_validate=False)
        self._ready = figure

    def to_dict(self) -> Figure:
        return self._ready


def chart(figure: Figure, key: str, description: str) -> None:
    # Streamlit hands a chart to Plotly twice. Plotly skips the second drawing only if the data
    # have a revision and there is no template, so style.css stands in for Streamlit's theme.
    layout = figure["layout"] | {"datarevision": str(hash(repr(figure["data"])))}
    ready = _Ready(figure | {"layout": layout})
    st.plotly_chart(ready, theme=None, key=key, config=_CONFIG, alt=description)


def download(
    label: str, make: Callable[[], str | bytes], name: str, description: str | None = None
) -> None:
    """The file is made in memory, and only when it is asked for."""
    kind = mimetypes.guess_type(name)[0]
    st.download_button(
        label, make, name, kind, help=description, on_click="ignore", icon=":material/download:"
    )


def table(rows: Sequence[Mapping[str, str]]) -> None:
    """A short table of words. Its first column names the rows."""
    if not rows:
        return
    columns = {plain(name): [plain(row.get(name, "")) for row in rows] for name in rows[0]}
    st.table(columns, border="horizontal", hide_index=True)


def formulas(sections: Iterable[tuple[str, str | None]]) -> None:
    for paragraph, formula in sections:
        say(paragraph)
        if formula:
            st.latex(formula)
