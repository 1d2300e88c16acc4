"""Why a study has no plan, and what to beware of in one.

A finding suggests only changes that are sure to leave a plan. Those that may not, such as other
stresses, are tried first and offered as remedies (advice/remedies.py).
"""

from collections.abc import Iterator

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.findings import Finding, alarm, caution, note
from ssalt_core.model import confounding
from ssalt_core.model.use import UseProfile, conditions_in
from ssalt_core.planning import criteria, estimability, optimum, precision
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.rounding import FLOOR_SLACK
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.search.objective import Outcome
from ssalt_core.planning.solution import Solution
from ssalt_core.study.study import (
    conditions_of,
    earlier_conditions,
    factors_of,
    numeric_fields,
    use_of,
)

FEW_FAILURES = 5
_FAR = 5.0  # distance from the use stress to the nearest test stress, in widths of the test range
_EXTREME_FACTOR = 1e4  # life at use ÷ life at the mildest test condition
_BOILING = 100  # °C
_SMALL_FLOOR = 2


def fault(problem: Problem) -> Finding | None:
    """What rules out every design."""
    found: Finding | None = estimability.first_faults(problem).item()
    return (_confounded(problem) or found) if found and found.code == "inseparable" else found


def _confounded(problem: Problem) -> Finding | None:
    study = problem.study
    measured = {place: factors_of(study)[place] for place in problem.parameters.measured}
    conditions = (*conditions_of(study), *earlier_conditions(study))
    return confounding.finding(problem.model, conditions, use_of(study), measured)


def why_no_optimum(problem: Problem, best: optimum.Optimum) -> Finding:
    outcome, floor = Outcome(best.outcome.item()), (problem.floor * problem.units).item()
    if outcome == Outcome.UNSATISFIED:
        seen = note("between_readouts") if len(problem.numbers("test.readout_times")) else None
        return alarm("floor_out_of_reach", floor=floor, seen=seen)
    if own := scheme_of(problem.study).refusal(problem, best.design, outcome):
        return own
    if outcome == Outcome.HOPELESS:
        return why_not_estimable(problem, best.design)
    return alarm("steps_collapse", remedy=note("raise_the_floor" if floor else "set_a_floor"))


def why_not_estimable(problem: Problem, design: Array) -> Finding:
    scheme = scheme_of(problem.study)
    observed = scheme.observe(problem, design)
    is_own = problem.study.test.groups or not np.all(observed.possible)
    if is_own and (own := scheme.refusal(problem, design, None)):
        return own
    failing = np.nansum(observed.failures)
    if failing < 1e-4:
        return alarm("nothing_fails")
    return alarm("all_fail_together" if failing > 1 - 1e-6 else "failures_concentrated")


@quietly
def of(solution: Solution) -> list[Finding]:
    """All that is to be said beside the plan, or beside its refusal."""
    problem, design = solution.problem, solution.design
    if design is None:
        return list(_of_model(problem)) if solution.best else []
    own = [*_sparse_parts(solution), *_of_design(problem, design)] if solution.plan.value else []
    return [*own, *_of_model(problem), *_of_target(solution), *_of_ranges(solution)]


def _of_design(problem: Problem, design: Array) -> Iterator[Finding]:
    scheme, kind = scheme_of(problem.study), problem.study.criterion.kind
    observed = scheme.observe(problem, design)
    if criteria.is_singular(problem, observed.information).item():
        yield caution("part_of_the_model")
    if optimum.shortfall(problem, observed) > FLOOR_SLACK * problem.floor + 1e-9:
        seen = note("between_readouts") if len(problem.numbers("test.readout_times")) else None
        yield caution("below_the_floor", seen=seen)
    yield from scheme.cautions(problem, design)
    if kind == "trace":
        yield caution("trace")
    if (
        kind == "reliability"
        and not 1e-6 < (reliability := problem.quantity.estimate.item()) < 1 - 1e-6
    ):
        yield caution("extreme_reliability", level=round(reliability))


