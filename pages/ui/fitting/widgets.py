"""The fit page's inputs. A name gives the key, and its part before any dot the help."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pages.ui import inputs
from pages.ui.inputs import FIT_HELP


def bound(name: str, shown: Any, store: inputs.Setter) -> dict[str, Any]:
    return inputs.controlled(f"fit.{name}", shown, store) | {
        "help": FIT_HELP[name.partition(".")[0]]
    }


def number(name: str, label: str, shown: float | None, store: inputs.Setter, **look: Any) -> None:
    look |= bound(name, shown, store)
    st.number_input(label, value=shown, step=inputs.step_for(shown), format="%.8g", **look)


def text(name: str, label: str, shown: str, store: inputs.Setter, **look: Any) -> None:
    st.text_input(label, shown, **look | bound(name, shown, store))


def choice(
    name: str, label: str, options: Mapping[Any, str], shown: Any, store: inputs.Setter, **look: Any
) -> None:
    look |= bound(name, shown, inputs.if_offered(options, store))
    inputs.one_of(label, options, shown, False, **look)
