"""What a test is judged by: a precision, a lower bound, its joint information, or being passed.

The criterion says what the planner minimises. The goal says what that means to the user. With the
standard error s of the estimate q̂ on its working scale, and normal quantiles z:

    precision factor = exp(z₂ s)      the two-sided interval runs from q̂ ÷ this to q̂ × this
    lower bound      = q̂ − z₁ s      one-sided
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeVar

import numpy as np
from scipy.special import ndtri

from ssalt_core.base.arrays import Array, Numbers, quietly
from ssalt_core.model.estimands import KINDS_OF_ESTIMAND, LifeEstimand
from ssalt_core.study.study import Study, confidence_of

if TYPE_CHECKING:
    from ssalt_core.planning.problem import Problem

UNREACHABLE = 1e-150
"""The standard error that a requirement asks for when the planning values themselves miss it."""
EVEN_CHANCE = 0.5
"""The probability with which a target must be met, if it asks for none of its own."""
_WIDEST_LOG_FACTOR = 30
"""Keeps a hopeless precision factor finite."""
_T = TypeVar("_T")


@dataclass(frozen=True)
class Goal:
    """The goal of a determinant or trace criterion: information about all the parameters jointly.

    The other goals derive from it, and `goal_of` picks a study's.
    """

    study: Study

    has_interval: ClassVar[bool] = False
    """Whether the test is to give an interval for one quantity."""
    wants_bound: ClassVar[bool] = False
    """Whether that is a one-sided lower bound."""
    is_demonstration: ClassVar[bool] = False

    @property
    def scale(self) -> LifeEstimand:
        """The kind of quantity, for its working scale. Without one, the scale of life stands in."""
        kind = self.study.criterion.kind
        return LifeEstimand(kind if kind in KINDS_OF_ESTIMAND else "scale")

    @property
    def confidence(self) -> float:
        """Of the interval, or of the lower bound."""
        return confidence_of(self.study)

    @property
    def chance(self) -> float:
        """The probability with which the target must be met."""
        return (self.study.target and self.study.target.chance) or EVEN_CHANCE

    @property
    def required(self) -> float | None:
        """The figure that the target asks for, in the terms of `typical`; None if it names none."""
        return None

    def typical(self, problem: "Problem", values: Array) -> Array:
        """What the median test gives in large samples, for these values of the criterion."""
        return values

    def pick(self, factors: _T, bounds: _T) -> _T:
        """Of precision factors and lower bounds, those that this goal is about."""
        return bounds if self.wants_bound else factors

    def margin(self, problem: "Problem", figure: Numbers) -> Array:
        """How far an interval with that figure reaches from the truth, on the working scale."""
        return np.log(figure)

    def is_met(self, factors: Array, bounds: Array, errors: Array) -> Array:
        """Whether each test met the target: the one rule, for simulated runs and for real fits.

        The arguments are each test's precision factor, working lower bound and standard error.
        """
        if (target := self.study.target) is None:
            return np.zeros(len(factors), bool)
        if target.at_least:
            return bounds >= self.scale.from_user(target.at_least)
        if target.precision_factor:
            return factors <= target.precision_factor
        return errors <= target.standard_error


class DemonstrationGoal(Goal):
    """To be passed. The criterion's value is the probability of that."""

    is_demonstration = True

    @property
    def required(self) -> float:
        return self.chance


class PrecisionGoal(Goal):
    """A narrow two-sided interval."""

    has_interval = True

    @property
    def required(self) -> float | None:
        return self.study.target.precision_factor if self.study.target else None

    def typical(self, problem: "Problem", values: Array) -> Array:
        return precision_factors(problem, values)


class BoundGoal(Goal):
    """A high one-sided lower bound: on a reliability, or on a life that has a requirement."""

    has_interval = wants_bound = True

    @property
    def required(self) -> float | None:
        return self.study.target.at_least if self.study.target else None

    @quietly
    def typical(self, problem: "Problem", values: Array) -> Array:
        return self.scale.to_user(working_bound(problem, values))

    def margin(self, problem: "Problem", figure: Numbers) -> Array:
        return problem.estimand.working(problem.model) - self.scale.from_user(figure)


def goal_of(study: Study) -> Goal:
    """The goal that a study's test, criterion and target amount to."""
    if not study.test.estimates:
        return DemonstrationGoal(study)
    if study.criterion.kind not in KINDS_OF_ESTIMAND:
        return Goal(study)
    wants_bound = study.criterion.kind == "reliability" or (study.target and study.target.at_least)
    return BoundGoal(study) if wants_bound else PrecisionGoal(study)


def two_sided_z(study: Study) -> float:
    """Standard errors on each side of the estimate in a two-sided interval."""
    return float(ndtri((1 + confidence_of(study)) / 2))


def one_sided_z(study: Study) -> float:
    """Standard errors from the estimate to a one-sided bound."""
    return float(ndtri(confidence_of(study)))


@quietly
def working_errors(problem: "Problem", values: Array) -> Array:
    """The standard errors that a variance criterion's values mean, on the working scale."""
    return np.sqrt(values / problem.units) * problem.estimand.working_slope(problem.model)


def precision_factors(problem: "Problem", values: Array) -> Array:
    """Those that a variance criterion's values mean."""
    reach = two_sided_z(problem.study) * working_errors(problem, values)
    return np.exp(np.minimum(reach, _WIDEST_LOG_FACTOR))


def working_bound(problem: "Problem", values: Array) -> Array:
    """The median test's lower bound, on the working scale."""
    centre = problem.estimand.working(problem.model)
    return centre - one_sided_z(problem.study) * working_errors(problem, values)


@quietly
def target_error(problem: "Problem") -> Array:
    """The standard error that the target asks for, on the scale of the criterion: (batch,).

    For a requirement it is the one with which the median test's lower bound just reaches it.
    """
    study, target = problem.study, problem.study.target
    assert target
    if target.at_least is not None:
        room = problem.goal.margin(problem, target.at_least) / max(one_sided_z(study), 1e-9)
        return np.fmax(room / problem.estimand.working_slope(problem.model), UNREACHABLE)
    of_factor = math.log(target.precision_factor or 1) / max(two_sided_z(study), 1e-300)
    return np.full(problem.size, target.standard_error or of_factor)
