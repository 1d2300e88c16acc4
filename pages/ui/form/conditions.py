"""The stress conditions of a draft: how they are arranged, and how they are written.

An arrangement is one of:
- chosen: the harshest condition is given, and the planner picks the milder ones;
- own: each level is typed;
- single: the harshest condition alone;
- with_use: the use condition and one other;
- profiles: the test's own staircases or ramps, and no list of stresses.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from pages.ui.cache import solved
from pages.ui.draft import Draft
from ssalt_core.errors import InputError
from ssalt_core.model import MODELS
from ssalt_core.planning import Problem, fixed
from ssalt_core.study import profiles
from ssalt_core.study.study import Study

Levels = list[Any]
"""A stress for each factor; None is chosen by the planner."""
_STAIRS = 8


def in_use(draft: Draft) -> Levels:
    """Of a use profile, the condition that has the most time."""
    rows = [row for row in draft.get("use_profile") or () if row["stress"] is not None]
    if not rows:
        return draft.each("use_stress")
    return list(np.ravel(max(rows, key=lambda row: row["share"])["stress"]).tolist())


def of(draft: Draft) -> list[Levels]:
    if texts := draft.get("test.profiles"):
        with suppress(InputError):
            return [list(each) for text in texts for each in profiles.parse(text).conditions()]
        return [in_use(draft)]
    return [draft.each(f"stresses.{step}") for step in range(len(draft.get("stresses") or ()))]


def harshest(draft: Draft) -> Levels:
    """For each factor, the given stress that lies farthest from use."""
    use = in_use(draft)
    return [
        max((s for s in levels if s is not None), key=lambda s: abs(s - at), default=at)
        for at, levels in zip(use, zip(*of(draft), strict=True), strict=True)
    ]


def measured(draft: Draft) -> list[int]:
    """The factors whose slopes the test must estimate."""
    return [i for i, sd in enumerate(draft.each("life_stress.slope_sd")) if sd is None]


def arrangement(draft: Draft) -> str:
    if len(draft.arrangements) == 1:
        return draft.arrangements[0]
    if len(of(draft)) == 1:
        return "single" if "single" in draft.arrangements else "own"
    return "chosen" if of(draft) == _to_choose(draft, harshest(draft)) else "own"


def arrange(draft: Draft, how: str, limit: Levels) -> None:
    """Set the stresses from the harshest condition. Own levels start from the planner's."""
    use = in_use(draft)
    if how == "profiles":
        _climb_to(draft, limit)
    elif how == "with_use":
        put(draft, [limit, use] if of(draft)[-1] == use else [use, limit])
    elif how == "single":
        put(draft, [limit])
    else:
        put(draft, _to_choose(draft, limit))
    if how == "own":
        put(draft, filled(draft))


def _climb_to(draft: Draft, limit: Levels) -> None:
    """Staircases to start from. They begin lower if the first step would end many lives."""
    draft.data.pop("stresses", None)
    draft.remove("test.allocation")
    for stairs in range(_STAIRS, _STAIRS + 4):
        draft.put("test.profiles", _staircases(draft, limit, stairs))
        draft.check()
        if not draft.study or _failing_at_first(draft.study) < 0.1:
            break


def _failing_at_first(study: Study) -> float:
    model, profile = Problem.of(study).model, study.test.groups[0]
    return float(profile.share_failed(model, np.array(profile.change_times[:1])).item())


def _staircases(draft: Draft, limit: Levels, stairs: int) -> list[str]:
    """One, or with several factors one for each."""
    hold = float(f"{(draft.get('test.end_time') or 1000) / stairs:.2g}")
    use, texts = in_use(draft), []
    for factor in measured(draft) or [0]:
        rise = float(f"{(limit[factor] - use[factor]) / (_STAIRS + 2):.1g}") or 1.0
        rises = [rise * (at == factor) for at in range(len(limit))]
        count = min(stairs - 1, int((limit[factor] - use[factor]) / rise) or 1)
        start = tuple(round(top - count * own, 10) for top, own in zip(limit, rises, strict=True))
        texts.append(profiles.Climb(start, tuple(rises), hold, tuple(limit)).text)
    return texts


