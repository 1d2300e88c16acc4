"""Sharing the server between visitors' long jobs.

Only one runs at a time, which bounds the server's memory and leaves room for plain answers. Each
gives way after a short turn, so a long job does not hold up a short one.
"""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ssalt_core.pauses import pausing

_Result = TypeVar("_Result")
_turn = threading.Lock()
_QUIET = 0.4  # seconds before progress is first shown
# A job holds the least memory where it reports progress, so it would rather give way there.
_TURN, _LONGEST_TURN = 0.1, 0.3


def in_turns(work: Callable[[], _Result], show: Callable[[float], object]) -> _Result:
    """`show` is told the share done, while waiting too. It may raise to stop the job."""
    start, since, done, holding = time.monotonic(), 0.0, 0.0, False

    def give_way(share: float | None) -> None:
        nonlocal since, done, holding
        done = share if share is not None and share < 1 else done
        if holding and time.monotonic() - since > (_LONGEST_TURN if share is None else _TURN):
            holding = False
            _turn.release()
            time.sleep(0.002)  # a lock is not fair: let a waiting thread have it
        while not holding:
            if time.monotonic() - start > _QUIET:
                show(done)
            holding, since = _turn.acquire(timeout=_QUIET), time.monotonic()

    try:
        give_way(0.0)
        with pausing(give_way):
            return work()
    finally:
        if holding:
            _turn.release()
