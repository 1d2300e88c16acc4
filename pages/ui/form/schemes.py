"""Inputs that several kinds of test have. Those of one kind alone are in its page."""

from pages.ui.draft import Draft
from pages.ui.form import fields

TYPE_I_FOLD = "More options: readouts, your own plan, study files"


def units(draft: Draft) -> None:
    fields.whole(draft, "units", "Units")


def units_and_length(draft: Draft) -> None:
    def set_end(end: float | None) -> None:
        """The last readout is the end of the test, so it moves too."""
        old, readouts = draft.get("test.end_time"), draft.get("test.readout_times")
        draft.put("test.end_time", end)
        if readouts and end and end > 0 and readouts[-1] == old:
            draft.put("test.readout_times", [*(time for time in readouts[:-1] if time < end), end])

    with fields.row():
        units(draft)
        fields.time(draft, "test.end_time", "Test length", set_end, empty="Until all fail")


def floor(draft: Draft) -> None:
    path = "test.min_failures_per_step"
    fields.optional(draft, path, "Floor on failures in each step", "No floor")


def flag(draft: Draft, path: str, label: str) -> None:
    def store(on: bool) -> None:
        draft.restore(path, True) if on else draft.remove(path)
        if on and not draft.get(path):
            draft.put(path, True)

    fields.switch(draft, path, label, bool(draft.get(path)), store)


def readouts(draft: Draft) -> None:
    if draft.get("test.inspection_times"):
        fields.times(
            draft, "test.inspection_times", "Inspect each stress's units at", "Not destructively"
        )
    else:
        fields.times(draft, "test.readout_times", "Readout times", empty="Monitored throughout")


def type_i_options(draft: Draft) -> None:
    flag(draft, "test.change_after_failures", "Change early if failures come sooner than guessed")
    readouts(draft)
    floor(draft)


def own_change_times(draft: Draft) -> None:
    several = len(draft.get("stresses")) > 2
    fields.times(draft, "test.change_times", "Change times" if several else "Change time")


def own_allocation(draft: Draft) -> None:
    where = "inspection" if draft.get("test.kind") == "one_shot" else "stress"
    fields.numbers(draft, "test.allocation", f"Units at each {where} (%)", factor=100)
