"""From a fit to the study of the next test."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import neat
from ssalt_core.inference import diagnosis, earlier, targets
from ssalt_core.inference.bootstrap import thinned
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.expected import is_one_shot
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import delta
from ssalt_core.model import MODELS, Condition, LifeModel
from ssalt_core.model.use import UseProfile
from ssalt_core.planning.schemes.base import SCHEMES, floats
from ssalt_core.study import paths
from ssalt_core.study.earlier import FIELD
from ssalt_core.study.profiles import to_text
from ssalt_core.study.study import Study
from ssalt_core.study.use_rows import as_listed

WITH_READOUTS = ("type_i", "partially_accelerated", "constant", "profiles")
"""The kinds of test that can be checked at readouts."""
WATCHED = "watched"
"""A constant-stress test that records each failure's time, though the last gave only counts."""
_HABITS = {"removal", "change_after_failures", "min_failures_per_step"}


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def best_known(fitted: Fitted) -> Condition:
    """The condition, within those tested, at which life is known best.

    There it is uncorrelated with the slopes, so a guess of it holds whatever they are.
    """
    tested = np.array(fitted.data.conditions)
    sides = np.linspace(tested.min(axis=0), tested.max(axis=0), (101, 31, 15)[len(fitted.use) - 1])
    tried = np.reshape(np.meshgrid(*sides.T), (len(fitted.use), -1))
    errors = delta(fitted, targets.scale(tried))[1]
    return tuple(map(_short, tried[:, np.flatnonzero(errors <= errors.min() * (1 + 1e-6))[-1]]))


def guesses_from(
    fitted: Fitted, model: LifeModel, where: Condition, relation: str | Sequence[str]
) -> dict[str, Any]:
    """The changes that make a model the guesses of a study with that `relation`."""

    def written(values: Sequence[float]) -> Any:
        return values[0] if isinstance(relation, str) else list(values)

    point = {"stress": written(where), "scale": _short(np.exp(model.log_scale(where)).item())}
    found = {
        "life_stress.intercept": None,
        "life_stress.slope": written([_short(slope.item()) for slope in model.slopes]),
        "life_stress.points": [point],
    }
    shape = _short(np.clip(model.shape.item(), *limits.SHAPE))
    return found | ({"life.shape": shape} if fitted.fit.shape is not None else {})


class Means(NamedTuple):
    """What there is for the next test."""

    units: int
    length: float

    @classmethod
    def as_before(cls, fitted: Fitted) -> "Means":
        last = earlier.left_out(fitted.data)
        return cls(min(last.units, limits.UNITS), _short(last.last_seen.max()))


def next_study(
    fitted: Fitted, kind: str, criterion: dict[str, Any], means: Means, measuring: bool
) -> Study:
    """With the results in it, and their estimates as its guesses.

    `kind` is a kind of test, `WATCHED` or "partially_accelerated". If `measuring`, a slope that
    the fit assumed is to be measured. Raises InputError if the fit is too wild.
    """
    data, model, last = fitted.data, fitted.model, earlier.left_out(fitted.data)

    def written(values: Sequence[Any]) -> Any:
        return list(values) if len(values) > 1 else values[0]

    sds = [None if measuring else sd for sd in fitted.asked.slope_sds]
    harshest = model.harshest(data.conditions)
    if fitted.data.is_swept or any(profile.ramps for profile in data.profiles.values()):
        telling = [each for each, count in diagnosis.failures_by_stress(data).items() if count]
        harshest = tuple(map(_short, model.harshest(telling)))
    eased = [factor for factor, sd in enumerate(sds) if sd is None]
    conditions: list[Sequence[float | None]] = [
        *([None if f == free else s for f, s in enumerate(harshest)] for free in eased),
        harshest,
    ]
    if kind == "partially_accelerated":
        kind, conditions = "type_i", [fitted.use, harshest]
    test = _like_the_last(last, kind, len(conditions), means)
    each = len(test.get("inspection_times", conditions)) // len(conditions)
    name, has_shape = fitted.asked.name, fitted.coordinates.parameters.has_shape
    rows = as_listed(fitted.use) if isinstance(fitted.use, UseProfile) else None
    fields = {
        "title": "The next test, planned from a fit",
        "time_unit": data.time_unit,
        "stress_unit": written(data.stress_units),
        "model": name if name and not MODELS[name].cycles else None,
        "life": {"distribution": fitted.distribution}
        | ({} if fitted.fit.shape is None else {"shape_known": not has_shape}),
        "life_stress": {"relation": written(fitted.relations)}
        | ({"slope_sd": written(sds)} if len(eased) < len(sds) else {}),
        "use_stress": None if rows else written(fitted.use),
        "use_profile": rows,
        "stresses": [written(condition) for condition in conditions for _ in range(each)],
        "units": means.units,
        "criterion": criterion,
        "test": test,
        "doubt": _doubt(fitted),
        FIELD: earlier.written(data, fitted.relations),
    }
    if kind == "profiles":
        pace = means.length / _short(last.last_seen.max())
        texts = [to_text(own.paced(pace), name) for name, own, _ in last.by_profile]
        test |= {"kind": kind, "profiles": texts[: limits.GROUPS]}
        fields["stresses"] = None
    guesses = guesses_from(fitted, model, best_known(fitted), written(fitted.relations))
    for factor, slope in enumerate(fitted.asked.slopes):
        if slope is not None and sds[factor]:  # the results are counted, so the prior stays its own
            slopes = np.ravel(guesses["life_stress.slope"]).tolist()
            guesses["life_stress.slope"] = written([*slopes[:factor], slope, *slopes[factor + 1 :]])
    for path, value in guesses.items():
        if value is not None:
            paths.put(fields, path, value)
    return Study.from_dict({name: value for name, value in fields.items() if value is not None})


