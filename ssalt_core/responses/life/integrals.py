"""The running integrals behind the information in observed failure times.

With h the hazard at exposure u, and r = d ln h / d ln u, the gradient of the log hazard is made of
three functions of u that depend on the shape k alone:

    A = 1 + r,        B = r / u,        C = ∂ ln h / ∂k.

Their six products are integrated over the distribution once for each shape, and stored as one
polynomial for each panel of the log odds of failure. Any plan then costs two look-ups a step.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.polynomial import legendre, polynomial

from ssalt_core.base.arrays import Array, Numbers
from ssalt_core.model.distributions import Distribution

Z_LIMIT = 340.0
"""1 / u² overflows beyond this z, so B holds u at the limit."""

_LOW, _HIGH = -60.0, 40.0  # log odds; the failures outside are too few to count
_ORDER = 8
"""The degree of each panel's polynomial, which keeps a plan's variance good to 1e-6."""
_NODES = (legendre.leggauss(_ORDER)[0] + 1) / 2
# From an integrand's values at the nodes to the coefficients of t, t², … of its integral from 0.
_INTEGRATE = np.linalg.inv(polynomial.polyvander(_NODES, _ORDER - 1))
_INTEGRATE /= np.arange(1, _ORDER + 1)[:, None]
_FROM_THE_RIGHT = [1, 2, 4]  # the products with B, which need not be integrable at u = 0


def hazard_slopes(life: Distribution, z: Array, shape: Numbers) -> tuple[Array, Array]:
    """A and C at the log exposures z."""
    hazard = np.exp(life.log_pdf(z, shape) - life.log_sf(z, shape))
    by_z, by_shape = life.score(z, shape)
    return by_z + hazard, by_shape - life.quantile_by_shape(z, shape) * hazard


@lru_cache(maxsize=48)
def _panels(life: Distribution, shape: float) -> Array:
    """Coefficients by (panel, power, product), the products being AA, AB, BB, AC, BC and CC."""
    coarse = np.clip(life.quantile(np.arange(_LOW, _HIGH), shape), -Z_LIMIT, Z_LIMIT)
    steepest = np.diff(coarse).max()  # B² changes by exp(2 Δz), which a panel must resolve
    count = int((_HIGH - _LOW) * max(2.0, steepest / 0.75))
    width = (_HIGH - _LOW) / count
    z = life.quantile(_LOW + width * (np.arange(count)[:, None] + _NODES), shape)

    log_sf = life.log_sf(z, shape)
    root_weight = np.sqrt(width * np.exp(life.log_cdf(z, shape) + log_sf))
    a, c = (slope * root_weight for slope in hazard_slopes(life, z, shape))
    b = (a - root_weight) * np.exp(-np.clip(z, -Z_LIMIT, Z_LIMIT))

    within = _INTEGRATE @ np.stack([a * a, a * b, b * b, a * c, b * c, c * c], axis=-1)
    totals = within.sum(axis=1)
    start = np.zeros_like(totals)
    start[1:] = np.cumsum(totals[:-1], axis=0)
    start[:, _FROM_THE_RIGHT] = -np.cumsum(totals[::-1, _FROM_THE_RIGHT], axis=0)[::-1]
    return np.concatenate([start[:, None], within], axis=1)


@dataclass(frozen=True)
class RunningIntegrals:
    """The tables of a batch's distinct shapes, end to end, and where each study's table lies."""

    panels: Array
    first: Array
    count: Array

    @classmethod
    def of(cls, life: Distribution, shapes: Array) -> Self:
        """The tables for a (batch,) of shapes."""
        distinct, which = np.unique(shapes, return_inverse=True)
        tables = [_panels(life, float(shape)) for shape in distinct]
        counts = np.array([len(table) for table in tables])
        return cls(np.concatenate(tables), (np.cumsum(counts) - counts)[which], counts[which])

    def take(self, rows: Array | slice) -> Self:
        """The same tables, for these models of the batch."""
        return replace(self, first=self.first[rows], count=self.count[rows])

    def __call__(self, log_odds: Array) -> Array:
        """The six integrals, along a new first axis. Only their differences have a meaning."""
        position = np.fmin(np.fmax((log_odds - _LOW) / (_HIGH - _LOW), 0), 1) * self.count
        panel = np.minimum(position.astype(np.intp), self.count - 1)
        powers = np.empty((_ORDER + 1, panel.size))
        powers[0], powers[1] = 1.0, (position - panel).ravel()
        for power in range(2, _ORDER + 1):
            np.multiply(powers[power - 1], powers[1], out=powers[power])
        coefficients = self.panels.take((self.first + panel).ravel(), axis=0)
        values = np.ascontiguousarray(powers.T)[:, None, :] @ coefficients
        return np.ascontiguousarray(values[:, 0].T).reshape(6, *panel.shape)
