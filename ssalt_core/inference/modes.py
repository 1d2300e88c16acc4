"""Independent failure modes: the data of each, and the product's life from all of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtri

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import targets
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import Interval, delta, wanted


def by_mode(data: LifeData) -> dict[str, LifeData]:
    """In each, the other modes' failures are units last seen working. The commonest is first."""
    if not data.modes:
        return {}
    found = {
        name: replace(_plain(data), end=np.where(data.modes.codes == index, data.end, np.inf))
        for index, name in enumerate(data.modes.names)
    }
    return dict(sorted(found.items(), key=lambda item: -item[1].failures))


def by_group(data: LifeData) -> dict[str, LifeData]:
    if not data.groups:
        return {}
    rows = (np.flatnonzero(data.groups.codes == at) for at in range(len(data.groups.names)))
    named = zip(data.groups.names, rows, strict=True)
    return {
        name: replace(_plain(data), modes=data.modes).take(own) for name, own in named if len(own)
    }


def _plain(data: LifeData) -> LifeData:
    return replace(data, modes=None, groups=None, unused=(), findings=())


def _hazards(modes: Sequence[Fitted], time: float) -> tuple[Array, float, float]:
    """Each mode's share of the cumulative hazard in use, its logarithm, and that one's error.

    The modes' likelihoods are separate, so their estimates are independent.
    """
    logs, errors = np.array([delta(m, targets.reliability(m.use, time)) for m in modes])[..., 0].T
    total = float(logsumexp(logs))
    shares = np.exp(logs - total)
    return shares, total, float(np.sqrt(np.nansum((shares * errors) ** 2)))


@quietly
def b_life(
    modes: Sequence[Fitted], probability: float, confidence: float, sides: str
) -> tuple[Interval, Array]:
    """The product's, with its Wald interval; and each mode's share of the failures by then."""
    aim = np.log(-np.log1p(-probability))

    def excess(log_time: float) -> float:
        each = [targets.reliability(m.use, np.exp(log_time)).measure(m.model) for m in modes]
        return float(np.clip(logsumexp(each) - aim, -1e6, 1e6))

    def first(share: float) -> float:
        lives = (targets.b_life(m.use, share).measure(m.model).item() for m in modes)
        return float(np.clip(min(lives), -690, 690))

    low, high = first(probability / len(modes) / 2), first(probability) + 1e-6
    middle = brentq(excess, low, high, xtol=1e-12) if excess(low) < 0 < excess(high) else high
    shares, _, error = _hazards(modes, np.exp(middle))
    error /= (excess(middle + 1e-5) - excess(middle - 1e-5)) / 2e-5
    ends = np.exp(middle + error * _multiples(confidence, sides))
    return Interval(float(np.exp(middle)), *wanted(ends, sides)), shares


@quietly
def reliability(modes: Sequence[Fitted], time: float, confidence: float, sides: str) -> Interval:
    """The product of the modes' reliabilities, with its Wald interval."""
    _, total, error = _hazards(modes, time)
    ends = np.exp(-np.exp(total + error * _multiples(confidence, sides)))
    return Interval(float(np.exp(-np.exp(total))), *wanted(ends, sides))


def _multiples(confidence: float, sides: str) -> Array:
    tail = (1 - confidence) / (2 if sides == "both" else 1)
    return np.asarray(ndtri([tail, 1 - tail]))
