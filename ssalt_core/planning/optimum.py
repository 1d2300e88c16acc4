"""Scoring designs, and finding the best one, for every problem of a batch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.pauses import pause
from ssalt_core.planning import criteria, estimability
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import Line, Observed
from ssalt_core.planning.search import cma_es, line
from ssalt_core.planning.search.objective import IMPOSSIBLE, USELESS, VIOLATION, Outcome

Progress = Callable[[float], None]
"""Told the share of a long job that is done."""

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


def _score(problem: Problem, design: Array) -> Array:
    observed = scheme_of(problem.study).observe(problem, design)
    loss = criteria.loss(problem, observed.information)
    score = np.where(np.abs(loss) < 700, loss, USELESS)
    if problem.floor.any():
        short = np.nan_to_num(shortfall(problem, observed) / problem.floor)
        score = np.where(short > 0, VIOLATION + np.minimum(short, 100), score)
    return np.where(observed.possible, score, IMPOSSIBLE)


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
    domain, width = scheme.domain(one), scheme.width(problem)
    if scheme.solves(problem):
        return max(width**2 / 16, 1)
    if isinstance(domain, Line):
        return width * (len(domain.scan) + 15) / 120
    return width * domain.starts * (domain.dimensions + 1) ** 2


@quietly
def optimise(problem: Problem, progress: Progress | None = None) -> Optimum:
    """The best design of each problem. It does not depend on the others in the batch."""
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
        score = _score(problem, design)[0]
        return _judged(design, score, np.full(problem.size, Outcome.FOUND))
    best = search(problem, _score)
    polished = scheme.polish(problem, best.design)
    score = _score(problem, polished)[0]
    keep = score <= best.loss + 1e-8
    return Optimum(
        np.where(keep, polished, best.design), np.where(keep, score, best.loss), best.outcome
    )


def search(
    problem: Problem, score: Callable[[Problem, Array], Array], thorough: bool = False
) -> Optimum:
    """Search the scheme's domain for the designs with the least `score`.

    The scheme scans where the problem's own failures happen. A score that has other truths in
    mind needs the finer scan that `thorough` asks for.
    """
    scheme = scheme_of(problem.study)
    width = scheme.width(problem)
    last = (np.arange(problem.size), problem)

    def objective(points: Array, rows: Array) -> Array:
        nonlocal last
        if not np.array_equal(rows, last[0]):
            last = (rows, problem.take(rows))
        some = last[1]
        return in_chunks(lambda chunk: score(some, scheme.decode(some, chunk)), points, width)

    domain = scheme.domain(problem)
    if isinstance(domain, Line):
        scan = domain.scan
        if thorough and len(scan) < 200:
            between = np.linspace(scan[:-1], scan[1:], 4, endpoint=False, axis=1)
            scan = np.concatenate([between.reshape(-1, problem.size), scan[-1:]])
        result = line.minimise(objective, scan, domain.first_dip)
    else:
        result = cma_es.minimise(objective, domain.dimensions, domain.starts, problem.size)
    design = scheme.decode(problem, result.point[..., None, :])
    outcome = result.outcome
    if not isinstance(domain, Line):
        outcome = np.where(scheme.is_degenerate(problem, design)[0], Outcome.LOW_EDGE, outcome)
    return _judged(design, result.score, outcome)


def _judged(design: Array, score: Array, outcome: Array) -> Optimum:
    """A score that is already NaN keeps its outcome."""
    marks = [score >= USELESS, score >= VIOLATION]
    outcome = np.select(marks, [Outcome.HOPELESS, Outcome.UNSATISFIED], outcome)
    return Optimum(design, np.where(score < VIOLATION, score, np.nan), outcome)
