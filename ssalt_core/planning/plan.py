"""From a study to its plan."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import (
    assumed_slopes,
    cautions,
    criteria,
    estimability,
    optimum,
    precision,
    robust,
    stress_choice,
)
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schedule import Group
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import COLLAPSES, floats, with_rule
from ssalt_core.study import words
from ssalt_core.study.study import (
    Study,
    conditions_of,
    free_stresses,
    has_own_design,
    without_design,
)

_TIE = 1e-4  # in the loss: a stepped test that gains less than this is not worth its steps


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
    stresses: list[Any] | None = None
    """Where the study left some open: all of them, or the one at which the whole test is best."""
    assumptions: list[str] | None = None
    chance_of_passing: float | None = None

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
        return {"status": self.status, study.test.design_field: None} | self.design | shown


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
    instead: "Solution | None" = None
    """Where no stepped plan is best because a test at one stress is better: that test."""

    @property
    def study(self) -> Study:
        """With the chosen stresses written in. `plan.study` is the study as it was asked."""
        return self.problem.study

    @property
    def loss(self) -> float:
        """Of the plan's own design; NaN without one."""
        return np.nan if self.design is None else optimum.losses(self.problem, self.design).item()

    @property
    def groups(self) -> list[Group]:
        if self.design is None:
            return []
        return scheme_of(self.study).groups(self.problem, self.design)


def fixed(answer: Plan) -> Study:
    """The study with the plan's stresses and design written in."""
    study = answer.study
    if answer.stresses and len(answer.stresses) < len(study.stresses):
        study = scheme_of(study).at_one_stress(study, tuple(np.ravel(answer.stresses).tolist()))
    elif answer.stresses:
        study = study.changed({"stresses": answer.stresses})
    return study.changed({f"test.{name}": value for name, value in answer.design.items()})


@quietly
def solve(study: Study, sized: bool = True) -> Solution:
    """The study's best plan or, if it gives a design, that plan's figures, for large samples.

    Unless `sized`, the units needed are those of this very design. That still tells whether the
    study has enough, and saves planning anew for other numbers of units.
    """
    solution = _solve(stress_choice.filled(study), sized)
    single = _at_one_stress(solution, sized)
    is_open = bool(free_stresses(study))
    if single and is_open and single.study.test.kind == study.test.kind:
        solution = single if not solution.loss < single.loss - _TIE else solution
    elif single and solution.design is None:
        stress = words.at_stress(study, conditions_of(single.study)[0])
        reason = f"{COLLAPSES} With no slope to measure, test all the units at {stress}."
        solution = replace(solution, plan=replace(solution.plan, reason=reason), instead=single)
    chosen = solution.study.to_dict()["stresses"] if is_open else None
    return replace(solution, plan=replace(solution.plan, study=study, stresses=chosen))


def _at_one_stress(stepped: Solution, sized: bool) -> Solution | None:
    """The best test at just one of the conditions, where that can answer the question."""
    study = stepped.study
    if len(study.stresses) == 1 or stepped.problem.parameters.measured or has_own_design(study):
        return None
    try:
        tests = [
            scheme_of(study).at_one_stress(study, condition)
            for condition in dict.fromkeys(conditions_of(study))
        ]
    except InputError:  # a robust range names a stress that would be gone
        return None
    losses = [optimum.optimise(Problem.of(test)).loss.item() for test in tests]
    if np.isnan(losses).all() or stepped.loss < np.nanmin(losses) - _TIE:
        return None
    single = _solve(tests[int(np.nanargmin(losses))], sized)
    return None if single.design is None else single


def _solve(study: Study, sized: bool) -> Solution:
    problem, scheme = Problem.of(study), scheme_of(study)
    if reason := estimability.reasons(problem).item():
        if reason == estimability.CONFOUNDED:
            reason += f" {estimability.confounding_advice(problem)}"
        return Solution(Plan(study, "no_optimum", reason), problem)
    warnings = list(cautions.model_warnings(problem))
    if not study.test.estimates:
        return _prove(problem, warnings)
    best = chosen = optimum.optimise(problem)
    scenarios, rule = robust.Scenarios.of(study), scheme.rule(problem, _expected_shares)

    def refusal(reason: str) -> Solution:
        answer = Plan(study, "no_optimum", reason, warnings=warnings)
        return Solution(answer, problem, best, scenarios=scenarios)

    if has_own_design(study):
        design = with_rule(scheme.given(problem), rule)
        scenarios = scenarios and scenarios.with_worst_for(study, design)
    else:
        if study.robust and scenarios and not (problem.steps == 1 and scheme.solves(problem)):
            chosen, scenarios = robust.optimise(problem, scenarios, study.robust.rule, best, rule)
        if not chosen.found.item():
            refused = refusal(cautions.why_no_optimum(problem, chosen))
            return _with_enough_units(refused) if sized else refused
        design = with_rule(chosen.design, rule)
    loss = optimum.losses(problem, design)[0]
    value = criteria.value(problem, loss).item()
    if not (np.isfinite(loss).item() and math.isfinite(value)):
        return refusal(cautions.why_not_estimable(problem, design))

    observed = scheme.observe(problem, design)
    answer = replace(
        _described(problem, design),
        value=value,
        warnings=[*cautions.warnings(problem, design, observed), *warnings],
        efficiency=_finite(np.exp(best.loss - loss).item()) if best.found.item() else None,
    )
    solution = Solution(answer, problem, best, design, scenarios)
    solution = replace(solution, plan=replace(answer, **_precision(solution, sized)))
    return replace(solution, plan=replace(solution.plan, **_robustness(solution, design)))


