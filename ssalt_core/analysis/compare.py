"""The plan beside its alternatives, by the precision that each gives with the study's units."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.analysis import two_chambers
from ssalt_core.analysis.sample_size import chambers, length_of, with_length
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.planning import criteria, effort, precision, stress_choice
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study.study import Study, free_stresses, has_own_design, without_design

BEST_STRESSES = "Best stresses"


class Alternative(NamedTuple):
    name: str
    typical: float
    """What its median test gives, as `precision.typical` states it; NaN if it cannot work."""
    efficiency: float
    """Relative to the optimal plan. Above 1 is better."""
    solution: Solution | None = None
    constant: two_chambers.Split | None = None


@quietly
def alternatives(solution: Solution, progress: Progress | None = None) -> list[Alternative]:
    """The optimal plan comes first. Empty if there is none to compare with."""
    if not solution.study.test.estimates:
        return []
    pause(12 * effort.of_optima(solution.problem))  # until the variants are known
    best = solve(without_design(solution.study), sized=False)
    if best.design is None:
        return []

    def rated(name: str, loss: float, **how: Any) -> Alternative:
        typical = precision.typical(best.problem, criteria.value(best.problem, np.array([loss])))
        return Alternative(name, typical[1].item(), float(np.exp(best.loss - loss)), **how)

    found = [rated("Optimal plan", best.loss, solution=best)]
    if has_own_design(solution.study):
        found.append(rated("Your plan", solution.loss, solution=solution))
    can_choose = not free_stresses(solution.plan.study)
    variants = dict(_variants(solution.study, best, can_choose))
    pause(sum(effort.of_plan(study, sized=False) for study in variants.values()))
    for done, (name, study) in enumerate(variants.items(), 1):
        other = solve(study.changed({"target": None}))
        found.append(rated(name, other.loss, solution=other))
        if progress:
            progress(done / 5)
    if chambers(best) == 1 and best.groups[0].profile.change_times:
        own = two_chambers.split(best, best.groups[-1].end)
        count = "two" if own is None or len(own.conditions) == 2 else len(own.conditions)
        splits = {
            f"Constant stress, {count} chambers": own,
            "Constant stress, best stresses": two_chambers.split(best, length_of(best), True),
        }
        found += [rated(name, s.loss, constant=s) for name, s in splits.items() if s]
    return found


def _variants(study: Study, best: Solution, can_choose: bool) -> Iterator[tuple[str, Study]]:
    """A variant is left out if the study has no guess that can move, or lies at a limit."""
    free, scheme = best.study, scheme_of(study)
    if best.design is not None and not scheme.has_choice(best.design):
        return
    if even := scheme.even_plan(best.problem, best.groups):
        with suppress(InputError):
            yield even[0], free.changed(even[1])
    robust = study.to_dict().get("robust") or {"rule": "worst_case", "ranges": default_ranges(free)}
    with suppress(InputError):
        yield "Robust plan", free.changed({"robust": robust})
    if can_choose and len(study.stresses) > 1:
        with suppress(InputError):  # a lower stress must not win by taking longer
            timed = free if best.groups[0].readouts else with_length(best, length_of(best))
            yield BEST_STRESSES, stress_choice.opened(timed)
