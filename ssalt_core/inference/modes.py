"""Independent failure modes: the data of each, and the product's life from all of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, softmax

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import earlier, targets
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import Interval, tail_of, wanted, working_limits


def by_mode(data: LifeData) -> dict[str, LifeData]:
    """In each, the other modes' failures are units last seen working. The commonest is first."""
    if not data.modes:
        return {}
    data = earlier.left_out(data)  # their modes are not known
    assert data.modes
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


def _hazards(modes: Sequence[Fitted], time: float) -> Array:
    """The logarithm of each mode's cumulative hazard in use."""
    return np.ravel([targets.reliability(m.use, time).measure(m.model) for m in modes])


def _joint(shares: Array, reaches: Array, method: str) -> Array:
    """From how far each mode's log hazard may lie below and above, (mode, side), to the total's.

    The modes' likelihoods are separate, so their errors are independent. Calibrated limits are
    combined on the hazards themselves, so that a rare mode with a wide limit counts in full.
    """
    if method == "wald":
        return np.sqrt(np.nansum((shares[:, None] * reaches) ** 2, axis=0)) * [-1, 1]
    return np.log1p(
        np.sqrt(np.nansum((shares[:, None] * np.expm1(reaches)) ** 2, axis=0)) * [-1, 1]
    )


@quietly
def b_life(
    modes: Sequence[Fitted], probability: float, method: str, confidence: float, sides: str
) -> tuple[Interval, Array]:
    """The product's, and each mode's share of the failures by then."""
    aim = np.log(-np.log1p(-probability))

    def excess(log_time: float) -> float:
        return float(np.clip(logsumexp(_hazards(modes, np.exp(log_time))) - aim, -1e6, 1e6))

    def first(share: float) -> float:
        lives = (targets.b_life(m.use, share).measure(m.model).item() for m in modes)
        return float(np.clip(min(lives), -690, 690))

    low, high = first(probability / len(modes) / 2), first(probability) + 1e-6
    middle = brentq(excess, low, high, xtol=1e-12) if excess(low) < 0 < excess(high) else high
    logs, before, after = (_hazards(modes, np.exp(middle + step)) for step in (0, -1e-5, 1e-5))
    shares, paces = softmax(logs), (after - before) / 2e-5
    # Each mode's own B-life at its own hazard is the same time.
    own = (
        targets.b_life(m.use, max(-np.expm1(-np.exp(h)), 1e-300))
        for m, h in zip(modes, logs, strict=True)
    )
    lives = np.array(
        [
            working_limits(m, [t], method, tail_of(confidence, sides))[0]
            for m, t in zip(modes, own, strict=True)
        ]
    )
    reaches = (lives[:, :1] - lives[:, :0:-1]) * paces[:, None]
    ends = np.exp(middle - _joint(shares, reaches, method) / np.nansum(shares * paces))
    return Interval(float(np.exp(middle)), *wanted(ends, sides)), shares


@quietly
def reliability(
    modes: Sequence[Fitted], time: float, method: str, confidence: float, sides: str
) -> Interval:
    """The product of the modes' reliabilities."""
    tail = tail_of(confidence, sides)
    logs = np.array(
        [working_limits(m, [targets.reliability(m.use, time)], method, tail)[0] for m in modes]
    )
    total = logsumexp(logs[:, 0])
    ends = np.exp(-np.exp(total + _joint(softmax(logs[:, 0]), logs[:, 1:] - logs[:, :1], method)))
    return Interval(float(np.exp(-np.exp(total))), *wanted(ends, sides))
