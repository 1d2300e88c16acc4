"""What a study's test is judged by, as the three questions that the presentation asks of it."""

from typing import NamedTuple

from ssalt_core.planning.criteria import measure_of
from ssalt_core.study.study import Study


class Goal(NamedTuple):
    """With none of these, the goal is information about all the parameters jointly."""

    has_interval: bool
    """Whether the test is to give an interval for one quantity."""
    wants_bound: bool
    """Whether that is a one-sided lower bound, and not a precision factor."""
    is_demonstration: bool


def goal_of(study: Study) -> Goal:
    """The goal that a study's test, criterion and target amount to."""
    measure = measure_of(study)
    return Goal(measure in ("factor", "bound"), measure == "bound", measure == "passing")