def _of_model(problem: Problem) -> Iterator[Finding]:
    study, model = problem.study, problem.model
    conditions, use, factors = conditions_of(study), use_of(study), factors_of(study)
    for factor, axis, slope in zip(factors, model.axes, model.slopes, strict=True):
        if abs(slope * axis.span) > 1e-12 and factor.lengthens_life(slope.item()):
            named = factor if factors[1:] else None
            yield caution("life_rises", factor=named, advice=note("check_the_guesses"))
        label = (factor.unit or "").strip("° ").lower()
        if axis.relation.usual_unit == "°C" and label in ("k", "kelvin", "f", "fahrenheit"):
            yield caution("label_is_not_celsius", unit=factor.unit)
    if study.model == "peck" and max(conditions)[0] > _BOILING:
        yield caution("above_boiling", limit=_BOILING)
    lives = np.append(model.log_scale(use), -np.log(model.rates(conditions)[:, 0]))
    harshest = model.harshest(conditions)
    if (row := model.harshest([harshest, *conditions_in(use)])) != harshest:
        is_row = isinstance(use, UseProfile)
        yield (
            caution("row_above_test", row=row) if is_row else caution("use_above_test", factor=None)
        )
    if barely := _confounded(problem):
        yield barely
    reach = (abs(model.x(use)[factor].item()) for factor in problem.parameters.measured)
    widths = (max(reach, default=1.0) - 1) / 2
    if earlier := earlier_conditions(study):
        x = np.array(model.x(np.transpose([*conditions, *earlier])))[problem.parameters.measured]
        at = np.ravel(model.x(use))[problem.parameters.measured]
        beyond = np.maximum(at - x.max(axis=1), x.min(axis=1) - at)
        widths = (beyond / np.ptp(x, axis=1)).max(initial=0.0)
        lives = np.append(lives, -np.log(model.rates(earlier)[:, 0]))
    times = np.exp(np.abs(lives[0] - np.clip(lives[0], lives[1:].min(), lives[1:].max())))
    if widths > _FAR or times > _EXTREME_FACTOR:
        away = note("widths_away", widths=widths) if widths > 0 else None
        yield caution("far_extrapolation", away=away, times=times)


def _of_target(solution: Solution) -> Iterator[Finding]:
    if not solution.study.target or solution.plan.units_needed is not None:
        return
    if precision.target_error(solution.problem) <= precision.UNREACHABLE:
        yield caution("requirement_not_exceeded")
    elif solution.study.test.stop:
        yield caution("count_sets_precision")
    else:
        has_prior = solution.problem.parameters.has_prior
        yield caution("slope_too_uncertain" if has_prior else "target_too_far", units=limits.UNITS)


def _of_ranges(solution: Solution) -> Iterator[Finding]:
    if (robust := solution.study.robust) is None:
        return
    values = numeric_fields(solution.study)
    for path, (low, high) in robust.ranges.items():
        if not low - 1e-9 * abs(low) <= values[path] <= high + 1e-9 * abs(high):
            yield caution("guess_outside_range", guess=values[path], low=low, high=high)
    if left_out := solution.scenarios.left_out if solution.scenarios else 1.0:
        yield caution("ranges_left_out", share=left_out)


def _sparse_parts(solution: Solution) -> Iterator[Finding]:
    problem, design, first = solution.problem, solution.design, solution.groups[0]
    assert design is not None
    study, part = problem.study, scheme_of(problem.study).part
    failing = np.clip(np.divide(solution.plan.expected_failures or [], study.units), 0, 1)
    shares = np.ones_like(failing) if part == "step" else design.ravel()[: len(failing)]
    idle = first.idle(problem.model) if part == "step" else shares < 1e-6
    if part == "step" and idle.any():
        floored = Problem.of(study, {"test.min_failures_per_step": _SMALL_FLOOR})
        helps = not problem.floor.any() and optimum.optimise(floored).found.item()
        remedy = note("use_every_stress", floor=_SMALL_FLOOR) if helps else None
        yield caution("idle_steps", steps=(np.flatnonzero(idle) + 1).tolist(), remedy=remedy)
    conditions = conditions_of(study)
    known = [(each,) for each in earlier_conditions(study) if problem.parameters.measured]
    parts = {
        at: note(part, number=at + 1, where=conditions[at] if part == "stress" else None)
        for at in np.flatnonzero(~idle).tolist()
    }
    if (
        not problem.parameters.measured or study.test.groups
    ):  # then it does not matter where the failures come
        parts, shares, failing = {0: note("the_test")}, np.ones(1), failing.sum(keepdims=True)
    for at, name in parts.items():
        if part != "inspection" and conditions[at:][:1] in known:
            continue
        units, chance = shares[at] * study.units, min(failing[at] / shares[at], 1.0)
        if (expected := units * chance) < FEW_FAILURES * (1 - FLOOR_SLACK):
            count = first.after_failures[at : at + 1]
            is_cut_short = count and failing[: at + 1].sum() * units > count[0] - 0.01
            of_none = round((1 - chance) ** units, 4)
            risk = None if is_cut_short or of_none < 0.005 else note("may_see_none", chance=of_none)
            yield caution("few_failures", part=name, expected=expected, risk=risk)
        elif first.destructive and units * (1 - chance) < 1:
            yield caution("all_may_fail", part=name, chance=round(chance**units, 6))
