"""Array types shared by the numerical code.

The batch is always the last axis. Steps, parameters and candidate designs come before it, so a
per-study number of shape (batch,) broadcasts against all of them.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Much array arithmetic is typed as Any by NumPy and SciPy; the union lets its results be returned.
Array: TypeAlias = NDArray[Any] | Any
Numbers: TypeAlias = Array | float

_P = ParamSpec("_P")
_R = TypeVar("_R")

# glibc hands freed memory straight back to the system until it has seen one large block freed, and
# faulting it in again for every temporary array doubles the time of a simulation.
np.empty(8 * 2**20, np.uint8)


def quietly(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Silence NumPy's floating-point warnings: a search visits hopeless designs on purpose."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return wrapper


def stack(*parts: Numbers) -> Array:
    """Broadcast the parts against each other and stack them along a new first axis."""
    return np.stack(np.broadcast_arrays(*parts))


def increments(totals: Array) -> Array:
    """Undo a cumulative sum along the first axis."""
    steps = totals.copy()
    steps[1:] -= totals[:-1]
    return steps


def listed(values: ArrayLike) -> Any:
    """Nested lists for strict JSON: None stands for whatever is not finite."""
    boxed = np.array(values, float).astype(object)
    boxed[~np.isfinite(np.asarray(values, float))] = None
    return boxed.tolist()
