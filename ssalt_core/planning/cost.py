"""How long planning will take, estimated before it starts."""

import numpy as np

from ssalt_core import limits
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.search import cube
from ssalt_core.planning.search.objective import Line

OF_MODEL = 5e-7


def of_design(problem: Problem) -> float:
    return scheme_of(problem.study).width(problem) * 3e-7


def of_optima(problem: Problem, count: float = 1) -> float:
    scheme, each = scheme_of(problem.study), of_design(problem)
    if scheme.solves(problem):
        return count * 2e-4
    domain = scheme.domain(problem.part(np.zeros(1, np.intp)))
    if isinstance(domain, Line):
        return count * each * (len(domain.scan) + 15)
    return count * each * cube.evaluations(domain, limits.SEARCH_SECONDS / each)
