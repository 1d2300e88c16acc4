"""Inputs that show one field of the draft, change it, and show its problem beside them."""

import copy
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

import streamlit as st

from pages.ui import display
from pages.ui.draft import Draft
from pages.ui.inputs import (
    HELP,
    Setter,
    as_shown,
    controlled,
    if_offered,
    one_of,
    scaled,
    step_for,
    stored,
)
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.model.quoting import PER_CENT, PLAIN, Quoting
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.typed import (
    as_typed,
    count_in,
    hours_in,
    parse_numbers,
    parse_time,
    parse_times,
    written_time,
    written_times,
)
from ssalt_core.text import listing

Width = int | Literal["stretch"]
_EMPTY = "is empty. Give it a value."
_FROM_DRAFT: Any = object()
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


@contextmanager
def row(heading: str | None = None) -> Iterator[None]:
    """Inputs side by side, after any heading. Their problems wait for the full width below."""
    messages: list[str] = []
    token = _held.set(messages)
    align: Literal["center", "bottom"] = "center" if heading else "bottom"
    try:
        key = heading and f"section_{heading}"
        with st.container(
            key=key, horizontal=True, wrap=False, gap="xsmall", vertical_alignment=align
        ):
            if heading:
                st.markdown(f"**{heading}**", width=64)
            yield
    finally:
        _held.reset(token)
    if messages:
        display.error("\n".join(messages))


def bind(
    draft: Draft, name: str, shown: Any, store: Setter, topic: str | None = None
) -> dict[str, Any]:
    """Like `controlled`, for a widget that edits the draft; with the help on its topic."""

    def enter(new: Any) -> None:
        draft.memory.setdefault("entered", set()).add(name.rstrip(".0123456789"))
        draft.edit(lambda: store(new))

    bound = controlled(f"{draft.page}.{name}", shown, enter)
    return bound | {"help": HELP[re.sub(r"\.\d+", "", topic or name)]}


def number(
    draft: Draft,
    path: str,
    label: str,
    quoting: Quoting = PLAIN,
    store: Setter | None = None,
    value: float | None = _FROM_DRAFT,
    width: Width = "stretch",
) -> None:
    """The user sees the field, or `value`, as it is quoted."""
    put = store or (lambda new: draft.put(path, new))

    def enter(typed: float | None) -> None:
        draft.typos.pop(path, None)
        if typed is None:
            draft.typos[path] = (None, _EMPTY)
        elif quoting == PER_CENT and not 0 <= typed < 100:
            draft.typos[path] = (typed, f"must be between 0% and 100%, not {typed:g}%.")
        elif quoting.is_logarithm and typed <= 0:
            draft.typos[path] = (typed, f"must be more than 0, not {typed:g}.")
        elif why := _refusal(draft, path, typed):
            draft.typos[path] = (typed, why)
        else:
            put(stored(typed, quoting))

    value = draft.get(path) if value is _FROM_DRAFT else value
    shown = draft.typos[path][0] if path in draft.typos else as_shown(value, quoting)
    if shown is not None and not abs(shown) < 1e300:
        shown = None
    if shown and path not in draft.typos:
        shown = as_typed(shown, 100 if quoting == PER_CENT else math.inf)
    st.number_input(
        display.plain(label),
        value=shown,
        step=step_for(shown),
        format="%.7g",
        width=width,
        **bind(draft, path, shown, enter),
    )
    problems(draft, path, label)


def _refusal(draft: Draft, path: str, value: float) -> str | None:
    """A paper's input is stored as other fields, from which a bad one could not be read back."""
    if not path.startswith("inputs."):
        return None
    trial = Draft(draft.page, copy.deepcopy(draft.data))
    trial.put(path, value)
    trial.check()
    new = {at: text for at, text in trial.problems.items() if at not in draft.problems}
    return f"cannot be {value:g}, which makes {listing(new)} impossible." if new else None


def whole(draft: Draft, path: str, label: str, least: int = 1, width: Width = "stretch") -> None:
    shown = int(draft.get(path) or least)
    bound = bind(draft, path, shown, lambda value: draft.put(path, value))
    st.number_input(label, least, limits.UNITS, shown, 1, width=width, **bound)
    problems(draft, path, label)


