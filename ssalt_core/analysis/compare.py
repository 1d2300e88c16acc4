"""The plan beside its alternatives, each of them a study with the same units."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ssalt_core.analysis import other_profiles
from ssalt_core.analysis.two_chambers import at_constant_stress
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import Solution, scheme_of, solve, stress_choice, variants
from ssalt_core.study.study import Study, free_stresses, unconstrained


@quietly
def alternatives(solution: Solution) -> dict[str, Solution]:
    """By code, first the one that the others are measured by. Empty without that one."""
    best = solve(unconstrained(solution.study), sized=False)
    if solution.study.test.groups:
        return _of_profiles(solution, best)
    if best.plan.value is None:
        return {}
    found = {"optimal": best} | ({"own": solution} if solution.plan.status == "given" else {})
    for code, study in _studies(solution, best):
        with suppress(InputError):  # the study has no guess that can move, or lies at a limit
            found[code] = solve(study(), sized=False)
    return found


def _of_profiles(own: Solution, best: Solution) -> dict[str, Solution]:
    """None of them takes longer than the user's test."""
    if best.plan.value is None or own.design is None:
        return {}
    found = {"own": own} | ({"best_shares": best} if best.loss < own.loss - 0.01 else {})
    found["two_steps"] = solve(other_profiles.in_two_steps(own), sized=False)
    for code, studies in (
        ("other_pace", other_profiles.at_other_paces(own)),
        ("another_group", list(other_profiles.with_another_group(own))),
    ):
        if (
            other := other_profiles.best_of(studies, 1.05 * own.length)
        ) and other.loss < own.loss - 0.02:
            found[code] = other
    return found


def _studies(own: Solution, best: Solution) -> Iterator[tuple[str, Callable[[], Study]]]:
    free, scheme, first = best.study, scheme_of(best.study), best.groups[0]
    assert best.best is not None
    if not scheme.sweep(best.problem, best.best.design):
        return
    code, changes = scheme.even_plan(best.problem, best.groups)
    yield code, lambda: free.changed(changes)
    robust = own.study.to_dict().get("robust") or {
        "rule": "worst_case",
        "ranges": default_ranges(free),
    }
    yield "robust", lambda: free.changed({"robust": robust})
    if not free_stresses(own.plan.study) and len(free.stresses) > 1:
        # A lower stress must not win by taking longer.
        timed = None if first.readouts else variants.with_length(best, best.length)
        yield "best_stresses", lambda: stress_choice.opened(timed or free)
    if first.profile.change_times:
        yield "constant", lambda: at_constant_stress(best, best.groups[-1].end)
        yield "constant_best_stresses", lambda: at_constant_stress(best, best.length, True)
