"""A stress profile, and a use profile, in words."""

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.model import Condition, LifeModel, Profile
from ssalt_core.model.use import UseProfile
from ssalt_core.presentation import words
from ssalt_core.study.profiles import Climb
from ssalt_core.text import amount, number

_MOST_POINTS = 6


def described(holder: words.HasUnits, profile: Profile) -> str:
    """Such as “from 450 V, up 50 V every 24 h to 900 V”."""

    def at(condition: Condition) -> str:
        return words.at_stress(holder, condition, bare=True)

    def time(value: float) -> str:
        return amount(value, holder.time_unit or "time units", 12)

    climb, (first, *later) = Climb.of(profile), profile.stresses
    if climb and climb.hold is None:
        taking = time(float(f"{profile.starts[1]:.5g}"))  # it may have come from a rate
        return f"on a ramp from {at(first)} to {at(climb.top)} in {taking}"
    if climb and climb.hold and later[1:]:
        pairs = zip(climb.rise, (*holder.stress_units, None, None, None), strict=False)
        rise = " / ".join(amount(abs(each), unit, 6) for each, unit in pairs)
        way = "up" if min(climb.rise) >= 0 else "down" if max(climb.rise) <= 0 else "by"
        return f"from {at(first)}, {way} {rise} every {time(climb.hold)} to {at(climb.top)}"
    if len(later) >= _MOST_POINTS:
        low, high = min(profile.stresses), max(profile.stresses)
        return f"through {len(later) + 1} steps between {at(low)} and {at(high)}"
    moves = (
        f"a ramp to {at(stress)} at {time(start)}"
        if step in profile.ramps
        else f"{at(stress)} from {time(start)}"
        for step, (stress, start) in enumerate(zip(later, profile.change_times, strict=True))
    )
    return ", then ".join([f"at {at(first)}", *moves])


@quietly
def wear_by_row(model: LifeModel, use: UseProfile) -> tuple[list[Condition | None], Array, Array]:
    """The conditions, the harshest first and time off last; their shares of time, and of wear."""
    conditions, times = zip(*use.rows, strict=True)
    rates = np.array([model.rates([each]).item() if each else 0.0 for each in conditions])
    order, wear = np.argsort(-rates, kind="stable"), rates * times
    return [conditions[at] for at in order], np.array(times)[order], wear[order] / wear.sum()


@quietly
def of_use(
    holder: words.HasUnits, model: LifeModel, use: Condition, harshest: Condition, age: float
) -> str:
    """What a use profile amounts to; empty for a constant use. `age` is one that matters."""
    if not isinstance(use, UseProfile):
        return ""
    conditions, times, wear = wear_by_row(model, use)
    same = tuple(float(f"{stress:.3g}") for stress in model.equivalent(use))
    chamber = age * np.exp(model.log_scale(harshest) - model.log_scale(use)).item()
    unit = holder.time_unit or "time units"
    said = (
        f"{'While on, your' if None in conditions else 'Your'} use wears like a constant "
        f"{words.at_stress(holder, same)}: {words.life(age, unit, 6)} of it equal "
        f"{amount(float(f'{chamber:.3g}'), unit)} at {words.at_stress(holder, harshest)}."
    )
    rows = int(np.searchsorted(np.cumsum(wear), 0.5)) + 1
    time, worn = (number(float(f"{100 * each[:rows].sum():.2g}")) for each in (times, wear))
    is_telling = wear[:rows].sum() > 1.5 * times[:rows].sum() and conditions[rows:] != [None]
    return said + f" The harshest {time}% of the time does {worn}% of the wear." * bool(is_telling)
