"""From a study to its plan."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import cautions, criteria, estimability, optimum, precision, robust
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group
from ssalt_core.planning.schemes import progressive, scheme_of
from ssalt_core.planning.schemes.base import floats
from ssalt_core.study.fields import DESIGN_FIELDS, Progressive
from ssalt_core.study.study import Study, has_own_design, without_design


@dataclass(frozen=True)
class Plan:
    """The answer to a study. docs/api.md says what each figure means."""

    study: Study
    status: Literal["optimal", "given", "no_optimum"]
    reason: str | None = None
    design: dict[str, Any] = field(default_factory=dict)
    """The fields of `test` that fix the plan, such as {"change_times": [885.3]}."""
    value: float | None = None
    expected_failures: list[float] | None = None
    warnings: list[str] = field(default_factory=list)
    efficiency: float | None = None
    standard_error: float | None = None
    precision_factor: float | None = None
    units_needed: int | None = None
    whole_units: list[int] | None = None
    survivor_fractions: list[float] | None = None
    longest_duration: float | None = None
    worst_efficiency: float | None = None
    average_efficiency: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt plan --json` prints."""
        study = self.study
        figures = {
            name: value for name, value in vars(self).items() if name not in ("study", "design")
        }
        always = {"status", "value", "expected_failures", "warnings"}
        always |= {"units_needed"} if study.target else set()
        always |= {"worst_efficiency"} if study.robust else set()
        shown = {
            name: value for name, value in figures.items() if value is not None or name in always
        }
        return {"status": self.status, DESIGN_FIELDS[study.test.kind]: None} | self.design | shown


@dataclass(frozen=True)
class Solution:
    """A plan, with the arrays behind it for the charts and analyses that start from it."""

    plan: Plan
    problem: Problem
    best: optimum.Optimum | None = None
    """The point-optimal design."""
    design: Array | None = None
    """The plan's own design: the optimal, the robust or the given one."""
    scenarios: robust.Scenarios | None = None

    @property
    def study(self) -> Study:
        return self.plan.study

    @property
    def groups(self) -> list[Group]:
        if self.design is None:
            return []
        return scheme_of(self.study).groups(self.problem, self.design)


def plan(study: Study) -> Plan:
    """Find the study's best plan or, if the study gives a design, evaluate that."""
    return solve(study).plan


def fixed(answer: Plan) -> Study:
    """The study with the plan's design written in."""
    return answer.study.changed({f"test.{name}": value for name, value in answer.design.items()})


@quietly
def solve(study: Study) -> Solution:
    problem, scheme = Problem.of(study), scheme_of(study)
    if reason := estimability.reasons(problem).item():
        return Solution(Plan(study, "no_optimum", reason), problem)
    warnings = list(cautions.model_warnings(problem))
    best = chosen = optimum.optimise(problem)
    scenarios = robust.Scenarios.of(study)

    def refusal(reason: str) -> Solution:
        answer = Plan(study, "no_optimum", reason, warnings=warnings)
        return Solution(answer, problem, best, scenarios=scenarios)

    if has_own_design(study):
        design = scheme.given(problem)
        scenarios = scenarios and scenarios.with_worst_for(study, design)
    else:
        if study.robust and scenarios:
            chosen, scenarios = robust.optimise(problem, scenarios, study.robust.rule, best)
        if not chosen.found.item():
            return _with_enough_units(refusal(cautions.why_no_optimum(problem, chosen)))
        design = chosen.design
    loss = optimum.losses(problem, design)[0]
    value = criteria.value(problem, loss).item()
    if not (np.isfinite(loss).item() and math.isfinite(value)):
        return refusal(cautions.why_not_estimable(problem, design))

    observed = scheme.observe(problem, design)
    answer = Plan(
        study,
        "given" if has_own_design(study) else "optimal",
        design=scheme.fields(problem, design),
        value=value,
        expected_failures=floats(np.maximum(observed.failures, 0) * study.units),
        warnings=[*cautions.warnings(problem, design, observed), *warnings],
        efficiency=_finite(np.exp(best.loss - loss).item()) if best.found.item() else None,
    )
    solution = Solution(answer, problem, best, design, scenarios)
    for extras in (_precision, _scheme_figures, _robustness):
        answer = replace(answer, **extras(replace(solution, plan=answer), design))
    return replace(solution, plan=answer)


