"""What the results so far can claim, and whether it is safe to stop on them."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ssalt_core.arrays import quietly
from ssalt_core.inference import Fitted, bounds, planned
from ssalt_core.inference.attainment import meets_target
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.intervals import working_limits
from ssalt_core.inference.outcomes import target_of
from ssalt_core.planning import Problem
from ssalt_core.study.study import Study, confidence_of
from ssalt_core.tracking.progress import Progress

_MARGIN = 2.0
"""In standard errors, by which a bound must clear a requirement for the test to stop early."""
_SPARE = 0.9
"""Of the width that a target allows, the part with which a test may stop early."""
_ENOUGH = 15  # failures, with fewer of which a narrow interval or a high bound is often luck
_VAGUE = 30.0  # a bound so many times below the estimate says less than one that assumes more


class Claim(NamedTuple):
    study: Study
    """Its criterion is what the claim is about."""
    estimate: float | None
    bound: float
    """One-sided, at the study's confidence."""
    assumes_slopes: bool
    assumes_shape: bool
    """Beyond what the plan takes as known."""


class Alone(NamedTuple):
    """What the results give without the guesses, with its 95% interval."""

    study: Study
    """Its criterion is what the figures are of."""
    estimate: float
    low: float
    high: float
    guess: float


class Present(NamedTuple):
    """What a fit would give if the test ended now."""

    has_estimate: bool = False
    factor: float = np.inf
    meets_target: bool = False
    may_stop: bool = False
    """The target is met with enough to spare that stopping for it spends no confidence."""
    claim: Claim | None = None
    alone: Alone | None = None


@quietly
def present(progress: Progress, problem: Problem, length: float) -> Present:
    """`length` is that of the test, should it carry on."""
    study, model = progress.study, planned.model_of(progress.study)
    if progress.data is None or model is None:
        return Present()
    fitted = estimate(progress.data, *model)
    factor, is_found = np.inf, fitted.fit.status == "ok"
    if is_found:
        target, tail = target_of(study, problem.question), (1 - confidence_of(study)) / 2
        [[middle, *ends]] = working_limits(fitted, [target], "calibrated", tail)
        factor = float(np.exp(np.nan_to_num(np.abs(ends - middle), nan=np.inf).max()))
    meets = bool(meets_target(fitted, study, "calibrated"))
    may_stop = meets and _has_to_spare(progress, fitted, length)
    alone = _alone(fitted, problem) if is_found and progress.failures > bounds.FEW else None
    return Present(is_found, factor, meets, may_stop, _claim(fitted, problem), alone)


def _about_life(study: Study) -> Study:
    if study.criterion.kind not in ("acceleration_factor", "determinant", "trace"):
        return study
    target = study.target and {"precision_factor": 2, "confidence": confidence_of(study)}
    return study.changed({"criterion": {"kind": "scale"}, "target": target})


def _alone(fitted: Fitted, problem: Problem) -> Alone:
    quantity = target_of(study := _about_life(problem.study), problem.question)
    [figures] = working_limits(fitted, [quantity], "calibrated", 0.025)
    guess = quantity.measure(problem.model)
    return Alone(study, *quantity.shown(np.append(figures, guess)).tolist())


def _has_to_spare(progress: Progress, fitted: Fitted, length: float) -> bool:
    """Whoever looks often and stops at the first good look picks the luckiest of many bounds."""
    study, target = progress.study, progress.study.target
    assert target
    is_young = progress.now < length / 2 and 2 * progress.failures < study.units
    # A requirement needs no failures if the level of life is all that the test must tell.
    needs_failures = not target.at_least or fitted.coordinates.parameters.unknown > 1
    if not study.test.estimates or (target.at_least and is_young):
        return False
    if needs_failures and progress.failures < _ENOUGH:
        return False
    stricter = {
        "at_least": {"confidence": min(ndtr(ndtri(confidence_of(study)) + _MARGIN), 1 - 1e-12)},
        "precision_factor": {"precision_factor": (target.precision_factor or 1) ** _SPARE},
        "standard_error": {"standard_error": (target.standard_error or 0) * _SPARE},
    }
    [changes] = [own for name, own in stricter.items() if getattr(target, name)]
    strict = study.changed({f"target.{name}": float(value) for name, value in changes.items()})
    return bool(meets_target(fitted, strict, "calibrated"))


def _claim(fitted: Fitted, problem: Problem) -> Claim | None:
    """With as little assumed as will give a bound."""
    study, parameters = _about_life(problem.study), problem.parameters
    confidence = confidence_of(study)
    quantity, guesses = target_of(study, problem.question), problem.model.slopes
    slopes = tuple(guess.item() for guess in guesses)
    for assumes_slopes, assumes_shape in dict.fromkeys(
        [
            (False, False),
            (bool(parameters.measured), False),
            (bool(parameters.measured), parameters.has_shape),
        ]
    ):
        fitted = fitted.again(slopes=slopes) if assumes_slopes and not assumes_shape else fitted
        fitted = fitted.again(slopes=slopes, shape=study.life.shape) if assumes_shape else fitted
        middle, lower = np.nan, -np.inf
        if bounds.can_bound(fitted) and fitted.data.failures <= bounds.FEW:
            lower = quantity.measure(bounds.weakest(fitted, confidence)).item()
        elif fitted.fit.status == "ok":
            [[middle, lower, _]] = working_limits(fitted, [quantity], "calibrated", 1 - confidence)
        if np.isfinite(lower) and not middle - lower > np.log(_VAGUE):
            shown = None if np.isnan(middle) else float(quantity.shown(middle))
            return Claim(study, shown, float(quantity.shown(lower)), assumes_slopes, assumes_shape)
    return None