def _to_choose(draft: Draft, limit: Levels) -> list[Levels]:
    """One milder condition for each slope to be measured, and then the harshest."""
    eased = measured(draft) or [0]
    return [*([None if i == free else s for i, s in enumerate(limit)] for free in eased), limit]


def filled(draft: Draft) -> list[Levels]:
    """Free stresses as the planner chooses them, rounded; or half way, if it finds no plan."""
    draft.check()
    plan = solved(draft.study).plan if draft.study else None
    best = fixed(plan).to_dict()["stresses"] if plan and plan.value is not None else None
    steps, use, limit = of(draft), in_use(draft), harshest(draft)
    halfway = np.broadcast_to(np.add(use, limit) / 2, np.shape(steps))
    has_all = best and len(best) == len(steps)  # the best test may be one at a single stress
    chosen = np.array(best, float).reshape(halfway.shape) if has_all else halfway
    chosen = np.where(np.isnan(chosen) | np.isclose(chosen, limit, 0.01), halfway, chosen)
    return [
        [float(f"{new:.3g}") if old is None else old for old, new in zip(*pair, strict=True)]
        for pair in zip(steps, chosen, strict=True)
    ]


def put(draft: Draft, steps: list[Levels]) -> None:
    """With whatever has an entry for each step resized to match."""
    draft.memory.get("left free", {}).pop("stresses", None)
    resized = len(steps) != len(draft.get("stresses"))
    draft.put("stresses", [draft.written(levels) for levels in steps])
    if resized:
        fit_steps(draft)


def fit_steps(draft: Draft) -> None:
    count = len(draft.get("stresses") or ())
    draft.typos = {at: typo for at, typo in draft.typos.items() if "removal" not in at}
    if (amounts := draft.get("test.removal.amounts")) is not None:
        amounts = draft.memory["amounts"] = amounts or draft.memory.get("amounts") or [0]
        draft.put("test.removal.amounts", (amounts + amounts[-1:] * count)[: count - 1])
    for path in ("test.change_times", "test.allocation", "test.step_ratios"):
        draft.remove(path)
        draft.memory.pop(path, None)
    if isinstance(draft.get("test.change_after_failures"), list):
        draft.put("test.change_after_failures", True)
    if (times := draft.get("test.inspection_times")) and draft.get("test.kind") == "constant":
        draft.put("test.inspection_times", (times + times[-1:] * count)[:count])
    elif times and 1 < count != len(times):
        even = np.linspace(0, max(times), count + 1)[1:]
        if len(times) < count:
            draft.put("test.inspection_times", [float(f"{time:.6g}") for time in even])
        else:
            draft.put("test.change_times", times[: count - 1])


def is_cycling(draft: Draft) -> bool:
    """Whether a condition is entered as the two ends of a thermal cycle."""
    model = MODELS.get(draft.get("model"))
    return bool(model and model.cycles and (draft.get("cycles") or len(model.factors) > 1))


def entry_names(draft: Draft) -> list[tuple[str, str | None]]:
    """The name and unit of each number in which a condition is entered."""
    names = [(factor.label.lower(), factor.unit) for factor in draft.factors]
    return [("cold end", "°C"), ("hot end", "°C"), *names[2:]] if is_cycling(draft) else names


def as_entered(draft: Draft, levels: Levels, in_use: bool = False) -> Levels:
    if not is_cycling(draft):
        return levels
    span, *rest = levels
    if rest:  # the model has the hot end as a factor
        return [None if None in levels[:2] else round(rest[0] - span, 10), *rest]
    cycles = draft.get("cycles")[:: 1 if in_use else -1]
    if span is None:
        return [None, None]
    cold, _ = min(cycles, key=lambda ends: abs(ends[1] - ends[0] - span))
    return [cold, round(cold + span, 10)]


def as_stored(draft: Draft, entered: Levels) -> Levels:
    if not is_cycling(draft):
        return entered
    cold, hot, *rest = entered
    span = None if cold is None or hot is None else round(hot - cold, 10)
    return [span, hot, *rest][: len(draft.factors)]


def note_cycles(draft: Draft, use: Levels, tested: list[Levels]) -> None:
    """A model that knows only the range keeps the ends that were entered beside it."""
    if is_cycling(draft) and len(draft.factors) == 1:
        draft.put("cycles", [list(ends) for ends in (use, *tested) if None not in ends])
