"""From a study to its plan."""

import math
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from ssalt_core.arrays import Array, listed, multiples, quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, alarm
from ssalt_core.model import QUANTITIES
from ssalt_core.planning import (
    cautions,
    criteria,
    kept,
    optimum,
    precision,
    robust,
    rounding,
    stress_choice,
    variants,
)
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import appended, floats
from ssalt_core.planning.solution import Figures, Solution, fixed
from ssalt_core.study.study import Study, conditions_of, free_stresses, has_own_design

_TIE = 1e-4  # in the loss: a stepped test that gains less than this is not worth its steps


@quietly
def solve(study: Study, sized: bool = True, exact: bool = False) -> Solution:
    """The study's best plan or, if it gives a design, that plan's figures, for large samples.

    Times that the planner chooses are rounded for the lab, unless they are wanted `exact`. Unless
    `sized`, the units needed are those of this very design. That still tells whether the study
    has enough, and saves planning anew for other numbers of units.
    """
    solution = _solve(_filled(study), sized, exact)
    single, is_open = _at_one_stress(solution, sized, exact), bool(free_stresses(study))
    if single and is_open and single.study.test.kind == study.test.kind:
        solution = single if not solution.loss < single.loss - _TIE else solution
    elif single and solution.design is None:
        refusal = alarm("one_stress_is_best", stress=conditions_of(single.study)[0])
        solution = replace(solution, refusal=refusal, instead=single)
    chosen = solution.study.to_dict()["stresses"] if is_open else None
    return replace(solution, plan=replace(solution.plan, study=study, stresses=chosen))


def _key(study: Study) -> bytes:
    """Most optima are the same for any number of units."""
    matters = has_own_design(study) or not study.test.estimates or variants.depends_on_units(study)
    return kept.digest(study) if matters else kept.digest(study, "units")


def _optimum(problem: Problem) -> optimum.Optimum:
    best = kept.once(("optimum", _key(problem.study)), lambda: optimum.optimise(problem))
    return optimum.Optimum(*(each.copy() for each in best))


def _filled(study: Study) -> Study:
    if not free_stresses(study):
        return study
    chosen = kept.once(
        ("stresses", _key(study)), lambda: stress_choice.filled(study).to_dict()["stresses"]
    )
    return study.changed({"stresses": deepcopy(chosen)})


def _at_one_stress(stepped: Solution, sized: bool, exact: bool) -> Solution | None:
    """The best test at just one of the conditions, where that can answer the question."""
    study = stepped.study
    needs_steps = stepped.problem.parameters.measured and not study.in_hand
    if len(study.stresses) <= 1 or needs_steps or has_own_design(study):
        return None
    try:
        model = stepped.problem.model
        conditions = sorted(set(conditions_of(study)), key=lambda at: model.log_scale(at).item())
        tests = [scheme_of(study).at_one_stress(study, condition) for condition in conditions]
    except InputError:  # a robust range names a stress that would be gone
        return None
    losses = [_optimum(Problem.of(test)).loss.item() for test in tests]
    if np.isnan(losses).all() or stepped.loss < np.nanmin(losses) - _TIE:
        return None
    # Of equals the harshest is the quickest, as when a count of failures ends the test.
    single = _solve(tests[np.less(losses, np.nanmin(losses) + _TIE).argmax()], sized, exact)
    return None if single.design is None else single


