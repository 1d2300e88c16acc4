"""The truths that a study's doubt leaves open, once results have had their say.

They are found by importance sampling. The proposal moves toward the likelihood in stages, so
results far outside the doubt do not leave all the weight on one truth.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, softmax

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates, log_likelihood
from ssalt_core.inference.sample import Sample
from ssalt_core.model import LifeModel
from ssalt_core.pauses import pause
from ssalt_core.planning import Problem, doubt

_STAGES, _TRIED, _FINAL = 14, 600, 12_000
_ROWS = 250_000  # of data × truths, at one time
_FREEDOM = 6  # of Student's t, whose tails are heavier than those of any posterior


class Posterior(NamedTuple):
    deviates: Array
    """(guess, truth), as `doubt.truths` takes them."""
    weights: Array

    def quantiles(self, guess: int, shares: Array) -> Array:
        order = np.argsort(self.deviates[guess])
        so_far = np.cumsum(self.weights[order]) - self.weights[order] / 2
        return np.interp(shares, so_far, self.deviates[guess, order])

    @property
    def middle(self) -> Array:
        """(guess, 1)."""
        return self.deviates @ self.weights[:, None]

    def draws(self, count: int, seed: int) -> Array:
        """Of equal weight, spread evenly over the first guess, in a random order."""
        order = np.argsort(self.deviates[0])
        at = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)
        return self.deviates[:, np.random.default_rng([seed, 2]).permutation(order[at])]


def of_data(problem: Problem, sample: Sample, models: LifeModel) -> Array:
    """The log-likelihood of one test's results under each model, without the priors' terms."""
    coordinates = Coordinates(problem.model, problem.parameters)
    points, found = coordinates.points(models), []
    for some in np.array_split(points, min(1 + len(points) * sample.size // _ROWS, len(points))):
        pause()
        value = log_likelihood(sample.take(np.zeros(len(some), np.intp)), coordinates, some).value
        found.append(value - coordinates.log_prior(some).value)
    return np.nan_to_num(np.concatenate(found), nan=-1e300, neginf=-1e300)


@quietly
def posterior(problem: Problem, data: LifeData | None) -> Posterior:
    """For a study that has some guess in doubt."""
    if data is None or not data.last_seen.any():
        return Posterior(doubt.deviates(problem, _FINAL, 0), np.full(_FINAL, 1 / _FINAL))
    sample, size = Sample.of(data), len(doubt.guesses(problem))
    random, centre, spread = np.random.default_rng(0), np.zeros((size, 1)), np.eye(size)

    def weighed(count: int) -> tuple[Array, Array]:
        evenly = np.tile(ndtri((np.arange(count) + 0.5) / count), (size, 1))
        t = random.permuted(evenly, axis=1) / np.sqrt(random.chisquare(_FREEDOM, count) / _FREEDOM)
        deviates = centre + spread @ t
        proposal = -(_FREEDOM + size) / 2 * np.log1p((t**2).sum(axis=0) / _FREEDOM)
        likelihood = of_data(problem, sample, doubt.truths(problem, deviates))
        return deviates, likelihood - (deviates**2).sum(axis=0) / 2 - proposal

    for _ in range(_STAGES):
        deviates, logs = weighed(_TRIED)
        tempered = softmax(0.6 ** np.arange(80)[:, None] * (logs - logs.max()), axis=1)
        useful = 1 / (tempered**2).sum(axis=1) / _TRIED
        weights = tempered[np.argmax(useful >= min(0.08, useful.max()))]
        centre = deviates @ weights[:, None]
        scatter = (deviates - centre) * weights @ (deviates - centre).T
        spread = np.linalg.cholesky(scatter + 1e-12 * np.eye(size) * (1 + scatter.trace()))
        if useful[0] > 0.25:
            break
    deviates, logs = weighed(int(np.clip(_ROWS // sample.size, _TRIED, _FINAL)))
    return Posterior(deviates, softmax(logs))
