"""Points in long computations at which a server may stop them, or let other work go first."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[], object] | None] = ContextVar("listener", default=None)


def pause() -> None:
    """Never call this inside a cached property: Python 3.11 holds a lock there for all threads."""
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
