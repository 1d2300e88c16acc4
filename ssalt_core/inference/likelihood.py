"""The log-likelihood under cumulative exposure, with its gradient and Hessian, for many tests."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference.sample import Rows, Sample, Steps
from ssalt_core.model.family import Expansion
from ssalt_core.model.life import LifeModel

_PAIRS = np.array([[0, 1, 3], [1, 2, 4], [3, 4, 5]])  # the Hessian's entries, in the order summed


@dataclass(frozen=True)
class Coordinates:
    """Fitting moves (level, tilt, ln shape), as (test, parameter) arrays; a known shape stays."""

    template: LifeModel
    size: int

    def model(self, points: Array) -> LifeModel:
        shape = (
            np.exp(points[..., 2]) if self.size == 3 else self.template.shape + 0 * points[..., 0]
        )
        return replace(self.template, level=points[..., 0], tilt=points[..., 1], shape=shape)

    def points(self, model: LifeModel) -> Array:
        parts = np.broadcast_arrays(model.level, model.tilt, np.log(model.shape))
        return np.stack(parts[: self.size], axis=-1)

    def scales(self, points: Array) -> Array:
        """How far each coordinate must move to change the distribution of lives markedly."""
        shape = np.exp(points[:, 2:]) if self.size == 3 else self.template.shape
        scales = np.ones_like(points)
        scales[:, :2] = self.template.distribution.spread(shape)
        return scales


class Surface(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array


class _Wear:
    """For every test and step: the rate of exposure, and its moments in x so far."""

    def __init__(self, model: LifeModel, steps: Steps) -> None:
        x = model.x(steps.stresses)
        log_rates = -np.clip(model.level[:, None, None] + model.tilt[:, None, None] * x, -650, 650)
        rates = np.exp(log_rates)
        used = steps.lengths * rates
        self.x, self.log_rates, self.rates = x.ravel(), log_rates.ravel(), rates.ravel()
        self.before = np.zeros((3, *used.shape))
        np.cumsum(
            np.array([used, used * x, used * x * x])[..., :-1], axis=-1, out=self.before[..., 1:]
        )
        self.before = self.before.reshape(3, -1)

    def at(self, rows: Rows, elapsed: Array) -> tuple[Array, Array, Array, Array]:
        """ln(exposure); the mean and variance of x in it; and each row's place in the tables."""
        cell = rows.step + rows.test * len(self.x)
        x = self.x.take(rows.step)
        added = elapsed * self.rates.take(cell)
        used = np.maximum(self.before[0].take(cell) + added, 1e-300)
        added *= x
        mean = (self.before[1].take(cell) + added) / used
        variance = (self.before[2].take(cell) + added * x) / used - mean * mean
        return np.log(used), mean, variance, cell


def log_likelihood(sample: Sample, coordinates: Coordinates, points: Array) -> Surface:
    """Densities are in time, and there are no combinatorial constants."""
    model = coordinates.model(points)
    wear = _Wear(model, sample.steps)
    sums = np.zeros((10, len(points)))
    for rows, terms in ((sample.exact, _exact), (sample.censored, _censored)):
        if len(rows.test):
            sums += rows.totals(terms(model, wear, rows))

    gradient, hessian = sums[1:4].T, sums[4:][_PAIRS].transpose(2, 0, 1)
    by_log_shape = np.ones_like(gradient)
    by_log_shape[:, 2] = model.shape
    gradient = gradient * by_log_shape
    hessian = hessian * by_log_shape[:, None] * by_log_shape[:, :, None]
    hessian[:, 2, 2] += gradient[:, 2]
    size = coordinates.size
    return Surface(sums[0], gradient[:, :size], hessian[:, :size, :size])


def _chained(f: Expansion, mean: Array, variance: Array) -> list[Array]:
    """From derivatives by z and k to those by (level, tilt, shape), z falling by (1, mean)."""
    level_tilt = f.zz * mean
    tilt_tilt = level_tilt * mean + f.z * variance
    by_level, level_shape = -f.z, -f.zk
    second = [f.zz, level_tilt, tilt_tilt, level_shape, level_shape * mean, f.kk]
    return [f.value, by_level, by_level * mean, f.k, *second]


def _exact(model: LifeModel, wear: _Wear, rows: Rows) -> list[Array]:
    z, mean, variance, cell = wear.at(rows, rows.elapsed)
    density = model.distribution.expansion(z, np.repeat(model.shape, rows.sizes))
    # The density in time is that of z, times the rate of exposure, over the exposure.
    in_time = density._replace(value=density.value - z + wear.log_rates.take(cell), z=density.z - 1)
    terms = _chained(in_time, mean, variance)
    terms[1] -= 1
    terms[2] -= wear.x.take(rows.step)
    return terms


def _censored(model: LifeModel, wear: _Wear, rows: Rows) -> list[Array]:
    life, shape = model.distribution, np.repeat(model.shape, rows.sizes)
    bounded = (rows.elapsed > 0) & np.isfinite(rows.elapsed)
    z, mean, variance, _ = wear.at(rows, np.where(bounded, rows.elapsed, 0.0))
    z = np.where(bounded, z, 0.0)
    log_cdf = np.where(bounded, life.log_cdf(z, shape), [[-np.inf], [0.0]])
    log_sf = np.where(bounded, life.log_sf(z, shape), [[0.0], [-np.inf]])
    # The chance of the interval, from the tail that keeps its digits.
    larger, smaller = np.where(log_cdf[1] < -0.7, log_cdf[::-1], log_sf)
    log_chance = larger + np.log(-np.expm1(smaller - larger))

    weight = np.where(bounded, np.exp(life.log_pdf(z, shape) - log_chance), 0.0) * [[-1], [1]]
    (by_z, by_k), drift = life.score(z, shape), life.drift(z, shape)
    by_kk = -(by_k * drift + life.drift_slope(z, shape))
    share = Expansion(weight, weight, -weight * drift, weight * by_z, weight * by_k, weight * by_kk)
    _, *terms = (ends[0] + ends[1] for ends in _chained(share, mean, variance))
    for i, j in combinations_with_replacement(range(3), 2):
        terms[3 + _PAIRS[i, j]] -= terms[i] * terms[j]
    return [log_chance, *terms]
