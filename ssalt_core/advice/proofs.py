"""Remedies that are demonstrations: in place of a test that measures, or of one seldom passed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ssalt_core.advice.sizing import REACH
from ssalt_core.advice.verdict import Assessment, assessed, wanted_chance
from ssalt_core.model import QUANTITIES
from ssalt_core.planning import Problem, criteria, rounding, scheme_of
from ssalt_core.planning.schemes import demonstration
from ssalt_core.study.study import Study, as_written, without_design
from ssalt_core.study.typed import YEAR, hours_in

USUAL_CHANCE = 0.8
_PROOF_CONFIDENCE = 0.9
_MOST_ALLOWED = 200  # failures


def instead(now: Assessment) -> Iterator[Assessment]:
    """Of the user's requirement, or else of one that the guessed product clearly meets."""
    solution, study = now.solution, without_design(now.solution.study)
    kind, problem = study.criterion.kind, solution.problem
    if not criteria.is_variance(kind) or kind == "acceleration_factor":
        return
    target: dict[str, Any] = study.to_dict().get("target") or {}
    if not target.get("at_least"):
        target = {"at_least": _requirement(problem), "confidence": _PROOF_CONFIDENCE}
    stress = as_written(study, solution.harshest)
    proof = study.changed(
        {"test": {"kind": "demonstration"}, "stresses": [stress], "target": target}
    )
    longest = solution.length
    allowed = _fewest_allowed(proof, wanted_chance(proof), longest) or 0
    found = assessed(proof.changed({"test.allowed_failures": allowed}))
    if found.solution.design is not None and found.solution.length <= REACH * longest:
        yield found


def _requirement(problem: Problem) -> float:
    """Half the guessed life, or twice the share failing, as a round figure."""
    study = problem.study
    guess = QUANTITIES[study.criterion.kind](problem.model, problem.question).estimate.item()
    if study.criterion.kind == "reliability":
        return round(1 - float(f"{1 - guess**2:.1g}"), 12)
    life, year = np.exp(guess) / 2, YEAR / (hours_in(study.time_unit) or YEAR)
    unit = year if life > year else 1
    return float(f"{float(f'{life / unit:.2g}') * unit:.5g}")


def _fewest_allowed(proof: Study, chance: float, longest: float = np.inf) -> int | None:
    """The fewest failures to allow for this chance of passing, in a test no longer than that."""
    timed = getattr(proof.test, "end_time", None) is not None
    allowed = np.arange(_MOST_ALLOWED if timed else min(proof.units, _MOST_ALLOWED))
    problem, scheme = Problem.of(proof, {"test.allowed_failures": allowed}), scheme_of(proof)
    design = scheme.given(problem) if timed else rounding.settable(problem, scheme.solve(problem))
    will_do = (demonstration.chance_of_passing(problem, design) >= chance) & (design[0] <= longest)
    return int(will_do.argmax()) if will_do.any() else None


def most_allowed(proof: Study, length: float) -> int:
    """The most failures with which a test of that length still proves the requirement."""
    allowed = np.arange(min(proof.units, _MOST_ALLOWED))
    problem = Problem.of(proof, {"test.allowed_failures": allowed})
    times = rounding.settable(problem, scheme_of(proof).solve(problem))[0]
    return max(int((times <= length).sum()) - 1, 0)


def _more_failures_allowed(proof: Study, longest: float) -> Study | None:
    """A test that allows failures is longer or larger, and a good product passes it more often."""
    for chance in (max(wanted_chance(proof), USUAL_CHANCE), wanted_chance(proof)):
        if (allowed := _fewest_allowed(proof, chance, longest)) is not None:
            return proof.changed({"test.allowed_failures": allowed})
    return None


def longer(now: Assessment) -> Iterator[Assessment]:
    study = now.solution.study.changed({"test.end_time": None, "test.allowed_failures": 0})
    if found := _more_failures_allowed(study, REACH * now.solution.length):
        yield assessed(found)


def larger(now: Assessment) -> Iterator[Assessment]:
    if now.solution.design is None:
        return
    study = now.solution.study
    timed = study.changed({"test.end_time": now.solution.length})
    if found := _more_failures_allowed(timed, np.inf):
        units = assessed(found).solution.plan.units_needed
        if units and study.units < units <= REACH * study.units:
            yield assessed(found.changed({"units": units}))
