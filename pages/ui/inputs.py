"""Inputs that show one field of the draft, change it, and show its problem beside them."""

import copy
import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import streamlit as st

from pages.ui import display
from pages.ui.draft import Draft
from pages.ui.help import HELP
from pages.ui.undocumented import stale_inputs
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.study.typed import parse_numbers
from ssalt_core.text import listing

Setter = Callable[[Any], None]


def controlled(key: str, shown: Any, store: Setter) -> dict[str, Any]:
    """Arguments that make a widget show `shown`, and pass what the user enters to `store`."""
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
    """After a page's inputs, and before any long work."""
    stale_inputs.send_stamp()


def bind(
    draft: Draft, name: str, shown: Any, store: Setter, topic: str | None = None
) -> dict[str, Any]:
    """Like `controlled`, for a widget that edits the draft; with the help on its topic."""
    bound = controlled(f"{draft.page}.{name}", shown, lambda new: draft.edit(lambda: store(new)))
    return bound | {"help": HELP[re.sub(r"\.\d+", ".#", topic or name)]}


def if_offered(options: Collection[Any], store: Setter) -> Setter:
    """For an option that is no longer offered, Streamlit passes the label. That is ignored."""
    return lambda new: store(new) if new in options else None


def relabel(key: str, labels: Mapping[Any, str]) -> None:
    """Before a widget whose options are renamed: the browser knows its choice only by the label."""
    if st.session_state.get(f"{key}.labels") != labels and key in st.session_state:
        st.session_state[key] = st.session_state[key]
    st.session_state[f"{key}.labels"] = labels


def pick(label: str, options: Mapping[str, str], key: str, topic: str) -> str:
    """A choice that is no part of the study. It outlives a change of tab, or of its label."""
    chosen = picked(key, options)

    def store(new: str) -> None:
        st.session_state[f"{key}.picked"] = new

    bound = controlled(key, chosen, if_offered(options, store))
    relabel(key, options)
    st.selectbox(label, list(options), format_func=options.__getitem__, help=HELP[topic], **bound)
    return chosen


def picked(key: str, options: Collection[str]) -> str:
    """What `pick` will show: the last choice if it is still offered, or else the first."""
    last = st.session_state.get(f"{key}.picked")
    return str(last) if last in options else next(iter(options), "")


def step_for(value: float | None) -> float:
    """What the arrows add: about a tenth of the value."""
    return 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 1.0


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else float(f"{value * factor:.13g}")


def number(
    draft: Draft,
    path: str,
    label: str,
    factor: float = 1.0,
    store: Setter | None = None,
    empty: str | None = None,
) -> None:
    """The user sees the field times `factor`. With `empty`, the field may be left blank."""
    put = store or (lambda value: draft.put(path, value))

    def enter(typed: float | None) -> None:
        draft.typos.pop(path, None)
        if typed is None and empty is None:
            draft.typos[path] = (None, "is empty. Give it a value.")
        elif typed is not None and factor == 100 and not 0 <= typed < 100:
            draft.typos[path] = (typed, f"must be between 0% and 100%, not {typed:g}%.")
        elif (
            typed is not None
            and path.startswith("inputs.")
            and (why := _refusal(draft, path, typed))
        ):
            draft.typos[path] = (typed, why)
        else:
            put(scaled(typed, 1 / factor))

    shown = draft.typos[path][0] if path in draft.typos else scaled(draft.get(path), factor)
    if shown is not None and not abs(shown) < 1e300:
        shown = None
    st.number_input(
        display.plain(label),
        value=None if empty or shown is None else "min",
        step=step_for(shown),
        format="%.8g",
        placeholder=empty,
        **bind(draft, path, shown, enter),
    )
    problems(draft, path, label)


def _refusal(draft: Draft, path: str, value: float) -> str | None:
    """A paper's input is stored as other fields, from which a bad one could not be read back."""
    trial = Draft(draft.page, copy.deepcopy(draft.data))
    trial.put(path, value)
    trial.check()
    new = {at: text for at, text in trial.problems.items() if at not in draft.problems}
    return f"cannot be {value:g}, which makes {listing(new)} impossible." if new else None


def whole(draft: Draft, path: str, label: str, least: int = 1) -> None:
    shown = draft.get(path)
    bound = bind(draft, path, int(shown), lambda value: draft.put(path, value))
    st.number_input(label, min_value=least, max_value=limits.UNITS, step=1, **bound)
    problems(draft, path, label)


def numbers(
    draft: Draft, path: str, label: str, factor: float = 1.0, empty: str | None = None
) -> None:
    """A list, typed with commas or spaces between its numbers."""

    def enter(typed: str) -> None:
        draft.typos.pop(path, None)
        try:
            values = [scaled(value, 1 / factor) for value in parse_numbers(typed)]
        except InputError as error:
            draft.typos[path] = (typed, str(error))
            return
        if values or empty:
            draft.put(path, values or None)
        else:
            draft.typos[path] = (typed, "is empty. Give the numbers, with commas between them.")

    written = ", ".join(f"{value * factor:.12g}" for value in draft.get(path) or ())
    shown = draft.typos[path][0] if path in draft.typos else written
    st.text_input(display.plain(label), placeholder=empty, **bind(draft, path, shown, enter))
    problems(draft, path, label, inner=True)


def text(draft: Draft, path: str, label: str) -> None:
    bound = bind(draft, path, draft.get(path) or "", lambda typed: draft.put(path, typed or None))
    st.text_input(label, max_chars=limits.LABEL_LENGTH, **bound)


def choice(
    draft: Draft,
    name: str,
    label: str,
    options: Mapping[Any, str],
    current: Any,
    store: Setter,
    disabled: bool = False,
) -> None:
    bound = bind(draft, name, current, if_offered(options, store))
    st.selectbox(label, list(options), format_func=options.__getitem__, disabled=disabled, **bound)
    problems(draft, name, label)


def switch(
    draft: Draft, name: str, label: str, on: bool, store: Setter, disabled: bool = False
) -> None:
    st.checkbox(label, disabled=disabled, **bind(draft, name, on, store))
    problems(draft, name, label)


def flag(draft: Draft, path: str, label: str) -> None:
    switch(draft, path, label, bool(draft.get(path)), lambda on: draft.put(path, on))


def problems(draft: Draft, path: str, label: str, inner: bool = False) -> None:
    for at, problem in draft.problems.items():
        if at == path or (inner and at.startswith(f"{path}.")):
            draft.labels[at] = label
            display.error(f"{label} {problem}")
