"""What is kept for a visitor, when the server has loaded new code under their open page.

A host such as Community Cloud reloads our modules at each update, and keeps the sessions. Objects
of the former classes would then fail `isinstance`, or lack a field.
"""

import dataclasses
from contextlib import suppress
from importlib import import_module
from typing import Any
from uuid import uuid4

import streamlit as st

_LOADED = uuid4().hex
_PACKAGES = ("pages.", "ssalt_core.")


def renew() -> None:
    """After a reload, keep what the visitor entered, and drop what was computed from it."""
    if st.session_state.setdefault("code", _LOADED) == _LOADED:
        return
    st.session_state["code"] = _LOADED
    for key, value in st.session_state.to_dict().items():
        if str(key).startswith("result."):
            del st.session_state[key]
        elif _holds_ours(value):
            del st.session_state[key]
            with suppress(TypeError, AttributeError, ImportError):  # no such dataclass any more
                st.session_state[key] = _rebuilt(value)


def _holds_ours(value: object) -> bool:
    if type(value).__module__.startswith(_PACKAGES):
        return True
    if isinstance(value, dict):
        return any(map(_holds_ours, value.items()))
    return isinstance(value, list | tuple | set | frozenset) and any(map(_holds_ours, value))


def _rebuilt(old: Any) -> Any:
    """An instance of the reloaded dataclass, with the old fields that are plain data or drafts."""
    new = getattr(import_module(type(old).__module__), type(old).__name__)
    names = {field.name for field in dataclasses.fields(new) if field.init} & vars(old).keys()
    values = {name: vars(old)[name] for name in names}
    plain = {name: value for name, value in values.items() if not _holds_ours(value)}
    drafts = {name: _rebuilt(value) for name, value in values.items() if hasattr(value, "typos")}
    return new(**plain, **drafts)
