"""The profile likelihood of a quantity, followed in many tests at once.

Each turn takes one Newton step in all the parameters, subject to the quantity's moving by a chosen
amount. So a limit costs about three evaluations of the likelihood.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, Numbers
from ssalt_core.inference.likelihood import Coordinates, Surface, log_likelihood
from ssalt_core.inference.newton import are_stragglers, safe_inverse
from ssalt_core.inference.sample import Sample
from ssalt_core.pauses import pause

Measure = Callable[[Array, Array], Array]
"""From (…, test, parameter) points, and the tests that they belong to, to the quantity."""

_STEP = 1e-4


class Walk(NamedTuple):
    quantity: Array
    """Where each ended; infinite if the likelihood never falls far enough."""
    value: Array
    """The profile log-likelihood there."""


def expanded(function: Callable[[Array], Array], points: Array) -> Surface:
    """A function of (test, parameter) points, with its derivatives by differences."""
    size = points.shape[1]
    axes, pairs = _STEP * np.eye(size), list(combinations(range(size), 2))
    shifts = np.array([0 * axes[0], *axes, *-axes, *(axes[i] + axes[j] for i, j in pairs)])
    values = function(points + shifts[:, None])
    [own], up, down, both = np.split(values, [1, 1 + size, 1 + 2 * size])
    hessian = np.eye(size)[..., None] * (up + down - 2 * own)
    for (i, j), value in zip(pairs, both, strict=True):
        hessian[i, j] = hessian[j, i] = value - up[i] - up[j] + own
    return Surface(own, (up - down).T / (2 * _STEP), hessian.transpose(2, 0, 1) / _STEP**2)


def _newton(surface: Surface, own: Surface, slope: Array, scales: Array) -> tuple[Array, ...]:
    """In units of the scales: the best step that holds the quantity, and the one that raises it by
    1. Then the gain from the first, and the slope of the profile."""
    outer, rise = scales[:, None] * scales[:, :, None], surface.gradient * scales
    across = own.gradient * scales
    bend = (slope[:, None, None] * own.hessian - surface.hessian) * outer
    # The curvature matters only where the quantity is held, so it may be stiffened across that.
    stiffness = (1 + 2 * np.einsum("tii->t", np.abs(bend))) / (across * across).sum(axis=1)
    bend += stiffness[:, None, None] * across[:, None] * across[:, :, None]
    is_usable = np.isfinite(bend.sum(axis=(1, 2)))[:, None, None]
    inverse = safe_inverse(np.where(is_usable, bend, np.eye(scales.shape[1])))[0]
    uphill, raising = (np.einsum("tij,tj->ti", inverse, each) for each in (rise, across))
    raising /= (across * raising).sum(axis=1, keepdims=True)
    holding = uphill - raising * (across * uphill).sum(axis=1, keepdims=True)
    return holding, raising, (rise * holding).sum(axis=1) / 2, (rise * raising).sum(axis=1)


def walk(
    sample: Sample,
    coordinates: Coordinates,
    measure: Measure,
    starts: Array,
    top: Numbers,
    root: Array | None = None,
    furthest: Numbers = np.inf,
    rough: bool = False,
    first: Surface | None = None,
) -> Walk:
    """Maximise each test's likelihood with the quantity held as at its start.

    Given a `root`, raise the quantity instead until the likelihood lies root² / 2 below `top`, or
    give up where the quantity passes `furthest`. A `rough` walk is good to about 0.01 in the root.
    `first` is the likelihood at the starts, if that is known.
    """
    count, (close, flat) = len(starts), (0.12, 0.03) if rough else (1e-4, 1e-7)
    top, furthest = np.broadcast_to(top, count), np.broadcast_to(furthest, count)
    ended = Walk(np.full(count, np.inf), np.full(count, np.nan))
    live: Array = np.arange(count)
    base, trial = starts, starts
    slope, reach = np.tile([[0.0], [2.0]], count)
    aim = measure(starts, live)
    floor, inner, outer = np.tile([[-np.inf], [-np.inf], [np.inf]], count)
    for turn in range(40 if rough else 400):
        pause()
        surface, first = first or log_likelihood(sample, coordinates, trial), None
        own = expanded(lambda points, live=live: measure(points, live), trial)  # type: ignore[misc]
        here, scales = own.value, coordinates.scales(trial)
        holding, raising, gain, new_slope = _newton(surface, own, slope, scales)
        merit = surface.value - slope * (here - aim)
        good = np.isfinite(merit + gain + new_slope) & (merit >= floor)
        slope = np.where(good, new_slope, slope)
        value = surface.value + gain
        if root is None:
            move, done = aim - here, good & (gain < flat)
            value, is_moving = value + slope * move, np.zeros(len(live), bool)
            ended.value[live[good]] = np.where(done, value, merit)[good]
        else:
            wanted = root[live]
            level, fallen = top[live] - wanted**2 / 2, np.sqrt(2 * np.maximum(top[live] - value, 0))
            is_inside, is_near = good & (surface.value > level), good & (gain < 0.3)
            inner = np.where(is_inside, np.maximum(inner, here), inner)
            is_outside = is_near & (value + 3 * gain + 1e-9 < level)
            outer = np.where(is_outside, np.minimum(outer, here), outer)
            outer[outer <= inner] = np.inf
            newton = here + np.where(slope < 0, (fallen - wanted) * fallen / slope, np.inf)
            newton = np.where(fallen > 1e-6, newton, np.inf)
            middle = np.where(np.isfinite(inner), (inner + outer) / 2, here - 1)
            goal = np.where((inner <= newton) & (newton <= outer), newton, middle)
            is_moving = is_near | is_inside
            move = np.where(is_moving, np.clip(goal - here, -1e6, 1e6), 0.0)
            done = good & (gain < flat) & (np.abs(fallen - wanted) < close) & (goal == newton)
            done |= outer - inner < 1e-9
            known = np.where(np.isfinite(outer), np.clip(goal, inner, outer), np.inf)
            ended.quantity[live[good]] = np.where(done, goal, known)[good]
            done |= inner > furthest[live]
        step = holding + move[:, None] * raising
        length = np.maximum(np.abs(step).max(axis=1), 1e-300)
        shape_step = np.abs(step[:, coordinates.linear :]).sum(axis=1)  # of its logarithm
        part = np.minimum(reach / length, 1) / np.maximum(
            np.minimum(reach / length, 1) * shape_step, 1
        )
        if root is not None:
            aim = np.where(good, here + part * move, aim)
        lowest = np.minimum(surface.value, level) - 3 if root is not None else 0.0
        held = surface.value - slope * (here - aim) - 1e-9 * (1 + np.abs(value))
        floor = np.where(good, np.where(is_moving, lowest, held), floor)
        back = base + (trial - base) / 4
        reach = np.where(
            good, np.minimum(2 * reach, 200), np.abs((back - base) / scales).max(axis=1)
        )
        base = np.where(good[:, None], trial, base)
        trial = np.where(good[:, None], trial + step * part[:, None] * scales, back)
        going = np.flatnonzero(goes_on := ~done & (reach > 1e-10))
        if not len(going) or (rough and are_stragglers(goes_on, count, turn)):
            break
        if len(going) < len(live):
            sample = sample.take(going)
            state = (live, base, trial, slope, aim, reach, floor, inner, outer)
            live, base, trial, slope, aim, reach, floor, inner, outer = (e[going] for e in state)
    return ended


def limits(
    sample: Sample,
    coordinates: Coordinates,
    measure: Measure,
    peaks: tuple[Array, Array, Array],
    root: Array,
    reach: float,
    rough: bool = False,
) -> Array:
    """The highest quantity that each test allows, sought up to `reach` above its estimate.

    `peaks` are the points, values and covariances, those being NaN where a climb found no maximum.
    """
    points, top, covariance = peaks
    own = expanded(lambda at: measure(at, np.arange(len(points))), points)
    toward = np.einsum("tij,tj->ti", covariance, own.gradient)
    error = np.sqrt((own.gradient * toward).sum(axis=1))
    step = np.nan_to_num(toward * (root / error)[:, None])  # to Wald's limit, if that is near
    step /= np.maximum(np.abs(step / coordinates.scales(points)).max(axis=1, keepdims=True) / 3, 1)
    step /= np.maximum(np.abs(step[:, coordinates.linear :]).sum(axis=1, keepdims=True), 1)
    furthest = own.value + np.where(np.isnan(error), 300, reach)
    return walk(sample, coordinates, measure, points + step, top, root, furthest, rough).quantity
