"""The inputs of a robust plan: ranges of planning values, over which it must stay efficient."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from pages.ui import display, inputs
from pages.ui.draft import RANGE_DROPPED, Draft
from pages.ui.form import controls
from ssalt_core.analysis.restating import carried_ranges
from ssalt_core.analysis.variables import Variable, default_ranges, variables
from ssalt_core.base import limits
from ssalt_core.base.formatting import listing, quoted
from ssalt_core.presentation.plans.field_labels import of_variable
from ssalt_core.presentation.words import ROBUST_RULES


def switch(draft: Draft, is_on: bool) -> None:
    """Plan for the ranges last given, or for typical ones; or for the planning values alone."""
    if not is_on:
        draft.remove("robust")
    elif draft.study:
        draft.restore("robust", {"rule": "worst_case", "ranges": default_ranges(draft.study)})


def show(draft: Draft) -> None:
    """Show the switch and, if it is on, the rule and the ranges."""
    ranges, store = draft.get("robust.ranges"), partial(switch, draft)
    label = "Plan for ranges of the planning values"
    controls.checkbox(draft, "robust", label, bool(ranges), store, not (ranges or draft.study))
    if not ranges:
        return
    controls.field(draft, "robust.rule", choices=ROBUST_RULES)
    offered, labels = _variables(draft)

    def set_paths(paths: list[str]) -> None:
        draft.drop_typos("robust")
        if not paths:
            del draft.data["robust"]
        else:
            usual = {path: [offered[path].low, offered[path].high] for path in paths}
            draft.put("robust.ranges", {path: ranges.get(path) or usual[path] for path in paths})

    label = controls.label_of(draft, "robust.ranges")
    look = controls.editing(draft, "robust.ranges", set_paths)
    inputs.choices(label, labels, list(ranges), max_selections=limits.ROBUST_RANGES, **look)
    for path, ends in ranges.items():
        display.note(labels[path])
        quoting = offered[path].quoting
        sides = (0, 1) if quoting.times > 0 else (1, 0)  # an exponent has the opposite sign
        with controls.row():
            for word, side in zip(("From", "To"), sides, strict=True):
                name, store = f"robust_range.{side}.{path}", partial(ends.__setitem__, side)
                controls.number(draft, name, word, ends[side], store, quoting)
    controls.show_problems(draft, "robust.ranges", "Ranges:")


def _variables(draft: Draft) -> tuple[dict[str, Variable], dict[str, str]]:
    """By path, the planning values and whatever else has a range; and their labels."""
    labels = draft.memory.setdefault("range labels", {})
    if study := draft.without_ranges():  # while another input is at fault, the last ones serve
        draft.memory["variables"] = variables(study)
        labels |= {
            value.path: of_variable(study, value.path) for value in draft.memory["variables"]
        }
    ranges, known = draft.get("robust.ranges"), draft.memory.get("variables", ())
    offered = {
        value.path: value for value in known if value.is_planning_value or value.path in ranges
    }
    for path, ends in ranges.items():
        offered.setdefault(path, Variable(path, 0, *ends))
    return offered, {path: labels.get(path, path) for path in offered}


@contextmanager
def carried_over(draft: Draft) -> Iterator[None]:
    """Around a change of model: keep the ranges that still hold, and replace the others."""
    robust, before = copy.deepcopy(draft.get("robust")), draft.without_ranges()
    draft.memory.pop("robust", None)
    draft.drop_typos("robust")
    yield
    if not (robust and before and (after := draft.without_ranges())):
        return
    remembered = draft.memory.setdefault("ranges", {})
    ranges, filled_in = carried_ranges(before, after, robust["ranges"], remembered)
    draft.put("robust", robust | {"ranges": ranges} if ranges else None)
    if names := [quoted(of_variable(after, path)) for path in filled_in]:
        draft.notices.append(
            f"Your ranges do not carry over to {listing(names)}, so typical ones "
            "were filled in. Check them under “More options”."
        )
    elif len(ranges) < len(robust["ranges"]):
        draft.notices.append(RANGE_DROPPED)
