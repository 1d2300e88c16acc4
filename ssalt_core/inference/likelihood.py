"""The log-likelihood under cumulative exposure, with its gradient and Hessian, for many tests.

Every row's term is a function f(z, k) of the log exposure z and the shape k. With m = (1, the mean
x of each free factor in that exposure) and V the covariances of those x, the chain rule gives

    ∂f/∂βᵢ = −f_z mᵢ        ∂²f/∂βᵢ∂βⱼ = f_zz mᵢ mⱼ + f_z Vᵢⱼ        ∂²f/∂βᵢ∂k = −f_zk mᵢ

for the level and the effects β. A term's lists hold one (row,) array for each parameter, or for
each pair of them in the order of `_pairs`.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference.sample import Rows, Sample
from ssalt_core.model import LifeModel
from ssalt_core.model.family import Expansion
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.path_table import Table


@dataclass(frozen=True)
class Coordinates:
    """Fitting moves the free parameters, as (test, parameter) arrays, the shape as its logarithm.

    The `template` is one model. It holds the known entries, and the centres of the priors.
    """

    template: LifeModel
    parameters: Parameters

    @property
    def size(self) -> int:
        return self.parameters.size

    @property
    def linear(self) -> int:
        """How many coordinates come before the shape's."""
        return self.size - self.parameters.has_shape

    def model(self, points: Array) -> LifeModel:
        effects, shape = list(self.template.effects), self.template.shape + 0 * points[..., 0]
        for entry, factor in enumerate(self.parameters.factors, 1):
            effects[factor] = points[..., entry]
        if self.parameters.has_shape:
            shape = np.exp(points[..., -1])
        return replace(self.template, level=points[..., 0], effects=tuple(effects), shape=shape)

    def points(self, model: LifeModel) -> Array:
        whole = np.broadcast_arrays(model.level, *model.effects, np.log(model.shape))
        return np.stack([whole[entry] for entry in self.parameters.free], axis=-1)

    def scales(self, points: Array) -> Array:
        """How far each coordinate must move to change the distribution of lives markedly."""
        shape = np.exp(points[:, -1:]) if self.parameters.has_shape else self.template.shape
        scales = np.ones_like(points)
        scales[:, : self.linear] = self.template.distribution.spread(shape)
        return scales

    @cached_property
    def precision(self) -> Array:
        """The prior information about each coordinate; 0 where there is no prior."""
        return self.parameters.prior(self.template).reshape(self.size)

    def log_prior(self, points: Array, shift: Array | None = None) -> "Surface":
        """−((slope − given) / sd)² / 2, summed over the slopes that have a prior."""
        off = points - self.points(self.template) - (0.0 if shift is None else shift)
        pull = -self.precision * off
        return Surface((pull * off).sum(axis=1) / 2, pull, -np.diag(self.precision)[None])


class Surface(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array


class _Terms(NamedTuple):
    value: Array
    gradient: list[Array]
    hessian: list[Array]


@cache
def _pairs(size: int) -> list[tuple[int, int]]:
    """The lower triangle, row by row."""
    return [(i, j) for i in range(size) for j in range(i + 1)]


def log_likelihood(sample: Sample, coordinates: Coordinates, points: Array) -> Surface:
    """With the priors' terms, if there are any: what a fit maximises.

    Densities are in time, and there are no combinatorial constants.
    """
    model, size, parameters = coordinates.model(points), coordinates.size, coordinates.parameters
    table = Table(sample.steps.path(model, parameters.factors))
    sums = np.zeros((1 + size + len(_pairs(size)), len(points)))
    for rows, terms in ((sample.exact, _exact), (sample.censored, _censored)):
        if len(rows.test):
            value, first, second = terms(model, table, rows, parameters.has_shape)
            sums += rows.totals([value, *first, *second])

    gradient, hessian = sums[1 : 1 + size], np.empty((size, size, len(points)))
    for total, (i, j) in zip(sums[1 + size :], _pairs(size), strict=True):
        hessian[i, j] = hessian[j, i] = total
    if parameters.has_shape:  # from the shape to its logarithm
        gradient[-1] *= model.shape
        hessian[-1] *= model.shape
        hessian[:, -1] *= model.shape
        hessian[-1, -1] += gradient[-1]
    surface = Surface(sums[0], gradient.T, hessian.transpose(2, 0, 1))
    if parameters.has_prior:
        return Surface(*map(np.add, surface, coordinates.log_prior(points, sample.prior_shift)))
    return surface


def _chain_rule(f: Expansion, means: list[Array], covariances: list[Array], shape: bool) -> _Terms:
    """The formulas at the top of this file."""
    by_level, level_shape, covariance = -f.z, -f.zk, iter(covariances)
    gradient, hessian = [by_level, *(by_level * mean for mean in means)], [f.zz]
    for i, mean in enumerate(means):
        with_level = f.zz * mean
        hessian += [with_level, *(with_level * m + f.z * next(covariance) for m in means[: i + 1])]
    if shape:
        gradient.append(f.k)
        hessian += [level_shape, *(level_shape * mean for mean in means), f.kk]
    return _Terms(f.value, gradient, hessian)


def _exact(model: LifeModel, table: Table, rows: Rows, has_shape: bool) -> _Terms:
    z, means, covariances = table.at(cell := rows.cell, rows.elapsed)
    density = model.distribution.expansion(z, np.repeat(model.shape, rows.sizes))
    # The density in time is that of z, times the rate of exposure, over the exposure.
    log_rates, stresses = table.now(cell, rows.elapsed)
    in_time = density._replace(value=density.value - z + log_rates, z=density.z - 1)
    terms = _chain_rule(in_time, means, covariances, has_shape)
    terms.gradient[0] -= 1
    for entry, x in enumerate(stresses, 1):
        terms.gradient[entry] -= x
    return terms


def _censored(model: LifeModel, table: Table, rows: Rows, has_shape: bool) -> _Terms:
    """ln(F(b) − F(a)). Arrays are (2, row), for the two ends, until those are added."""
    life, shape = model.distribution, np.repeat(model.shape, rows.sizes)
    bounded = (rows.elapsed > 0) & np.isfinite(rows.elapsed)
    z, means, covariances = table.at(rows.cell, np.where(bounded, rows.elapsed, 0.0))
    z = np.where(bounded, z, 0.0)
    log_cdf = np.where(bounded, life.log_cdf(z, shape), [[-np.inf], [0.0]])
    log_sf = np.where(bounded, life.log_sf(z, shape), [[0.0], [-np.inf]])
    # The chance of the interval, from the tail that keeps its digits.
    larger, smaller = np.where(log_cdf[1] < -0.7, log_cdf[::-1], log_sf)
    log_chance = larger + np.log(-np.expm1(smaller - larger))

    weight = np.where(bounded, np.exp(life.log_pdf(z, shape) - log_chance), 0.0) * [[-1], [1]]
    (by_z, by_k), shift = life.score(z, shape), life.quantile_by_shape(z, shape)
    by_kk = -(by_k * shift + life.quantile_by_shape_twice(z, shape))
    share = Expansion(weight, weight, -weight * shift, weight * by_z, weight * by_k, weight * by_kk)
    _, first, second = _chain_rule(share, means, covariances, has_shape)
    gradient = [ends[0] + ends[1] for ends in first]
    pairs = zip(second, _pairs(len(gradient)), strict=True)
    hessian = [ends[0] + ends[1] - gradient[i] * gradient[j] for ends, (i, j) in pairs]
    return _Terms(log_chance, gradient, hessian)
