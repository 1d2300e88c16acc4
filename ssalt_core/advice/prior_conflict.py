"""Prior-data conflict: whether a study's earlier results contradict its planning values.

With ℓ the log-likelihood of those results, θ₀ the planning values and θ̂ the estimate, the test is

    2 (ℓ(θ̂) − ℓ(θ₀)) against χ², with a degree of freedom for each parameter fitted.

If nothing failed, the p-value is the probability of that under the planning values, exp ℓ(θ₀).
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from ssalt_core.base import limits
from ssalt_core.base.arrays import quietly
from ssalt_core.base.context import cached
from ssalt_core.base.errors import InputError
from ssalt_core.base.findings import Action, Finding, alarm, note
from ssalt_core.fitting.life_fit import LifeFit, estimate
from ssalt_core.fitting.next_test import best_known_condition, planning_values_from
from ssalt_core.fitting.planned_data import model_of
from ssalt_core.fitting.poisson_bound import least_favourable_model
from ssalt_core.inference.posterior import log_likelihoods
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solution import Solution
from ssalt_core.responses.life.data import LifeData
from ssalt_core.responses.life.history import historical_data
from ssalt_core.study import paths
from ssalt_core.study.model_spec import with_life, with_slopes
from ssalt_core.study.study import Study, digest

_SIGNIFICANCE = 0.01
"""Planning values are rough by nature, so only a plain conflict is reported."""


class _Conflict(NamedTuple):
    finding: Finding
    changes: dict[str, Any]
    """To the study, by dotted path, that would end it."""


def history_note(study: Study) -> Finding | None:
    """That a study's earlier results count, or why they do not."""
    if not (data := historical_data(study)):
        return note("earlier_not_counted") if study.earlier_results else None
    return note("counts_earlier", units=(data.units, "unit"), failures=(data.failures, "failure"))


def conflicts(solution: Solution) -> list[Finding]:
    """The alarm, if there is a conflict. Its actions set the fitted values."""
    conflict = _conflict(solution)
    return [conflict.finding] if conflict else []


def refitted(solution: Solution) -> Study | None:
    """If there is a conflict, the study with the fitted values as its planning values."""
    if conflict := _conflict(solution):
        with suppress(InputError):  # the fit is too wild to plan from
            return solution.summary.study.changed(conflict.changes)
    return None


def _conflict(solution: Solution) -> _Conflict | None:
    if not (data := historical_data(solution.study)):
        return None
    return cached(("conflict", digest(solution.study)), lambda: _tested(solution.problem, data))


@quietly
def _tested(problem: Problem, data: LifeData) -> _Conflict | None:
    if not (fit := _best_fit(problem, data)):
        return None
    at_planning_values = log_likelihoods(problem, data, problem.model).item()
    if data.failures:
        p_value = chdtrc(fit.parameters.size, 2 * max(fit.maximum - at_planning_values, 0))
        model, where = fit.model, best_known_condition(fit)
    else:
        p_value, model = np.exp(at_planning_values), least_favourable_model(fit, 0.5)
        where = model.harshest(data.conditions)
    if not p_value < _SIGNIFICANCE:
        return None
    changes = planning_values_from(fit, model, where, problem.study.life_stress.relation)
    values = paths.numbers({path: value for path, value in changes.items() if value is not None})
    finding = alarm(
        "guesses_contradicted" if data.failures else "guesses_outlived",
        fitted=changes["life_stress.points"][0]["scale"],
        stress=where,
        do=[Action(path, f"{value:g}") for path, value in values],
        guessed=np.exp(problem.model.log_scale(where)).item(),
        p=float(p_value),
        more=_other_estimates(fit),
    )
    return _Conflict(finding, changes | {"inputs": None, "robust": None})


def _other_estimates(fit: LifeFit) -> Finding | None:
    """Those of the slopes and the shape."""
    estimates = {
        fit.factors[f].slope_name: fit.factors[f].quoting.shown(fit.model.slopes[f].item())
        for f in fit.parameters.free_slopes
    }
    estimates |= {
        p.name: fit.model.response_values[p.name].item() for p in fit.parameters.free_response
    }
    clauses = [note("fitted_as", name=name, value=value) for name, value in estimates.items()]
    return note("fitted_also", values=clauses) if clauses else None


def _best_fit(problem: Problem, data: LifeData) -> LifeFit | None:
    """What the results cannot tell by themselves stays at its planning value."""
    life, declared = problem.study.life, model_of(problem.study)
    known_slopes = with_slopes(declared, [slope.item() for slope in problem.model.slopes])
    for spec in (declared, known_slopes, with_life(known_slopes, life.distribution, life.shape)):
        with suppress(InputError):
            fit = estimate(data, spec)
            shape = fit.coefficients.shape or 1
            if fit.status != "no_estimate" and limits.SHAPE[0] < shape < limits.SHAPE[1]:
                return fit
    return None
