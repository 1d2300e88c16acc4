"""The best point in the unit box, by the method that suits the objective and its allowance."""

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.search import cma_es, multistart
from ssalt_core.search.search_space import Box, SmoothObjective, Stop, penalised


def evaluations(box: Box, most: float = np.inf) -> float:
    """About how many a search takes for one problem, if it may take at `most` so many."""
    if _descends(box, most):
        return multistart.evaluations(box.dimensions)
    return min(cma_es.evaluations(box.dimensions, box.starts), most)


def minimise(
    objective: SmoothObjective, box: Box, traits: Array, stop: Stop, hint: Array | None = None
) -> tuple[Array, Array]:
    """The best point of each problem, (dimension, batch), and its score.

    `traits`, (trait, batch), are the numbers in which the problems differ. A smooth objective gets
    Newton steps. Evolution takes the others, and any on which the steps do not settle.
    It also starts at `hint`, a point for each problem.
    """
    size = traits.shape[1]
    point, score, rows = np.zeros((box.dimensions, size)), np.full(size, np.inf), np.arange(size)
    if _descends(box, stop.evaluations):
        _, point, score, settled = multistart.minimise(objective, box.dimensions, traits, stop.gain)
        rows = rows[~settled]
    if len(rows):
        evolved, lowest = cma_es.minimise(
            lambda points, which: penalised(*objective(points, rows[which])),
            box,
            len(rows),
            stop,
            None if hint is None else hint[:, rows],
        )
        better = lowest < score[rows]
        point[:, rows[better]], score[rows[better]] = evolved[:, better], lowest[better]
    return point, score


def _descends(box: Box, most: float) -> bool:
    return box.smooth and multistart.evaluations(box.dimensions) <= most
