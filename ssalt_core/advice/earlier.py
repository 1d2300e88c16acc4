"""What is to be said of a study's earlier results: above all, that they contradict its guesses."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Action, Finding, alarm, note
from ssalt_core.inference import Fitted, bounds, earlier, planned
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.next_test import best_known, guesses_from
from ssalt_core.inference.posterior import of_data
from ssalt_core.inference.sample import Sample
from ssalt_core.planning import Problem, Solution
from ssalt_core.study import paths
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study

_UNLIKELY = 0.01


def counted(study: Study) -> Finding | None:
    """That they count, or why they do not."""
    if not (data := earlier.of(study)):
        return note("earlier_not_counted") if study.earlier_results else None
    return note("counts_earlier", units=(data.units, "unit"), failures=(data.failures, "failure"))


def findings(solution: Solution) -> list[Finding]:
    found = solution.study.in_hand and _contradiction(solution.study.to_json())
    return [found[0]] if found else []


def refitted(solution: Solution) -> Study | None:
    """The study with fitted values for its guesses, if the results contradict those."""
    found = solution.study.in_hand and _contradiction(solution.study.to_json())
    with suppress(InputError):  # the fit is too wild to plan from
        return solution.plan.study.changed(found[1]) if found else None
    return None


@lru_cache(maxsize=16)
@quietly
def _contradiction(text: str) -> tuple[Finding, dict[str, Any]] | None:
    """By the likelihood ratio; with the changes to the study that would end it."""
    problem = Problem.of(study := parse_study(text.encode()))
    data, fitted = earlier.of(study), _best_fit(problem)
    if data is None or fitted is None:
        return None
    guessed = of_data(problem, Sample.of(data), problem.model).item()
    if data.failures:
        p, model = chdtrc(fitted.coordinates.size, 2 * max(fitted.peak - guessed, 0)), fitted.model
    else:
        p, model = np.exp(guessed), bounds.weakest(fitted, 0.5)
    if not p < _UNLIKELY:
        return None
    where = best_known(fitted) if data.failures else model.harshest(data.conditions)
    changes = guesses_from(fitted, model, where, study.life_stress.relation)
    changes |= {"inputs": None, "robust": None}
    values = paths.numbers({path: value for path, value in changes.items() if value is not None})
    actions = [Action(path, f"{value:g}") for path, value in values]
    found = {"fitted": changes["life_stress.points"][0]["scale"], "stress": where, "do": actions}
    scale = np.exp(problem.model.log_scale(where)).item()
    found |= {"guessed": scale, "p": float(p), "more": _more(fitted)}
    return alarm("guesses_contradicted" if data.failures else "guesses_outlived", **found), changes


def _more(fitted: Fitted) -> Finding | None:
    parameters, model = fitted.coordinates.parameters, fitted.model
    named = {
        fitted.factors[f].slope_name: fitted.factors[f].quoting.shown(model.slopes[f].item())
        for f in parameters.factors
    }
    named |= {"shape": model.shape.item()} if parameters.has_shape else {}
    values = [note("fitted_as", name=name, value=value) for name, value in named.items()]
    return note("fitted_also", values=values) if values else None


def _best_fit(problem: Problem) -> Fitted | None:
    """What the results cannot tell by themselves stays as it was guessed."""
    data, own = earlier.of(problem.study), planned.model_of(problem.study)
    assert data
    assert own
    known = own._replace(slopes=tuple(s.item() for s in problem.model.slopes), slope_sds=())
    for model in (own, known, known._replace(shape=problem.study.life.shape)):
        with suppress(InputError):
            fitted = estimate(data, *model)
            shape = fitted.fit.shape or 1
            if fitted.fit.status != "no_estimate" and limits.SHAPE[0] < shape < limits.SHAPE[1]:
                return fitted
    return None
