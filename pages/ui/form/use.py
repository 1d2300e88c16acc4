"""Use that varies: a row for each condition, with its hours or its percentage."""

from typing import Any

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields
from ssalt_core.planning.life_forms import form_of
from ssalt_core.presentation.words import with_unit
from ssalt_core.study import use_rows
from ssalt_core.study.field_types import USE


def switch(draft: Draft, **look: Any) -> None:
    on = bool(draft.get("use_profile"))
    fields.switch(
        draft,
        "varies",
        "Use varies" if on else "Varies",
        on,
        lambda new: set_varying(draft, new),
        **look,
    )


def set_varying(draft: Draft, on: bool) -> None:
    usual, points = draft.written(conditions.in_use(draft)), draft.get("life_stress.points") or ()
    is_in_use = form_of(draft.data) in ("b_life", "mttf")
    if on:
        draft.remove("use_stress")
        draft.remove("inputs")
        draft.restore("use_profile", [{"stress": usual, "share": 100}])
    else:
        draft.remove("use_profile")
        draft.restore("use_stress", usual)
    for point in points:
        if is_in_use or point["stress"] == USE:
            point["stress"] = USE if on else draft.get("use_stress")


def table(draft: Draft) -> None:
    def parse(text: str) -> list[dict[str, Any]]:
        rows = use_rows.parse(text, len(draft.factors))
        use_rows.checked(rows, len(draft.factors))
        return [row | {"stress": row["stress"] and draft.written(row["stress"])} for row in rows]

    names = " / ".join(with_unit(f.label.lower(), f.unit) for f in draft.factors)
    rows = draft.get("use_profile")
    label, lines = f"Use profile: {names}, then hours or %", min(max(len(rows), 3), 6)
    fields.parsed(draft, "use_profile", label, use_rows.written(rows), parse, lines=lines)
