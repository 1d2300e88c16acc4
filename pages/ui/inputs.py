"""Widgets that show a value of ours and hand back what the visitor enters."""

import math
import tomllib
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import streamlit as st

from pages.ui.undocumented import stale_inputs
from ssalt_core.model.relations import Quoting

_HELP = tomllib.loads(Path(__file__).with_name("help.toml").read_text("utf-8"))
HELP, FIT_HELP, TRACK_HELP = _HELP["plan"], _HELP["fit"], _HELP["track"]
Setter = Callable[[Any], None]


def controlled(key: str, shown: Any, store: Setter) -> dict[str, Any]:
    """Arguments that make a widget show `shown`, and pass what the user enters to `store`.

    Give the widget `shown` as its default too: a browser that draws it late falls back on that.
    """
    stale_inputs.drawn(key)
    if (old := st.session_state.get(key, stale_inputs.NEW)) != shown:
        stale_inputs.replaced(key, old)
    if old != shown or stale_inputs.is_unheard(key):
        st.session_state[key] = shown

    def changed() -> None:
        if not stale_inputs.is_echo(key, st.session_state[key]):
            store(st.session_state[key])

    return {"key": key, "on_change": changed}


def finish() -> None:
    """Tell the browser that all inputs are drawn. Call this before any long work."""
    stale_inputs.send_stamp()


def if_offered(options: Collection[Any], store: Setter) -> Setter:
    """For an option that is no longer offered, Streamlit passes the label. That is ignored."""
    return lambda new: store(new) if new in options else None


def relabel(key: str, labels: Mapping[Any, str]) -> None:
    """Before a widget whose options are renamed: the browser knows its choice only by the label."""
    if st.session_state.get(f"{key}.labels") != labels and key in st.session_state:
        st.session_state[key] = st.session_state[key]
    st.session_state[f"{key}.labels"] = labels


def pick(
    label: str,
    options: Mapping[str, str],
    key: str,
    topic: str,
    buttons: bool = False,
    **widget: Any,
) -> str:
    """A choice that is no part of the study. It outlives a change of tab, or of its label."""
    chosen = picked(key, options)

    def store(new: str) -> None:
        st.session_state[f"{key}.picked"] = new

    widget |= controlled(key, chosen, if_offered(options, store))
    one_of(label, options, chosen, buttons, help=HELP[topic], **widget)
    return chosen


def one_of(label: str, options: Mapping[Any, str], shown: Any, buttons: bool, **bound: Any) -> None:
    """A controlled choice, as a list or as a row of buttons."""
    relabel(bound["key"], options)
    values, bound["format_func"] = list(options), options.__getitem__
    if buttons:
        default = shown if shown in values else None
        st.segmented_control(label, values, default=default, required=True, **bound)
    else:
        st.selectbox(label, values, values.index(shown) if shown in values else None, **bound)


def picked(key: str, options: Collection[str]) -> str:
    """What `pick` will show: the last choice if it is still offered, or else the first."""
    last = st.session_state.get(f"{key}.picked")
    return str(last) if last in options else next(iter(options), "")


def step_for(value: float | None) -> float:
    """What the arrow keys add: about a tenth of the value."""
    return 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 1.0


def scaled(value: float | None, factor: float) -> float | None:
    """A product, without the rounding noise that would turn 7% into 7.000000000000001%."""
    return None if value is None else float(f"{value * factor:.13g}")


def as_shown(value: float | None, quoting: Quoting) -> float | None:
    """A study's number as engineers quote it."""
    return None if value is None else float(f"{quoting.shown(value):.12g}")


def stored(shown: float, quoting: Quoting) -> float:
    """A quoted number as a study holds it."""
    return float(f"{quoting.stored(shown):.14g}")
