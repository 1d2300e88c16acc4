"""Work that a busy server may hand to another process. Anywhere else it is an ordinary call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

_P = ParamSpec("_P")
_R = TypeVar("_R")
Taker = Callable[[Callable[[], Any]], Any]
"""It gives the result of a call, or None if the caller must make it."""
_taker: ContextVar[Taker | None] = ContextVar("taker", default=None)


def portable(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """For a function whose result follows from its arguments alone. Both must pickle."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        taker = _taker.get()
        result = taker(partial(wrapper, *args, **kwargs)) if taker else None
        return function(*args, **kwargs) if result is None else cast("_R", result)

    return wrapper


@contextmanager
def handing_to(taker: Taker) -> Iterator[None]:
    token = _taker.set(taker)
    try:
        yield
    finally:
        _taker.reset(token)
