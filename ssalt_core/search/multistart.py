"""The best point of a smooth loss in the unit box: find its valleys, and descend each one.

A problem on its own is scanned throughout. In a large batch only a few pilots are. The others start
from the valleys of the pilots most like them, and are scanned too if those turn out to be far off.
"""

from functools import cache

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.search.search_space import (
    VIOLATION,
    SmoothObjective,
    penalised,
    ranks,
    scan_angles,
    scan_levels,
)
from ssalt_core.search.sqp import Descents, descend

_PROMISING = 3.0
"""A scanned score this far above the best is not descended from."""
_RIVAL = 0.3
"""Nor is one this far above a minimum that is already known."""
_TIE = 1e-8
"""Scores within this are equal."""
_PILOTED = 100
"""The least batch in which pilots save time."""
_CLOSE_BY = 0.1
"""How near a pilot must be, as a share of the values that the batch has of each trait."""
_VALLEYS = 3
"""The local minima that each pilot hands on."""
_NEAR = 0.15
"""Minima within this angle lie in one valley. A side of the box is π/2."""


def evaluations(dimensions: int) -> float:
    """About how many one problem on its own takes."""
    stencil = (dimensions + 1) * (dimensions + 2) / 2
    return 100 * dimensions + stencil * 5 * dimensions**2


def minimise(objective: SmoothObjective, dimensions: int, traits: Array, gain: float) -> Descents:
    """The best run of each problem. `traits`, (trait, batch), are the numbers they differ in."""
    batch = np.arange(traits.shape[1])
    if (nearest := _pilots(traits)) is None:
        return _best(_explore(objective, dimensions, batch, gain))
    pilots = np.unique(nearest)
    explored = _explore(objective, dimensions, pilots, gain)
    runs = _best(explored).joined(
        _follow(objective, explored, nearest, np.setdiff1d(batch, pilots), gain)
    )
    if len(lost := np.setdiff1d(batch, runs.rows)):
        runs = runs.joined(_explore(objective, dimensions, lost, gain))
    return _best(runs)


def _best(runs: Descents) -> Descents:
    """One run for each row, in the order of the rows. A tie goes to a run that has settled."""
    order, rank = ranks(runs.rows, runs.score - 10 * _TIE * runs.settled)
    return runs.take(order[rank == 0])


def _explore(objective: SmoothObjective, dimensions: int, rows: Array, gain: float) -> Descents:
    """Descend from the dips of a scan; then from any that lie along the axes through the best."""
    scan, neighbours = _scan(dimensions)
    scores = penalised(*objective(np.broadcast_to(scan[..., None], (*scan.shape, len(rows))), rows))
    scores += 1e-11 * np.arange(len(scores))[:, None]  # so that a plateau has one dip
    dips = scores < scores.min(axis=0) + _PROMISING
    for others in neighbours.T:
        dips &= scores <= scores[others]
    index, column = _lowest(dips, scores, 2 * dimensions)
    runs = descend(objective, scan[:, index], rows[column], gain)

    best = _best(runs)
    # Where a line is the whole box, the scan was as fine. Beyond a square, its edges need more.
    crossings = best.joined(best._replace(point=0 * best.point)) if dimensions > 2 else best
    for _ in range(3 if dimensions > 1 else 0):
        if (more := _across(objective, crossings, gain)) is None:
            break
        runs, before = runs.joined(more), best.score
        best = _best(runs)
        crossings = best.take(best.score < before - 100 * gain)
        if not len(crossings.rows):
            break
    return runs


def _across(objective: SmoothObjective, best: Descents, gain: float) -> Descents | None:
    """Descents from the other dips on the lines through these points, if there are any."""
    dimensions, count = best.point.shape
    levels = scan_levels(25)
    # (dimension, line, level, run)
    lines = np.where(
        np.eye(dimensions)[..., None, None], levels[:, None], best.point[:, None, None]
    )
    points = lines.reshape(dimensions, -1, count)
    scores = penalised(*objective(points, best.rows)).reshape(lines.shape[1:])
    dips = scores < best.score + _RIVAL
    dips[:, 1:] &= scores[:, 1:] < scores[:, :-1] - _TIE
    dips[:, :-1] &= scores[:, :-1] <= scores[:, 1:]
    away = np.arange(len(levels))[:, None] + 0.5 - np.searchsorted(levels, best.point)[:, None]
    dips &= (np.abs(away) > 1) | (scores < best.score - _TIE)
    index, column = _lowest(dips.reshape(-1, count), scores.reshape(-1, count), 2 * dimensions)
    if not len(index):
        return None
    return descend(objective, points[:, index, column], best.rows[column], gain)


