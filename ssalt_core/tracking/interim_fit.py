"""The fit of a running test's results alone: what it can claim, and whether it is safe to stop.

To stop at the first look that meets a target would pick the luckiest of many intervals. So an early
stop needs the target to be met with a margin.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ssalt_core.base.arrays import quietly
from ssalt_core.fitting.attainment import meets_target
from ssalt_core.fitting.life_fit import LifeFit, estimate
from ssalt_core.fitting.planned_data import model_of
from ssalt_core.fitting.poisson_bound import FEW_FAILURES, can_bound, least_favourable_model
from ssalt_core.inference.intervals import working_limits
from ssalt_core.model.estimands import LifeEstimand
from ssalt_core.planning.problem import Problem
from ssalt_core.study.model_spec import slope_sds_of, with_life, with_slopes
from ssalt_core.study.study import Study, confidence_of
from ssalt_core.tracking.progress import Progress

_MARGIN = 2.0
"""In standard errors, by which a bound must clear a requirement for the test to stop early."""
_SPARE = 0.9
"""Of the width that a target allows, the part with which a test may stop early."""
_ENOUGH_FAILURES = 15
"""With fewer, a narrow interval or a high bound is often luck."""
_VAGUE = 30.0
"""A bound so many times below the estimate says less than one that assumes more."""
_METHOD = "calibrated"
"""Of all the intervals: that which the final fit will use by default."""


class LowerBound(NamedTuple):
    """A one-sided bound at the study's confidence, and what it assumes beyond the plan."""

    study: Study
    """Its criterion is what the bound is on."""
    estimate: float | None
    bound: float
    assumes_slopes: bool
    assumes_shape: bool


class IntervalEstimate(NamedTuple):
    """An estimate with its 95% interval, and the planning value of the same quantity."""

    study: Study
    """Its criterion is the quantity."""
    estimate: float
    low: float
    high: float
    planning_value: float


class InterimFit(NamedTuple):
    """What a fit would give if the test ended now."""

    has_estimate: bool = False
    factor: float = np.inf
    """The precision factor."""
    meets_target: bool = False
    may_stop: bool = False
    """The target is met with enough to spare that stopping for it spends no confidence."""
    lower_bound: LowerBound | None = None
    interval: IntervalEstimate | None = None
    """None without an estimate, or with few failures."""


@quietly
def interim_fit(progress: Progress, problem: Problem, end_time: float) -> InterimFit:
    """Fit the results so far. `end_time` is that of the test, should it carry on."""
    if progress.data is None:
        return InterimFit()
    fit, factor, interval = estimate(progress.data, model_of(progress.study)), np.inf, None
    study, estimand = _about_life(problem)
    if fit.has_estimate:
        tail = (1 - problem.goal.confidence) / 2
        [[centre, *ends]] = working_limits(fit, [problem.estimand], _METHOD, tail)
        factor = float(np.exp(np.nan_to_num(np.abs(ends - centre), nan=np.inf).max()))
    if fit.has_estimate and progress.failures > FEW_FAILURES:
        [limits] = working_limits(fit, [estimand], _METHOD, 0.025)
        figures = estimand.to_user(np.append(limits, estimand.working(problem.model)))
        interval = IntervalEstimate(study, *figures.tolist())
    is_met = bool(meets_target(fit, progress.study, _METHOD))
    may_stop = is_met and _has_margin(progress, fit, end_time)
    bound = _lower_bound(fit, problem)
    return InterimFit(fit.has_estimate, factor, is_met, may_stop, bound, interval)


def _about_life(problem: Problem) -> tuple[Study, LifeEstimand]:
    """The study and its estimand; the scale of life stands in for a criterion that is no life."""
    study = problem.study
    if study.criterion.kind not in ("acceleration_factor", "determinant", "trace"):
        return study, problem.estimand
    target = study.target and {"precision_factor": 2, "confidence": problem.goal.confidence}
    study = study.changed({"criterion": {"kind": "scale"}, "target": target})
    return study, Problem.of(study).estimand


def _has_margin(progress: Progress, fit: LifeFit, end_time: float) -> bool:
    study, target = progress.study, progress.study.target
    assert target
    is_young = progress.now < end_time / 2 and 2 * progress.failures < study.units
    # A requirement needs no failures if the level of life is all that the test must tell.
    needs_failures = not target.at_least or fit.parameters.unknown > 1
    if not study.test.estimates or (target.at_least and is_young):
        return False
    if needs_failures and progress.failures < _ENOUGH_FAILURES:
        return False
    if target.at_least:
        name, value = "confidence", min(ndtr(ndtri(confidence_of(study)) + _MARGIN), 1 - 1e-12)
    elif target.precision_factor:
        name, value = "precision_factor", target.precision_factor**_SPARE
    else:
        name, value = "standard_error", (target.standard_error or 0) * _SPARE
    return bool(meets_target(fit, study.changed({f"target.{name}": float(value)}), _METHOD))


def _lower_bound(fit: LifeFit, problem: Problem) -> LowerBound | None:
    """With as little assumed as will give one: nothing, then the slopes, then the shape too."""
    (study, estimand), confidence = _about_life(problem), problem.goal.confidence
    has_slopes, slopes = bool(problem.parameters.estimated_slopes), problem.model.slopes
    known_slopes = with_slopes(fit.spec, [slope.item() for slope in slopes], slope_sds_of(fit.spec))
    specs = {(False, False): fit.spec} | ({(True, False): known_slopes} if has_slopes else {})
    if problem.parameters.is_free("shape"):
        specs[has_slopes, True] = with_life(known_slopes, fit.distribution, study.life.shape)
    for assumptions, spec in specs.items():
        refit = fit if spec is fit.spec else fit.refitted(spec=spec)
        centre, lower = np.nan, -np.inf
        if can_bound(refit) and refit.data.failures <= FEW_FAILURES:
            lower = estimand.working(least_favourable_model(refit, confidence)).item()
        elif refit.has_estimate:
            [[centre, lower, _]] = working_limits(refit, [estimand], _METHOD, 1 - confidence)
        if np.isfinite(lower) and not centre - lower > np.log(_VAGUE):
            point = None if np.isnan(centre) else float(estimand.to_user(centre))
            return LowerBound(study, point, float(estimand.to_user(lower)), *assumptions)
    return None