def parsed(
    draft: Draft,
    path: str,
    label: str,
    written: str,
    parse: Callable[[str], Any],
    store: Setter | None = None,
    empty: str | None = None,
    lines: int = 0,
) -> None:
    """Text that `parse` turns into a value. It stays as it was typed while it means the same."""
    put = store or (lambda new: draft.put(path, new))

    def enter(typed: str) -> None:
        draft.typos.pop(path, None)
        try:
            value = parse(typed) if typed.strip(" ,;") else None
        except InputError as error:
            draft.typos[path] = (typed, str(error))
            return
        if value in (None, []) and empty is None:
            draft.typos[path] = (typed, _EMPTY)
            return
        put(None if value == [] else value)
        draft.memory[f"typed {path}"] = [typed, None]

    last = draft.memory.get(f"typed {path}", ["", ""])
    last[1] = written if last[1] is None else last[1]
    shown = draft.typos[path][0] if path in draft.typos else written
    shown = last[0] if last[1] == written and path not in draft.typos else shown
    look: dict[str, Any] = bind(draft, path, shown, enter) | {"placeholder": empty}
    if lines:
        st.text_area(display.plain(label), shown, 44 + 22 * lines, **look)
    else:
        st.text_input(display.plain(label), shown, limits.LINK_LENGTH, **look)
    problems(draft, path, label, inner=True)


def time(
    draft: Draft, path: str, label: str, store: Setter | None = None, empty: str | None = None
) -> None:
    """A time in the study's unit, or in any other, such as 8 weeks."""
    unit, value = draft.get("time_unit"), draft.get(path)
    written = "" if value is None else written_time(as_typed(value), unit)
    label = with_unit(label, unit)

    def parse(text: str) -> float:
        if (counted := count_in(text)) and hours_in(unit):
            draft.put("time_unit", counted)
            draft.notices.append(f"All times are now counted in {counted}. Check the others.")
        return parse_time(text, draft.get("time_unit"))

    parsed(draft, path, label, written, parse, store, empty)


def times(draft: Draft, path: str, label: str, empty: str | None = None) -> None:
    """A list; or a pace, such as “weekly”, which holds to the end of the test."""
    unit, end = draft.get("time_unit"), draft.get("test.end_time")
    written = written_times(draft.get(path) or [], unit, end)
    parsed(
        draft,
        path,
        with_unit(label, unit),
        written,
        lambda text: parse_times(text, unit, end),
        None,
        empty,
    )


def optional(draft: Draft, path: str, label: str, empty: str, factor: float = 1.0) -> None:
    """A number that may be left blank, which `empty` explains."""

    def parse(text: str) -> float | None:
        values = parse_numbers(text)
        if len(values) != 1:
            raise InputError("takes one number, with a decimal point.")
        [value] = values
        if factor == 100 and not 0 < value < 100:
            raise InputError(f"must be between 0% and 100%, not {value:g}%.")
        return scaled(value, 1 / factor)

    value = draft.get(path)
    written = "" if value is None else f"{value * factor:.12g}"
    parsed(draft, path, label, written, parse, empty=empty)


def numbers(draft: Draft, path: str, label: str, factor: float = 1.0) -> None:
    """A list, typed with commas or spaces between its numbers."""

    def parse(text: str) -> list[float | None]:
        return [scaled(value, 1 / factor) for value in parse_numbers(text)]

    written = ", ".join(f"{value * factor:.12g}" for value in draft.get(path) or ())
    parsed(draft, path, label, written, parse)


def text(
    draft: Draft, path: str, label: str, store: Setter | None = None, name: str | None = None
) -> None:
    """`name` tells apart a second input for the same field."""
    put = store or (lambda new: draft.put(path, new))
    shown = draft.get(path) or ""
    bound = bind(draft, name or path, shown, lambda typed: put(typed or None), path)
    st.text_input(display.plain(label), shown, max_chars=limits.LABEL_LENGTH, **bound)


def choice(
    draft: Draft,
    name: str,
    label: str,
    options: Mapping[Any, str],
    current: Any,
    store: Setter,
    buttons: bool = False,
    **look: Any,
) -> None:
    look |= bind(draft, name, current, if_offered(options, store))
    one_of(label, options, current, buttons, **look)
    problems(draft, name, label)


def switch(
    draft: Draft,
    name: str,
    label: str,
    on: bool,
    store: Setter,
    disabled: bool = False,
    **look: Any,
) -> None:
    st.checkbox(label, on, disabled=disabled, **bind(draft, name, on, store) | look)
    problems(draft, name, label)


def problems(draft: Draft, path: str, label: str, inner: bool = False) -> None:
    """Each problem is shown once, at the first input that covers it."""
    for at, problem in draft.problems.items():
        if at not in draft.labels and (at == path or (inner and at.startswith(f"{path}."))):
            draft.labels[at] = label
            if (held := _held.get()) is None:
                display.error(f"{label} {problem}")
            else:
                held.append(f"{label} {problem}")