def _doubt(fitted: Fitted) -> dict[str, float]:
    """Twice as wide as the fit's own intervals, since the results then narrow it once more."""

    def factor(error: float, most: float) -> float:
        return float(f"{np.clip(np.exp(min(4 * error, 9)), 1.1, most):.2g}")

    parameters, errors = fitted.coordinates.parameters, np.sqrt(np.diag(fitted.covariance))
    of_life = delta(fitted, targets.scale(np.array(best_known(fitted))[:, None]))[1].item()
    of_slopes = (errors / np.abs(fitted.point))[1 : fitted.coordinates.linear]
    return {
        "life": factor(of_life, 5),
        "slope": factor(of_slopes.max(), 3) if parameters.measured else 1.3,
        "shape": factor(errors[-1], 3) if parameters.has_shape else 1.5,
    }


def readouts_of(data: LifeData) -> list[float]:
    """The times at which the units were checked, if most failures were found only so."""
    if planned := data.study and getattr(data.study.test, "readout_times", None):
        return [*(time for time in planned if time < data.last_seen.max()), data.last_seen.max()]
    found = data.failed & ~data.exact
    if is_one_shot(data) or data.count[found].sum() <= data.count[data.exact].sum():
        return []
    times = np.concatenate([data.start[found], data.end[found], [data.last_seen.max()]])
    return floats(thinned(times[times > 0], limits.READOUTS))


def _like_the_last(data: LifeData, kind: str, steps: int, means: Means) -> dict[str, Any]:
    """A test of that kind, observed in the same way as the last, if it can be."""
    readouts, end = readouts_of(data), means.length
    if kind == WATCHED:
        return SCHEMES["constant"].usual_test(end, steps)
    test = SCHEMES[kind].usual_test(end, steps)
    if kind == "progressive":
        test["step_duration"] = _short(end / steps)
    if readouts and kind in WITH_READOUTS:
        pace = max(np.diff([0, *readouts]).max(), end / limits.READOUTS)
        times = [*readouts, *neat(np.arange(readouts[-1] + pace, end, pace), 9)]
        kept = floats(np.array([time for time in times if time < 0.999 * end]))
        test |= {"readout_times": [*kept[: limits.READOUTS - 1], end]}
    if is_one_shot(data) and kind == "constant":
        ages = thinned(data.last_seen, max(limits.STEPS // steps, 1))
        return {"kind": kind, "inspection_times": floats(neat(ages * end / ages[-1], 4)) * steps}
    if data.study and data.study.test.kind == kind and len(data.study.stresses) == steps > 1:
        last = data.study.to_dict()["test"]
        test |= {name: last[name] for name in last.keys() & _HABITS}
        test |= {"change_after_failures": True} if data.study.test.given_counts else {}
    return test
