"""Inputs that several kinds of test have. Those of one kind alone are in its page."""

from collections.abc import Callable
from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import fields
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference.next_test import WITH_READOUTS
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.typed import every, pace_of, parse_numbers, parse_times

TYPE_I_FOLD = "More options: readouts, stop at a failure, own plan…"


def units_and_length(
    draft: Draft, endless: str = "Until all fail", beside: Callable[[Draft], None] | None = None
) -> None:
    def set_end(end: float | None) -> None:
        """The last readout is the end of the test, so it moves too."""
        old, readouts = draft.get("test.end_time"), draft.get("test.readout_times")
        draft.put("test.end_time", end)
        if (pace := pace_of(readouts or [], old)) and 0 < (end or 0) <= limits.READOUTS * pace:
            draft.put("test.readout_times", every(pace, end or 0))
        elif readouts and end and end > 0 and readouts[-1] == old:
            draft.put("test.readout_times", [*(time for time in readouts[:-1] if time < end), end])

    with fields.row():
        fields.whole(draft, "units", "Units", width=80)
        if has_stop := draft.get("test.stop_after_failures"):
            fields.time(draft, "test.end_time", "Latest end", set_end, empty="None")
        else:
            fields.time(draft, "test.end_time", "Test length", set_end, empty=endless)
        if beside or has_stop:
            (beside or stop)(draft)


def stop(draft: Draft, then: Callable[[int | None], None] = lambda _: None) -> None:
    path = "test.stop_after_failures"

    def parse(text: str) -> int:
        values = parse_numbers(text)
        if len(values) != 1 or not values[0].is_integer():
            raise InputError("takes one whole number.")
        return int(values[0])

    def store(count: int | None) -> None:
        draft.put(path, count)
        then(count)

    fields.parsed(draft, path, "Stop at failure", f"{draft.get(path) or ''}", parse, store, "No")


def folded_stop(draft: Draft) -> None:
    """Until it is given. Then it stands beside the length."""
    can_stop = draft.get("test.kind") in WITH_READOUTS and not draft.get("test.inspection_times")
    if can_stop and not draft.get("test.stop_after_failures"):
        stop(draft)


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
        if not new and not isinstance(counts, list):
            draft.remove("test.change_times")

    def set_counts(new: list[float] | None) -> None:
        draft.put("test.change_after_failures", new or (None in (times or ())) or None)

    with fields.row():
        label = with_unit("Change times" if several else "Change time", unit)
        written = ", ".join(f"{time:.12g}" for time in times or () if time is not None)
        fields.parsed(
            draft,
            "test.change_times",
            label,
            written,
            partial(parse_times, unit=unit),
            set_times,
            "By count" if isinstance(counts, list) else "Chosen",
        )
        written = ", ".join(f"{n:g}" for n in counts) if isinstance(counts, list) else ""
        label, empty = "Or at failure", "Chosen" if counts else "No"
        fields.parsed(draft, "test.change_counts", label, written, parse_numbers, set_counts, empty)


def own_allocation(draft: Draft) -> None:
    """Counts of units, which set their total too; or percentages, if they are marked so."""
    where = {"one_shot": "at each inspection", "profiles": "on each profile"}
    shares, units = draft.get("test.allocation"), draft.get("units")

    def parse(text: str) -> list[float]:
        numbers = parse_numbers(text)
        if "%" in text:
            return [each / 100 for each in numbers]
        if not all(each >= 0 and each.is_integer() for each in numbers) or not any(numbers):
            raise InputError("takes whole units, such as 20, 20, 20; or percentages with a % sign.")
        draft.put("units", int(sum(numbers)))
        return [each / sum(numbers) for each in numbers]

    is_whole = shares and all(abs(each * units - round(each * units)) < 1e-6 for each in shares)
    written = ", ".join(f"{s * units:.0f}" if is_whole else f"{100 * s:.4g}%" for s in shares or ())
    label = f"Units {where.get(draft.get('test.kind'), 'at each stress')}"
    fields.parsed(draft, "test.allocation", label, written, parse, empty="Chosen for you")
