"""The stresses and units, which every kind of test asks for."""

import numpy as np

from pages.ui import inputs
from pages.ui.draft import Draft
from ssalt_core import limits
from ssalt_core.study.words import with_unit


def in_steps(draft: Draft, noun: str = "Step") -> None:
    unit = draft.get("stress_unit")
    inputs.number(draft, "use_stress", with_unit("Use stress", unit))
    count = len(draft.get("stresses"))
    counts = {steps: str(steps) for steps in range(2, limits.STEPS + 1)}
    inputs.choice(
        draft, "steps", "Number of stresses", counts, count, lambda new: _set_count(draft, new)
    )
    for index in range(count):
        inputs.number(draft, f"stresses.{index}", with_unit(f"{noun} {index + 1} stress", unit))
    inputs.whole(draft, "units", "Units")


def at_levels(draft: Draft) -> None:
    in_steps(draft, "Level")


def use_and_accelerated(draft: Draft) -> None:
    unit, stresses = draft.get("stress_unit"), draft.get("stresses")
    at_use = 0 if stresses[0] == draft.get("use_stress") else 1

    def set_use(value: float) -> None:
        draft.put("use_stress", value)
        draft.put(f"stresses.{at_use}", value)

    def set_order(_: int) -> None:
        stresses.reverse()

    inputs.number(draft, "use_stress", with_unit("Use stress", unit), store=set_use)
    inputs.number(draft, f"stresses.{1 - at_use}", with_unit("Accelerated stress", unit))
    orders = {0: "Use, then accelerated", 1: "Accelerated, then use"}
    inputs.choice(draft, "order", "Order", orders, at_use, set_order)
    inputs.whole(draft, "units", "Units")


def _set_count(draft: Draft, count: int) -> None:
    """Spread the stresses between the same first and last, and resize what goes with each step."""
    old = draft.get("stresses")
    spread = [float(f"{s:.6g}") for s in np.linspace(old[0], old[-1], count)]
    draft.memory[f"{len(old)} stresses from {old[0]} to {old[-1]}"] = old
    draft.put("stresses", draft.memory.get(f"{count} stresses from {old[0]} to {old[-1]}", spread))
    draft.typos = {
        path: typo
        for path, typo in draft.typos.items()
        if not path.startswith(("stresses", "test.rem"))
    }
    if amounts := draft.get("test.removal.amounts"):
        draft.put("test.removal.amounts", (amounts + amounts[-1:] * count)[: count - 1])
    for path in ("test.change_times", "test.allocation"):
        draft.remove(path)
        draft.memory.pop(path, None)
    if (times := draft.get("test.inspection_times")) and len(times) != count:
        even = np.linspace(0, max(times), count + 1)[1:]
        if len(times) < count:
            draft.put("test.inspection_times", [float(f"{time:.6g}") for time in even])
        else:
            draft.put("test.change_times", times[: count - 1])
