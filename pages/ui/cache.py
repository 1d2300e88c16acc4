"""Keeping results between reruns."""

import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import TypeVar, cast

import streamlit as st

from pages.ui.job_queue import in_turns
from ssalt_core import limits
from ssalt_core.pauses import OVERRUN, TooSlowError, pause, within
from ssalt_core.planning import effort
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Plan, Solution, solve
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation.plans.verdicts import Summary, summary
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study

_Result = TypeVar("_Result")
_LEAST_SECONDS = 0.5  # so that quick work is never refused
_clicked: ContextVar[float] = ContextVar("clicked")


def begin_click() -> None:
    _clicked.set(time.thread_time())


def solved(study: Study) -> Solution:
    """Cached by the study's whole text, so a visitor can only get back what they put in."""
    return _solved(study.to_json())


@lru_cache(maxsize=64)
def _solved(text: str) -> Solution:
    study = parse_study(text.encode())
    try:
        with within(limits.JOB_SECONDS_ON_A_PAGE):
            pause(effort.of_plan(study))
            return solve(study)
    except TooSlowError as refusal:
        return Solution(Plan(study, "no_optimum", str(refusal)), Problem.of(study))


def summarised(study: Study) -> Summary:
    """The verdict and the odds, cached as the plan is."""
    return _summarised(study.to_json())


@lru_cache(maxsize=64)
def _summarised(text: str) -> Summary:
    return summary(_solved(text))


def remembered(
    name: str, key: Hashable, work: Callable[[Progress], _Result], waiting: str = "Computing…"
) -> _Result:
    """The result of long work, of which each visitor keeps the latest under each name."""
    kept = st.session_state.get(f"result.{name}")
    if kept and kept[0] == key:
        return cast("_Result", kept[1])
    place = st.empty()

    def show(done: float) -> None:
        # Streamlit stops a script here if its visitor has left or changed an input.
        place.progress(done, waiting)

    result = in_turns(work, show)
    place.empty()
    st.session_state[f"result.{name}"] = (key, result)
    return result


def in_time(
    name: str, key: Hashable, work: Callable[[Progress], _Result], waiting: str = "Computing…"
) -> _Result:
    """As `remembered`, but raises TooSlowError for work that a design page has no time for.

    The jobs of one click share its time. The refusal is remembered too.
    """
    spent = time.thread_time() - _clicked.get(time.thread_time())
    seconds = min(limits.JOB_SECONDS_ON_A_PAGE, (limits.CLICK_SECONDS - spent) / OVERRUN)

    def attempt(progress: Progress) -> list[_Result]:
        with suppress(TooSlowError), within(max(seconds, _LEAST_SECONDS)):
            return [work(progress)]
        return []

    for result in remembered(name, key, attempt, waiting):
        return result
    raise TooSlowError
