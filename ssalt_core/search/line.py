"""The best point on a line: scan it, then refine the most promising dips."""

import numpy as np

from ssalt_core.base.arrays import Array
from ssalt_core.search.search_space import IMPOSSIBLE, USELESS, VIOLATION, Objective, Outcome, ranks

_DIPS = 8
"""The most local minima of one problem that are refined."""
_PROMISING = 1.0
"""A dip whose scanned score is this far above the best is not refined."""
_TIE = 1e-9
"""Scores within this are equal."""
_FEW = 200
"""Dips × width, up to which a call of the objective costs more than its points."""
_AROUND = np.array([[-1], [0], [1]])
"""From the place of a point in a scan to those of its bracket."""


def minimise(
    objective: Objective, scan: Array, first_dip: bool = False, close: float = 1e-9, width: int = 1
) -> tuple[Array, Array, Array]:
    """The best point of each problem, its score, and the `Outcome` of its search: (batch,).

    `scan` is (points, batch), in increasing order; its ends stand for the ends of the line.
    With `first_dip`, the answer is the first local minimum, however low the score goes later.
    The point is found to within `close`. `width` is the count of numbers that one score takes.
    """
    batch = np.arange(scan.shape[1])
    scores = objective(scan, batch)
    index, rows, rank = _dips(scores, first_dip)
    shape = (_DIPS, len(batch))
    points, refined = np.zeros(shape), np.full(shape, np.inf)
    outcomes = np.full(shape, Outcome.FOUND)
    if len(rows):
        narrow = _zoom if len(rows) * width <= _FEW else _interpolate
        bracket = scan[index + _AROUND, rows]
        narrowed, (left, middle, right) = narrow(objective, bracket, rows, close)
        # A scanned point may be a corner of the objective, which refining only approaches.
        is_better = middle < scores[index, rows]
        points[rank, rows] = np.where(is_better, narrowed, bracket[1])
        refined[rank, rows] = np.where(is_better, middle, scores[index, rows])
        outcomes[rank, rows] = np.select(
            [np.maximum(left, right) >= IMPOSSIBLE, left >= USELESS, right >= USELESS],
            [Outcome.AT_LIMIT, Outcome.LOW_EDGE, Outcome.HIGH_EDGE],
            Outcome.FOUND,
        )

    real = refined < VIOLATION
    if first_dip:
        real &= outcomes == Outcome.FOUND
    pick = real.argmax(axis=0) if first_dip else refined.argmin(axis=0)
    point, score, outcome = points[pick, batch], refined[pick, batch], outcomes[pick, batch]

    lowest = scores.argmin(axis=0)
    at_end = np.minimum(scores[0], scores[-1]) < score + _TIE
    no_dip = ~real[pick, batch] | (at_end & (not first_dip))
    high = scores[-1] < scores[0] if not first_dip else lowest > 0
    outcome = np.where(no_dip, np.where(high, Outcome.HIGH_EDGE, Outcome.LOW_EDGE), outcome)
    point = np.where(no_dip, scan[lowest, batch], point)
    score = np.where(no_dip, scores[lowest, batch], score)
    return point, score, outcome


def _dips(scores: Array, first_dip: bool) -> tuple[Array, Array, Array]:
    """For each local minimum worth refining: its place in the scan, its row and its rank."""
    middle = scores[1:-1]
    is_dip = (middle < scores[:-2]) & (middle <= scores[2:]) & (middle < USELESS)
    if not first_dip:
        # Beside a marked point the score may fall much further before the mark begins.
        is_dip &= (middle < scores.min(axis=0) + _PROMISING) | (
            np.maximum(scores[:-2], scores[2:]) >= VIOLATION
        )
    rows, index = np.nonzero(is_dip.T)
    order, rank = ranks(rows, index if first_dip else middle[index, rows])
    keep = order[rank < _DIPS]
    return index[keep] + 1, rows[keep], rank[rank < _DIPS]


def _interpolate(
    objective: Objective, bracket: Array, rows: Array, close: float
) -> tuple[Array, Array]:
    """With the fewest evaluations. Returns the point, and the scores at it and on either side."""
    from scipy.optimize.elementwise import find_minimum  # noqa: PLC0415 - slow to import

    solved = find_minimum(
        lambda x, rows: objective(x[None], rows.astype(np.intp))[0],
        tuple(bracket),
        args=(rows,),
        tolerances={"xatol": close, "xrtol": 1e-15, "fatol": _TIE, "frtol": 0.0},
    )
    return solved.x, np.array(solved.f_bracket)


def _zoom(objective: Objective, bracket: Array, rows: Array, close: float) -> tuple[Array, Array]:
    """Likewise, with the fewest calls: for a small batch, a call costs more than its points."""
    columns = np.arange(len(rows))
    side = int(np.clip(200 / len(rows), 4, 20 if close < 1e-6 else 10))
    while True:
        below = np.linspace(bracket[0], bracket[1], side, endpoint=False)
        points = np.concatenate([below, np.linspace(bracket[1], bracket[2], side + 1)])
        scores = objective(points, rows)
        best = scores[1:-1].argmin(axis=0) + 1 + _AROUND
        bracket, scores = points[best, columns], scores[best, columns]
        if ((np.ptp(scores, axis=0) < _TIE / 100) | (np.ptp(bracket, axis=0) < close)).all():
            return bracket[1], scores