def _solve(study: Study, sized: bool, exact: bool) -> Solution:
    problem, scheme, is_given = Problem.of(study), scheme_of(study), has_own_design(study)
    if fault := cautions.fault(problem):
        return Solution(Figures(study, "no_optimum"), problem, refusal=fault)
    best = chosen = _optimum(problem)
    scenarios = robust.Scenarios.of(study)
    rule = optimum.rule(problem, best)

    def refused(finding: Finding) -> Solution:
        return Solution(
            Figures(study, "no_optimum"), problem, best, scenarios=scenarios, refusal=finding
        )

    if is_given:
        design = appended(scheme.given(problem), rule)
        scenarios = scenarios and scenarios.with_worst_for(study, design)
    else:
        if study.robust and scenarios and not _has_no_choice(problem):
            chosen, scenarios = robust.optimise(problem, scenarios, study.robust.rule, best, rule)
        if not chosen.found.item():
            refusal = refused(cautions.why_no_optimum(problem, chosen))
            return _with_enough_units(refusal) if sized else refusal
        design = appended(scheme.tidy(problem, chosen.design), rule)
        if study.test.given_counts:  # they are the user's own plan, if they cut a step short
            by_the_clock, own = (optimum.losses(problem, each) for each in (chosen.design, design))
            is_given = not abs(own - by_the_clock).item() < 1e-9
        slack = 0.02 if study.robust else 0.0
        design = design if exact else rounding.settable(problem, design, _most_loss(problem), slack)
    loss = optimum.losses(problem, design)[0]
    if not np.isfinite([loss, value := criteria.value(problem, loss)]).all():
        return refused(cautions.why_not_estimable(problem, design))
    groups = scheme.as_run(problem, design)
    failures = np.maximum(scheme.observe(problem, design).failures, 0)
    plan = Figures(
        study,
        "given" if is_given else "optimal",
        scheme.fields(problem, design),
        value.item(),
        floats(failures * sum(group.units for group in groups)),
        listed(np.exp(best.loss - loss).item()) if best.found.item() else None,
    )
    expected = (
        scheme.groups(problem, design)
        .expected(problem)
        .whole(problem, sum(g.units for g in groups))
    )
    solution = Solution(plan, problem, best, design, loss.item(), groups, expected, scenarios)
    figures = _precision(solution, value, sized) | scheme.figures(problem, design)
    acceleration = QUANTITIES["acceleration_factor"](problem.model, problem.question).estimate
    figures["acceleration_factor"] = listed(np.exp(acceleration).item())
    if scenarios:
        figures["worst_efficiency"] = scenarios.merit(design, "worst_case").item()
        figures["average_efficiency"] = scenarios.merit(design, "average").item()
    return replace(solution, plan=replace(plan, **figures))


def _has_no_choice(problem: Problem) -> bool:
    study = problem.study
    return len(study.test.groups or study.stresses) == 1 and scheme_of(study).solves(problem)


def _most_loss(problem: Problem) -> float:
    """With which the study's units meet its target, in large samples."""
    if problem.study.target is None:
        return np.inf
    value = precision.target_error(problem) ** 2 * problem.units
    return float((np.log(value) - 2 * problem.quantity.log_size).item())


def _units_needed(solution: Solution, value: Array, sized: bool = True) -> int | None:
    [needed] = variants.units_for(variants.by_units(solution), value, sized)
    return None if np.isnan(needed) else int(needed)


def _with_enough_units(refusal: Solution) -> Solution:
    """Where there is no plan for want of units, the target still has an answer."""
    study, problem = refusal.study, refusal.problem
    if not (study.target and variants.depends_on_units(study)) or study.robust:
        return refusal
    if criteria.has_head_start(study) and not problem.floor.any():
        return refusal
    needed = _units_needed(refusal, np.array([np.nan]))
    if needed is None or needed <= study.units:
        return refusal
    finding = alarm("more_units_give_a_plan", cause=refusal.refusal, units=needed)
    return replace(refusal, plan=replace(refusal.plan, units_needed=needed), refusal=finding)


def _precision(solution: Solution, value: Array, sized: bool) -> dict[str, Any]:
    study = solution.study
    if criteria.measure_of(study) not in ("factor", "bound"):
        return {}
    error = math.sqrt(value.item() / study.units)
    factor = listed(np.exp(precision.normal_multiple(study) * error))
    return {
        "standard_error": error,
        "precision_factor": None if study.criterion.kind == "reliability" else factor,
        "units_needed": _units_needed(solution, value, sized) if study.target else None,
    }


@quietly
def in_shifts(solution: Solution, shift: float) -> Solution | None:
    """The plan at whole multiples of `shift`, as a given one. None if no such plan works."""
    assert solution.design is not None
    design = rounding.at_multiples(solution.problem, solution.design, shift, np.empty(0))
    fields = scheme_of(solution.study).fields(solution.problem, design)
    if (
        "allocation" in fields
    ):  # inspections that now coincide merge, and the units are shared again
        times = multiples(np.array(fields["inspection_times"]), shift)
        times = np.clip(times, shift, multiples(solution.problem.end_time, shift, np.floor))
        fields |= {"inspection_times": floats(np.unique(times)), "allocation": None}
    try:
        study = fixed(replace(solution.plan, design=fields)).changed({"robust": None})
    except InputError:
        return None
    return found if (found := solve(study)).groups else None
