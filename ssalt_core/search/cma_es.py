"""The best point in the unit box: scan it, then run an evolution strategy from the best starts.

The strategy is CMA-ES, with the usual constants. It needs no derivatives, so corners and
constraints do not upset it. All problems see the same random numbers, so an answer does not depend
on the rest of its batch.
"""

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.search.search_space import Box, Objective, Stop, ranks, scan_angles

_HEAT = 12
"""Generations for each dimension, after which starts that lag behind are dropped."""


def evaluations(dimensions: int, starts: int) -> float:
    """About how many one problem takes."""
    return 111 * dimensions + _population(dimensions) * dimensions * (_HEAT * starts + 30)


def _population(dimensions: int) -> int:
    return 16 + 4 * dimensions


def minimise(
    objective: Objective, box: Box, size: int, stop: Stop, hint: Array | None = None
) -> tuple[Array, Array]:
    """The best point of each of `size` problems, (dimension, batch), and its score.

    If the evaluations allowed are few, so are the starts. A `hint` is one more, with small steps.
    """
    dimensions, count = box.dimensions, box.starts
    while count > 1 and evaluations(dimensions, count) > stop.evaluations:
        count -= 1

    # Through sin², the box has no walls, and an optimum on a face is an ordinary minimum.
    def by_angle(angles: Array, rows: Array) -> Array:
        return objective(np.sin(angles) ** 2, rows)

    random = np.random.default_rng(0)
    scan = scan_angles(dimensions, random)
    scan = scan[:, :: int(4 * scan.shape[1] / stop.evaluations) + 1]
    batch = np.arange(size)
    scores = by_angle(np.broadcast_to(scan[..., None], (*scan.shape, size)), batch)
    starts = []
    for _ in range(count):
        best = scan[:, scores.argmin(axis=0)]
        starts.append(best.T)
        distance = np.abs(scan[:, :, None] - best[:, None]).max(axis=0)
        scores = np.where(distance < 1.2 / count, np.inf, scores)

    steps = np.full(count * size, 0.12)
    if hint is not None:
        starts.append(np.arcsin(np.sqrt(hint)).T)
        steps, count = np.append(steps, np.full(size, 0.01)), count + 1
    rest = stop._replace(evaluations=stop.evaluations - scan.shape[1])
    rows = np.tile(batch, count)
    angles, score = _evolve(by_angle, np.concatenate(starts), steps, rows, random, rest)
    pick = score.reshape(count, size).argmin(axis=0) * size + batch
    return np.sin(angles[pick].T) ** 2, score[pick]


def _evolve(
    objective: Objective,
    mean: Array,
    step: Array,
    rows: Array,
    random: np.random.Generator,
    stop: Stop,
) -> tuple[Array, Array]:
    """Runs lie along the first axis here, as NumPy's linear algebra wants them."""
    runs, n = mean.shape
    population = _population(n)
    weights = np.log(population / 2 + 0.5) - np.log(np.arange(1, population // 2 + 1))
    weights /= weights.sum()
    mass = 1 / np.sum(weights**2)
    c_step = (mass + 2) / (n + mass + 5)
    damping = 1 + c_step + 2 * max(0.0, np.sqrt((mass - 1) / (n + 1)) - 1)
    c_path = (4 + mass / n) / (n + 4 + 2 * mass / n)
    c_one = 2 / ((n + 1.3) ** 2 + mass)
    c_many = min(0.8 - c_one, 2 * (mass - 2 + 1 / mass) / ((n + 2) ** 2 + mass))
    usual_length = np.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))

    best, best_score = mean.copy(), objective(mean.T[:, None], rows)[0]
    covariance = np.tile(np.eye(n), (runs, 1, 1))
    step_path, path = np.zeros((runs, n)), np.zeros((runs, n))
    live, spent = np.arange(runs), np.zeros(rows.max() + 1)
    for generation in range(120 + 70 * n):
        normal = random.standard_normal((population, n))
        jitter = 1e-14 * np.trace(covariance, axis1=1, axis2=2)[:, None, None] * np.eye(n)
        moves = normal @ np.linalg.cholesky(covariance + jitter).swapaxes(1, 2)
        points = mean[:, None] + step[:, None, None] * moves
        scores = objective(np.ascontiguousarray(points.T), rows[live]).T
        order = np.argsort(scores, axis=1, kind="stable")[:, : len(weights)]
        every_run = np.arange(len(live))
        lowest = scores[every_run, order[:, 0]]
        improved = lowest < best_score[live]
        best[live[improved]] = points[every_run, order[:, 0]][improved]
        best_score[live[improved]] = lowest[improved]

        chosen = moves[every_run[:, None], order]
        move = weights @ chosen
        mean = mean + step[:, None] * move
        step_path *= 1 - c_step
        step_path += np.sqrt(c_step * (2 - c_step) * mass) * (weights @ normal[order])
        path = (1 - c_path) * path + np.sqrt(c_path * (2 - c_path) * mass) * move
        covariance *= 1 - c_one - c_many
        covariance += c_one * path[:, :, None] * path[:, None]
        covariance += c_many * (chosen.swapaxes(1, 2) * weights) @ chosen
        growth = c_step / damping * (np.linalg.norm(step_path, axis=1) / usual_length - 1)
        step = np.minimum(step * np.exp(growth), 1.0)

        spread = scores[every_run, order[:, -1]] - lowest
        spent += population * np.bincount(rows[live], minlength=len(spent))
        going = (spread > stop.gain) & (spent[rows[live]] < stop.evaluations)
        if generation > _HEAT * n:
            order, rank = ranks(rows, best_score)
            leader = order[rank == 0][rows[live]]
            going &= best_score[live] - best_score[leader] < 100 * spread
            # A run that has come to where the leader is would only repeat its work.
            apart = np.abs(np.abs(np.sin(mean)) - np.abs(np.sin(best[leader]))).max(axis=1)
            going &= (apart > 1e-3) | (leader == live) | ~np.isin(leader, live[going])
        if not going.any():
            break
        live, mean, step, covariance = live[going], mean[going], step[going], covariance[going]
        step_path, path = step_path[going], path[going]
    return best, best_score
