"""A plan of the user's own, in place of the optimal one."""

from collections.abc import Callable

import numpy as np

from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields
from ssalt_core.planning.allocation import whole_units


def show(draft: Draft, design_inputs: Callable[[Draft], None]) -> None:
    path = f"test.{draft.design_field}"
    if draft.get(path) is not None:
        draft.memory["own"] = True
    own = draft.memory.get("own", False)  # it stays on while an edit leaves the plan empty

    def set_own(on: bool) -> None:
        if on:
            start(draft)
            return
        draft.memory["own"] = False
        draft.remove(path)
        draft.data |= draft.memory.pop("left free", {})

    fields.switch(draft, "own", "Try a plan of my own", own, set_own, not (own or draft.study))
    if own:
        design_inputs(draft)


def start(draft: Draft) -> None:
    """From the optimum, as someone would write it down; or from an even plan, if there is none."""
    path, draft.memory["own"] = f"test.{draft.design_field}", True
    if draft.study and any(None in levels for levels in conditions.of(draft)):
        free = draft.get("stresses")
        conditions.put(draft, conditions.filled(draft))
        draft.memory["left free"] = {"stresses": free}
        draft.check()
    study = draft.study
    if study is None:
        return
    plan = solved(study).plan
    if not plan.design:
        _start_evenly(draft, path)
    elif path != "test.allocation":
        draft.put(path, plan.design[draft.design_field])
    else:
        if "inspection_times" in plan.design and not draft.get("test.inspection_times"):
            draft.memory.setdefault("left free", {})["test"] = dict(draft.data["test"])
            draft.data["test"] |= plan.design
        parts = 100 if min(filter(None, plan.design["allocation"])) > 0.02 else 10_000
        draft.put(
            path, [n / parts for n in whole_units(np.array(plan.design["allocation"]), parts)]
        )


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
