"""Whether a test met the target of its study, by the rule that its odds were worked out with."""

import numpy as np

from ssalt_core.arrays import quietly
from ssalt_core.inference import bounds, outcomes
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import tail_of, working_limits
from ssalt_core.model.quantities import Question
from ssalt_core.planning import criteria, solve
from ssalt_core.study.study import Study, conditions_of, confidence_of, use_of


@quietly
def meets_target(fitted: Fitted, study: Study, method: str) -> bool | None:
    """None without a target, or if the fit is of other stress factors than the study."""
    if study.target is None or len(fitted.use) != len(use_of(study)):
        return None
    if criteria.measure_of(study) == "passing" and fitted.data.conditions == list(
        conditions_of(study)
    ):
        return _is_passed(fitted, study)
    harshest, criterion = (
        fitted.coordinates.template.harshest(fitted.data.conditions),
        study.criterion,
    )
    harshest = (
        fitted.model.harshest(fitted.data.conditions) if fitted.fit.status == "ok" else harshest
    )
    question = Question(
        use_of(study), harshest, criterion.probability or np.nan, criterion.time or np.nan
    )
    target, confidence = outcomes.target_of(study, question), confidence_of(study)
    estimate, lower, upper = np.full((3, 1), np.nan)
    if fitted.fit.status == "bound":
        lower = target.measure(bounds.weakest(fitted, confidence))
    elif fitted.has_limits(method):
        tail = tail_of(confidence, "lower" if study.target.at_least else "both")
        estimate, lower, upper = working_limits(fitted, [target], method, tail).T
    factor = np.exp(np.maximum(upper - estimate, estimate - lower))
    error = outcomes.standard_errors(
        criterion.kind, question, fitted.coordinates, fitted.point[None], fitted.covariance[None]
    )
    return bool(outcomes.meets_target(study, factor, lower, error).item())


def _is_passed(fitted: Fitted, study: Study) -> bool:
    """No more failed than are allowed, and enough units ran for long enough."""
    data = fitted.data
    if data.failures > getattr(study.test, "allowed_failures", 0):
        return False
    for time in np.unique(data.start[~data.failed & (data.start > 0)])[::-1][:20]:
        units = data.count[data.failed | (data.start >= time)].sum()
        if units >= (solve(study.changed({"test.end_time": time})).plan.units_needed or np.inf):
            return True
    return False
