"""Keeping results between reruns, and sharing the server fairly during long work."""

import threading
import time
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import TypeVar, cast

import streamlit as st

from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study

_Result = TypeVar("_Result")
_turn = threading.Lock()
_QUIET = 0.4  # seconds of work before a progress bar appears


def solved(study: Study) -> Solution:
    """Cached by the study's whole text, so a visitor can only get back what they put in."""
    return _solved(study.to_json())


@lru_cache(maxsize=64)
def _solved(text: str) -> Solution:
    return solve(parse_study(text.encode()))


def remembered(name: str, key: Hashable, work: Callable[[Progress], _Result]) -> _Result:
    """The result of long work, of which each visitor keeps the latest under each name.

    Only one piece of long work runs on the server at a time, which bounds its memory and leaves
    room for plain answers. The work gives up its turn whenever it reports progress, so a long job
    does not hold up a short one.
    """
    kept = st.session_state.get(f"result.{name}")
    if kept and kept[0] == key:
        return cast("_Result", kept[1])
    place, start, holding = st.empty(), time.monotonic(), False

    def progress(done: float) -> None:
        nonlocal holding
        if holding:
            holding = False
            _turn.release()
            time.sleep(0.002)  # a lock is not fair: let a waiting thread have it
        while not holding:
            # Streamlit stops a script here if its visitor has left or changed an input.
            if time.monotonic() - start > _QUIET:
                place.progress(min(done, 1.0), "Computing…")
            holding = _turn.acquire(timeout=_QUIET)

    try:
        progress(0.0)
        result = work(progress)
    finally:
        if holding:
            _turn.release()
    place.empty()
    st.session_state[f"result.{name}"] = (key, result)
    return result
