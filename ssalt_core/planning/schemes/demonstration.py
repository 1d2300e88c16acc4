"""Demonstration tests: with at most a few failures, the product has proved a requirement.

The shape and the slopes are taken as known. docs/methods.md has the formulas.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import betaincc, betaincinv, logit

from ssalt_core import limits
from ssalt_core.arrays import Array, Numbers, neat
from ssalt_core.findings import Finding, alarm
from ssalt_core.model import QUANTITIES, LifeModel
from ssalt_core.model.path import Path, time_for
from ssalt_core.planning.groups import NONE, Group, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes.base import Observed, Scheme
from ssalt_core.planning.search.least import least
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.study.study import DEFAULT_CONFIDENCE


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


def _failed(problem: Problem, design: Array, shorter: Numbers = 0.0) -> Array:
    z = Path(NONE[:, 0], problem.rates).at(design[0]).z + shorter
    return problem.model.distribution.cdf(z, problem.model.shape)


def chance_of_passing(problem: Problem, design: Array, better: Numbers | None = None) -> Array:
    """Binomial. `better` is ln(true life ÷ required life); by default the guess's."""
    failed = _failed(problem, design, 0.0 if better is None else margin(problem) - better)
    return betaincc(_allowed(problem) + 1, design[1] - _allowed(problem), failed)


def better_by(problem: Problem, design: Array, chance: float) -> float:
    """How many times the required life a product must have, to pass with that chance."""
    allowed, model = _allowed(problem), just_meeting(problem)
    failed = betaincinv(allowed + 1, design[1] - allowed, 1 - chance)
    worn = design[0] * problem.rates[0, 0] * np.exp(margin(problem))
    return float((worn / model.exposure_at(logit(failed))).item())


def _time_for(problem: Problem, units: Array) -> Array:
    """How long the units must run for a product that only just meets the requirement to fail the
    test with the chance `confidence`."""
    confidence, allowed = problem.number("target.confidence", DEFAULT_CONFIDENCE), _allowed(problem)
    failed = betaincinv(allowed + 1, units - allowed, confidence)
    exposure = problem.model.exposure_at(logit(failed)) / np.exp(margin(problem))
    return time_for(problem.rates[0, 0], exposure)


class Demonstration(Scheme):
    """A design is the end time and the number of units, of which the study gives one.

    Its loss is −ln(chance of passing), so that this chance is its `value`.
    """

    kind = "demonstration"
    part = "stress"

    def groups(self, problem: Problem, design: Array) -> Groups:
        return Groups(np.zeros((1, 1), np.intp), NONE, design[:1])

    def given(self, problem: Problem) -> Array:
        """The units are NaN if no allowed number is enough."""

        def suffice(units: Array, rows: Array) -> tuple[Array, float]:
            some = problem.take(rows)
            return _time_for(some, units) <= some.end_time * (1 + 1e-10), np.nan

        units = least(suffice, _allowed(problem), limits.UNITS + 1, problem.units)
        return np.array([problem.end_time, np.where(units > limits.UNITS, np.nan, units)])[:, None]

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        return {"end_time": design[0].item()}

    def times(self, problem: Problem) -> slice:
        return slice(1)

    def rounded(self, problem: Problem, design: Array) -> Array:
        """Up, so that a pass still proves it, but not so far that fewer units would do."""
        too_long = np.nan_to_num(_time_for(problem, problem.units - 1), nan=np.inf)
        time = design[:1]
        for digits in range(9, 2, -1):
            tried = neat(design[:1], digits, np.ceil)
            time = np.where(tried < too_long, tried, time)
        return np.concatenate([time, design[1:]])

    def observe(self, problem: Problem, design: Array) -> Observed:
        failed = _failed(problem, design)
        loss = -np.log(np.maximum(chance_of_passing(problem, design), 1e-300))
        possible = ((design > 0) & (design <= limits.MAGNITUDE)).all(axis=0)
        return Observed(loss, np.ones((1, 1, *loss.shape)), failed[None], failed[None], possible)

    def as_run(self, problem: Problem, design: Array) -> list[Group]:
        [group] = self.groups(problem, design).whole(problem, int(design[1].item()))
        return [replace(group, allowed_failures=int(_allowed(problem).item()))]

    def figures(self, problem: Problem, design: Array) -> dict[str, Any]:
        chance, units = chance_of_passing(problem, design).item(), int(design[1].item())
        return {
            "value": None,
            "efficiency": None,
            "units_needed": units,
            "chance_of_passing": chance,
        }

    def solves(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Array:
        return np.array([_time_for(problem, problem.units), problem.units])[:, None]

    def sweep(self, problem: Problem, design: Array) -> None:
        return None

    def refusal(self, problem: Problem, design: Array, outcome: Outcome | None) -> Finding:
        return alarm("cannot_be_proved", units=limits.UNITS)

    def usual_test(self, length: float, steps: int) -> dict[str, Any]:
        return {"kind": self.kind}
