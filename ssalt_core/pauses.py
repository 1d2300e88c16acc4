"""Points in long computations at which a server may stop them, or let other work go first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[], object] | None] = ContextVar("listener", default=None)
_allowance: ContextVar[tuple[float, float] | None] = ContextVar("allowance", default=None)
OVERRUN = 1.5  # times its allowance, at which a job that was underestimated is stopped


class TooSlowError(Exception):
    """Work that `within` does not leave time for."""

    MESSAGE = (
        "This would take too long for a page. Use fewer steps, readouts, open stresses or ranges, "
        "or download the study and run it with the ssalt command, which has no time limit."
    )

    def __init__(self) -> None:
        super().__init__(self.MESSAGE)


def pause(ahead: float = 0.0) -> None:
    """`ahead` is the estimated seconds of the work that comes next.

    Never call this inside a cached property: Python 3.11 holds a lock there for all threads.
    """
    if allowance := _allowance.get():
        seconds, start = allowance
        if ahead > seconds or time.thread_time() - start + ahead > OVERRUN * seconds:
            raise TooSlowError
    if listener := _listener.get():
        listener()


@contextmanager
def pausing(listener: Callable[[], object]) -> Iterator[None]:
    """Call `listener` at each of this thread's pauses. It may wait, or raise to stop the work."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Raise TooSlowError at a pause that announces more work than this, or comes far too late.

    Only this thread's own processor time counts, so waiting for other visitors does not.
    """
    token = _allowance.set(_allowance.get() or (seconds, time.thread_time()))
    try:
        yield
    finally:
        _allowance.reset(token)
