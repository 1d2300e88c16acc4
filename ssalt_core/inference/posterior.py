"""Posterior draws of the parameters: draws from a study's uncertainty, weighted by the data.

The prior is that of planning/uncertainty.py, in standard normal deviates. The weights come from
importance sampling with a Student's t proposal. That moves toward the posterior in stages, each
with the likelihood tempered, so that results far outside the prior do not leave all the weight on
one draw.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.context import checkpoint
from ssalt_core.inference.parameterisation import Parameterisation
from ssalt_core.model.response import Data, ResponseModel
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.uncertainty import latin_hypercube, parameter_draws, uncertain_values

_STAGES, _DRAWS_IN_A_STAGE, _FINAL_DRAWS = 14, 600, 12_000
"""A stage only has to place the proposal. The final draws give quantiles to about a hundredth."""
_NUMBERS_AT_ONCE = 250_000
"""Rows of data × draws, which bounds the memory and the time."""
_DEGREES_OF_FREEDOM = 6
"""Of the proposal, whose tails must be heavier than those of any posterior."""
_TEMPERINGS = 0.6 ** np.arange(80)[:, None]
"""The powers of the weights that a stage tries, from the full ones down."""
_LEAST_EFFECTIVE, _EFFECTIVE_ENOUGH = 0.08, 0.25
"""Effective sample sizes, as shares of the draws: what a stage tempers to, and what ends them."""


class Posterior(NamedTuple):
    """Weighted draws."""

    deviates: Array
    """(uncertain value, draw), as `parameter_draws` takes them."""
    weights: Array
    """(draw,), adding up to 1."""

    def quantiles(self, value: int, shares: Array) -> Array:
        """Of one uncertain value's deviate."""
        order = np.argsort(self.deviates[value])
        so_far = np.cumsum(self.weights[order]) - self.weights[order] / 2
        return np.interp(shares, so_far, self.deviates[value, order])

    @property
    def mean(self) -> Array:
        """(uncertain value, 1)."""
        return self.deviates @ self.weights[:, None]

    def draws(self, count: int, seed: int) -> Array:
        """Deviates of equal weight, spread evenly over the first value, in a random order."""
        order = np.argsort(self.deviates[0])
        chosen = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)
        return self.deviates[:, np.random.default_rng([seed, 2]).permutation(order[chosen])]


def prior_deviates(problem: Problem, count: int, seed: int) -> Array:
    """(uncertain value, draw): draws from the study's uncertainty alone."""
    return latin_hypercube(len(uncertain_values(problem)), count, np.random.default_rng([seed, 1]))


def log_likelihoods(problem: Problem, data: Data, models: ResponseModel) -> Array:
    """(model,): that of one test's results under each of a batch, without the priors' terms."""
    parameterisation = Parameterisation(problem.model, problem.parameters)
    points, values = parameterisation.points(models), []
    chunks = min(1 + len(points) * data.sample.size // _NUMBERS_AT_ONCE, len(points))
    for some in np.array_split(points, chunks):
        checkpoint()
        copies, model = data.sample.repeated(len(some)), parameterisation.model(some)
        values.append(model.log_likelihood(copies, problem.parameters).value)
    return np.nan_to_num(np.concatenate(values), nan=-1e300, neginf=-1e300)


@quietly
def posterior(problem: Problem, data: Data | None) -> Posterior:
    """For a study that has some uncertain value. Without data it is the prior."""
    if data is None or not data.sample.durations().any():
        weights = np.full(_FINAL_DRAWS, 1 / _FINAL_DRAWS)
        return Posterior(prior_deviates(problem, _FINAL_DRAWS, 0), weights)
    size, freedom = len(uncertain_values(problem)), _DEGREES_OF_FREEDOM
    random, centre, spread = np.random.default_rng(0), np.zeros((size, 1)), np.eye(size)

    def proposed(count: int) -> tuple[Array, Array]:
        """Deviates from the proposal as it stands, and the logarithms of their weights."""
        t = latin_hypercube(size, count, random) / np.sqrt(
            random.chisquare(freedom, count) / freedom
        )
        deviates = centre + spread @ t
        log_proposal = -(freedom + size) / 2 * np.log1p((t**2).sum(axis=0) / freedom)
        log_likelihood = log_likelihoods(problem, data, parameter_draws(problem, deviates))
        return deviates, log_likelihood - (deviates**2).sum(axis=0) / 2 - log_proposal

    for _ in range(_STAGES):
        deviates, log_weights = proposed(_DRAWS_IN_A_STAGE)
        tempered = softmax(_TEMPERINGS * (log_weights - log_weights.max()), axis=1)
        effective = 1 / (tempered**2).sum(axis=1) / _DRAWS_IN_A_STAGE
        weights = tempered[np.argmax(effective >= min(_LEAST_EFFECTIVE, effective.max()))]
        centre = deviates @ weights[:, None]
        scatter = (deviates - centre) * weights @ (deviates - centre).T
        spread = np.linalg.cholesky(scatter + 1e-12 * np.eye(size) * (1 + scatter.trace()))
        if effective[0] > _EFFECTIVE_ENOUGH:
            break
    affordable = _NUMBERS_AT_ONCE // data.sample.size
    deviates, log_weights = proposed(int(np.clip(affordable, _DRAWS_IN_A_STAGE, _FINAL_DRAWS)))
    return Posterior(deviates, softmax(log_weights))
