"""One-shot devices: how many units to inspect, and when."""

from pages.ui import navigation
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import fields, schemes
from pages.ui.opening import Start
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.typed import parse_times


def usual(draft: Draft) -> None:
    times, unit = draft.get("test.inspection_times"), draft.get("time_unit")

    def set_times(new: list[float] | None) -> None:
        """Times that are given set the length; without them, it stays what it was."""
        draft.memory.pop("left free", None)
        if not new:
            draft.put("test.end_time", draft.get("test.end_time") or max(times or [1000]))
            for path in ("test.inspection_times", "test.allocation", "test.change_times"):
                draft.remove(path)
            return
        draft.remove("test.end_time")
        draft.put("test.inspection_times", new)
        steps, changes = len(draft.get("stresses")), draft.get("test.change_times")
        if len(new) > steps > 1 and not changes:
            draft.put("test.change_times", new[: steps - 1])
            draft.memory["unfold"] = True

    with fields.row():
        fields.whole(draft, "units", "Units", width=80)
        if not times or draft.get("test.end_time"):
            fields.time(draft, "test.end_time", "Test length")
        fields.parsed(
            draft,
            "test.inspection_times",
            with_unit("Inspect at", unit),
            ", ".join(f"{time:.12g}" for time in times or ()),
            lambda typed: parse_times(typed, unit),
            set_times,
            "Chosen for me",
        )


def options(draft: Draft) -> None:
    given = draft.get("test.inspection_times")
    default = "At each inspection but the last" if given else "Chosen for me"
    fields.times(draft, "test.change_times", "Stress changes at", empty=default)


PAGE = DesignPage(
    "one_shot",
    "One-shot test",
    Start({"kind": "one_shot", "end_time": 1000}),
    usual,
    options,
    schemes.own_allocation,
)

navigation.show(PAGE.render)
