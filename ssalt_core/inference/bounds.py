"""What a test with no failures, or few, proves: a lower bound on life in use.

The shape and the slopes are assumed. The bound is the scale at which so few failures have the
chance 1 − confidence, their number being Poisson around the sum of all units' cumulative hazards.
For exponential lives that is the usual χ²(confidence; 2r + 2) / (2 Σ time × acceleration factor).
A slope with a prior is averaged over.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import brentq
from scipy.special import pdtr

from ssalt_core.arrays import quietly
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.search import log_exposures
from ssalt_core.model import LifeModel

FEW = 5
_WORK = 1_000_000  # slopes tried × rows


def can_bound(fitted: Fitted) -> bool:
    """Whether the level of life is all that the data must tell."""
    return fitted.coordinates.parameters.unknown == 1 and bool(fitted.data.start.any())


@quietly
def weakest(fitted: Fitted, confidence: float) -> LifeModel:
    """The model with the shortest life in use that the data leave open.

    A unit that was found failed at a check counts only up to when it was last seen working.
    """
    data, template = fitted.data, fitted.coordinates.template
    priors = [(f, sd) for f, sd in enumerate(fitted.coordinates.parameters.slope_sds) if sd]
    size = int(np.clip((_WORK / len(data.count)) ** (1 / max(len(priors), 1)), 3, 31))
    nodes, weights = np.polynomial.hermite_e.hermegauss(size)
    chosen = np.array(list(product(range(size), repeat=len(priors))), np.intp)  # (slopes, prior)
    weight = (weights / weights.sum())[chosen].prod(axis=1)
    effects = [effect + np.zeros((len(chosen), 1)) for effect in template.effects]
    for prior, (factor, sd) in enumerate(priors):
        effects[factor] += nodes[chosen[:, [prior]]] * sd * template.axes[factor].span
    tried = replace(template, level=np.zeros((len(chosen), 1)), effects=tuple(effects))
    # ln(time in use that wears as much), as (slopes, row)
    in_use = (log_exposures(data, tried, data.start) + tried.log_scale(fitted.use))[
        :, data.start > 0
    ]
    count = data.count[data.start > 0]

    def excess(log_scale: float) -> float:
        hazards = -template.distribution.log_sf(in_use - log_scale, template.shape) @ count
        return float(weight @ pdtr(data.failures, np.minimum(hazards, 1e300)) - (1 - confidence))

    low, high = in_use.min() - 1, in_use.max() + 1
    while excess(low) > 0 and low > -1e4:
        low -= high - low
    while excess(high) < 0 and high < 1e4:
        high += high - low
    log_scale = brentq(excess, low, high, xtol=1e-12) if excess(low) <= 0 <= excess(high) else low
    return replace(template, level=template.level + log_scale - template.log_scale(fitted.use))


@quietly
def age_in_use(fitted: Fitted) -> float:
    """The time in use that wears a unit as much as the test wore any, at the assumed slopes."""
    model, data = fitted.coordinates.template, fitted.data
    return float(np.exp(log_exposures(data, model, data.start) + model.log_scale(fitted.use)).max())
