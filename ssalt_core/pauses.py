"""Points in long computations at which a server may stop them, or let other work go first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float | None], object]
_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_charged: ContextVar[float] = ContextVar("charged", default=0.0)


class TooSlowError(Exception):
    """Work that has passed its `deadline`."""


def pause(done: float | None = None) -> None:
    """`done` is the share of a long loop that is behind it.

    Never call this inside a cached property: Python 3.11 holds a lock there for all threads.
    """
    for listener in _listeners.get():
        listener(done)


@contextmanager
def pausing(listener: Listener) -> Iterator[None]:
    """Call `listener` at each of this thread's pauses. It may wait, or raise to stop the work."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def spent() -> float:
    """This thread's processor time, with what another process has spent for it."""
    return time.thread_time() + _charged.get()


def charge(seconds: float) -> None:
    _charged.set(_charged.get() + seconds)


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise TooSlowError at any pause once this thread has `spent` so much more."""
    end = spent() + seconds

    def check(_: object) -> None:
        if spent() > end:
            raise TooSlowError

    with pausing(check):
        yield
