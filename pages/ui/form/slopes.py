"""How strongly each stress shortens life, and how sure the engineer is of it."""

import math
from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields
from pages.ui.form.life import SURE_WIDTH
from ssalt_core.model import Factor, plausible_range
from ssalt_core.model.quoting import PLAIN, Q10, RANGE_IN_SDS

_SURE = {"measure": "Measure it", "known": "Take it as", "between": "Between"}


def show(draft: Draft, measurable: bool = True) -> None:
    for index, factor in enumerate(draft.factors):
        path = draft.factor_path("life_stress.slope", index)
        slope, sd = draft.get(path), draft.each("life_stress.slope_sd")[index]
        sure = "measure" if sd is None else "between" if sd else "known"
        with fields.row():
            if measurable:
                options = {k: v for k, v in _SURE.items() if k != "between" or sd or slope}
                label = "How sure"
                if slope is None:  # the guesses of life imply it
                    label, options["known"] = f"The {factor.slope_name}", "Take it as known"
                look = {"width": "stretch" if slope is None else SURE_WIDTH}
                store = partial(_set_sure, draft, index)
                fields.choice(draft, f"sure.{index}", label, options, sure, store, False, **look)
            if slope is not None and sd and measurable:
                _between(draft, index, factor)
            elif slope is not None:
                fields.number(draft, path, factor.slope_label, factor.quoting)
                if factor.quoting == Q10 and slope < 0:
                    _halving(draft, path, slope)
            elif sd:
                sd_path = draft.factor_path("life_stress.slope_sd", index)
                fields.number(draft, sd_path, "Its standard deviation")


def _halving(draft: Draft, path: str, slope: float) -> None:
    """The same number, as data sheets put it."""

    def store(degrees: float) -> None:
        if degrees > 0:
            draft.put(path, -math.log(2) / degrees)

    shown = float(f"{-math.log(2) / slope:.4g}")
    fields.number(draft, "halving", "Halves per (°C)", store=store, value=shown)


def _between(draft: Draft, index: int, factor: Factor) -> None:
    path, sd_path = (draft.factor_path(f"life_stress.{at}", index) for at in ("slope", "slope_sd"))

    def ends() -> list[float]:
        middle, reach = draft.get(path), RANGE_IN_SDS * draft.get(sd_path)
        return [round(end, 10) for end in factor.quoting.ends(middle - reach, middle + reach)]

    def store(side: int, typed: float) -> None:
        """An end may wait for the other one to move out of its way."""
        names = [f"between.{index}.{each}" for each in (0, 1)]
        held = [draft.typos.pop(name, (None,))[0] for name in names]
        new = [
            end if waiting is None else waiting for end, waiting in zip(ends(), held, strict=True)
        ]
        new[side] = typed
        if new[0] < new[1]:
            for at, value in zip((path, sd_path), factor.between(*new), strict=True):
                draft.put(at, value)
        else:
            order = f"must go from low to high, not from {new[0]:g} to {new[1]:g}."
            draft.typos[names[side]] = (typed, order)

    low, high = ends()
    fields.number(
        draft, f"between.{index}.0", factor.slope_label, PLAIN, partial(store, 0), value=low
    )
    fields.number(
        draft, f"between.{index}.1", "and", PLAIN, partial(store, 1), value=high, width=76
    )


def _set_sure(draft: Draft, index: int, sure: str) -> None:
    how, limit = conditions.arrangement(draft), conditions.harshest(draft)
    sds, slope = draft.each("life_stress.slope_sd"), draft.each("life_stress.slope")[index]
    draft.typos = {at: typo for at, typo in draft.typos.items() if f"between.{index}" not in at}
    if sds[index]:
        draft.memory[f"sd of slope {index}"] = sds[index]
    low, high = plausible_range(slope or 1, 0)
    usual = draft.memory.get(f"sd of slope {index}") or (high - low) / 2 / RANGE_IN_SDS
    sds[index] = {"measure": None, "known": 0, "between": usual}[sure]
    draft.put("life_stress.slope_sd", draft.written(sds))
    if all(sd is None for sd in sds):
        draft.remove("life_stress.slope_sd")
    needs_more = how == "single" and sure == "measure" and not draft.get("earlier_results")
    if how == "chosen" or needs_more:
        conditions.arrange(draft, "chosen", limit)
    if needs_more:
        draft.notices.append("To measure it the test needs a milder stress too, so one is chosen.")
