"""A plan of the user's own, in place of the optimal one."""

from collections.abc import Callable

from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields
from ssalt_core.errors import InputError


def show(draft: Draft, design_inputs: Callable[[Draft], None]) -> None:
    path = f"test.{draft.design_field}"
    own = draft.get(path) is not None

    def set_own(on: bool) -> None:
        if on:
            _start_from_the_optimum(draft, path)
            return
        draft.remove(path)
        draft.data |= draft.memory.pop("left free", {})

    fields.switch(draft, "own", "Try a plan of my own", own, set_own, not (own or draft.study))
    if own:
        design_inputs(draft)


def _start_from_the_optimum(draft: Draft, path: str) -> None:
    """Rounded, as someone would write it down; or an even plan, where there is no optimum."""
    if draft.study and any(None in levels for levels in conditions.of(draft)):
        free = draft.get("stresses")
        conditions.put(draft, conditions.filled(draft))
        draft.memory["left free"] = {"stresses": free}
        draft.check()
    study = draft.study
    if study is None:
        return
    design = solved(study).plan.design
    if (
        path == "test.allocation"
        and "inspection_times" in design
        and not draft.get("test.inspection_times")
    ):
        draft.memory.setdefault("left free", {})["test"] = dict(draft.data["test"])
    else:
        design = {name: value for name, value in design.items() if f"test.{name}" == path}
    for digits in (2, 3, 5, 17) if design else ():
        changes = {f"test.{name}": _rounded(name, value, digits) for name, value in design.items()}
        try:
            changed = study.changed(changes)
        except InputError:
            continue
        if (solved(changed).plan.efficiency or 1) > 0.97 or digits == 17:
            draft.data = changed.to_dict()
            return
    _start_evenly(draft, path)


def _rounded(name: str, value: float | list[float], digits: int) -> float | list[float]:
    if isinstance(value, float):
        return float(f"{value:.{digits}g}")
    if name != "allocation":
        return [float(f"{time:.{digits}g}") for time in value]
    shares = [round(share, digits) for share in value]
    largest = shares.index(max(shares))
    shares[largest] = round(shares[largest] + 1 - sum(shares), digits)
    return shares


def _start_evenly(draft: Draft, path: str) -> None:
    steps = len(draft.get("stresses"))
    known = ("test.end_time", "life_stress.points.0.time", "life_stress.points.0.scale")
    length = next((draft.get(at) for at in known if draft.get(at)), 1.0)
    if path == "test.step_duration":
        draft.put(path, length / steps)
    elif path == "test.change_times":
        draft.put(path, [length * step / steps for step in range(1, steps)])
    else:
        if draft.get("test.kind") == "one_shot" and not draft.get("test.inspection_times"):
            draft.put("test.inspection_times", [length * (i + 1) / steps for i in range(steps)])
        count = len(draft.get("test.inspection_times") or range(steps))
        draft.put(path, [1 / count] * count)