def _described(problem: Problem, design: Array) -> Plan:
    """The figures that every plan has, and those of its scheme."""
    study, scheme = problem.study, scheme_of(problem.study)
    units = sum(group.units for group in scheme.groups(problem, design))
    return Plan(
        study,
        "given" if has_own_design(study) else "optimal",
        design=scheme.fields(problem, design),
        expected_failures=floats(np.maximum(scheme.observe(problem, design).failures, 0) * units),
        assumptions=assumed_slopes.sentences(problem, design) or None,
        **scheme.figures(problem, design),
    )


def _prove(problem: Problem, warnings: list[str]) -> Solution:
    """A test that estimates nothing has no criterion to optimise: its design is computed."""
    study, scheme = problem.study, scheme_of(problem.study)
    design = scheme.given(problem) if has_own_design(study) else scheme.solve(problem)
    if not ((design > 0) & (design <= limits.MAGNITUDE)).all():
        reason = (
            f"No test of up to {limits.UNITS:,} units proves this requirement in a time that can "
            "be used. Test longer or harder, and check the requirement and the slope."
        )
        return Solution(Plan(study, "no_optimum", reason, warnings=warnings), problem)
    return Solution(replace(_described(problem, design), warnings=warnings), problem, None, design)


def _expected_shares(study: Study) -> Array | None:
    problem = Problem.of(study)
    best = optimum.optimise(problem, rough=True)
    return scheme_of(study).observe(problem, best.design).failures if best.found.item() else None


@quietly
def values_by_units(solution: Solution, units: Array) -> Array:
    """The value that the study's plan would have with other numbers of units."""
    study = solution.study
    problem = Problem.of(without_design(study), {"units": units})
    if solution.design is not None and (has_own_design(study) or study.robust):
        return criteria.value(problem, optimum.losses(problem, solution.design)[0])
    best = optimum.optimise(problem)
    loss = best.loss
    if solution.design is not None and len(rule := solution.design[len(best.design) :]):
        loss = optimum.losses(problem, with_rule(best.design, rule))[0]
    return np.where(best.found, criteria.value(problem, loss), np.nan)


@quietly
def units_for(solution: Solution, error: Array, sized: bool = True) -> int | None:
    """The fewest units that give the plan a standard error of at most `error`."""
    value = np.array([solution.plan.value], float)
    needed = precision.units_for(
        solution.study, error, value, lambda n, _: values_by_units(solution, n) if sized else value
    )
    return None if np.isnan(needed[0]) else int(needed[0])


def _with_enough_units(refusal: Solution) -> Solution:
    """Where there is no plan for want of units, the target still has an answer."""
    study, target = refusal.study, precision.target_error(refusal.problem)
    if target is None or study.robust or not precision.value_depends_on_units(study):
        return refusal
    if refusal.problem.parameters.has_prior and not refusal.problem.floor.any():
        return refusal
    needed = units_for(refusal, target)
    if needed is None or needed <= study.units:
        return refusal
    reason = f"{refusal.plan.reason} With {needed:,} units there is a plan that meets your target."
    return replace(refusal, plan=replace(refusal.plan, reason=reason, units_needed=needed))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _precision(solution: Solution, sized: bool) -> dict[str, Any]:
    study, answer = solution.study, solution.plan
    if not criteria.is_variance(study.criterion.kind):
        return {}
    error = math.sqrt((answer.value or 0.0) / study.units)
    figures: dict[str, Any] = {"standard_error": error}
    if study.criterion.kind != "reliability":
        factor = float(np.exp(precision.normal_multiple(study) * error))
        figures["precision_factor"] = _finite(factor)
    if (target := precision.target_error(solution.problem)) is not None:
        figures["units_needed"] = units_for(solution, target, sized)
        if figures["units_needed"] is None:
            figures["warnings"] = [*answer.warnings, _out_of_reach(solution, target.item())]
    return figures


def _out_of_reach(solution: Solution, target: float) -> str:
    said = "No number of units can reach the target:"
    if target <= precision.UNREACHABLE:
        return f"{said} by your own guesses the product does not exceed the requirement."
    if solution.problem.parameters.has_prior:
        return (
            f"{said} the doubt about the slope is too large, and this test cannot reduce it. Relax "
            "the target, or find a narrower range for the slope."
        )
    return f"The target is out of reach: it needs more than {limits.UNITS:,} units. Relax it."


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
