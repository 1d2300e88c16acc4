"""From a fit to the study of the next test."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference import diagnosis, targets
from ssalt_core.inference.bootstrap import thinned
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.expected import is_one_shot
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import Interval, delta
from ssalt_core.model import MODELS, Condition, confounding
from ssalt_core.model.use import UseProfile
from ssalt_core.planning.schemes.base import SCHEMES, floats
from ssalt_core.study.profiles import to_text
from ssalt_core.study.study import Study, unconstrained
from ssalt_core.study.use_rows import as_listed

WITH_READOUTS = ("type_i", "partially_accelerated", "constant", "profiles")
"""The kinds of test that can be checked at readouts."""
_HABITS = {"removal", "change_after_failures", "min_failures_per_step"}
_REACH = 5.0
"""A range reaches at most this many times its estimate, or this part of it, and so never zero."""


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def best_known(fitted: Fitted) -> Condition:
    """The condition, within those tested, at which life is known best.

    There it is uncorrelated with the slopes, so the corners of the ranges are not absurd.
    """
    tested = np.array(fitted.data.conditions)
    sides = np.linspace(tested.min(axis=0), tested.max(axis=0), (101, 31, 15)[len(fitted.use) - 1])
    tried = np.reshape(np.meshgrid(*sides.T), (len(fitted.use), -1))
    errors = delta(fitted, targets.scale(tried))[1]
    return tuple(map(_short, tried[:, np.flatnonzero(errors <= errors.min() * (1 + 1e-6))[-1]]))


def physical(interval: Interval) -> tuple[float, float]:
    """Its ends, cut where they reach zero, the other sign, or no limit."""
    low, high = sorted((interval.estimate / _REACH, interval.estimate * _REACH))
    lower, upper = np.clip(interval[1:], low, high).tolist()
    return _short(lower), _short(upper)


def next_study(
    fitted: Fitted,
    kind: str,
    criterion: dict[str, Any],
    ranges: Mapping[str, Sequence[float]],
    slope_sds: Sequence[float | None],
) -> Study:
    """With the estimates as planning values, and as many units and as long a time as before.

    `kind` is a kind of test, or "partially_accelerated". Raises InputError if the fit is too wild.
    """
    data, model, parameters = fitted.data, fitted.model, fitted.coordinates.parameters

    def written(values: Sequence[Any]) -> Any:
        return list(values) if len(values) > 1 else values[0]

    life: dict[str, Any] = {"distribution": fitted.distribution}
    if fitted.fit.shape is not None:
        shape = _short(np.clip(fitted.fit.shape, *limits.SHAPE))
        life |= {"shape": shape, "shape_known": not parameters.has_shape}
    anchor = best_known(fitted)
    line = {
        "relation": written(fitted.relations),
        "slope": written([_short(slope.item()) for slope in model.slopes]),
        "points": [
            {"stress": written(anchor), "scale": _short(np.exp(model.log_scale(anchor)).item())}
        ],
    }
    line |= {"slope_sd": written(slope_sds)} if any(sd is not None for sd in slope_sds) else {}
    conditions = _conditions(fitted, [f for f, sd in enumerate(slope_sds) if sd is None])
    if kind == "partially_accelerated":
        kind, conditions = "type_i", [fitted.use, conditions[-1]]
    test = _like_the_last(data, kind, len(conditions))
    each = len(test.get("inspection_times", conditions)) // len(conditions)
    named = (
        fitted.asked.name if fitted.asked.name and not MODELS[fitted.asked.name].cycles else None
    )
    rows = as_listed(fitted.use) if isinstance(fitted.use, UseProfile) else None
    fields = {
        "title": "The next test, planned from a fit",
        "time_unit": data.time_unit,
        "stress_unit": written(data.stress_units),
        "model": named,
        "life": life,
        "life_stress": line,
        "use_stress": None if rows else written(fitted.use),
        "use_profile": rows,
        "stresses": [written(condition) for condition in conditions for _ in range(each)],
        "units": min(data.units, limits.UNITS),
        "criterion": criterion,
        "test": test,
    }
    if kind == "profiles":
        texts = [to_text(profile, name) for name, profile, _ in data.by_profile[: limits.GROUPS]]
        fields |= {"stresses": None, "test": test | {"kind": kind, "profiles": texts}}
    if ranges and len(conditions) > 1:
        fields["robust"] = {"rule": "worst_case", "ranges": {p: list(r) for p, r in ranges.items()}}
    return Study.from_dict({name: value for name, value in fields.items() if value is not None})


def readouts_of(data: LifeData) -> list[float]:
    """The times at which the units were checked, if most failures were found only so."""
    if planned := data.study and getattr(data.study.test, "readout_times", None):
        return [*(time for time in planned if time < data.last_seen.max()), data.last_seen.max()]
    found = data.failed & ~data.exact
    if is_one_shot(data) or data.count[found].sum() <= data.count[data.exact].sum():
        return []
    times = np.concatenate([data.start[found], data.end[found], [data.last_seen.max()]])
    return floats(thinned(times[times > 0], limits.READOUTS))


def _like_the_last(data: LifeData, kind: str, steps: int) -> dict[str, Any]:
    """A test of that kind, as long as the last and observed in the same way, if it can be."""
    readouts = readouts_of(data)
    test = SCHEMES[kind].usual_test(_short(data.last_seen.max()), steps)
    if readouts and kind in WITH_READOUTS:
        test |= {"end_time": readouts[-1], "readout_times": readouts}
    if is_one_shot(data) and kind == "constant":
        times = thinned(data.last_seen, max(limits.STEPS // steps, 1))
        return {"kind": kind, "inspection_times": floats(times) * steps}
    if data.study and data.study.test.kind == kind and len(data.study.stresses) == steps > 1:
        last = unconstrained(data.study).to_dict()["test"]
        test |= {name: last[name] for name in last.keys() & _HABITS}
    if data.study and data.study.test.stop and kind in WITH_READOUTS and not readouts:
        test |= {"stop_after_failures": min(data.study.test.stop, data.units), "end_time": None}
    return test


def _conditions(fitted: Fitted, measured: list[int]) -> list[Condition]:
    """The fewest tested conditions that can measure these slopes, the mildest first."""
    model, counts = fitted.model, diagnosis.failures_by_stress(fitted.data)
    telling = [condition for condition, count in counts.items() if count]
    if confounding.of_conditions(model, telling, measured) < confounding.BARELY:
        telling = list(counts)
    chosen = [model.harshest(telling if fitted.data.is_swept else list(counts))]
    x = {each: np.ravel(model.x(each))[measured] for each in (*telling, *chosen)}

    def volume(other: Condition) -> float:
        sides = np.array([x[each] - x[chosen[0]] for each in (*chosen[1:], other)])
        return float(np.linalg.det(sides @ sides.T))

    for _ in measured:
        chosen.append(max(telling, key=volume))
    if len(set(chosen)) < len(chosen):
        raise InputError("Its conditions cannot measure every slope. Take one as known.")
    if any(profile.ramps for profile in fitted.data.profiles.values()):
        chosen = [tuple(map(_short, each)) for each in chosen]
    return sorted(chosen, key=lambda each: model.rates([each]).item())
