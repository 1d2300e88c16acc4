"""Ranges in place of exact guesses, for a robust plan."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.ui import display, inputs
from pages.ui.draft import RANGE_DROPPED, Draft
from pages.ui.form import fields
from ssalt_core import limits
from ssalt_core.analysis.ranges import carried
from ssalt_core.analysis.variables import Variable, default_ranges, variables
from ssalt_core.presentation.plans.labels import of_variable
from ssalt_core.presentation.words import ROBUST_RULES
from ssalt_core.text import listing, quoted


def show(draft: Draft) -> None:
    robust = draft.get("robust")

    def set_on(on: bool) -> None:
        if not on:
            draft.remove("robust")
        elif draft.study:
            draft.restore("robust", {"rule": "worst_case", "ranges": default_ranges(draft.study)})

    fields.switch(
        draft,
        "robust",
        "Plan for ranges of my guesses",
        bool(robust),
        set_on,
        not (robust or draft.study),
    )
    if not robust:
        return
    fields.choice(
        draft,
        "robust.rule",
        "Aim for",
        ROBUST_RULES,
        robust["rule"],
        lambda rule: draft.put("robust.rule", rule),
    )
    ranges, known = robust["ranges"], _variables(draft)

    def set_paths(paths: list[str]) -> None:
        if not set(paths) <= set(known):  # sent before the browser knew of a new label
            return
        robust["ranges"] = {
            path: ranges.get(path) or [known[path].low, known[path].high] for path in paths
        }
        if not paths:
            del draft.data["robust"]

    labels = {path: draft.memory["labels"].get(path, path) for path in known}
    bound = fields.bind(draft, "robust.paths", list(ranges), set_paths)
    inputs.relabel(bound["key"], labels)
    st.multiselect(
        "Unsure of",
        list(labels),
        list(ranges),
        format_func=labels.__getitem__,
        max_selections=limits.ROBUST_RANGES,
        **bound,
    )
    for path, ends in ranges.items():
        display.note(labels[path])
        _range(draft, known[path], ends)
    fields.problems(draft, "robust.ranges", "Ranges:")


@contextmanager
def following(draft: Draft) -> Iterator[None]:
    """Around a change of model: keep the ranges that still hold, and replace the others."""
    robust, old = copy.deepcopy(draft.get("robust")), draft.without_ranges()
    draft.memory.pop("robust", None)
    yield
    if not (robust and old and (new := draft.without_ranges())):
        return
    known = draft.memory.setdefault("ranges", {})
    ranges, made_up = carried(old, new, robust["ranges"], known)
    draft.put("robust", robust | {"ranges": ranges} if ranges else None)
    if names := [quoted(of_variable(new, path)) for path in made_up]:
        draft.notices.append(
            f"Your ranges do not carry over to {listing(names)}, so typical ones "
            "were filled in. Check them under “More options”."
        )
    elif len(ranges) < len(robust["ranges"]):
        draft.notices.append(RANGE_DROPPED)


def _variables(draft: Draft) -> dict[str, Variable]:
    """The guesses, and whatever else the study already has a range for."""
    if study := draft.without_ranges():  # if another input is at fault, the labels stay
        found = draft.memory["variables"] = variables(study)
        draft.memory["labels"] = {each.path: of_variable(study, each.path) for each in found}
    draft.memory.setdefault("labels", {})
    draft.memory.setdefault("variables", [])
    ranges = draft.get("robust.ranges")
    known = {
        variable.path: variable
        for variable in draft.memory["variables"]
        if variable.is_guess or variable.path in ranges
    }
    return known | {
        path: Variable(path, 0, *ends) for path, ends in ranges.items() if path not in known
    }


def _range(draft: Draft, variable: Variable, ends: list[float]) -> None:
    sides = (0, 1) if variable.quoting.times > 0 else (1, 0)
    for column, word, side in zip(st.columns(2, wrap=False), ("From", "To"), sides, strict=True):

        def store(typed: float, side: int = side) -> None:
            ends[side] = inputs.stored(typed or 0.0, variable.quoting)

        shown = inputs.as_shown(ends[side], variable.quoting)
        bound = fields.bind(
            draft, f"robust.range.{side}.{variable.path}", shown, store, "robust.range"
        )
        column.number_input(word, value=shown, step=inputs.step_for(shown), format="%.8g", **bound)