def _lowest(dips: Array, scores: Array, count: int) -> tuple[Array, Array]:
    """The places of up to `count` dips in each column."""
    index, column = np.nonzero(dips)
    order, rank = ranks(column, scores[index, column])
    return index[order[rank < count]], column[order[rank < count]]


@cache
def _scan(dimensions: int) -> tuple[Array, Array]:
    """Points, (dimension, point), and the neighbours of each, (point, neighbour)."""
    if side := {1: 25, 2: 11, 3: 7, 4: 5}.get(dimensions):
        index = np.indices([side] * dimensions).reshape(dimensions, -1)
        moves = np.concatenate([np.eye(dimensions, dtype=int), -np.eye(dimensions, dtype=int)])
        beside = index[..., None] + moves.T[:, None]
        neighbours = np.ravel_multi_index(tuple(beside), [side] * dimensions, mode="clip")
        return scan_levels(side, crowding=0.5)[index], neighbours
    scattered = scan_angles(dimensions, np.random.default_rng(0))
    angles = np.concatenate([np.zeros((dimensions, 1)), scattered], axis=1)
    # The squared distances, less a constant for each row.
    distance = np.square(angles).sum(axis=0) - 2 * angles.T @ angles
    return np.sin(angles) ** 2, np.argsort(distance, axis=1, kind="stable")[:, : dimensions + 1]


def _pilots(traits: Array) -> Array | None:
    """The two pilots nearest to each row, as (2, batch). None if the rows lie too far apart.

    Each pilot is the row farthest from those before it, until every row has one close by.
    """
    size = traits.shape[1]
    if size < _PILOTED:
        return None
    places = np.array([np.unique(trait, return_inverse=True)[1] for trait in traits], float)
    places /= np.maximum(places.max(axis=1, keepdims=True), 1)
    nearest, gaps = np.zeros((2, size), np.intp), np.full((2, size), np.inf)
    for _ in range(size // 4):
        pilot = gaps[0].argmax()
        if gaps[0, pilot] < _CLOSE_BY**2:
            return nearest
        gap = np.square(places - places[:, pilot, None]).sum(axis=0)
        first, second = gap < gaps
        nearest[1, second], gaps[1, second] = pilot, gap[second]
        nearest[:, first], gaps[:, first] = nearest[::-1, first], gaps[::-1, first]
    return None


def _follow(
    objective: SmoothObjective, explored: Descents, nearest: Array, rows: Array, gain: float
) -> Descents:
    """The best runs of those `rows` whose minimum lies near a valley of their `nearest` pilots."""
    valleys, lowest = _valleys(explored, nearest.shape[1])
    starts = np.concatenate([valleys[..., pilot] for pilot in nearest[:, rows]], axis=1)
    angles = np.arcsin(np.sqrt(starts))
    wanted = np.isfinite(starts[0])
    for valley in range(_VALLEYS):  # most valleys of the second pilot are those of the first
        apart = np.abs(angles[:, _VALLEYS:] - angles[:, [valley]]).max(axis=0)
        wanted[_VALLEYS:] &= ~(apart < _NEAR)
    index, column = np.nonzero(wanted)
    if not len(index):  # no pilot has a design of any use
        return explored.take(index)
    best = _best(descend(objective, starts[:, index, column], rows[column], gain))
    near = np.abs(np.arcsin(np.sqrt(best.point))[:, None] - angles).max(axis=0) < _NEAR
    alike = (lowest[nearest[:, rows]].min(axis=0) < VIOLATION) == (best.score < VIOLATION)
    return best.take(best.settled & near.any(axis=0) & alike)


def _valleys(runs: Descents, size: int) -> tuple[Array, Array]:
    """Each row's best distinct minima, (dimension, valley, batch) or NaN, and its lowest score."""
    runs = runs.take(ranks(runs.rows, runs.score)[0])
    lowest = np.full(size, np.inf)
    np.minimum.at(lowest, runs.rows, runs.score)
    again = (np.diff(runs.rows, prepend=-1) == 0) & (np.diff(runs.score, prepend=0) < 100 * _TIE)
    runs = runs.take(~again & (runs.score < lowest[runs.rows] + _RIVAL))
    rank = ranks(runs.rows, runs.score)[1]
    keep = rank < _VALLEYS
    valleys = np.full((len(runs.point), _VALLEYS, size), np.nan)
    valleys[:, rank[keep], runs.rows[keep]] = runs.point[:, keep]
    return valleys, lowest
