"""Scoring designs, and finding the best one, for every problem of a batch."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.pauses import pause
from ssalt_core.planning import effort, estimability
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import Observed
from ssalt_core.planning.search import box, line
from ssalt_core.planning.search.objective import (
    IMPOSSIBLE,
    USELESS,
    VIOLATION,
    Box,
    Line,
    Objective,
    Outcome,
    Stop,
    penalised,
)

Loss = Callable[[Array], Array]
"""From designs to a loss other than that of the problem's criterion."""

_CHUNK = 8192  # numbers in one array: small enough that the working set stays in the CPU's cache
_ROWS = 2048
BLOCK = 16_384
"""Problems for which one design each is evaluated together."""
_GAIN = 1e-10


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
    return np.maximum(problem.floor * (1 - 1e-12) - observed.told_apart, 0).sum(axis=0)


def score(problem: Problem, design: Array, own: Loss | None = None) -> Array:
    """The loss, or the mark of a design that will not do."""
    observed = scheme_of(problem.study).observe(problem, design)
    measures = loss_and_margin(problem, observed, own and own(design))
    return np.where(observed.possible, penalised(*measures), IMPOSSIBLE)


def loss_and_margin(problem: Problem, observed: Observed, loss: Array | None = None) -> Array:
    """The loss; then, under a floor on failures, the share of it that the last step has to spare.

    Any shortfall of the other steps is taken off that. A smooth box leaves them none.
    """
    loss = observed.loss if loss is None else loss
    loss = np.where(observed.possible, loss, np.inf)
    if not problem.floor.any():
        return loss[None]
    spare = observed.told_apart / problem.floor - (1 - 1e-12)
    short = np.minimum(spare[:-1], 0).sum(axis=0)
    margin = short + np.where(short < 0, np.minimum(spare[-1], 0), spare[-1])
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
        loss = np.where(np.abs(observed.loss) < 700, observed.loss, np.inf)
        return np.where(observed.possible, loss, np.nan)

    designs = np.broadcast_to(designs, (*designs.shape[:2], problem.size))
    return in_chunks(work, designs, scheme.width(problem))


@quietly
def optimise(problem: Problem, rough: bool = False) -> Optimum:
    """The best design of each problem of the batch. A `rough` one is good to four digits."""
    seconds = effort.of_optima(problem, problem.size) if problem.size > 1 else 0.0
    blocks = problem.blocks(_ROWS if seconds < 1e-3 * problem.size else _ROWS // 16)
    parts = []
    for rows in blocks:
        part = problem.part(rows)
        design, loss, outcome = _optimise(part, rough)
        parts.append(
            _judged(design, np.where(estimability.is_blocked(part), USELESS, loss), outcome)
        )
        pause(len(parts) / len(blocks))
    back = np.argsort(np.concatenate(blocks))
    return Optimum(
        *(np.concatenate(field, axis=-1)[..., back] for field in zip(*parts, strict=True))
    )


def rule(problem: Problem, best: Optimum | None = None) -> Array:
    """The scheme's, with an optimiser for it. `best` is for optima that are known already."""
    scheme = scheme_of(problem.study)

    def failures(some: Problem) -> Array:
        own = best if best and some is problem else optimise(some, rough=True)
        return np.where(own.found, scheme.observe(some, own.design).failures, np.nan)

    return scheme.rule(problem, failures)


def _optimise(problem: Problem, rough: bool) -> Optimum:
    scheme = scheme_of(problem.study)
    if scheme.solves(problem):
        design = scheme.solve(problem)
        return _judged(design, score(problem, design)[0], np.full(problem.size, Outcome.FOUND))
    best = search(problem, rough=rough)
    polished = scheme.tidy(problem, scheme.polish(problem, best.design))
    loss = score(problem, polished)[0]
    keep = loss <= best.loss + 1e-8
    return Optimum(
        np.where(keep, polished, best.design), np.where(keep, loss, best.loss), best.outcome
    )


def search(problem: Problem, own: Loss | None = None, rough: bool = False) -> Optimum:
    """Search the scheme's domain for the best designs, or for the least of one's `own` loss.

    The scheme scans where the problem's own failures happen. Such a loss has other truths in mind,
    so it gets a finer scan; nor is it taken to be smooth.
    """
    scheme = scheme_of(problem.study)
    domain = scheme.domain(problem)
    if isinstance(domain, Line):
        scan = domain.scan
        if own and len(scan) < 200:
            between = np.linspace(scan[:-1], scan[1:], 4, endpoint=False, axis=1)
            scan = np.concatenate([between.reshape(-1, problem.size), scan[-1:]])
        point, lowest, outcome = line.minimise(
            _objective(problem, partial(score, own=own)),
            scan,
            domain.first_dip,
            close=1e-4 if rough else 1e-9,
            width=scheme.width(problem),
        )
        return _judged(scheme.decode(problem, point[None]), lowest, outcome)
    point, lowest = _in_box(problem, own)
    design = scheme.decode(problem, point[:, None])
    collapsed = scheme.is_degenerate(problem, design)[0]
    return _judged(design, lowest, np.where(collapsed, Outcome.LOW_EDGE, Outcome.FOUND))


def _in_box(problem: Problem, own: Loss | None = None) -> tuple[Array, Array]:
    scheme = scheme_of(problem.study)
    domain, simpler = cast("Box", scheme.domain(problem)), effort.stand_in(problem)

    def measure(some: Problem, designs: Array) -> Array:
        return loss_and_margin(some, scheme.observe(some, designs), own and own(designs))

    numbers = np.array(list(problem.values.values()))
    traits = np.concatenate([numbers[:1], numbers[np.ptp(numbers, axis=1) > 0]])
    return box.minimise(
        _objective(problem, measure),
        domain._replace(smooth=False) if own else domain,
        traits,
        Stop(_GAIN, effort.most_evaluations(problem)),
        simpler and _in_box(simpler)[0],
    )


def _objective(problem: Problem, measure: Callable[[Problem, Array], Array]) -> Objective:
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


def _judged(design: Array, scores: Array, outcome: Array) -> Optimum:
    """A score that is already NaN keeps its outcome."""
    marks = [scores >= USELESS, scores >= VIOLATION]
    outcome = np.select(marks, [Outcome.HOPELESS, Outcome.UNSATISFIED], outcome)
    return Optimum(design, np.where(scores < VIOLATION, scores, np.nan), outcome)
