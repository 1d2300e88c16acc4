"""Telling what a visitor entered from what their browser merely still holds.

With every action, the browser sends its address and the values of all its inputs. If we have just
changed some, and it has not heard yet, the old ones would pass for edits. So each run sends its
number after the inputs, in a hidden one, and the number that comes back tells what has arrived.

This assumes that messages arrive in the order of the calls that made them.
Tests: tests/browser/test_slow_connection.py.
"""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

_STAMP = "stamp"
_MOST_REPLACED = 1000  # bounds the memory of a session whose browser never answers
NEW = object()
"""The former value of an input that did not exist. Whatever comes back for it is an echo."""


@dataclass
class _Ledger:
    run: int = 0
    replaced: list[tuple[int, str, Any]] = field(default_factory=list)
    """The run that replaced a value, where the value was, and the value."""
    drawn: set[str] = field(default_factory=set)
    """The inputs of this run so far."""
    stamped: set[str] = field(default_factory=set)
    """Those ahead of the last stamp."""
    gone: set[str] = field(default_factory=set)


def _ledger() -> _Ledger:
    ledger: _Ledger = st.session_state.setdefault("ledger", _Ledger())
    return ledger


def _unheard() -> list[tuple[int, str, Any]]:
    """The replacements made by runs whose number has not come back yet."""
    if not (ledger := _ledger()).replaced:
        return []
    stamp = str(st.session_state.get(_STAMP))
    heard = int(stamp) if stamp.isdecimal() else ledger.run
    return [entry for entry in ledger.replaced if entry[0] > heard]


def begin_run() -> None:
    """Number this run, and forget the replaced values that the browser has heard of."""
    ledger = _ledger()
    ledger.replaced, ledger.drawn = _unheard()[-_MOST_REPLACED:], set()
    ledger.run += 1


def drawn(key: str) -> None:
    """Note that this run has the input of that key."""
    ledger = _ledger()
    ledger.drawn.add(key)
    ledger.gone.discard(key)


def replaced(key: str, old: Any) -> None:
    """Note that this run has replaced the value `old`, which the browser may still send."""
    _ledger().replaced.append((_ledger().run, key, old))


def is_echo(key: str, value: Any) -> bool:
    """Whether the value is one that we have replaced, or its input one that we have removed."""
    old_values = [old for _, where, old in _unheard() if where == key]
    return key in _ledger().gone or value in old_values or NEW in old_values


def is_unheard(key: str) -> bool:
    """Whether the input's value must be sent again: a run that is cut short may deliver nothing."""
    return any(where == key for _, where, _ in _unheard())


def send_stamp() -> None:
    """Send the run's number. Call it after the inputs, and before any long work."""
    ledger = _ledger()
    ledger.gone |= ledger.stamped - ledger.drawn
    ledger.stamped = set(ledger.drawn)
    st.session_state[_STAMP] = str(ledger.run)
    st.text_input("Run", key=_STAMP, help="The page keeps count here. There is nothing to enter.")
