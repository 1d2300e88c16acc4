"""The plan beside its alternatives, as the units that each needs for the same precision."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.analysis import two_chambers
from ssalt_core.analysis.sample_size import length_of
from ssalt_core.analysis.variables import default_ranges
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import optimum
from ssalt_core.planning.optimum import Progress
from ssalt_core.planning.plan import Solution, solve
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study.fields import OneShot
from ssalt_core.study.study import Study, has_own_design, without_design

LOWER_STRESS = "Best lower stress"


class Alternative(NamedTuple):
    name: str
    units: float
    """To match the precision of the optimal plan with the study's units; NaN if it cannot work."""
    solution: Solution | None = None
    constant: two_chambers.Split | None = None


def alternatives(solution: Solution, progress: Progress | None = None) -> list[Alternative]:
    """The optimal plan comes first. Empty if there is none to compare with."""
    free = without_design(solution.study).changed({"target": None})
    best = solve(free)
    if best.design is None:
        return []
    reference = _loss(best)

    def units(loss: float) -> float:
        return float(free.units * np.exp(min(loss - reference, 600)))

    found = [Alternative("Optimal plan", free.units, best)]
    if has_own_design(solution.study):
        found.append(Alternative("Your plan", units(_loss(solution)), solution))
    for done, (name, study) in enumerate(_variants(solution.study, best), 1):
        other = solve(study)
        found.append(Alternative(name, units(_loss(other)), other))
        if progress:
            progress(done / 5)
    if free.test.kind != "constant":
        length = length_of(best)
        tried = [("Constant stress, two chambers", min(free.stresses), best.groups[-1].end)]
        low = best_low(free, lambda lows: two_chambers.splits(free, length, lows).loss)
        if low is not None:
            tried.append(("Constant stress, best lower stress", low, length))
        for name, stress, end in tried:
            split = two_chambers.splits(free, end, np.array([stress]))
            found.append(Alternative(name, units(split.loss.item()), constant=split))
    return found


def _loss(solution: Solution) -> float:
    if solution.design is None:
        return np.nan
    return float(optimum.losses(solution.problem, solution.design).item())


def _variants(study: Study, best: Solution) -> Iterator[tuple[str, Study]]:
    free = best.study
    name, changes = _even_plan(best)
    robust = study.to_dict().get("robust") or {"rule": "worst_case", "ranges": default_ranges(free)}
    wanted = [(name, changes), ("Robust plan", {"robust": robust})]

    # A lower stress must not win by taking longer.
    length, timed = length_of(best), free
    if free.test.kind == "progressive":
        timed = free.changed({"test.step_duration": best.plan.design["step_duration"]})
    elif not isinstance(free.test, OneShot):
        timed = free.changed({"test.end_time": length})

    def losses(lows: Array) -> Array:
        problem = Problem.of(timed, _lowered(free, lows))
        if has_own_design(timed):
            return optimum.losses(problem, scheme_of(timed).given(problem))[0]
        found = optimum.optimise(problem)
        return np.where(found.found, found.loss, np.nan)

    if (low := best_low(free, losses)) is not None:
        wanted.append((LOWER_STRESS, {"test": timed.to_dict()["test"]} | _lowered(free, low)))
    for name, changes in wanted:
        try:
            yield name, free.changed(changes)
        except InputError:  # the study has no guess that can move, or lies at a limit
            continue


def _even_plan(best: Solution) -> tuple[str, dict[str, Any]]:
    """What someone would do without a planner."""
    study, steps = best.study, len(best.study.stresses)
    test, cuts = study.test, np.arange(1, steps) / steps
    name = "Change half-way" if steps == 2 else "Equal steps"
    if test.kind == "constant" or (isinstance(test, OneShot) and test.inspection_times):
        count = len(best.groups)
        return "Equal shares of the units", {"test.allocation": [1 / count] * count}
    if isinstance(test, OneShot):
        count, end = len(best.groups), test.end_time or 0.0
        return f"{name}, equal shares", {
            "test.inspection_times": np.linspace(0, end, count + 1)[1:].tolist(),
            "test.change_times": (cuts * end).tolist(),
            "test.allocation": [1 / count] * count,
        }
    if test.kind == "progressive":
        plain = {"kind": "type_i", "end_time": length_of(best)}
        return f"{name}, withdraw none", {
            "test": plain | {"change_times": (cuts * length_of(best)).tolist()}
        }
    if test.end_time:
        return name, {"test.change_times": (cuts * test.end_time).tolist()}
    model = best.problem.model
    used = np.exp(model.distribution.quantile(np.log(cuts / (1 - cuts)), model.shape))
    times = np.cumsum(np.diff(used, prepend=0.0) / best.problem.rates[:-1].ravel())
    return "Equal failures in each step", {"test.change_times": times.tolist()}


def _lowered(study: Study, low: Array | float) -> dict[str, Any]:
    """Move the lowest stress, and those between it and the highest in proportion."""
    old, high = min(study.stresses), max(study.stresses)
    return {
        f"stresses.{index}": low + (high - low) * (stress - old) / (high - old)
        for index, stress in enumerate(study.stresses)
        if stress < high
    }


@quietly
def best_low(study: Study, losses: Callable[[Array], Array]) -> float | None:
    """The lower stress, from the use stress up to the highest, with the least loss."""
    low, high = study.use_stress, max(study.stresses)
    if low >= high:
        return None
    tries = np.union1d(np.linspace(low, high, 24, endpoint=False), max(min(study.stresses), low))
    for _ in range(4):
        found = losses(tries)
        if not np.isfinite(found).any():
            return None
        at = int(np.nanargmin(found))
        best, beside = tries[at], tries[[max(at - 1, 0), min(at + 1, len(tries) - 1)]]
        tries = np.union1d(np.linspace(beside[0], best, 6), np.linspace(best, beside[1], 6))
    neat = round(float(best), 2 - int(np.floor(np.log10(high - low))))
    return neat if np.isfinite(losses(np.array([neat]))).all() else float(best)
