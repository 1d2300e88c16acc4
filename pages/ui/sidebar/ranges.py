"""Ranges in place of exact guesses, for a robust plan."""

import streamlit as st

from pages.ui import display, inputs
from pages.ui.draft import Draft
from ssalt_core import limits
from ssalt_core.analysis.knobs import Knob, default_ranges, knobs
from ssalt_core.errors import InputError
from ssalt_core.presentation.words import ROBUST_RULES
from ssalt_core.study.study import Study


def show(draft: Draft) -> None:
    robust = draft.get("robust")

    def set_on(on: bool) -> None:
        if not on:
            draft.remove("robust")
        elif draft.study:
            draft.restore("robust", {"rule": "worst_case", "ranges": default_ranges(draft.study)})

    inputs.switch(
        draft,
        "robust",
        "Plan for ranges of my guesses",
        bool(robust),
        set_on,
        not (robust or draft.study),
    )
    if not robust:
        return
    inputs.choice(
        draft,
        "robust.rule",
        "Aim for",
        ROBUST_RULES,
        robust["rule"],
        lambda rule: draft.put("robust.rule", rule),
    )
    ranges, known = robust["ranges"], _knobs(draft)

    def set_paths(paths: list[str]) -> None:
        robust["ranges"] = {
            path: ranges.get(path) or [known[path].low, known[path].high] for path in paths
        }
        if not paths:
            del draft.data["robust"]

    st.multiselect(
        "Unsure of",
        list(known),
        format_func=lambda path: known[path].label,
        max_selections=limits.ROBUST_RANGES,
        **inputs.bind(draft, "robust.paths", list(ranges), set_paths),
    )
    for path, ends in ranges.items():
        _range(draft, known[path], ends)
    inputs.problems(draft, "robust.ranges", "Ranges:")


def _knobs(draft: Draft) -> dict[str, Knob]:
    """The guesses, and whatever else the study already has a range for."""
    try:
        draft.memory["knobs"] = knobs(Study.from_dict(draft.data | {"robust": None}))
    except InputError:
        draft.memory.setdefault(
            "knobs", []
        )  # another input is at fault: keep the labels as they were
    ranges = draft.get("robust.ranges")
    known = {
        knob.path: knob for knob in draft.memory["knobs"] if knob.is_guess or knob.path in ranges
    }
    return known | {
        path: Knob(path, path, 0, *ends) for path, ends in ranges.items() if path not in known
    }


def _range(draft: Draft, knob: Knob, ends: list[float]) -> None:
    display.note(knob.label)
    sides = (0, 1) if knob.factor > 0 else (1, 0)
    for column, word, side in zip(st.columns(2), ("From", "To"), sides, strict=True):

        def store(typed: float, side: int = side) -> None:
            ends[side] = inputs.scaled(typed, 1 / knob.factor) or 0.0

        shown = inputs.scaled(ends[side], knob.factor)
        bound = inputs.bind(draft, f"robust.range.{side}.{knob.path}", shown, store, "robust.range")
        column.number_input(word, step=inputs.step_for(shown), format="%.8g", **bound)
