"""Array types and small helpers shared by the numerical code.

The batch is always the last axis. Steps, parameters and candidate designs come before it, so a
number that belongs to a study, of shape (batch,), broadcasts against all of them.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Much array arithmetic is typed as Any by NumPy and SciPy; the union lets its results be returned.
Array: TypeAlias = NDArray[Any] | Any
Numbers: TypeAlias = Array | float

_P = ParamSpec("_P")
_R = TypeVar("_R")
_Arrays = TypeVar("_Arrays", bound=tuple[Array, ...])
_SHORT_AXIS = 12
"""Up to this length, a Python loop over the first axis is faster than np.cumsum."""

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
    for index, part in enumerate(parts):  # several times faster than `np.stack`, for small arrays
        stacked[index] = part
    return stacked


def increments(totals: Array) -> Array:
    """Undo a cumulative sum along the first axis."""
    steps = totals.copy()
    steps[1:] -= totals[:-1]
    return steps


def json_numbers(values: ArrayLike) -> Any:
    """A number or nested lists for strict JSON: None stands for whatever is not finite."""
    boxed = np.array(values, float).astype(object)
    boxed[~np.isfinite(np.asarray(values, float))] = None
    return boxed.tolist()


def running_sums(steps: Array) -> Array:
    """The sums so far along the first axis. They start from 0, so there is one entry more."""
    totals = np.zeros((len(steps) + 1, *steps.shape[1:]))
    if len(steps) > _SHORT_AXIS:
        np.cumsum(steps, axis=0, out=totals[1:])
    else:
        for step in range(len(steps)):
            totals[step + 1] = totals[step] + steps[step]
    return totals


def appended(first: Array, second: Array) -> Array:
    """Two arrays joined along their first axis, with the other axes broadcast."""
    shape = np.broadcast_shapes(first.shape[1:], second.shape[1:])
    return np.concatenate([np.broadcast_to(part, (len(part), *shape)) for part in (first, second)])


def floats(values: Array) -> list[float]:
    """All the entries of an array, as a flat list of Python floats."""
    return [float(value) for value in values.ravel()]


def concatenated(parts: Sequence[_Arrays]) -> _Arrays:
    """Named tuples of arrays joined into one, each field along its first axis."""
    fields = map(np.concatenate, zip(*parts, strict=True))
    return cast("_Arrays", cast("Any", type(parts[0]))(*fields))


def significant(value: float, digits: int = 13) -> float:
    """A number to so many significant digits. The default only removes rounding noise."""
    return float(f"{value:.{digits}g}")


def round_times(times: Numbers, digits: int = 3, way: Callable[[Array], Array] = np.round) -> Array:
    """Times to so many significant digits, but never coarser than whole units below a billion.

    `way` is np.round, np.floor or np.ceil.
    """
    powers = np.floor(np.log10(np.clip(times, 1e-290, 1e290))) - digits + 1
    return multiples(times, 10 ** np.where(np.less(times, 1e9), np.minimum(powers, 0), powers), way)


def thinned(times: Array, most: int) -> Array:
    """The distinct times in order, or an even selection of `most` that ends with the last."""
    distinct = np.unique(times)
    if len(distinct) <= most:
        return distinct
    return distinct[np.linspace(0, len(distinct) - 1, most + 1).astype(np.intp)[1:]]


def multiples(times: Numbers, tick: Numbers, way: Callable[[Array], Array] = np.round) -> Array:
    """Times rounded to multiples of a tick, without the noise by which 3 × 0.1 is not 0.3."""
    rounded = way(np.round(np.divide(times, tick), 9)) * tick
    return np.reshape([float(f"{time:.13g}") for time in np.ravel(rounded)], np.shape(rounded))


def from_zero(times: Array) -> Array:
    """With a 0 before the first, along the first axis."""
    return np.concatenate([np.zeros((1, *times.shape[1:])), times])


def outer_squares(vectors: Array) -> Array:
    """v vᵀ for vectors (parameter, …)."""
    return vectors[:, None] * vectors[None]
