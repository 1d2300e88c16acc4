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
    stacked = np.empty((len(parts), *np.broadcast(*parts).shape), np.result_type(*parts))
    for at, part in enumerate(parts):  # several times faster than `np.stack`, for small arrays
        stacked[at] = part
    return stacked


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


def running(steps: Array) -> Array:
    """The sums so far along the first axis, starting from 0, so with one entry more."""
    totals = np.zeros((len(steps) + 1, *steps.shape[1:]))
    if len(steps) > 12:
        np.cumsum(steps, axis=0, out=totals[1:])
    for step in range(len(steps) if len(steps) <= 12 else 0):  # np.cumsum is slow on a short axis
        totals[step + 1] = totals[step] + steps[step]
    return totals


def neat(times: Numbers, digits: int = 3, way: Callable[[Array], Array] = np.round) -> Array:
    """To so many significant digits, as a lab can set them; whole units stay, up to a billion."""
    powers = np.floor(np.log10(np.clip(times, 1e-290, 1e290))) - digits + 1
    return multiples(times, 10 ** np.where(np.less(times, 1e9), np.minimum(powers, 0), powers), way)


def multiples(times: Numbers, tick: Numbers, way: Callable[[Array], Array] = np.round) -> Array:
    """Of a tick, and without the noise by which 3 × 0.1 is not 0.3."""
    found = way(np.round(np.divide(times, tick), 9)) * tick
    return np.reshape([float(f"{time:.13g}") for time in np.ravel(found)], np.shape(found))


def from_zero(times: Array) -> Array:
    """With a 0 before the first, along the first axis."""
    return np.concatenate([np.zeros((1, *times.shape[1:])), times])
