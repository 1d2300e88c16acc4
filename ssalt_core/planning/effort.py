"""How much work a search is, so that it can be made coarser before it starts.

Work is counted in the seconds of the machine in docs/benchmarks.md, to a factor of about three. It
depends on the study alone, so every machine gives the same answer. No job is refused by it.
A floor on failures with few readouts leaves so few designs that the search ends far sooner.
"""

import numpy as np

from ssalt_core import limits
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.search import box
from ssalt_core.planning.search.objective import Box, Line

OF_MODEL = 5e-7
"""To set up one problem of a batch."""
_OF_CALL = 6e-4  # of an objective, however few its points


def of_design(problem: Problem) -> float:
    """To evaluate one design for one problem of a large batch."""
    return scheme_of(problem.study).work(problem) * 1e-7 * (1 + problem.parameters.size)


def of_optima(problem: Problem, count: float = 1) -> float:
    """To find the best designs of a batch of `count` problems like this one."""
    scheme = scheme_of(problem.study)
    if scheme.solves(problem):
        own = max(2e-5 * (2 + scheme.width(problem) / 2), 2 * of_design(problem))
        return 6 * _OF_CALL + count * own
    domain = scheme.domain(problem.take(np.zeros(1, np.intp)))
    if isinstance(domain, Line):
        return 6 * _OF_CALL + count * of_design(problem) * (len(domain.scan) + 20) * (
            1 if domain.smooth else 1.5
        )
    calls = (6 if domain.smooth else 30) * domain.dimensions
    evaluations = box.evaluations(domain, most_evaluations(problem))
    return calls * _OF_CALL + count * of_design(problem) * evaluations


def stand_in(problem: Problem) -> Problem | None:
    """The scheme's simplified problem, if it has one and the search of this one would be slow."""
    scheme = scheme_of(problem.study)
    if (simpler := scheme.simplified(problem)) is None:
        return None
    domain = scheme.domain(problem)
    in_full = box.evaluations(domain) * of_design(problem) if isinstance(domain, Box) else 0
    return simpler if in_full > limits.SEARCH_SECONDS / 2 else None


def most_evaluations(problem: Problem) -> float:
    """A search is cut short only if the optimum of a stand-in gives it a head start."""
    return limits.SEARCH_SECONDS / 5 / of_design(problem) if stand_in(problem) else np.inf


def of_robust_search(problem: Problem, truths: float) -> float:
    """To find the design that does best over so many truths."""
    scheme = scheme_of(problem.study)
    domain = scheme.domain(problem.take(np.zeros(1, np.intp)))
    if isinstance(domain, Box):
        evaluations = box.evaluations(domain._replace(smooth=False), most_evaluations(problem))
    else:
        evaluations = len(domain.scan) + 350
    return truths * max(evaluations, 1) * of_design(problem)


def robust_levels(problem: Problem, ranges: int) -> int:
    """The values tried in each range. Slow tests get fewer, down to just the two ends."""
    usual = {1: 21, 2: 9, 3: 5, 4: 4}.get(ranges, 3)
    truths = limits.SEARCH_SECONDS / 1.5 / of_robust_search(problem, 1)
    return max(min(usual, int(truths ** (1 / ranges))), 2)


def affordable(problem: Problem, seconds: float) -> int:
    """How many problems like this one can be planned in that time, as one batch."""
    fixed = of_optima(problem, 0)
    return max(int((seconds - fixed) / (of_optima(problem, 1) - fixed)), 0)
