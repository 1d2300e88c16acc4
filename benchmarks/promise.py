"""How often tests meet their target, beside how often the plan said that they would.

The data come from `lab.py` and go through the public `fit`. The argument is the number of tests.
"""

import sys
from typing import Any

import numpy as np

from benchmarks.lab import Lab
from ssalt_core.api.fitting import fit
from ssalt_core.api.planning import simulate
from ssalt_core.study.study import Study


def _line(relation: Any, slope: Any, stress: Any, share: float, **more: Any) -> dict[str, Any]:
    point = {"stress": stress, "time": 1000, "probability": share}
    return {"relation": relation, "slope": slope, "points": [point]} | more


CAPACITOR = {
    "life": {"distribution": "weibull", "shape": 2},
    "life_stress": _line("arrhenius", 0.7, 105, 0.3),
    "use_stress": 85,
    "stresses": [105, 135],
    "units": 80,
    "criterion": {"kind": "quantile", "probability": 0.1},
    "test": {
        "kind": "type_i",
        "end_time": 1000,
        "change_times": [885],
        "change_after_failures": [49],
    },
    "target": {"precision_factor": 2.2},
}
_CLOCK = {"kind": "type_i", "end_time": 1000, "change_times": [800]}
_REQUIREMENT = {"at_least": 1000, "confidence": 0.9}
CASES: dict[str, dict[str, Any]] = {
    "step-stress": {},
    "by counts alone": {
        "test": {
            "kind": "type_i",
            "change_times": [None],
            "change_after_failures": [20],
            "stop_after_failures": 36,
        },
        "target": {"precision_factor": 2.1},
    },
    "with readouts": {
        "test": _CLOCK | {"readout_times": [200, 400, 600, 800, 900, 1000]},
        "target": _REQUIREMENT,
    },
    "progressive": {
        "test": {
            "kind": "progressive",
            "step_duration": 800,
            "removal": {"rule": "count", "amounts": [10]},
        },
    },
    "constant": {
        "units": 30,
        "test": {"kind": "constant", "end_time": 1000, "allocation": [0.8, 0.2]},
        "target": _REQUIREMENT,
    },
    "one-shot": {
        "life": {"distribution": "weibull", "shape": 2, "shape_known": True},
        "units": 100,
        "test": {"kind": "one_shot", "inspection_times": [800, 1000], "allocation": [0.6, 0.4]},
        "target": _REQUIREMENT,
    },
    "demonstration": {
        "life_stress": _line("arrhenius", 0.7, 105, 0.3, slope_sd=0),
        "stresses": [135],
        "units": 20,
        "test": {"kind": "demonstration", "end_time": 66},
        "target": _REQUIREMENT,
    },
    "with a prior": {
        "life_stress": _line("arrhenius", 0.7, 105, 0.3, slope_sd=0.1),
        "units": 30,
        "test": _CLOCK,
        "target": {"precision_factor": 1.8},
    },
    "two factors": {
        "life": {"distribution": "lognormal", "shape": 0.6},
        "life_stress": _line(["arrhenius", "power"], [0.8, -2.7], [85, 85], 0.8),
        "use_stress": [60, 60],
        "stresses": [[70, 85], [85, 60], [85, 85]],
        "units": 45,
        "test": {"kind": "constant", "end_time": 2000, "allocation": [0.4, 0.4, 0.2]},
        "target": {"at_least": 3000, "confidence": 0.9},
    },
}


def study_of(changes: dict[str, Any]) -> Study:
    return Study.from_dict(CAPACITOR | changes)


def promised(study: Study) -> float:
    return float(simulate(study, 4000).to_dict()["chance_of_target"])


def delivered(study: Study, tests: int, seed: int = 0) -> float:
    lab, met = Lab(study, seed), []
    for _ in range(tests):
        told = study
        if sd := study.life_stress.slope_sd:  # each lab's handbook is off by its own amount
            told = study.changed({"life_stress.slope": lab.random.normal(0.7, sd)})
        met.append(fit(lab.run(), study=told).meets_target)
    return float(np.mean(met))


if __name__ == "__main__":
    for title, case in CASES.items():
        planned = study_of(case)
        share = delivered(planned, int(sys.argv[1]) if sys.argv[1:] else 1000)
        print(f"| {title} | {promised(planned):.1%} | {share:.1%} |", flush=True)
