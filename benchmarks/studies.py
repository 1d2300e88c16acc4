"""The studies that the benchmarks vary, written out so that no change to an example moves them."""

from ssalt_core.study.study import Study

CAPACITOR = Study.from_dict(
    {
        "life": {"distribution": "weibull", "shape": 2},
        "life_stress": {
            "relation": "arrhenius",
            "slope": 0.7,
            "points": [{"stress": 105, "time": 1000, "probability": 0.3}],
        },
        "use_stress": 85,
        "stresses": [105, 135],
        "units": 60,
        "criterion": {"kind": "quantile", "probability": 0.1},
        "test": {"kind": "type_i", "end_time": 1000},
    }
)
THREE_STEPS = {"stresses": [105, 120, 135], "test.min_failures_per_step": 5}
TWO_FACTORS = THREE_STEPS | {
    "life_stress.relation": ["arrhenius", "power"],
    "life_stress.slope": [0.7, -2],
    "life_stress.points.0.stress": [105, 63],
    "use_stress": [85, 50],
    "stresses": [[105, 63], [105, 100], [135, 100]],
}
