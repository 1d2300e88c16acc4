"""Why data give no estimate, and what would give one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import hint
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.factors import in_prose, named
from ssalt_core.inference.fit_model import FitModel
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.model import confounding
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.life import Condition
from ssalt_core.study.words import at_stress
from ssalt_core.text import listing

_NO_MAXIMUM = "so the likelihood has no finite maximum."


def failures_by_stress(data: LifeData) -> dict[Condition, int]:
    totals: Counter[Condition] = Counter(dict.fromkeys(data.conditions, 0))
    for _, profile, rows in data.by_profile:
        counts = data.failures_by_step(profile, rows)
        for condition, count in zip(profile.stresses, counts, strict=True):
            if count:
                totals[condition] += int(count)
    return totals


def obstacle(data: LifeData, asked: FitModel, coordinates: Coordinates) -> str | None:
    """What rules out an estimate before any fitting."""
    measured = coordinates.parameters.measured
    if not data.last_seen.any():
        return "No unit has spent any time on test. Check the column of times."
    if data.failures == 0:
        needs = [_take_slopes(data, asked, measured)] if measured else []
        needs += [_take_shape(asked, or_constant=True)] if coordinates.parameters.has_shape else []
        return (
            "There are no failures, so life cannot be estimated. It can be bounded from below: "
            f"for that, {'; and '.join(needs)}."
        )
    if measured and len(data.conditions) < 2:
        return (
            "All units saw a single stress, so the effect of stress cannot be estimated. If the "
            "stress was stepped, check the profile and its time unit. Otherwise "
            f"{_take_slopes(data, asked, measured)}, or add results from a second stress."
        )
    if problem := confounded(data, asked, coordinates, data.conditions, confounding.NONE):
        return problem
    if not data.start.any():
        return f"Every unit had failed by its first check, {_NO_MAXIMUM} Inspect earlier."
    return None


def confounded(
    data: LifeData,
    asked: FitModel,
    coordinates: Coordinates,
    conditions: Sequence[Condition],
    below: float,
) -> str | None:
    """If these conditions separate the estimated factors less than `below`: how, and the remedy."""
    measured, factors = coordinates.parameters.measured, named(data, asked.relations, asked.name)
    # Only the usual direction of each effect is needed, to prefer the harsher of two conditions.
    usual = tuple(np.sign([factor.slope]) for factor in factors)
    model = replace(coordinates.template, effects=usual)
    if len(factors) < 2 or confounding.of_conditions(model, conditions, measured) >= below:
        return None
    fixed = [f for f in measured if len({condition[f] for condition in conditions}) == 1]
    names = listing(in_prose(factors[f]) for f in fixed or measured)
    is_all = len(conditions) == len(data.conditions)
    which = "the conditions that were tested" if is_all else "the conditions that gave failures"
    problem = f"Among {which}, {names} never changed, so its effect cannot be estimated."
    if not fixed:
        problem = f"Among {which}, {names} change together, so the data " + (
            "cannot tell their effects apart."
            if below == confounding.NONE
            else "can barely tell their effects apart."
        )
    added = confounding.mending(model, conditions, asked.use, measured)
    where = listing(at_stress(data, each) for each in added) if added else "another combination"
    return (
        f"{problem} Failures at {where} would mend that; or "
        f"{_take_slopes(data, asked, fixed or measured[-1:])}."
    )


def why_no_maximum(data: LifeData, asked: FitModel, coordinates: Coordinates, last: Array) -> str:
    """`last` is the point at which the climb gave up."""
    parameters, model = coordinates.parameters, coordinates.model(last[None])
    life, shape = model.distribution, f"or {_take_shape(asked)}."
    seen = [condition for condition, count in failures_by_stress(data).items() if count]
    if len(seen) == 1 and parameters.measured:
        others = [at_stress(data, each) for each in data.conditions if each != seen[0]]
        where = listing(others, "or") if len(others) < 4 else "any other"
        return (
            f"All failures were seen at {at_stress(data, seen[0])}, and none at {where}. The "
            f"effect of stress could then be any size, {_NO_MAXIMUM} Test on until a second stress "
            f"has failures, or {_take_slopes(data, asked, parameters.measured)}."
        )
    if problem := confounded(data, asked, coordinates, seen, confounding.NONE):
        return problem
    if parameters.has_shape and life.limit and model.shape.item() > 30:
        return (
            f"The {life.label} shape grows without bound, toward its {life.limit} limit, "
            f"{_NO_MAXIMUM} Fit the {life.limit} distribution"
            f"{hint('--distribution', life.limit)}, {shape}"
        )
    checks = {(profile, time) for profile, time in zip(data.profile, data.last_seen, strict=True)}
    if parameters.has_shape and not data.exact.any() and len(checks) < parameters.unknown:
        count = {1: "One inspection", 2: "Two inspections"}.get(len(checks), "So few inspections")
        return f"{count} cannot estimate the shape as well. Inspect more often, {shape}"
    if parameters.has_shape and life.spread(model.shape).item() < 0.02:
        return (
            f"The model can fit these few failure times with no scatter at all, {_NO_MAXIMUM} "
            f"Gather more failures, {shape}"
        )
    return (
        "The data cannot tell the parameters apart, or are fitted ever better by ever more extreme "
        f"ones, {_NO_MAXIMUM} This happens when a check finds all units failed or no more than "
        "before. Gather more failures, "
        + (
            f"try another distribution, {shape}"
            if parameters.has_shape
            else "or inspect more often."
        )
    )


def _take_slopes(data: LifeData, asked: FitModel, which: list[int]) -> str:
    """The option that it names has a usual value for each, to be replaced by the product's own."""
    factors = named(data, asked.relations, asked.name)
    slopes = [factors[f].slope if f in which else slope for f, slope in enumerate(asked.slopes)]
    typed = "/".join("free" if slope is None else f"{slope:g}" for slope in slopes)
    return (
        f"take the {listing(factors[f].slope_name for f in which)} as known{hint('--slope', typed)}"
    )


def _take_shape(asked: FitModel, or_constant: bool = False) -> str:
    usual = DISTRIBUTIONS[asked.distribution].typical_shape
    known = f"take the shape as known{hint('--shape', f'{usual:g}')}"
    constant = next(name for name, life in DISTRIBUTIONS.items() if life.memoryless)
    rate = f", or the failure rate as constant{hint('--distribution', constant)}"
    return known + rate * or_constant
