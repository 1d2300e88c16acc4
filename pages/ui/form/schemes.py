"""Inputs that several kinds of test have. Those of one kind alone are in its page."""

from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import fields
from ssalt_core.errors import InputError
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.typed import parse_numbers, parse_times

TYPE_I_FOLD = "More options: readouts, your own plan, study files"


def units_and_length(draft: Draft, can_stop: bool = True) -> None:
    def set_end(end: float | None) -> None:
        """The last readout is the end of the test, so it moves too."""
        old, readouts = draft.get("test.end_time"), draft.get("test.readout_times")
        draft.put("test.end_time", end)
        if readouts and end and end > 0 and readouts[-1] == old:
            draft.put("test.readout_times", [*(time for time in readouts[:-1] if time < end), end])

    with fields.row():
        fields.whole(draft, "units", "Units", width=80)
        if draft.get("test.stop_after_failures"):
            fields.time(draft, "test.end_time", "Latest end", set_end, empty="None")
        else:
            fields.time(draft, "test.end_time", "Test length", set_end, empty="Until all fail")
        if can_stop and not draft.get("test.inspection_times"):
            _stop(draft)


def _stop(draft: Draft) -> None:
    path = "test.stop_after_failures"

    def parse(text: str) -> int:
        values = parse_numbers(text)
        if len(values) != 1 or not values[0].is_integer():
            raise InputError("takes one whole number.")
        return int(values[0])

    fields.parsed(draft, path, "Stop at failure", f"{draft.get(path) or ''}", parse, empty="No")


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
    times, counts, unit = (
        draft.get(at) for at in ("test.change_times", "test.change_after_failures", "time_unit")
    )

    def set_times(new: list[float] | None) -> None:
        """A change without a time is left to its count."""
        draft.put(
            "test.change_times",
            (new or []) + [None] * (len(draft.get("stresses")) - 1 - len(new or ())),
        )

    def set_counts(new: list[float] | None) -> None:
        draft.put("test.change_after_failures", new or (None in times) or None)

    with fields.row():
        label = with_unit("Change times" if several else "Change time", unit)
        written = ", ".join(f"{time:.12g}" for time in times if time is not None)
        fields.parsed(
            draft,
            "test.change_times",
            label,
            written,
            partial(parse_times, unit=unit),
            set_times,
            "By count",
        )
        written = ", ".join(f"{n:g}" for n in counts) if isinstance(counts, list) else ""
        label, empty = "Or at failure", "Chosen" if counts else "No"
        fields.parsed(draft, "test.change_counts", label, written, parse_numbers, set_counts, empty)


def own_allocation(draft: Draft) -> None:
    where = "inspection" if draft.get("test.kind") == "one_shot" else "stress"
    fields.numbers(draft, "test.allocation", f"Units at each {where} (%)", factor=100)
