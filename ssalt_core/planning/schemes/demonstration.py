"""Demonstration tests: with at most a few failures, the product has proved a requirement.

The shape and the slopes are taken as known. docs/methods.md has the formulas.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import betaincc, betaincinv, logit

from ssalt_core import limits
from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.life import LifeModel
from ssalt_core.model.quantities import QUANTITIES
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import base, timing
from ssalt_core.planning.schemes.base import Observed, Scheme
from ssalt_core.study import words
from ssalt_core.study.study import DEFAULT_CONFIDENCE, Study, conditions_of


def margin(problem: Problem) -> Array:
    """ln(guessed life ÷ the life that would just meet the requirement)."""
    model, question, required = problem.model, problem.question, problem.values["target.at_least"]
    kind = problem.study.criterion.kind
    if kind == "reliability":
        question, required = question._replace(probability=1 - required), question.time
    quantity = QUANTITIES["quantile" if kind == "reliability" else kind]
    return quantity(model, question).estimate - np.log(required)


def just_meeting(problem: Problem) -> LifeModel:
    return replace(problem.model, level=problem.model.level - margin(problem))


def _allowed(problem: Problem) -> Array:
    return problem.number("test.allowed_failures", 0.0)


def chance_of_passing(problem: Problem, design: Array, better: Numbers | None = None) -> Array:
    """Binomial. `better` is ln(true life ÷ required life); by default the guess's."""
    time, units = design[:, 0]
    off = 0.0 if better is None else margin(problem) - better
    z = np.log(time * problem.rates[0, 0]) + off
    failed = problem.model.distribution.cdf(z, problem.model.shape)
    return betaincc(_allowed(problem) + 1, units - _allowed(problem), failed)


def _time_for(problem: Problem, units: Array) -> Array:
    """How long the units must run for a product that only just meets the requirement to fail the
    test with the chance `confidence`."""
    confidence, allowed = problem.number("target.confidence", DEFAULT_CONFIDENCE), _allowed(problem)
    failed = betaincinv(allowed + 1, units - allowed, confidence)
    return (
        timing.exposure_at(problem, logit(failed)) / problem.rates[0, 0] / np.exp(margin(problem))
    )


class Demonstration(Scheme):
    """A design is the end time and the number of units, of which the study gives one."""

    kind = "demonstration"
    label = "Demonstration test"
    source = "This is the classical binomial demonstration, on the same model."
    part = "stress"

    def observe(self, problem: Problem, design: Array) -> Observed:
        z = np.log(design[:1] * problem.rates)
        failed = problem.model.distribution.cdf(z, problem.model.shape)
        return Observed(np.full((1, 1, *z.shape[1:]), np.nan), failed)

    def solves(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Array:
        return np.array([_time_for(problem, problem.units), problem.units])[:, None]

    def given(self, problem: Problem) -> Array:
        """By bisection. The units are NaN if no allowed number is enough."""
        too_few, enough = _allowed(problem), np.full(problem.size, limits.UNITS + 1.0)
        while (enough - too_few > 1).any():
            units = np.ceil((too_few + enough) / 2)
            suffice = _time_for(problem, units) <= problem.end_time * (1 + 1e-10)
            too_few, enough = np.where(suffice, too_few, units), np.where(suffice, units, enough)
            too_few = np.minimum(too_few, enough - 1)
        return np.array([problem.end_time, np.where(enough > limits.UNITS, np.nan, enough)])[
            :, None
        ]

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"end_time": design[0].item()}

    def groups(self, problem: Problem, design: Array) -> list[Group]:
        profile = Profile(conditions_of(problem.study))
        allowed = int(_allowed(problem).item())
        return [Group(profile, int(design[1].item()), design[0].item(), allowed_failures=allowed)]

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {
            "units_needed": int(design[1].item()),
            "chance_of_passing": chance_of_passing(problem, design).item(),
        }

    def design_label(self, study: Study, index: int = 0) -> str:
        return words.with_unit("Test length", study.time_unit)

    def method(self, study: Study) -> base.Formula:
        return (
            "The shape and the slopes are taken as known. F₀ is the share that would fail in the "
            "test if the product only just met the requirement. With at most r failures among n "
            "units, the requirement is proved at confidence C when this holds. The chance of "
            "passing is the same sum for the product as you guess it.",
            r"\sum_{j=0}^{r} \binom{n}{j} F_0^j (1 - F_0)^{n-j} \le 1 - C",
        )

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        return {"kind": self.kind}
