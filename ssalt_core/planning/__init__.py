"""From a Study to a Plan: information, criteria and the search for the best design."""

from ssalt_core.planning.groups import Group
from ssalt_core.planning.plan import solve
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.solution import Solution, fixed

__all__ = ["Group", "Problem", "Solution", "fixed", "scheme_of", "solve"]
