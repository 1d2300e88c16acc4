"""Points in long computations at which a server may stop them, or let other work go first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listeners: ContextVar[tuple[Callable[[], object], ...]] = ContextVar("listeners", default=())

Progress = Callable[[float], None]
"""Told the share of a long job that is done."""


class TooSlowError(Exception):
    """Work that has passed its `deadline`."""


def pause() -> None:
    """Never call this inside a cached property: Python 3.11 holds a lock there for all threads."""
    for listener in _listeners.get():
        listener()


@contextmanager
def pausing(listener: Callable[[], object]) -> Iterator[None]:
    """Call `listener` at each of this thread's pauses. It may wait, or raise to stop the work."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise TooSlowError at any pause after so much of this thread's own processor time."""
    end = time.thread_time() + seconds

    def check() -> None:
        if time.thread_time() > end:
            raise TooSlowError

    with pausing(check):
        yield
