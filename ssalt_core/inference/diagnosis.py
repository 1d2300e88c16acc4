"""Why data give no estimate, and what would give one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Action, Finding, alarm, caution, note
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.factors import named
from ssalt_core.inference.fit_model import FitModel
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.model import DISTRIBUTIONS, Condition, confounding
from ssalt_core.model.family import LogLocationScale

NO_SCATTER = 0.02
"""A spread of log life below this is as good as none."""


def failures_by_stress(data: LifeData) -> dict[Condition, int]:
    totals: Counter[Condition] = Counter(dict.fromkeys(data.conditions, 0))
    for _, profile, rows in data.by_profile:
        if profile.ramps:
            for row in rows[data.failed[rows]]:
                totals[tuple(data.last_stresses[row].tolist())] += int(data.count[row])
            continue
        counts = data.failures_by_step(profile, rows)
        for step in np.flatnonzero(counts):
            totals[profile.stresses[step]] += int(counts[step])
    return totals


def obstacle(data: LifeData, asked: FitModel, coordinates: Coordinates) -> Finding | None:
    """What rules out an estimate before any fitting."""
    measured = coordinates.parameters.measured
    if not data.last_seen.any():
        return alarm("no_time_on_test")
    if data.failures == 0:
        needs = [_take_slopes(data, asked, measured)] if measured else []
        constant = Action(
            "distribution", next(n for n, life in DISTRIBUTIONS.items() if life.memoryless)
        )
        either = note("shape_or_constant_rate", shape=_take_shape(asked), do=constant)
        return alarm("no_failures", needs=needs + [either] * coordinates.parameters.has_shape)
    if measured and len(data.conditions) < 2:
        return alarm("single_stress", instead=_take_slopes(data, asked, measured))
    mixed = confounded(data, asked, coordinates, data.conditions)
    if mixed and mixed.severity == "alarm":
        return mixed
    if _is_one_ramp(data, coordinates):
        return one_pace(data, asked, coordinates)
    return None if data.start.any() else alarm("all_failed_at_first_check")


def _is_one_ramp(data: LifeData, coordinates: Coordinates) -> bool:
    """From zero under a power law, only shape × (exponent + 1) shows."""
    model, parameters = coordinates.template, coordinates.parameters
    if not (
        parameters.has_shape
        and parameters.measured
        and isinstance(model.distribution, LogLocationScale)
    ):
        return False
    rates = set()
    for _, profile, rows in data.by_profile:
        is_within = 0 in profile.ramps and data.last_seen[rows].max() <= profile.starts[1]
        if not is_within or any(profile.stresses[0]):
            return False
        rates.add(f"{profile.stresses[1][0] / profile.starts[1]:.9g}")
    return len(rates) == 1 and all(relation.rests_at_zero for relation in model.relations)


def one_pace(
    data: LifeData, asked: FitModel, coordinates: Coordinates, nearly: bool = False
) -> Finding:
    measured, factors = coordinates.parameters.measured, named(data, asked.relations, asked.name)
    instead = note("either", first=_take_slopes(data, asked, measured), second=_take_shape(asked))
    figures = {"slopes": [factors[f].slope_name for f in measured], "instead": instead}
    return caution("nearly_one_pace", **figures) if nearly else alarm("one_pace", **figures)


def confounded(
    data: LifeData, asked: FitModel, coordinates: Coordinates, conditions: Sequence[Condition]
) -> Finding | None:
    places, factors = coordinates.parameters.measured, named(data, asked.relations, asked.name)
    # Only the usual direction of each effect is needed, to prefer the harsher of two conditions.
    model = replace(coordinates.template, effects=tuple(np.sign([f.slope]) for f in factors))
    found = confounding.finding(model, conditions, asked.use, {f: factors[f] for f in places})
    fixed = [f for f in places if len({condition[f] for condition in conditions}) == 1]
    return found and found.having(
        where=note("that_gave_failures") if len(conditions) < len(data.conditions) else None,
        instead=_take_slopes(data, asked, fixed or places[-1:]),
    )


def why_no_maximum(
    data: LifeData, asked: FitModel, coordinates: Coordinates, last: Array
) -> Finding:
    """`last` is the point at which the climb gave up."""
    parameters, model = coordinates.parameters, coordinates.model(last[None])
    life, shape = model.distribution, _take_shape(asked)
    seen = [condition for condition, count in failures_by_stress(data).items() if count]
    if len(seen) == 1 and parameters.measured:
        others = [each for each in data.conditions if each != seen[0]]
        where = note("at_these", stresses=others) if len(others) < 4 else note("at_any_other")
        instead = _take_slopes(data, asked, parameters.measured)
        return alarm("failures_at_one_stress", stress=seen[0], others=where, instead=instead)
    mixed = confounded(data, asked, coordinates, seen)
    if mixed and mixed.severity == "alarm":
        return mixed
    if not parameters.has_shape:
        return alarm("no_maximum", instead=note("inspect_more_often"))
    if life.limit and model.shape.item() > 30:
        limit = Action("distribution", life.limit)
        return alarm("shape_unbounded", life=life.label, limit=life.limit, do=limit, instead=shape)
    checks = set(zip(data.profile, data.last_seen, strict=True))
    if not data.exact.any() and len(checks) < parameters.unknown:
        return alarm("too_few_inspections", count=(len(checks), "inspection"), instead=shape)
    if data.is_swept and len(data.by_profile) == 1 and parameters.measured and data.failures > 5:
        return one_pace(data, asked, coordinates)
    if life.spread(model.shape).item() < NO_SCATTER:
        return alarm("no_scatter", instead=shape)
    return alarm("no_maximum", instead=note("another_distribution", instead=shape))


def _take_slopes(data: LifeData, asked: FitModel, which: list[int]) -> Finding:
    """Its action has a usual value for each, to be replaced by the product's own."""
    factors = named(data, asked.relations, asked.name)
    slopes = [factors[f].slope if f in which else slope for f, slope in enumerate(asked.slopes)]
    typed = "/".join("free" if slope is None else f"{slope:g}" for slope in slopes)
    return note(
        "take_slopes", names=[factors[f].slope_name for f in which], do=Action("slope", typed)
    )


def _take_shape(asked: FitModel) -> Finding:
    usual = DISTRIBUTIONS[asked.distribution].typical_shape
    return note("take_shape", do=Action("shape", f"{usual:g}"))
