"""Why data give no estimate, and what to beware of in one."""

from collections import Counter
from collections.abc import Iterator

from ssalt_core.arrays import Array
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.model.life import Condition, LifeModel
from ssalt_core.model.parameters import Parameters
from ssalt_core.study.words import at_stress
from ssalt_core.text import counted, listing

_VERY_FEW = 3
_NO_MAXIMUM = "so the likelihood has no finite maximum."


def failures_by_stress(data: LifeData) -> dict[Condition, int]:
    totals: Counter[Condition] = Counter(dict.fromkeys(data.tested_stresses, 0))
    for _, profile, rows in data.by_profile:
        for stress, count in zip(
            profile.stresses, data.failures_by_step(profile, rows), strict=True
        ):
            if count:
                totals[stress] += int(count)
    return totals


def obstacle(data: LifeData, parameters: Parameters) -> str | None:
    """What rules out an estimate before any fitting."""
    if data.failures == 0:
        return f"There are no failures, {_NO_MAXIMUM} Test longer, or at a higher stress."
    if parameters.measured and len(data.tested_stresses) < 2:
        return (
            "All units saw a single stress, so the effect of stress cannot be estimated. Check the "
            "profile and its time unit, or add results from a second stress."
        )
    if not data.start.any():
        return f"Every unit had failed by its first check, {_NO_MAXIMUM} Inspect earlier."
    return None


def why_no_maximum(data: LifeData, last: LifeModel, parameters: Parameters) -> str:
    """`last` is where the climb was when it gave up."""
    life = last.distribution
    seen = [stress for stress, count in failures_by_stress(data).items() if count]
    if len(seen) == 1 and parameters.measured:
        others = [at_stress(data, s) for s in data.tested_stresses if s != seen[0]]
        where = listing(others, "or") if len(others) < 4 else "any other"
        return (
            f"All failures were seen at {at_stress(data, seen[0])}, and none "
            f"at {where}. The effect of stress could then be any size, {_NO_MAXIMUM} Test on "
            "until a second stress has failures."
        )
    if parameters.has_shape and life.limit and last.shape.item() > 30:
        return (
            f"The {life.label} shape grows without bound, toward its {life.limit} limit, "
            f"{_NO_MAXIMUM} Fit the {life.limit} distribution, or take the shape as known."
        )
    checks = {(profile, time) for profile, time in zip(data.profile, data.last_seen, strict=True)}
    if parameters.has_shape and not data.exact.any() and len(checks) < parameters.unknown:
        return (
            "Two inspections cannot estimate the shape as well. Take the shape as known, or "
            "inspect more often."
        )
    if parameters.has_shape and life.spread(last.shape).item() < 0.02:
        return (
            f"The model can fit these few failure times with no scatter at all, {_NO_MAXIMUM} "
            "Take the shape as known, or gather more failures."
        )
    return (
        "The data cannot tell the parameters apart, or are fitted ever better by ever more extreme "
        f"ones, {_NO_MAXIMUM} This happens when a check finds all units failed or no more than "
        "before. Gather more failures, take the shape as known, or try another distribution."
    )


def warnings(
    data: LifeData, coordinates: Coordinates, point: Array, covariance: Array, use: Condition
) -> Iterator[str]:
    model, parameters = coordinates.model(point[None]), coordinates.parameters
    for entry, factor in enumerate(parameters.factors, 1):
        if factor not in parameters.measured:
            continue
        stresses = sorted(condition[factor] for condition in data.tested_stresses)
        rise = model.axes[factor].x(stresses[-1]) - model.axes[factor].x(stresses[0])
        if (point[entry] * rise).item() > 0:
            yield (
                "In this fit life rises with stress. Check the stress profile; if that is right, "
                "the data are too few to show an acceleration."
            )
        elif point[entry] ** 2 < 3.84 * covariance[entry, entry]:
            yield (
                "These data do not show that stress shortens life: the slope's 95% interval "
                "includes zero. Life at use is then little more than a guess."
            )
    if len(use) == 1 and use > data.tested_stresses[-1]:
        yield "The use stress is above every test stress. Check that it is in the same unit."
    sparse = [
        f"{counted(count, 'failure')} at {at_stress(data, stress)}"
        for stress, count in failures_by_stress(data).items()
        if count <= _VERY_FEW
    ]
    if sparse:
        which = (
            listing(sparse)
            if len(sparse) < 5
            else f"{_VERY_FEW} or fewer at {len(sparse)} of the stresses"
        )
        yield (
            f"There are very few failures in some steps: {which}. Standard errors and Wald "
            "intervals may be too hopeful; prefer profile-likelihood intervals."
        )
