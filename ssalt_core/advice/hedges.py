"""Remedies for guesses that may be wrong: let counts of failures decide, or plan for the doubt."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.advice import sizing
from ssalt_core.advice.odds import WIDEST, longest
from ssalt_core.advice.trials import Aim, first_that, round_values, variances
from ssalt_core.advice.verdict import MOST_LOST, Assessment, assessed, wanted_chance
from ssalt_core.arrays import neat
from ssalt_core.planning import doubt, solve
from ssalt_core.planning.variants import Variants
from ssalt_core.study.study import Study, unconstrained

_SURE = 0.97  # the chance to aim for if the guesses are right; the doubt takes some of it


def robust(now: Assessment) -> Iterator[Assessment]:
    """It gives up some precision at the guesses, so it cannot mend an optimum that lacks that."""
    is_beyond_it = now.verdict != "good" and now.solution.plan.status == "optimal"
    is_too_wide = (now.solution.plan.precision_factor or 0) > WIDEST  # even in large samples
    if is_beyond_it and now.odds and (now.odds.lost <= MOST_LOST or is_too_wide):
        return
    if now.solution.groups and (study := doubt.planned_for_doubt(now.solution)):
        yield assessed(study)


def counts(now: Assessment) -> Iterator[Assessment]:
    """The stress changes, and the test stops, at counts. An end that few tests reach bounds it."""
    solution, study = now.solution, unconstrained(now.solution.study)
    first = next(iter(solution.groups), None)
    if not first or first.destructive or "stop_after_failures" not in type(study.test).model_fields:
        return
    furthest = sizing.REACH * solution.length

    kept: dict[str, Any] = {"kind": study.test.kind}
    if study.test.groups:
        kept["profiles"] = study.to_dict()["test"]["profiles"]
    if floor := getattr(study.test, "min_failures_per_step", None):
        kept["min_failures_per_step"] = floor

    def by_counts(stop: float) -> Assessment | None:
        test = kept | {"stop_after_failures": int(stop)}
        free = study.changed({"test": test})
        if not (best := solve(free, sized=False)).groups or best.length > furthest:
            return None
        if changes := len(first.profile.change_times) * bool(study.stresses):
            so_far = np.cumsum(best.plan.expected_failures or ())[:-1]
            test["change_after_failures"] = (
                np.clip(so_far.round(), 1, stop - 1).astype(int).tolist()
            )
            test["change_times"] = [None] * changes
        return assessed(_ending(study.changed({"test": test}), first.readouts, furthest))

    def will_do(other: Assessment, chance: float) -> bool:
        if other.verdict != "good" or not other.odds or other.odds.worthless > 0.01:
            return False
        return other.odds.chance >= chance or not study.target

    expected = 0 if study.target else sum(solution.plan.expected_failures or ())
    most = max(0.9 * study.units, 4)  # the last few failures take very long
    stops = sorted({round(n) for n in round_values(min(max(expected, 4), most) / 1.05, most, 1.06)})
    stops = [
        stop for stop in stops if len(study.stresses or study.test.groups) < stop <= study.units
    ]
    if not stops:
        return
    judged, most_free = (
        cache(by_counts),
        study.changed({"test": kept | {"stop_after_failures": stops[-1]}}),
    )
    row = None
    if study.target and now.odds:
        row = variances(Variants(most_free, {"test.stop_after_failures": np.array(stops)}))
    for chance in (max(_SURE, wanted_chance(study)), wanted_chance(study)):
        aim = None if row is None else Aim(row, now, chance)
        if found := first_that(stops, judged, partial(will_do, chance=chance), aim):
            break
    found = found or judged(stops[-1])
    if found and found.solution.groups and (found.verdict == "good" or found.rank > now.rank):
        latest = longest(found.solution) or 2 * found.solution.length
        latest = float(neat(float(f"{min(latest, furthest):.2g}")))
        yield assessed(_ending(found.solution.study, first.readouts, latest, watched_too=True))


def _ending(
    study: Study, readouts: tuple[float, ...], latest: float, watched_too: bool = False
) -> Study:
    """With a latest end. Readouts go on until then, at the pace of the last two."""
    if not readouts:
        return study.changed({"test.end_time": latest}) if watched_too else study
    pace = np.diff([0, *readouts])[-1]
    more = np.clip(np.ceil((latest - readouts[-1]) / pace), 0, limits.READOUTS - len(readouts))
    times = [*readouts, *neat(readouts[-1] + pace * np.arange(1, more + 1), 9).tolist()]
    return study.changed({"test.end_time": times[-1], "test.readout_times": times})
