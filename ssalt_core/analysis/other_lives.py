"""What if the distribution is wrong: the plan under the others, with the same shares failing."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import expit

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.model import DISTRIBUTIONS
from ssalt_core.planning import Solution, fixed, solve
from ssalt_core.study.study import Study, as_written, conditions_of

_EXTREME = 4.6  # log odds of 1% and 99%: beyond these, a share says little about the test
_SHAPES = np.geomspace(*limits.SHAPE, 4000)


def other_lives(solution: Solution) -> list[Solution]:
    """The same design, evaluated under each matched distribution."""
    found = []
    for name in DISTRIBUTIONS:
        with suppress(InputError):  # the matched lives lie beyond the numbers that a study allows
            if name != solution.study.life.distribution:
                found.append(solve(matched(solution, name), sized=False))
    return found


@quietly
def matched(solution: Solution, name: str) -> Study:
    """The study with its design fixed, under another distribution.

    The same shares fail by the end of the test at the lowest and at the highest stress. The shape
    is the one that also keeps the acceleration between them, as far as any does. Slopes
    that are assumed stay as they are.
    """
    study, model, other = solution.study, solution.problem.model, DISTRIBUTIONS[name]
    life, tested = model.distribution, conditions_of(study)
    mildest = model.mildest(tested)
    length = solution.length
    log_scales = -np.log(model.rates([mildest, model.harshest(tested)])[:, 0])
    odds = np.clip(life.log_odds(np.log(length) - log_scales, model.shape), -_EXTREME, _EXTREME)
    times = np.exp(log_scales + life.quantile(odds, model.shape))

    changes: dict[str, Any] = {"life": {"distribution": name}, "inputs": None, "robust": None}
    if other.shape_label:
        apart = np.array([min(odds.min(), odds.max() - 1), odds.max()])[:, None]
        spreads = np.diff(other.quantile(apart, _SHAPES), axis=0)
        wanted = np.diff(life.quantile(apart, model.shape), axis=0)
        shape = float(_SHAPES[np.abs(spreads - wanted).argmin()])
        changes["life"] |= {
            "shape": shape,
            "shape_known": study.life.shape_known or not life.shape_label,
        }
    matched_scales = np.log(times) - other.quantile(odds, changes["life"].get("shape", 1.0))
    stretch = (np.diff(matched_scales) / np.diff(log_scales)).item()
    stretch = 1.0 if solution.problem.parameters.assumed or not np.isfinite(stretch) else stretch
    point = {"time": float(times[0]), "probability": float(expit(odds[0]))}
    changes["life_stress"] = study.to_dict()["life_stress"] | {
        "intercept": None,
        "slope": as_written(study, [stretch * slope.item() for slope in model.slopes]),
        "points": [point | {"stress": as_written(study, mildest)}],
    }
    if getattr(study.test, "conditional", False):
        changes["test.conditional"] = False
    return fixed(solution.plan).changed(changes)
