"""The one link between long computations and whoever runs them.

The numerical code knows three things about its surroundings:

- It calls `checkpoint` inside loops that can run for seconds. There a server shows progress, lets
  other visitors go first, or cancels the work.
- It wraps small, costly results in `cached`.
- It marks as `offloadable` a function that another process may compute.

A server says what these do by entering `computing`. Without that, a checkpoint does nothing and
an offloadable function is an ordinary one.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

_P = ParamSpec("_P")
_R = TypeVar("_R")

Listener = Callable[[float | None], object]
"""Told the share of the work that is done, if that is known. It may wait, or raise to cancel."""
Worker = Callable[[Callable[[], Any]], Any]
"""Gives the result of a call, or None if the caller must make the call itself."""


class TooSlowError(Exception):
    """Raised at a checkpoint of work that has used up its processor time."""


class _Context(NamedTuple):
    listeners: tuple[Listener, ...] = ()
    worker: Worker | None = None
    deadline: float = math.inf
    """In the seconds of `processor_time`."""


_context: ContextVar[_Context] = ContextVar("context", default=_Context())  # noqa: B039
_offloaded_seconds: ContextVar[float] = ContextVar("offloaded_seconds", default=0.0)


@contextmanager
def computing(
    listener: Listener | None = None, worker: Worker | None = None, seconds: float = math.inf
) -> Iterator[None]:
    """Add to this thread's context.

    Args:
        listener: Called at every checkpoint, after any listeners of the enclosing context.
        worker: Offered every call of an offloadable function.
        seconds: Of processor time, after which a checkpoint raises TooSlowError.
    """
    outer = _context.get()
    listeners = (*outer.listeners, listener) if listener else outer.listeners
    deadline = min(outer.deadline, processor_time() + seconds)
    token = _context.set(_Context(listeners, worker or outer.worker, deadline))
    try:
        yield
    finally:
        _context.reset(token)


def checkpoint(done: float | None = None) -> None:
    """A point at which the work may wait or be cancelled. `done` is the share that is behind it.

    Never call this inside a cached property: Python 3.11 holds a lock there for all threads.
    """
    listeners, _, deadline = _context.get()
    if deadline < math.inf and processor_time() > deadline:
        raise TooSlowError
    for listener in listeners:
        listener(done)


def processor_time() -> float:
    """This thread's processor time in seconds, with what a worker has spent for it."""
    return time.thread_time() + _offloaded_seconds.get()


def charge(seconds: float) -> None:
    """Count a worker's processor time as this thread's."""
    _offloaded_seconds.set(_offloaded_seconds.get() + seconds)


def offloadable(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a function whose result follows from its arguments alone. Both must pickle."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        worker = _context.get().worker
        result = worker(partial(wrapper, *args, **kwargs)) if worker else None
        return function(*args, **kwargs) if result is None else cast("_R", result)

    return wrapper


_CACHE_SIZE = 4000
"""Results of about 2 kB each: enough for the searches of a whole class, in under 10 MB."""
_cache: dict[Hashable, Any] = {}
_cache_lock = threading.Lock()


def cached(key: Hashable, compute: Callable[[], _R]) -> _R:
    """A result that is kept for all threads, the least recently used going first.

    Searches and visitors often come back to the same study. The caller must not change the result.
    """
    try:
        result = _cache[key]
    except KeyError:
        result = compute()
    with _cache_lock:
        _cache.pop(key, None)
        _cache[key] = result
        if len(_cache) > _CACHE_SIZE:
            del _cache[next(iter(_cache))]
    return cast("_R", result)


def clear_cache() -> None:
    """Forget every cached result, as a benchmark must between its rounds."""
    with _cache_lock:
        _cache.clear()
