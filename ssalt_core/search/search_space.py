"""What the searches minimise, where they look for it, and how they mark points that will not do."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ssalt_core.base.arrays import Array

Objective = Callable[[Array, Array], Array]
"""(points, rows of the batch) to a score for each point. The last axis of both is the rows'."""

SmoothObjective = Callable[[Array, Array], Array]
"""Likewise, to (function, …): the loss, and then the margin by which any constraint holds."""

LARGEST_LOSS = 700
"""A loss is the logarithm of a double, so one beyond this, either way, has overflowed."""
# Real scores lie below these marks. They are finite so that a search can close in on the edge of
# what is allowed.
VIOLATION = 1000.0
"""A constraint is broken. How badly is added to this, which leads a search back."""
USELESS = 2000.0
"""The loss is not finite: the design cannot estimate what is asked."""
IMPOSSIBLE = 3000.0
"""The design cannot be run at all."""


def penalised(loss: Array, margin: Array | None = None) -> Array:
    """The score of points with this loss, which break a constraint where `margin` is negative."""
    score = np.where(np.abs(loss) < LARGEST_LOSS, loss, USELESS)
    if margin is None:
        return score
    return np.where(margin < 0, VIOLATION + np.minimum(-margin, 100), score)


def ranks(rows: Array, scores: Array) -> tuple[Array, Array]:
    """The order that sorts by row and then by score; and, in that order, the ranks within a row."""
    order = np.lexsort((scores, rows))
    return order, np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])


class Line(NamedTuple):
    """Designs that are points on a line, with the points to scan as (points, batch)."""

    scan: Array
    first_dip: bool = False
    smooth: bool = True
    """Whether the loss has no corners."""

    def at(self, shares: Array) -> Array:
        """The points that lie these shares, (candidates, batch), of the way through the scan."""
        position = shares * (len(self.scan) - 1)
        before = np.minimum(position.astype(np.intp), len(self.scan) - 2)
        low, high = (np.take_along_axis(self.scan, before + step, axis=0) for step in (0, 1))
        return low + (position - before) * (high - low)


class Box(NamedTuple):
    """Designs that are points in a unit box."""

    dimensions: int
    starts: int = 3
    """Runs of the evolution strategy; more where the objective has many local optima."""
    smooth: bool = False
    """Whether the loss has no corners, and only the last step's floor is not built in."""


class Stop(NamedTuple):
    """When the search of a box ends."""

    gain: float
    """Once the loss can fall by no more than this."""
    evaluations: float = np.inf
    """Or after about so many for one problem."""


class Outcome(IntEnum):
    """How a search ended."""

    FOUND = 0
    LOW_EDGE = 1
    HIGH_EDGE = 2
    """With LOW_EDGE: the score improves towards that end of the line, or a face of the box."""
    AT_LIMIT = 3
    """The score improves right up to where designs become impossible."""
    UNSATISFIED = 4
    """No point keeps the constraint."""
    NOT_ESTIMABLE = 5
    """No point has a finite loss."""


def scan_levels(count: int, crowding: float = 1.0) -> Array:
    """Coordinates from 0 to 1, closest together at the ends; more so as `crowding` goes to 1.

    Good designs are sparse, so they lie on or near the faces of the box.
    """
    even = np.linspace(0, np.pi / 2, count)
    return np.sin((1 - crowding) * even + crowding * np.pi / 2 * np.sin(even) ** 2) ** 2


def scan_angles(dimensions: int, random: np.random.Generator) -> Array:
    """Points in the box, near its faces and along its edges. A coordinate is sin²(angle)."""
    inside = random.uniform(0, np.pi / 2, (dimensions, 96 * dimensions))
    near_face = random.random(inside.shape) < np.linspace(0, 0.8, inside.shape[1])
    inside[near_face] *= 0.03
    inside = np.where(near_face & (random.random(inside.shape) < 0.2), np.pi / 2 - inside, inside)
    edges = np.kron(np.eye(dimensions), np.linspace(0.1, 1.5, 15)) + 1e-3
    return np.concatenate([inside, edges], axis=1)