@quietly
def values_by_units(solution: Solution, units: Array) -> Array:
    """The value that the study's plan would have with other numbers of units."""
    study = solution.study
    problem = Problem.of(without_design(study), {"units": units})
    if solution.design is not None and (has_own_design(study) or study.robust):
        return criteria.value(problem, optimum.losses(problem, solution.design)[0])
    best = optimum.optimise(problem)
    return np.where(best.found, criteria.value(problem, best.loss), np.nan)


@quietly
def units_for(solution: Solution, error: float) -> int | None:
    """The fewest units that give the plan a standard error of at most `error`."""
    value = np.array([solution.plan.value], float)
    needed = precision.units_for(
        solution.study, error, value, lambda n, _: values_by_units(solution, n)
    )
    return None if np.isnan(needed[0]) else int(needed[0])


def _with_enough_units(refusal: Solution) -> Solution:
    """Where there is no plan for want of units, the target still has an answer."""
    study, target = refusal.study, precision.target_error(refusal.study)
    if not target or study.robust or not precision.value_depends_on_units(study):
        return refusal
    needed = units_for(refusal, target)
    if needed is None or needed <= study.units:
        return refusal
    reason = f"{refusal.plan.reason} With {needed:,} units there is a plan that meets your target."
    return replace(refusal, plan=replace(refusal.plan, reason=reason, units_needed=needed))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _precision(solution: Solution, _: Array) -> dict[str, Any]:
    study, answer = solution.study, solution.plan
    if not criteria.is_variance(study.criterion.kind):
        return {}
    error = math.sqrt((answer.value or 0.0) / study.units)
    figures: dict[str, Any] = {"standard_error": error}
    if study.criterion.kind != "reliability":
        figures["precision_factor"] = _finite(
            float(np.exp(precision.normal_multiple(study) * error))
        )
    elif 1e-6 < (
        expected := solution.problem.quantity.estimate.item()
    ) < 1 - 1e-6 and 2 * error > min(expected, 1 - expected):
        caution = (
            "The margin reaches past 0% or 100% reliability, so the true interval is lopsided and "
            "the units needed are only a rough guide. Simulate the plan, to see how often its "
            "estimate keeps within your margin."
        )
        figures["warnings"] = [*answer.warnings, caution]
    if target := precision.target_error(study):
        figures["units_needed"] = units_for(solution, target)
        if figures["units_needed"] is None:
            beyond = f"The target needs more than {limits.UNITS:,} units. Relax it, or test harder."
            figures["warnings"] = [*figures.get("warnings", answer.warnings), beyond]
    return figures


def _scheme_figures(solution: Solution, design: Array) -> dict[str, Any]:
    test, problem = solution.study.test, solution.problem
    if "allocation" in solution.plan.design:
        return {"whole_units": [group.units for group in solution.groups]}
    if not isinstance(test, Progressive):
        return {}
    figures: dict[str, Any] = {
        "survivor_fractions": floats(np.clip(progressive.survivor_fractions(problem, design), 0, 1))
    }
    if test.conditional or test.removal.rule == "initial_fraction":
        figures["longest_duration"] = _finite(progressive.longest_duration(problem).item())
    return figures


def _robustness(solution: Solution, design: Array) -> dict[str, Any]:
    scenarios = solution.scenarios
    if solution.study.robust is None:
        return {}
    warnings = cautions.range_warnings(solution.study, scenarios.left_out if scenarios else 1.0)
    figures: dict[str, Any] = {"warnings": [*solution.plan.warnings, *warnings]}
    if scenarios:
        figures["worst_efficiency"] = scenarios.merit(design, "worst_case").item()
        figures["average_efficiency"] = scenarios.merit(design, "average").item()
    return figures
