"""An illustrative test of each kind, part of the way through. The results are invented."""

from typing import Any, NamedTuple

from ssalt_core.bundled import examples
from ssalt_core.study.study import Study


class Example(NamedTuple):
    title: str
    changes: dict[str, Any]
    now: float
    failures: tuple[tuple[float, ...], ...] = ()
    """For each profile, as `entries.Entry` takes them."""

    @property
    def study(self) -> Study:
        return examples()["capacitor"].changed({"title": self.title, "doubt": None} | self.changes)


_STEPS = {"kind": "type_i", "end_time": 1000, "change_times": [750]}
_LOOSE = {"target": {"precision_factor": 3}}
_WITHDRAWING = {"rule": "survivor_fraction", "amounts": [0.2]}
_STAIRS = ["fast=105@0,110@100,...,145", "slow=105@0,110@400,...,145"]
EXAMPLES = {
    "quiet": Example(
        "Step-stress: nothing has failed",
        {"units": 40, "stresses": [110, 140], "test": _STEPS, **_LOOSE}
        | {"life_stress.points": [{"stress": 110, "time": 500, "probability": 0.2}]},
        500,
    ),
    "readouts": Example(
        "Step-stress with readouts: too many failures",
        {"units": 60, **_LOOSE}
        | {"test": _STEPS | {"change_times": [800], "readout_times": [*range(100, 1001, 100)]}},
        300,
        ((3, 10, 14),),
    ),
    "progressive": Example(
        "Progressive: on track",
        {"units": 80, **_LOOSE}
        | {"test": {"kind": "progressive", "step_duration": 700, "removal": _WITHDRAWING}},
        450,
        ((160, 245, 310, 365, 402, 438),),
    ),
    "constant": Example(
        "Two ovens: slower than guessed",
        {"units": 60, "test": {"kind": "constant", "end_time": 1000, "allocation": [0.8, 0.2]}},
        400,
        ((), (190, 262, 315, 388)),
    ),
    "profiles": Example(
        "Two staircases: on track",
        {"units": 60, "stresses": None, **_LOOSE}
        | {
            "test": {
                "kind": "profiles",
                "profiles": _STAIRS,
                "allocation": [0.3, 0.7],
                "end_time": 1200,
            }
        },
        450,
        ((270, 355, 410, 441), (215, 330, 425)),
    ),
    "one_shot": Example(
        "One-shot: the first inspection is in",
        {"units": 200, "life.shape_known": True, **_LOOSE}
        | {
            "test": {"kind": "one_shot", "inspection_times": [400, 800, 1000]}
            | {"change_times": [800], "allocation": [0.25, 0.5, 0.25]}
        },
        400,
        ((0,),),
    ),
    "demonstration": Example(
        "Demonstration: one failure of the two allowed",
        {"units": 45, "stresses": [135], "life_stress.slope_sd": 0}
        | {"test": {"kind": "demonstration", "allowed_failures": 2}}
        | {"target": {"at_least": 800, "confidence": 0.9}},
        40,
        ((31,),),
    ),
}
