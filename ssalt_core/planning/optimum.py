"""Scoring designs, and finding the best one, for every problem of a batch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.pauses import pause
from ssalt_core.planning import criteria, estimability
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import Cube, Line, Observed
from ssalt_core.planning.search import cma_es, line, multistart
from ssalt_core.planning.search.objective import (
    IMPOSSIBLE,
    USELESS,
    VIOLATION,
    Objective,
    Outcome,
    Result,
    marked,
)

Progress = Callable[[float], None]
"""Told the share of a long job that is done."""

Score = Callable[[Problem, Array], Array]
"""From a batch and its designs to what a search minimises."""

_CHUNK = 8192  # numbers in one array: small enough that the working set stays in the CPU's cache
_ROWS = 2048


class Optimum(NamedTuple):
    design: Array
    """(size, 1, batch). Without an optimum, the best design seen."""
    loss: Array
    outcome: Array

    @property
    def found(self) -> Array:
        return np.asarray(self.outcome == Outcome.FOUND)


def shortfall(problem: Problem, observed: Observed) -> Array:
    """How far the steps fall short of the floor on expected failures, summed."""
    return np.maximum(problem.floor * (1 - 1e-12) - observed.failures, 0).sum(axis=0)


def score(problem: Problem, design: Array) -> Array:
    """The loss, or the mark of a design that will not do."""
    observed = scheme_of(problem.study).observe(problem, design)
    loss = criteria.loss(problem, observed.information)
    margin = -shortfall(problem, observed) / problem.floor if problem.floor.any() else None
    return np.where(observed.possible, marked(loss, margin), IMPOSSIBLE)


def _loss_and_margin(problem: Problem, design: Array) -> Array:
    """A smooth cube has the floor on failures built in, but for that of the last step."""
    observed = scheme_of(problem.study).observe(problem, design)
    loss = np.where(observed.possible, criteria.loss(problem, observed.information), np.inf)
    if not problem.floor.any():
        return loss[None]
    spare = observed.failures / problem.floor - (1 - 1e-12)
    margin = spare[-1] + np.minimum(spare[:-1], 0).sum(axis=0)
    return np.array([loss, np.where(problem.floor > 0, margin, 1.0)])


def in_chunks(work: Callable[[Array], Array], candidates: Array, width: int) -> Array:
    """Apply `work` to a few of the candidates, on the last axis but one, at a time."""
    count = max(_CHUNK // (width * candidates.shape[-1]), 1)
    parts = []
    for at in range(0, candidates.shape[-2], count):
        pause()
        parts.append(work(candidates[..., at : at + count, :]))
    return np.concatenate(parts, axis=-2)


@quietly
def losses(problem: Problem, designs: Array) -> Array:
    """The loss of any designs, floor or no floor. Infinite if useless, NaN if impossible."""
    scheme = scheme_of(problem.study)

    def work(some: Array) -> Array:
        observed = scheme.observe(problem, some)
        loss = criteria.loss(problem, observed.information)
        return np.where(observed.possible, np.where(np.abs(loss) < 700, loss, np.inf), np.nan)

    designs = np.broadcast_to(designs, (*designs.shape[:2], problem.size))
    return in_chunks(work, designs, scheme.width(problem))


@quietly
def effort(problem: Problem) -> float:
    """Roughly how long one optimum takes, that of a two-step Type-I test being 1."""
    scheme, one = scheme_of(problem.study), problem.part(np.zeros(1, np.intp))
    width = scheme.width(problem)
    if scheme.solves(problem):
        return max(width**2 / 16, 1)
    domain = scheme.domain(one)
    if isinstance(domain, Line):
        return width * (len(domain.scan) + 15) / 120
    if domain.smooth:
        return width * domain.dimensions**2 / 6
    return width * domain.starts * (domain.dimensions + 1) ** 2


@quietly
def optimise(problem: Problem, progress: Progress | None = None) -> Optimum:
    """The best design of each problem of the batch."""
    blocks = problem.blocks(_ROWS if problem.size < 128 or effort(problem) < 10 else _ROWS // 16)
    parts = []
    for rows in blocks:
        part = problem.part(rows)
        design, loss, outcome = _optimise(part)
        blocked = estimability.reasons(part) != ""
        parts.append(_judged(design, np.where(blocked, USELESS, loss), outcome))
        if progress:
            progress(len(parts) / len(blocks))
    back = np.argsort(np.concatenate(blocks))
    return Optimum(
        *(np.concatenate(field, axis=-1)[..., back] for field in zip(*parts, strict=True))
    )


def _optimise(problem: Problem) -> Optimum:
    scheme = scheme_of(problem.study)
    if scheme.solves(problem):
        design = scheme.solve(problem)
        return _judged(design, score(problem, design)[0], np.full(problem.size, Outcome.FOUND))
    best = search(problem)
    polished = scheme.polish(problem, best.design)
    loss = score(problem, polished)[0]
    keep = loss <= best.loss + 1e-8
    return Optimum(
        np.where(keep, polished, best.design), np.where(keep, loss, best.loss), best.outcome
    )


def search(problem: Problem, own: Score | None = None) -> Optimum:
    """Search the scheme's domain for the best designs, or the least of one's `own` score.

    The scheme scans where the problem's own failures happen. Such a score has other truths in mind,
    so it gets a finer scan; nor is it taken to be smooth.
    """
    scheme = scheme_of(problem.study)
    domain, objective = scheme.domain(problem), _objective(problem, own or score)
    if isinstance(domain, Line):
        scan = domain.scan
        if own and len(scan) < 200:
            between = np.linspace(scan[:-1], scan[1:], 4, endpoint=False, axis=1)
            scan = np.concatenate([between.reshape(-1, problem.size), scan[-1:]])
        result = line.minimise(objective, scan, domain.first_dip)
    elif domain.smooth and not own:
        result = _descend(problem, domain)
    else:
        result = cma_es.minimise(objective, domain.dimensions, domain.starts, problem.size)
    design = scheme.decode(problem, result.point[..., None, :])
    outcome = result.outcome
    if not isinstance(domain, Line):
        outcome = np.where(scheme.is_degenerate(problem, design)[0], Outcome.LOW_EDGE, outcome)
    return _judged(design, result.score, outcome)


def _objective(problem: Problem, measure: Score) -> Objective:
    """`measure` as a function of points of the scheme's domain."""
    scheme = scheme_of(problem.study)
    width = scheme.width(problem)
    last = (np.arange(problem.size), problem)

    def objective(points: Array, rows: Array) -> Array:
        nonlocal last
        if not np.array_equal(rows, last[0]):
            last = (rows, problem.take(rows))
        some = last[1]
        return in_chunks(lambda chunk: measure(some, scheme.decode(some, chunk)), points, width)

    return objective


def _descend(problem: Problem, cube: Cube) -> Result:
    """By Newton steps. Where they do not settle, as by a singular design, evolution tries."""
    numbers = np.array(list(problem.values.values()))
    traits = np.concatenate([numbers[:1], numbers[np.ptp(numbers, axis=1) > 0]])
    runs = multistart.minimise(_objective(problem, _loss_and_margin), cube.dimensions, traits)
    if len(rows := np.flatnonzero(~runs.settled)):
        objective = _objective(problem.take(rows), score)
        evolved = cma_es.minimise(objective, cube.dimensions, cube.starts, len(rows))
        better = evolved.score < runs.score[rows]
        runs.point[:, rows[better]] = evolved.point[:, better]
        runs.score[rows[better]] = evolved.score[better]
    return Result(runs.point, runs.score, np.full(problem.size, Outcome.FOUND))


def _judged(design: Array, scores: Array, outcome: Array) -> Optimum:
    """A score that is already NaN keeps its outcome."""
    marks = [scores >= USELESS, scores >= VIOLATION]
    outcome = np.select(marks, [Outcome.HOPELESS, Outcome.UNSATISFIED], outcome)
    return Optimum(design, np.where(scores < VIOLATION, scores, np.nan), outcome)
