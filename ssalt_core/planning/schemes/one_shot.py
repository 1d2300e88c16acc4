"""One-shot tests: an inspection destroys the unit, and tells only whether it had failed."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, increments, neat, running
from ssalt_core.findings import Finding, alarm
from ssalt_core.model.path import Path, time_for, wear
from ssalt_core.planning import allocation, criteria, information
from ssalt_core.planning.groups import Group, Groups
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import base, timing
from ssalt_core.planning.schemes.base import SLIVER, Scheme, floats
from ssalt_core.planning.search.objective import Box, Outcome
from ssalt_core.study.study import Study, conditions_of


class Parts(NamedTuple):
    shares: Array
    inspections: Array
    changes: Array


def times_are_free(problem: Problem) -> bool:
    return "test.inspection_times.0" not in problem.values


def inspection_count(problem: Problem) -> int:
    """With free times: one for each step, and at least one for each parameter."""
    return len(problem.numbers("test.inspection_times")) or max(
        problem.steps, problem.parameters.size
    )


def parts(problem: Problem, design: Array) -> Parts:
    if times_are_free(problem):
        count = (len(design) - problem.steps + 1) // 2
        return Parts(design[:count], design[count : 2 * count], design[2 * count :])
    inspections, changes = (problem.numbers(f"test.{n}_times") for n in ("inspection", "change"))
    return Parts(design, inspections, changes if len(changes) else inspections[: problem.steps - 1])


def _best_shares(problem: Problem, design: Parts) -> Array:
    seen = Path(design.changes, problem.rates, problem.x).at(design.inspections)
    vectors = information.one_shot_vectors(problem, seen)
    is_square = vectors.shape[0] == vectors.shape[1] and not criteria.has_head_start(problem.study)
    if is_square and problem.study.criterion.kind != "trace":
        return allocation.square_shares(problem, vectors)
    return allocation.best_shares(problem, information.of_vectors(vectors))


def _free_times(problem: Problem, points: Array) -> tuple[Array, Array]:
    """Inspection and change times. Unless the changes are given, each is at an inspection."""
    changes, end = problem.numbers("test.change_times"), problem.end_time
    if len(changes):
        changes = np.broadcast_to(changes, (len(changes), *points.shape[1:]))
        fixed, loose = points[:0], points
        ends = np.concatenate([changes, np.broadcast_to(end, changes[:1].shape)])
    else:
        fixed, loose = timing.times_at(problem, points[: problem.steps]), points[problem.steps :]
        changes, ends = fixed[:-1], fixed
    lengths, rates = increments(ends), np.broadcast_to(problem.rates, ends.shape)
    before = running(wear(rates, lengths))[:-1]
    position = loose * problem.steps  # each step has an equal part of a coordinate
    step = np.minimum(position.astype(np.intp), problem.steps - 1)
    start, *rest = (
        np.take_along_axis(v, step, 0) for v in (ends - lengths, before, rates, lengths)
    )
    within = timing.time_into_step(problem, position - step, *rest)
    times = np.sort(np.concatenate([fixed, start + within]), axis=0)
    return _apart(np.maximum(times, 1e-280)), changes


def _apart(times: Array) -> Array:
    """Inspections that coincide are moved a sliver apart, as a study must have them."""
    times = times.copy()
    for later in reversed(range(1, len(times))):
        times[later - 1] = np.minimum(times[later - 1], times[later] * (1 - SLIVER / 2))
    return times


class OneShot(Scheme):
    """A design is the share of the units at each inspection; then, if they are free, the
    inspection times and the change times."""

    kind = "one_shot"
    part = "inspection"

    def groups(self, problem: Problem, design: Array) -> Groups:
        shares, inspections, changes = parts(problem, design)
        return Groups.stepped(changes, inspections)._replace(shares=shares, destructive=True)

    def times(self, problem: Problem) -> slice:
        return slice(inspection_count(problem), None) if times_are_free(problem) else slice(0)

    def solves(self, problem: Problem) -> bool:
        return not times_are_free(problem)

    def solve(self, problem: Problem) -> Array:
        return _best_shares(problem, parts(problem, np.empty(0)))

    def domain(self, problem: Problem) -> Box:
        count = inspection_count(problem)
        if not times_are_free(problem):
            return Box(count - 1)
        return Box(2 * count - 1, starts=2 * count)

    def decode(self, problem: Problem, points: Array) -> Array:
        count = inspection_count(problem)
        shares = base.shares_at(points[: count - 1])
        if not times_are_free(problem):
            return shares
        return np.concatenate([shares, *_free_times(problem, points[count - 1 :])])

    def polish(self, problem: Problem, design: Array) -> Array:
        """Put inspections that crept up to a change or the end exactly there; then share again."""
        shares, inspections, changes = parts(problem, design)
        for mark in (*changes, problem.end_time):
            off = np.abs(inspections / mark - 1)
            inspections = np.where((off < 1e-7) & (off == off.min(axis=0)), mark, inspections)
        inspections = _apart(inspections)
        shares = _best_shares(problem, Parts(shares, inspections, changes))
        return self._gathered(problem, np.concatenate([shares, inspections, changes]))

    def _gathered(self, problem: Problem, design: Array) -> Array:
        """An inspection gives its units to the one before or after, if that costs nothing."""

        most = self.observe(problem, design).loss + 5e-9
        pairs = list(pairwise(range(inspection_count(problem))))
        for giver, taker in pairs + [pair[::-1] for pair in pairs]:
            moved = design.copy()
            moved[giver], moved[taker] = 0.0, design[giver] + design[taker]
            is_free = self.observe(problem, moved).loss < most
            design = np.where((design[taker] > 0) & is_free, moved, design)
        return design

    def tidy(self, problem: Problem, design: Array) -> Array:
        """An inspection without units moves away from its neighbours, and from the start."""
        if not times_are_free(problem):
            return design
        shares, times, changes = parts(problem, design.copy())
        for at, later in enumerate(times[1:]):
            earlier = times[at - 1] if at else 0.0
            is_close = np.minimum(times[at] - earlier, later - times[at]) < 1e-6 * times[-1]
            times[at] = np.where(is_close & (shares[at] < 1e-7), (earlier + later) / 2, times[at])
        if problem.steps > 2 and not len(problem.numbers("test.change_times")):
            changes = Path(changes, problem.rates).without_slivers(times[-1])
        return np.concatenate([shares, _apart(times), changes])

    def is_degenerate(self, problem: Problem, design: Array) -> Array:
        """The times have collapsed, so that all units worth speaking of see one stress."""
        plan = parts(problem, design)
        seen = Path(plan.changes, problem.rates, problem.coded).at(plan.inspections)
        mean_x = np.where(plan.shares > 1e-4, seen.mean_x, np.nan)
        # With nothing to measure, one inspection after two stresses is still a stepped test.
        mixed = np.abs(mean_x[:, :, None] - problem.coded[:, None]).max(axis=0).min(axis=1) > 1e-4
        spread = (np.fmax.reduce(mean_x, axis=1) - np.fmin.reduce(mean_x, axis=1)).max(axis=0)
        may_mix = not problem.parameters.measured or bool(problem.study.in_hand)
        is_stepped = (spread >= 1e-4) | (mixed.any(axis=0) & may_mix)
        return ~is_stepped & times_are_free(problem) & (problem.steps > 1)

    def fields(self, problem: Problem, design: Array) -> dict[str, Any]:
        names = ("allocation", "inspection_times", "change_times")
        return dict(zip(names, map(floats, parts(problem, design)), strict=True))

    def width(self, problem: Problem) -> int:
        return inspection_count(problem)

    def faults(self, problem: Problem) -> Iterator[base.Fault]:
        yield base.too_few_checks(problem, inspection_count(problem), "inspection")

    def refusal(self, problem: Problem, design: Array, outcome: Outcome | None) -> Finding | None:
        return None if outcome in (None, Outcome.HOPELESS) else alarm("inspections_collapse")

    def even_plan(self, problem: Problem, groups: list[Group]) -> tuple[str, dict[str, Any]]:
        shares, end = {"test.allocation": [1 / len(groups)] * len(groups)}, problem.end_time.item()
        if not times_are_free(problem):
            return "equal_shares", shares
        if problem.steps == 1:  # from when few have failed until most have
            most = min(
                problem.model.share_failed(conditions_of(problem.study)[0], end).item(), 0.85
            )
            failed = most * np.geomspace(1, 0.25, len(groups))[::-1]
            times = time_for(problem.rates.ravel(), problem.model.exposure_at(logit(failed)))
            inspections = [min(float(f"{time:.3g}"), end) for time in times]
            return "spread_inspections", shares | {"test.inspection_times": inspections}
        return "equal_steps_and_shares", shares | {
            "test.inspection_times": [
                *floats(neat(np.linspace(0, end, len(groups) + 1)[1:-1])),
                end,
            ],
            "test.change_times": floats(neat(np.arange(1, problem.steps) / problem.steps * end)),
        }

    def stretched(self, study: Study, own: float) -> tuple[Study, dict[str, float]]:
        """The inspections are planned anew: stretched, they might find every unit failed."""
        free = study.changed({"test": self.usual_test(own, len(study.stresses))})
        return free, {"test.end_time": own}
