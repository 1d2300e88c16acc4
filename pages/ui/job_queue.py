"""Sharing the server between visitors' jobs.

Only one runs at a time, which bounds the server's memory and leaves room for plain answers. The
visitor who asked first goes first, but falls back in the queue for the work that they are given.
So nobody waits much longer than the others, and a long job does not hold up a short one.
"""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ssalt_core.pauses import pausing

_Result = TypeVar("_Result")
_QUIET = 0.4  # seconds before progress is first shown
# A job holds the least memory where it reports progress, so it would rather give way there.
_TURN, _LONGEST_TURN = 0.1, 0.3
_FALLING_BACK = 5.0  # seconds in the queue, for each second of work
_URGENT, _AHEAD = 0.6, 1e6  # for so many seconds of work, an urgent job is so far ahead

_changed = threading.Condition()
_waiting: dict[int, float] = {}
"""Each thread's place in the queue, as a time."""
_running: list[int] = []
_own = threading.local()  # each run of a page has a thread


def in_turns(work: Callable[[], _Result], show: Callable[[float], object] | None = None) -> _Result:
    """`show` is told the share done, while waiting too. It may raise to stop the job.

    A job that shows no progress is urgent.
    """
    me, start, spent = threading.get_ident(), time.monotonic(), time.thread_time()
    if me in _running:
        return work()
    asked, since, done = vars(_own).setdefault("asked", start), start, 0.0
    shown = start

    def place() -> float:
        is_urgent = show is None and time.thread_time() - spent < _URGENT
        return float(asked - _AHEAD if is_urgent else asked + _FALLING_BACK * time.thread_time())

    def tell() -> None:
        nonlocal shown
        if show and time.monotonic() - shown > _QUIET:
            shown = time.monotonic()
            show(done)

    def give_way(share: float | None) -> None:
        nonlocal since, done
        done = share if share is not None and share < 1 else done
        tell()
        if me in _running:
            with _changed:
                lead = place() - min(_waiting.values(), default=float("inf"))
            is_over = time.monotonic() - since > (_LONGEST_TURN if share is None else _TURN)
            if lead < (0 if is_over else _AHEAD / 2):
                return
        _line_up(me, place())
        while not _takes_turn(me):
            tell()
        since = time.monotonic()

    try:
        give_way(0.0)
        with pausing(give_way):
            return work()
    finally:
        _line_up(me, None)


def _line_up(me: int, place: float | None) -> None:
    """End any turn, and take that place in the queue, or leave it."""
    with _changed:
        _running[:] = [each for each in _running if each != me]
        _waiting.pop(me, None)
        if place is not None:
            _waiting[me] = place
        _changed.notify_all()


def _takes_turn(me: int) -> bool:
    with _changed:
        if _changed.wait_for(
            lambda: not _running and _waiting[me] <= min(_waiting.values()), _QUIET
        ):
            del _waiting[me]
            _running.append(me)
    return me in _running
