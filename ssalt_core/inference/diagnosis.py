"""Why data give no estimate, and what to beware of in one."""

from collections import Counter
from collections.abc import Iterator

from ssalt_core.arrays import Array
from ssalt_core.inference.data import LifeData
from ssalt_core.model.life import LifeModel
from ssalt_core.text import amount, counted, listing

_VERY_FEW = 3
_NO_MAXIMUM = "so the likelihood has no finite maximum."


def failures_by_stress(data: LifeData) -> dict[float, int]:
    totals: Counter[float] = Counter(dict.fromkeys(data.tested_stresses.tolist(), 0))
    for _, profile, rows in data.by_profile:
        for stress, count in zip(
            profile.stresses, data.failures_by_step(profile, rows), strict=True
        ):
            if count:
                totals[stress] += int(count)
    return totals


def obstacle(data: LifeData) -> str | None:
    """What rules out an estimate before any fitting."""
    if data.failures == 0:
        return f"There are no failures, {_NO_MAXIMUM} Test longer, or at a higher stress."
    if len(data.tested_stresses) < 2:
        return (
            "All units saw a single stress, so the effect of stress cannot be estimated. Check the "
            "profile and its time unit, or add results from a second stress."
        )
    if not data.start.any():
        return f"Every unit had failed by its first check, {_NO_MAXIMUM} Inspect earlier."
    return None


def why_no_maximum(data: LifeData, last: LifeModel, parameters: int) -> str:
    """`last` is where the climb was when it gave up."""
    life = last.distribution
    seen = [stress for stress, count in failures_by_stress(data).items() if count]
    if len(seen) == 1:
        others = [amount(s, data.stress_unit) for s in data.tested_stresses if s != seen[0]]
        where = listing(others, "or") if len(others) < 4 else "any other"
        return (
            f"All failures were seen at the stress {amount(seen[0], data.stress_unit)}, and none "
            f"at {where}. The effect of stress could then be any size, {_NO_MAXIMUM} Test on "
            "until a second stress has failures."
        )
    if parameters == 3 and life.limit and last.shape.item() > 30:
        return (
            f"The {life.label} shape grows without bound, toward its {life.limit} limit, "
            f"{_NO_MAXIMUM} Fit the {life.limit} distribution, or take the shape as known."
        )
    checks = {(profile, time) for profile, time in zip(data.profile, data.last_seen, strict=True)}
    if parameters == 3 and not data.exact.any() and len(checks) < 3:
        return (
            "Two inspections cannot estimate the shape as well. Take the shape as known, or "
            "inspect more often."
        )
    if parameters == 3 and life.spread(last.shape).item() < 0.02:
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
    data: LifeData, model: LifeModel, covariance: Array, use_stress: float
) -> Iterator[str]:
    low, high = data.tested_stresses[[0, -1]]
    if (model.log_scale(high) > model.log_scale(low)).item():
        yield (
            "In this fit life rises with stress. Check the stress profile; if that is right, "
            "the data are too few to show an acceleration."
        )
    elif model.tilt.item() ** 2 < 3.84 * covariance[1, 1]:
        yield (
            "These data do not show that stress shortens life: the slope's 95% interval includes "
            "zero. Life at use is then little more than a guess."
        )
    if use_stress > high:
        yield "The use stress is above every test stress. Check that it is in the same unit."
    sparse = [
        f"{counted(count, 'failure')} at {amount(stress, data.stress_unit)}"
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
