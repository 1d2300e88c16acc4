"""Where to look first in the unit box. Good designs are sparse: on or near its faces."""

import numpy as np

from ssalt_core.arrays import Array


def levels(count: int, crowding: float = 1.0) -> Array:
    """Coordinates from 0 to 1, closest together at the ends; more so as `crowding` goes to 1."""
    even = np.linspace(0, np.pi / 2, count)
    return np.sin((1 - crowding) * even + crowding * np.pi / 2 * np.sin(even) ** 2) ** 2


def angles(dimensions: int, random: np.random.Generator) -> Array:
    """Points in the box, near its faces and along its edges. A coordinate is sin²(angle)."""
    inside = random.uniform(0, np.pi / 2, (dimensions, 96 * dimensions))
    near_face = random.random(inside.shape) < np.linspace(0, 0.8, inside.shape[1])
    inside[near_face] *= 0.03
    inside = np.where(near_face & (random.random(inside.shape) < 0.2), np.pi / 2 - inside, inside)
    edges = np.kron(np.eye(dimensions), np.linspace(0.1, 1.5, 15)) + 1e-3
    return np.concatenate([inside, edges], axis=1)
