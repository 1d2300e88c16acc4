"""The truths that a study's doubt about its guesses leaves open, and the plan that suits them."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import logit, ndtri

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.model import Condition, LifeModel
from ssalt_core.model.quoting import RANGE_IN_SDS
from ssalt_core.planning import estimability, optimum, rounding, stress_choice
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import appended
from ssalt_core.planning.solution import Solution
from ssalt_core.study import paths
from ssalt_core.study.study import Study, as_written, conditions_of, factor_path, without_design

_WORST = 8.0  # above the planned loss: a test so bad is as bad as one that cannot be run
_SHIFTS = (0, -0.15, 0.15, 0.3, 0.45, 0.6)  # of the open stresses, toward their limits


class Guess(NamedTuple):
    """One that is in doubt."""

    name: str
    """ "life", "slope" or "shape"."""
    factor: int
    sd: float
    is_ratio: bool = True
    """Whether `sd` is of its logarithm. That of a slope with a prior is not."""

    def moved(self, value: Array, deviate: Array) -> Array:
        return value * np.exp(self.sd * deviate) if self.is_ratio else value + self.sd * deviate


def guesses(problem: Problem) -> list[Guess]:
    """What is taken as known is not doubted."""
    doubt, parameters = problem.study.doubt, problem.parameters

    def stated(name: str, factor: int = 0) -> Guess:
        return Guess(name, factor, np.log(getattr(doubt, name, None) or 1) / RANGE_IN_SDS)

    sds = enumerate(parameters.slope_sds)
    slopes = [stated("slope", f) if sd is None else Guess("slope", f, sd, False) for f, sd in sds]
    return [g for g in (stated("life"), *slopes, *[stated("shape")] * parameters.has_shape) if g.sd]


def deviates(problem: Problem, count: int, seed: int) -> Array:
    """(guess, truth). Each guess is spread evenly over its distribution, which steadies figures."""
    evenly = np.tile(ndtri((np.arange(count) + 0.5) / count), (len(guesses(problem)), 1))
    return np.random.default_rng([seed, 1]).permuted(evenly, axis=1)


def anchor(problem: Problem) -> Condition:
    """Where the doubt in life applies."""
    study, points = problem.study, problem.study.life_stress.points
    return study.where(points[0]) if points else problem.model.mildest(conditions_of(study))


@quietly
def truths(problem: Problem, deviates: Array) -> LifeModel:
    """A model for each column of standard normal numbers, which has a row for each of `guesses`.

    The life at the guess's first point moves with the doubt in life alone.
    """
    model, ones = problem.model, np.ones(deviates.shape[1])
    life, effects, shape = ones, [effect * ones for effect in model.effects], model.shape * ones
    for guess, deviate in zip(guesses(problem), deviates, strict=True):
        if guess.name == "slope":
            slope = guess.moved(model.slopes[guess.factor], deviate)
            effects[guess.factor] = slope * model.axes[guess.factor].span
        elif guess.name == "shape":
            shape = np.clip(guess.moved(shape, deviate), *limits.SHAPE)
        else:
            life = guess.moved(life, deviate)

    def stated_life(own: LifeModel) -> Array:
        point, log_scale = (
            next(iter(problem.study.life_stress.points or ()), None),
            own.log_scale(anchor(problem)),
        )
        if point and point.mean:
            shape = np.maximum(own.shape, 1.05 * own.distribution.mean_needs_shape_above)
            return log_scale + own.distribution.log_mean(shape)
        if point and point.probability:
            return log_scale + own.distribution.quantile(logit(point.probability), own.shape)
        return log_scale

    moved = replace(model, effects=tuple(effects), shape=shape)
    return replace(
        moved, level=model.level + np.log(life) + stated_life(model) - stated_life(moved)
    )


def under(study: Study, models: LifeModel) -> Problem:
    """The study's test, for each of a batch of truths."""
    line = {"slope": as_written(study, [0.0] * len(models.axes)), "intercept": 0.0, "points": None}
    line = study.to_dict()["life_stress"] | line
    values = {factor_path(study, "life_stress.slope", f): s for f, s in enumerate(models.slopes)}
    values |= {"life_stress.intercept": models.intercept, "life.shape": models.shape}
    return Problem.of(study.changed({"life_stress": line, "inputs": None}), values)


@quietly
def planned_for_doubt(solution: Solution) -> Study | None:
    """The study with the times, shares and open stresses that give the least mean log variance."""
    study, problem, count = (
        without_design(solution.study),
        solution.problem,
        len(guesses(solution.problem)),
    )
    scheme, ranges = scheme_of(study), stress_choice.bounds(solution.plan.study)
    if not (count and solution.best and scheme.sweep(problem, solution.best.design)):
        return None
    rules = [hermegauss(7 if g.name == "life" else 3 if count < 4 else 2) for g in guesses(problem)]
    nodes, weights = (np.array(list(product(*(rule[at] for rule in rules)))).T for at in (0, 1))
    models, weights = truths(problem, nodes), weights.prod(axis=0) / weights.prod(axis=0).sum()
    found = []
    for shift in _SHIFTS if ranges else _SHIFTS[:1]:
        stresses = {}
        for path, (use, limit) in ranges.items():
            own = paths.get(study.to_dict(), path)
            moved = own + shift * (limit - own if shift > 0 else own - use)
            stresses[path] = float(f"{moved:.3g}") if shift else own
        tried = study.changed(stresses)
        tested, every = Problem.of(tried), under(tried, models)
        rule = optimum.rule(tested)

        def loss(designs: Array, every: Problem = every, rule: Array = rule) -> Array:
            each = optimum.losses(every, appended(designs.reshape(len(designs), -1, 1), rule))
            return (np.fmin(each, solution.loss + _WORST) @ weights).reshape(designs.shape[1:])

        best = optimum.search(tested, loss)
        if best.found.item() and not estimability.is_blocked(tested).item():
            found.append((best.loss.item(), tested, best.design))
    if not found:
        return None
    _, tested, design = min(found, key=lambda candidate: candidate[0])
    design = rounding.settable(tested, scheme.tidy(tested, design), slack=0.02)
    try:
        return tested.study.changed(
            {f"test.{k}": v for k, v in scheme.fields(tested, design).items()}
        )
    except InputError:
        return None
