"""Changes that lift a verdict. Each is planned and judged before it is offered."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.advice import hedges, proofs, sizing
from ssalt_core.advice.odds import WIDEST
from ssalt_core.advice.sizing import REACH
from ssalt_core.advice.trials import Aim, first_that, round_values
from ssalt_core.advice.verdict import (
    MOST_LOST,
    RANKS,
    Assessment,
    assess,
    assessed,
    wanted_chance,
)
from ssalt_core.analysis import other_profiles
from ssalt_core.analysis.two_chambers import at_constant_stress
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.model import confounding, plausible_range
from ssalt_core.model.quoting import RANGE_IN_SDS
from ssalt_core.planning import (
    criteria,
    scheme_of,
    solve,
    stress_choice,
)
from ssalt_core.study.study import (
    Study,
    as_written,
    conditions_of,
    has_own_design,
    unconstrained,
    use_of,
    without_design,
)

_KEPT = {"readout_times", "change_after_failures", "stop_after_failures", "min_failures_per_step"}
"""When a step is added."""
SHOWN = 3
"""So many remedies lead the others."""
_BURDENS = {
    "stresses": 1.0,
    "robust": 1.0,
    "constant": 2.0,
    "known_slope": 2.5,
    "demonstration": 3.0,
}
_CLEAR = 0.05  # a difference in chance that is more than noise


class Change(NamedTuple):
    kind: str
    study: Study
    assessment: Assessment
    order: tuple[int, bool, float]
    """The best verdict comes first; among equals, what costs and assumes the least."""


Candidates = Iterator[Assessment | None]


def kinds(now: Assessment) -> Mapping[str, Callable[[Assessment], Candidates]]:
    """Those that are worth a search."""
    study = now.solution.study
    if criteria.measure_of(study) == "passing":
        return {} if now.verdict == "good" else _PROVING
    hedging = _HEDGING if study.doubt else {"counts": hedges.counts} if study.test.stop else {}
    if now.needs_remedy:
        return {**_ESTIMATING, **(_PACING if study.test.groups else {}), **hedging}
    is_fragile = study.target and study.doubt and _under_doubt(now) < wanted_chance(study) - _CLEAR
    return hedging if is_fragile else {}


def _under_doubt(each: Assessment) -> float:
    return each.risk.odds.chance if each.risk else 0.0


def _helps(now: Assessment, other: Assessment) -> bool:
    """It lifts the verdict. Or it keeps that, and ends a gamble or does clearly better in doubt."""
    is_good_too = now.verdict == other.verdict == "good"
    if not (is_good_too and now.solution.study.doubt and other.risk):
        return other.rank > now.rank
    if now.is_gamble or other.is_gamble:
        return not other.is_gamble
    return _under_doubt(other) >= _under_doubt(now) + _CLEAR


@quietly
def changes(now: Assessment, kind: str, only_good: bool = False) -> list[Change]:
    """`only_good` spares the search for a size or a length that would still fall short."""
    found, search = [], kinds(now)[kind]
    if only_good and search in (_length, _units):
        search = partial(search, only_good=True)
    with suppress(InputError):  # the changed study would lie past a limit
        for other in search(now):
            if other and _helps(now, other):
                order = (-other.rank, other.is_gamble, _burden(now, kind, other))
                found.append(Change(kind, other.solution.plan.study, other, order))
    return found


def leading(now: Assessment, search: Callable[[str, bool], list[Change]]) -> Iterator[Change]:
    """The best `SHOWN` of all the changes are among these, which take far fewer simulations.

    `search` is `changes`, for this assessment.
    """
    orders: list[tuple[int, bool, float]] = []
    for kind in sorted(kinds(now), key=lambda kind: _BURDENS.get(kind, 0)):
        at_best = (-RANKS["good"], False, _BURDENS.get(kind, 0))
        if sum(order < at_best for order in orders) < SHOWN:
            found = search(kind, now.verdict == "hopeless")
            orders += [change.order for change in found]
            yield from found
    if now.verdict == "hopeless" and not any(order[0] == -RANKS["good"] for order in orders):
        for kind in ("length", "units"):
            yield from search(kind, False)


def ranked(found: Iterable[Change]) -> list[Change]:
    return sorted(found, key=lambda change: (change.order, change.kind != "stresses"))


def _burden(now: Assessment, kind: str, other: Assessment) -> float:
    """Roughly, by how many times a change multiplies the cost of the test."""
    old, new = now.solution, other.solution
    if kind == "units":
        return new.study.units / old.study.units
    if kind == "profiles":
        return max(new.length / other_profiles.length_of(old), 1) - 0.1
    if kind in ("length", "counts"):
        return new.length / old.length
    return _BURDENS[kind]


def _least_that_lifts(
    now: Assessment,
    values: list[float],
    judge: Callable[[float], Assessment | None],
    aim: Aim | None = None,
    only_good: bool = False,
) -> Assessment | None:
    """It aims for a good verdict, and for one that is well clear of hopeless if it can."""
    remembered = cache(judge)
    if now.verdict == "good":
        return first_that(values, judge, partial(_helps, now))
    ranks = [RANKS["good"]] if only_good else range(RANKS["good"], now.rank, -1)
    for rank, part in product(ranks, (0.5, 0.75, 1.0)):

        def will_do(other: Assessment, rank: int = rank, part: float = part) -> bool:
            if other.rank < rank or other.odds is None or part == 1:
                return other.rank >= rank
            is_met = other.verdict == "good" and other.solution.study.target is not None
            is_narrow = is_met or not other.odds.factors[0.5] > part * WIDEST
            return is_narrow and other.odds.lost <= part * MOST_LOST

        if found := first_that(values, remembered, will_do, aim):
            return found
        aim = None
    return None


def _units(now: Assessment, only_good: bool = False) -> Candidates:
    asked = sizing.for_trials(now.solution).plan.study
    if asked.test.stop:  # it is the count that sets the precision
        return
    most = min(REACH * now.solution.study.units, limits.UNITS)
    within_reach = now.verdict != "good" and (now.solution.plan.units_needed or np.inf) <= most
    needed = sizing.units_needed(now.solution) if within_reach else None
    if needed and asked.units < needed <= most:
        enough = assessed(asked.changed({"units": needed}))
        if enough.verdict == "good":
            yield enough
            return
    counts = sorted({round(n) for n in round_values(asked.units, most, 1.1)} - {asked.units})
    yield _least_that_lifts(
        now, [*counts], lambda n: assessed(asked.changed({"units": n})), None, only_good
    )


def _length(now: Assessment, only_good: bool = False) -> Candidates:
    solution = now.solution
    if np.isfinite(own := solution.length) and all(g.end < np.inf for g in solution.groups):
        lengths = round_values(own, own * REACH)
        aim = sizing.aim_over(lengths, now) if now.verdict == "short" else None
        yield _least_that_lifts(now, lengths, partial(sizing.at_length, solution), aim, only_good)


def _or_even_shares(best: Assessment) -> Assessment:
    """An optimum may give a needed inspection a unit or two, so that many tests give no estimate.
    Then the plain, even plan can do better."""
    solution, scheme = best.solution, scheme_of(best.solution.study)
    if best.odds is None or best.odds.lost <= MOST_LOST / 2 or solution.study.robust:
        return best
    with suppress(InputError):
        if solution.plan.whole_units:
            even = solution.study.changed(scheme.even_plan(solution.problem, solution.groups)[1])
            return max(best, assessed(even), key=lambda each: each.rank)
    return best


def _stresses(now: Assessment) -> Candidates:
    """Other times or shares at the same stresses, if that is enough; or other stresses.

    Those stay within the same limits, with a further condition if the factors are mixed up.
    """
    study, problem = unconstrained(now.solution.study), now.solution.problem
    replanned = _or_even_shares(now if study == now.solution.study else assessed(study))
    yield replanned
    if replanned.verdict == "good" and not replanned.is_gamble:
        return
    conditions, model = conditions_of(study), problem.model
    if len(model.axes) > 1 and (
        extra := confounding.mending(model, conditions, use_of(study), problem.parameters.measured)
    ):
        wider = sorted([*conditions, *extra], key=lambda each: model.rates([each]).item())
        test = scheme_of(study).usual_test(now.solution.length, len(wider))
        test |= {name: getattr(study.test, name) for name in study.test.model_fields_set & _KEPT}
        study = study.changed({"stresses": [as_written(study, c) for c in wider], "test": test})
    opened = stress_choice.opened(study)
    if opened.stresses != now.solution.plan.study.stresses:
        yield assessed(opened)


def _pace(now: Assessment) -> Candidates:
    """The least change of pace that is good, or else the best; and a further group."""
    solution = now.solution
    longest, paced = (
        REACH * other_profiles.length_of(solution),
        other_profiles.at_other_paces(solution),
    )
    plans = (solve(study, sized=False) for study in paced)
    better = [
        p for p in plans if p.groups and p.length <= longest and not p.loss > solution.loss - 0.05
    ]
    better.sort(key=lambda plan: -plan.loss)
    yield _least_that_lifts(now, [*range(len(better))], lambda at: assess(better[int(at)]))
    others = list(other_profiles.with_another_group(solution))
    for reach in (1.05 / REACH, 1):
        if best := other_profiles.best_of(others, reach * longest):
            found = _or_even_shares(assess(best))
            if found.verdict == "good" or reach == 1:
                yield found
                return


def _two_steps(now: Assessment) -> Candidates:
    yield assessed(other_profiles.in_two_steps(now.solution))
    if has_own_design(now.solution.study) and len(now.solution.study.test.groups) > 1:
        yield assessed(without_design(now.solution.study))


def _constant(now: Assessment) -> Candidates:
    solution = now.solution
    is_stepped = len(solution.study.stresses) > 1 and scheme_of(solution.study).part == "step"
    if is_stepped and solution.chambers <= 1:
        yield assessed(at_constant_stress(solution, solution.length, best_stresses=True))


def _at_the_harshest(now: Assessment, sds: list[float]) -> Study:
    solution, study = now.solution, without_design(now.solution.study)
    harshest, scheme = solution.problem.model.harshest(conditions_of(study)), scheme_of(study)
    study = study.changed({"life_stress.slope_sd": as_written(study, sds)})
    single = scheme.at_one_stress(study, harshest)
    is_kept = single.test.kind == study.test.kind and scheme.part != "inspection"
    if is_kept or not np.isfinite(length := solution.length):
        return single
    return single.changed({"test": scheme_of(single).usual_test(float(f"{length:.6g}"), 1)})


def _known_slope(now: Assessment) -> Candidates:
    """Taken as known; and, since few are sure of a handbook's value, known within a range.

    If that is not enough, the shape is taken as known as well.
    """
    problem = now.solution.problem
    parameters, known = problem.parameters, _at_the_harshest(now, [0.0] * len(problem.model.axes))
    first = _or_even_shares(assessed(known)) if parameters.factors else now
    yield first
    if parameters.has_shape and first.verdict != "good":
        yield assessed(known.changed({"life.shape_known": True}))
    if problem.parameters.measured:
        slopes = (slope.item() for slope in problem.model.slopes)
        reaches = (float(f"{np.ptp(plausible_range(slope, 0)):.2g}") for slope in slopes)
        doubts = (reach / RANGE_IN_SDS for reach in reaches)
        pairs = zip(problem.parameters.slope_sds, doubts, strict=True)
        if any(sds := [doubt if sd is None else sd for sd, doubt in pairs]):
            yield _or_even_shares(assessed(_at_the_harshest(now, sds)))


_ESTIMATING = {
    "known_slope": _known_slope,
    "demonstration": proofs.instead,
    "constant": _constant,
    "stresses": _stresses,
    "length": _length,
    "units": _units,
}
_PACING = {"profiles": _pace, "stresses": _two_steps}
_PROVING = {"length": proofs.longer, "units": proofs.larger}
_HEDGING = {"robust": hedges.robust, "counts": hedges.counts}
