"""Letting the callbacks of a run finish, so that a quick second action cannot lose an edit.

A new action stops the session's current run at its next look at `st.session_state`, even inside an
input's callback. Streamlit has by then noted the input's new value, so the next run sees no change,
the callback is never repeated, and the input goes back to its old value. Here a run's callbacks
cannot be stopped, and the next run waits for them.

Tests: test_an_edit_outlives_the_action_that_stops_its_run in tests/dashboard/test_undocumented.py,
and test_edits_that_arrive_together_are_all_kept in tests/browser/test_slow_connection.py.
"""

import inspect
import threading
from functools import wraps
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.state.safe_session_state import SafeSessionState

_run_callbacks = inspect.unwrap(SafeSessionState.on_script_will_rerun)  # also after a reload
_session_locks: "WeakValueDictionary[int, threading.RLock]" = WeakValueDictionary()
_registry_lock = threading.Lock()


def install() -> None:
    """Make this so for every session. It may be called any number of times."""
    SafeSessionState.on_script_will_rerun = _run_whole_callbacks  # type: ignore[assignment]


@wraps(_run_callbacks)
def _run_whole_callbacks(run_state: SafeSessionState, *args: Any, **kwargs: Any) -> None:
    """Each run has its own `run_state`, around the one state of its session."""
    with _registry_lock:
        session_lock = _session_locks.setdefault(id(run_state._state), threading.RLock())
    with session_lock:
        stop_if_outdated = run_state._yield_callback
        stop_if_outdated()  # the later run has all the inputs' values too
        object.__setattr__(run_state, "_yield_callback", lambda: None)
        try:
            _run_callbacks(run_state, *args, **kwargs)
        finally:
            object.__setattr__(run_state, "_yield_callback", stop_if_outdated)
