"""How often a one-sided 90% lower bound is true. The argument is the number of tests."""

import sys
from typing import Any

import numpy as np

from benchmarks.lab import Lab
from benchmarks.promise import study_of
from ssalt_core import Study
from ssalt_core.fitting.life_fit import estimate
from ssalt_core.fitting.planned_data import model_of
from ssalt_core.inference.intervals import intervals
from ssalt_core.model.estimands import LifeEstimand

LIVES = {"weibull": 2.0, "lognormal": 0.6}
_ONE_OVEN = {"life_stress.slope_sd": 0, "stresses": [105]}
_TO_FAILURE = {"kind": "constant", "allocation": [1]}
CASES: dict[str, dict[str, Any]] = {
    "one oven, 6 units, all fail": _ONE_OVEN | {"units": 6, "test": _TO_FAILURE},
    "one oven, about 6 of 20 fail": _ONE_OVEN
    | {"units": 20, "test": _TO_FAILURE | {"end_time": 1000}},
    "two ovens, about 9 of 12 fail": {
        "units": 12,
        "test": {"kind": "constant", "end_time": 1650, "allocation": [2 / 3, 1 / 3]},
    },
    "two steps, about 13 of 25 fail": {"units": 25, "test.change_after_failures": None},
    "one oven, about 3 of 10 fail": _ONE_OVEN
    | {"units": 10, "test": _TO_FAILURE | {"end_time": 1000}},
}


def small(changes: dict[str, Any], life: str) -> Study:
    return study_of({"life": {"distribution": life, "shape": LIVES[life]}, "target": None}).changed(
        changes
    )


def coverage(study: Study, tests: int, method: str = "calibrated") -> list[float]:
    """For B10 and for the reliability at the true B5 life, among tests that can be fitted."""
    lab, held = Lab(study, 0), []
    time, use = lab.b_life(0.05), study.use
    asked = [LifeEstimand("quantile", use, 0.1), LifeEstimand("reliability", use, time=time)]
    model = model_of(study)
    for _ in range(tests):
        fitted = estimate(lab.run(), model)  # as in `fit`, but spared the checks
        if fitted.has_limits(method):
            bounds = intervals(fitted, asked, method, 0.9, "lower")
            held.append(~np.greater([bound.lower for bound in bounds], [lab.b_life(0.1), 0.95]))
    return [float(share) for share in np.mean(held, axis=0)]


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    for title, case in CASES.items():
        shares = (share for life in LIVES for share in coverage(small(case, life), count))
        print(f"| {title} |", " | ".join(f"{share:.1%}" for share in shares), "|", flush=True)
