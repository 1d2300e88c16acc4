"""Sharing the server between visitors' jobs.

Only one runs at a time, which bounds the server's memory and leaves room for plain answers. The
visitor who asked first goes first, but falls back in the queue if their page takes long.
So nobody waits much longer than the others, and a long job does not hold up a short one.
While others wait, a job hands its simulations to a second core, and its turn to the next.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from pages.ui.second_core import SecondCore
from ssalt_core.handover import handing_to
from ssalt_core.pauses import pause, pausing, spent

_Result = TypeVar("_Result")
_QUIET = 0.4  # seconds before progress is first shown
# A job holds the least memory where it reports progress, so it would rather give way there.
_TURN, _LONGEST_TURN = 0.1, 0.3
_USUAL, _FALLING_BACK = 2.5, 10.0  # each second of work beyond the usual is so many in the queue
_AHEAD = 2.0  # seconds, by which an urgent job goes before the others


class _Ticket(NamedTuple):
    place: float
    """In the queue, as a time."""
    call: threading.Event


_lock = threading.Lock()
_waiting: dict[int, _Ticket] = {}
_running: set[int] = set()
_own = threading.local()  # each run of a page has a thread
_second = SecondCore()


def in_turns(work: Callable[[], _Result], show: Callable[[float], object] | None = None) -> _Result:
    """`show` is told the share done, while waiting too. It may raise to stop the job.

    A job that shows no progress is urgent.
    """
    me, start = threading.get_ident(), time.monotonic()
    if me in _running:
        return work()
    asked, before = vars(_own).setdefault("first", (start, spent()))
    since, shown, done = start, start, 0.0

    def place() -> float:
        behind = _FALLING_BACK * max(spent() - before - _USUAL, 0)
        return float(asked + behind - _AHEAD * (show is None))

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
            with _lock:
                lead = place() - min((each.place for each in _waiting.values()), default=math.inf)
            is_over = time.monotonic() - since > (_LONGEST_TURN if share is None else _TURN)
            if lead < (0 if is_over else _AHEAD / 2):
                return
        _line_up(me, ticket := _Ticket(place(), threading.Event()))
        while not ticket.call.wait(_QUIET if shown == start else 5 * _QUIET):
            tell()
        since = time.monotonic()

    try:
        give_way(0.0)
        with pausing(give_way), handing_to(_hand_over):
            return work()
    finally:
        _line_up(me, None)


def _hand_over(call: Callable[[], Any]) -> Any:
    is_wanted = _second.is_running or (len(_waiting) > 1 and _second.can_start)
    if not (is_wanted and _second.places.acquire(blocking=False)):
        return None
    try:
        _line_up(threading.get_ident(), None)
        result = _second.run(call)
    finally:
        _second.places.release()
    pause()  # at which it waits for a turn again
    return result


def _line_up(me: int, ticket: _Ticket | None) -> None:
    """End any turn, and take a place in the queue, or leave it. Then the first in it is called."""
    with _lock:
        _running.discard(me)
        _waiting.pop(me, None)
        if ticket:
            _waiting[me] = ticket
        if _waiting and not _running:
            _running.add(first := min(_waiting, key=lambda each: _waiting[each].place))
            _waiting.pop(first).call.set()
