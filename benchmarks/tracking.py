"""What tracking is worth, from end to end: draw a truth, run, track, follow the advice, and fit.

The data come from `lab.py`, and go through the public `track` and `fit`. Each test is also left
to run as planned, with the same units. The arguments are a multiple of the usual numbers of tests,
and the names of the cases to run.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.lab import Lab
from benchmarks.promise import _line, study_of
from ssalt_core.api.fitting import Data, fit, load_data
from ssalt_core.api.tracking import track
from ssalt_core.study.study import Study

DOUBT = {"life": 10, "slope": 1.3, "shape": 1.5}
WEEK, LATEST = 168, 3000


class Case(NamedTuple):
    changes: dict[str, Any]
    tests: int
    is_weekly: bool = False


_STEPS = {"units": 60, "test": {"kind": "type_i", "end_time": 1000, "change_times": [800]}}
_OVEN = {
    "life_stress": _line("arrhenius", 0.7, 105, 0.5, slope_sd=0),
    "stresses": [105],
    "units": 30,
    "test": {"kind": "constant", "end_time": 1000, "allocation": [1]},
}
CASES = {
    "steps": Case(_STEPS | {"target": {"precision_factor": 2.2, "confidence": 0.9}}, 600),
    "oven": Case(_OVEN | {"target": {"at_least": 700, "confidence": 0.9}}, 580),
    "weekly": Case(_OVEN | {"target": {"at_least": 700, "confidence": 0.9}}, 600, True),
}


class Result(NamedTuple):
    meets: bool
    holds: bool
    """Whether the 90% lower bound on B10 lies below the truth."""
    length: float


class Rig:
    """One test's units, each with its fate, on whatever schedule they are given."""

    def __init__(self, study: Study, seed: int) -> None:
        random, line = np.random.default_rng([seed, 7]), study.life_stress
        life, slope, shape = np.exp(np.log([*DOUBT.values()]) / 1.96 * random.standard_normal(3))
        self.seed, self.truth = (
            seed,
            {
                "life_stress.points.0.time": 1000 * life,
                "life_stress.slope": 0.7 * (slope if line.slope_sd is None else 1),
                "life.shape": 2 * shape,
            },
        )
        self.b10 = Lab(study.changed(self.truth), seed).b_life(0.1)

    def results(self, study: Study, now: float) -> Data:
        lab = Lab(study.changed(self.truth), self.seed)
        lives, profile = lab._lives(study.units, lab.study["stresses"])
        status = np.where(lives <= now, "failed", "running")
        return load_data(
            pd.DataFrame({"time": np.minimum(lives, now), "status": status}), [profile]
        )

    def fitted(self, study: Study, end: float) -> Result:
        data = self.results(study, end)
        claims_too_much = study.changed({"target": {"at_least": self.b10, "confidence": 0.9}})
        meets, overshoots = (
            fit(data, study=asked).meets_target for asked in (study, claims_too_much)
        )
        return Result(bool(meets), not overshoots, float(data.last_seen.max()))


def followed(study: Study, rig: Rig, is_weekly: bool) -> tuple[float, Result]:
    """The chance that the first look stated, and what came of following all the advice."""
    end, stated = study.to_dict()["test"]["end_time"], []
    now = WEEK if is_weekly else round(end / 3)
    while now < end and (is_weekly or not stated):
        best = track(study, rig.results(study, now), now=now, latest=LATEST).options[0]
        stated.append(best.chance_of_target or 0.0)
        if best.kind == "stop" or best.end_time <= now:
            end = now
        else:
            study, end = best.study, best.study.to_dict()["test"]["end_time"]
        now += WEEK
    return stated[0], rig.fitted(study, end)


def measured(case: Case, tests: int) -> dict[str, str]:
    study, rows = study_of(case.changes | {"doubt": DOUBT}), []
    for seed in range(1000, 1000 + tests):
        rig = Rig(study, seed)
        stated, result = followed(study, rig, case.is_weekly)
        rows.append((stated, *result, *rig.fitted(study, 1000)))
    stated, meets, holds, length, would_meet, would_hold, would_last = np.array(rows, float).T

    def mean(values: np.ndarray, times: float = 100) -> str:
        return f"{times * values.mean():.1f} ± {times * values.std(ddof=1) / np.sqrt(tests):.1f}"

    return {
        "tests": str(tests),
        "stated chance (%)": mean(stated),
        "met the target (%)": mean(meets),
        "met less stated": mean(meets - stated),
        "met if left alone (%)": mean(would_meet),
        "gain": mean(meets - would_meet),
        "bound held (%)": mean(holds),
        "held if left alone (%)": mean(would_hold),
        "added length (% of the plan's)": mean((length - would_last) / 1000),
    }


if __name__ == "__main__":
    multiple = float(sys.argv[1]) if sys.argv[1:] else 1.0
    for name in sys.argv[2:] or CASES:
        print(name, measured(CASES[name], round(CASES[name].tests * multiple)), flush=True)
