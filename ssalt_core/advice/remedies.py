"""Changes that lift a verdict. Each is planned and judged before it is offered."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.advice import sizing
from ssalt_core.advice.sizing import REACH
from ssalt_core.advice.verdict import (
    MOST_LOST,
    RANKS,
    WIDEST,
    Assessment,
    assess,
    assessed,
    wanted_chance,
)
from ssalt_core.analysis.two_chambers import at_constant_stress
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.model import QUANTITIES, confounding, plausible_range
from ssalt_core.planning import (
    Problem,
    criteria,
    rounding,
    scheme_of,
    solve,
    stress_choice,
    variants,
)
from ssalt_core.planning.schemes import demonstration
from ssalt_core.study.study import (
    Study,
    as_written,
    conditions_of,
    unconstrained,
    use_of,
    without_design,
)
from ssalt_core.study.typed import YEAR, hours_in

USUAL_CHANCE = 0.8
_PROOF_CONFIDENCE = 0.9
_KEPT = {"readout_times", "change_after_failures", "min_failures_per_step"}  # with a further step
_MOST_ALLOWED = 200  # failures in a demonstration


class Change(NamedTuple):
    kind: str
    study: Study
    assessment: Assessment
    order: tuple[int, float]
    """The best verdict comes first; among equals, what costs and assumes the least."""


Candidates = Iterator[Assessment | None]


def kinds(now: Assessment) -> Mapping[str, Callable[[Assessment], Candidates]]:
    """Those that are worth a search, the quickest first."""
    if now.verdict == "good":
        return {}
    return _PROVING if criteria.measure_of(now.solution.study) == "passing" else _ESTIMATING


@quietly
def changes(now: Assessment, kind: str) -> list[Change]:
    found = []
    with suppress(InputError):  # the changed study would lie past a limit
        for other in kinds(now)[kind](now):
            if other and other.rank > now.rank:
                study = other.solution.plan.study
                is_sized = other.verdict == "good" or not variants.depends_on_units(study)
                after = other if is_sized else assess(solve(study))
                found.append(Change(kind, study, after, (-other.rank, _burden(now, kind, other))))
    return found


def _burden(now: Assessment, kind: str, other: Assessment) -> float:
    """Roughly, by how many times a change multiplies the cost of the test."""
    old, new = now.solution, other.solution
    if kind == "units":
        return new.study.units / old.study.units
    if kind == "length":
        return new.length / old.length
    return {"stresses": 1.0, "constant": 2.0, "known_slope": 2.5}.get(kind, 3.0)


def _least_that_lifts(
    now: Assessment, values: list[float], judge: Callable[[float], Assessment | None]
) -> Assessment | None:
    """It aims for a good verdict, and for one that is well clear of hopeless if it can."""
    remembered = cache(judge)
    for rank, part in product(range(RANKS["good"], now.rank, -1), (0.5, 0.75, 1.0)):

        def will_do(other: Assessment, rank: int = rank, part: float = part) -> bool:
            if other.rank < rank or other.odds is None or part == 1:
                return other.rank >= rank
            is_met = other.verdict == "good" and other.solution.study.target is not None
            is_narrow = is_met or not other.odds.factors[0.5] > part * WIDEST
            return is_narrow and other.odds.no_estimate <= part * MOST_LOST

        if found := sizing.first_that(values, remembered, will_do):
            return found
    return None


def _units(now: Assessment) -> Candidates:
    asked = sizing.for_trials(now.solution).plan.study
    most = min(REACH * now.solution.study.units, limits.UNITS)
    within_reach = (now.solution.plan.units_needed or np.inf) <= 2 * most
    needed = sizing.units_needed(now.solution) if within_reach else None
    if needed and asked.units < needed <= most:
        enough = assessed(asked.changed({"units": needed}))
        if enough.verdict == "good":
            yield enough
            return
    counts = sorted({round(n) for n in sizing.round_values(asked.units, most, 1.1)} - {asked.units})
    yield _least_that_lifts(now, [*counts], lambda n: assessed(asked.changed({"units": n})))


def _length(now: Assessment) -> Candidates:
    solution = now.solution
    if np.isfinite(own := solution.length) and all(g.end < np.inf for g in solution.groups):
        lengths = sizing.round_values(own, own * REACH)
        yield _least_that_lifts(now, lengths, lambda length: sizing.at_length(solution, length))


def _or_even_shares(best: Assessment) -> Assessment:
    """An optimum may give a needed inspection a unit or two, so that many tests give no estimate.
    Then the plain, even plan can do better."""
    solution, scheme = best.solution, scheme_of(best.solution.study)
    if best.odds is None or best.odds.no_estimate <= MOST_LOST / 2 or solution.study.robust:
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
    if replanned.verdict == "good":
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
    return single.changed({"test": scheme_of(single).usual_test(float(f"{length:.3g}"), 1)})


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
        doubts = (float(f"{np.ptp(plausible_range(slope, 0)) / 2:.2g}") for slope in slopes)
        pairs = zip(problem.parameters.slope_sds, doubts, strict=True)
        if any(sds := [doubt if sd is None else sd for sd, doubt in pairs]):
            yield _or_even_shares(assessed(_at_the_harshest(now, sds)))


def _demonstration(now: Assessment) -> Candidates:
    """Of the user's requirement, or else of one that the guessed product clearly meets."""
    solution, study = now.solution, without_design(now.solution.study)
    kind, problem = study.criterion.kind, solution.problem
    if not criteria.is_variance(kind) or kind == "acceleration_factor":
        return
    target: dict[str, Any] = study.to_dict().get("target") or {}
    if not target.get("at_least"):
        target = {"at_least": _requirement(problem), "confidence": _PROOF_CONFIDENCE}
    stress = as_written(study, problem.model.harshest(conditions_of(study)))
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


def _more_failures_allowed(proof: Study, longest: float) -> Study | None:
    """A test that allows failures is longer or larger, and a good product passes it more often."""
    for chance in (max(wanted_chance(proof), USUAL_CHANCE), wanted_chance(proof)):
        if (allowed := _fewest_allowed(proof, chance, longest)) is not None:
            return proof.changed({"test.allowed_failures": allowed})
    return None


def _longer_proof(now: Assessment) -> Candidates:
    study = now.solution.study.changed({"test.end_time": None, "test.allowed_failures": 0})
    if longer := _more_failures_allowed(study, REACH * now.solution.length):
        yield assessed(longer)


def _larger_proof(now: Assessment) -> Candidates:
    if now.solution.design is None:
        return
    study = now.solution.study
    timed = study.changed({"test.end_time": now.solution.length})
    if larger := _more_failures_allowed(timed, np.inf):
        units = assessed(larger).solution.plan.units_needed
        if units and study.units < units <= REACH * study.units:
            yield assessed(larger.changed({"units": units}))


_ESTIMATING = {
    "known_slope": _known_slope,
    "demonstration": _demonstration,
    "constant": _constant,
    "stresses": _stresses,
    "length": _length,
    "units": _units,
}
_PROVING = {"length": _longer_proof, "units": _larger_proof}
