"""From a fit to the study of the next test."""

from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.inference import diagnosis, targets
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import delta, intervals
from ssalt_core.planning.schemes.base import SCHEMES
from ssalt_core.study.study import Study


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def next_study(fitted: Fitted, kind: str, criterion: dict[str, Any], confidence: float) -> Study:
    """The estimates are its planning values, and their Wald intervals its robust ranges.

    Life is stated at the stress where it is known best. There it is uncorrelated with the slope,
    so the corners of the ranges are not absurd. Raises InputError if the fit is too wild.
    """
    data, fit = fitted.data, fitted.fit
    (low,), (high,) = data.tested_stresses[0], data.tested_stresses[-1]
    tried = np.linspace(low, high, 101)
    anchor = _short(tried[delta(fitted, targets.scale([tried]))[1].argmin()])
    asked = {
        "life_stress.points.0.scale": targets.scale([anchor]),
        "life_stress.slope": targets.slope(),
    }
    life: dict[str, Any] = {"distribution": fitted.distribution}
    if fit.shape is not None:
        life |= {
            "shape": _short(np.clip(fit.shape, *limits.SHAPE)),
            "shape_known": not fitted.coordinates.parameters.has_shape,
        }
    if fitted.coordinates.parameters.has_shape:
        asked["life.shape"] = targets.SHAPE
    found = dict(
        zip(asked, intervals(fitted, list(asked.values()), "wald", confidence), strict=True)
    )
    ranges = {path: np.array([lower, upper]) for path, (_, lower, upper) in found.items()}
    ranges["life_stress.slope"] *= fitted.model.relations[0].slope_sign
    if "life.shape" in ranges:
        ranges["life.shape"] = np.clip(ranges["life.shape"], *limits.SHAPE)

    telling = [stress[0] for stress, count in diagnosis.failures_by_stress(data).items() if count]
    low = min(telling) if len(telling) > 1 else low
    point = {"stress": anchor, "scale": _short(found["life_stress.points.0.scale"].estimate)}
    end = _short(data.last_seen.max())
    return Study.from_dict(
        {
            "title": "The next test, planned from a fit",
            "time_unit": data.time_unit,
            "stress_unit": data.stress_unit or fitted.model.relations[0].usual_unit,
            "life": life,
            "life_stress": {
                "relation": fitted.relations[0],
                "slope": _short(fitted.model.slopes[0].item()),
                "points": [point],
            },
            "use_stress": fitted.use[0],
            "stresses": [fitted.use[0] if kind == "partially_accelerated" else low, high],
            "units": min(data.units, limits.UNITS),
            "criterion": criterion,
            "test": SCHEMES.get(kind, SCHEMES["type_i"]).usual_test(end, 2),
            "robust": {
                "rule": "worst_case",
                "ranges": {p: sorted(map(_short, e)) for p, e in ranges.items()},
            },
        }
    )
