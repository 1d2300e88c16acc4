"""The Track page's inputs: which test, the time now, and what has failed."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple, TypeVar

import streamlit as st

from pages.ui import display, inputs, running
from pages.ui.cache import remembered
from pages.ui.inputs import TRACK_HELP
from pages.ui.tracking.watch import Watch
from ssalt_core import limits
from ssalt_core.api.earlier import check_units
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData
from ssalt_core.planning import Group, Problem, Solution
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import instruction
from ssalt_core.presentation.tracking import sentences
from ssalt_core.reading import files
from ssalt_core.reading.roles import Choices
from ssalt_core.study.study import Study
from ssalt_core.study.typed import hours_in, parse_numbers, parse_time, parse_times
from ssalt_core.text import listing, number
from ssalt_core.tracking import entries, reading, schedule
from ssalt_core.tracking.as_run import Row
from ssalt_core.tracking.entries import Entry
from ssalt_core.tracking.examples import EXAMPLES

_Value = TypeVar("_Value")


class Given(NamedTuple):
    study: Study
    data: LifeData | None
    now: float | None
    latest: float | None


def examples(watch: Watch) -> None:
    options = {name: example.title for name, example in EXAMPLES.items()}
    inputs.one_of(
        "Examples",
        options,
        watch.example,
        buttons=False,
        placeholder="Your test · examples",
        label_visibility="collapsed",
        help=TRACK_HELP["example"],
        width=380,
        **inputs.controlled(
            "track.example", watch.example, inputs.if_offered(options, watch.use_example)
        ),
    )


def show(watch: Watch) -> Given | str:
    """Or else what the visitor must still do."""
    problems: list[str] = []
    if watch.example:
        running.invite()
    if watch.awaits_plan:
        _upload(watch)
        return (
            f"{watch.name} has results, but no plan to compare them with. Describe the test as it "
            "began, with your guesses and your goal, and the file will be compared with that. To "
            "see only what the results show so far, use Fit data."
        )

    def field(
        name: str, label: str, read: Callable[[str], _Value], topic: str, hint: str
    ) -> _Value | None:
        typed = watch.typed.get(name, "")
        bound = inputs.controlled(f"track.{name}", typed, partial(watch.typed.__setitem__, name))
        st.text_input(
            display.plain(label), typed, help=TRACK_HELP[topic], placeholder=hint, **bound
        )
        try:
            return read(typed.strip())
        except InputError as error:
            problems.append(f"{label} {error}")
            return None

    try:
        study, groups = remembered(
            "tracked plan", watch.plan, lambda: schedule.planned(watch.study)
        )
    except InputError as error:
        _upload(watch)
        return str(error)
    unit, plan = (
        study.time_unit,
        Solution(Figures(study, "given"), Problem.of(study), groups=groups),
    )
    st.markdown("**The plan**" + " (an illustrative example)" * bool(watch.example))
    display.say(instruction.instruction(plan, beside_table=True))
    st.markdown("**So far**")
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        hint = "From the file" if watch.content else "Since the start"
        now = field(
            "now", words.with_unit("Time now", unit), partial(_time, unit=unit), "now", hint
        )
        read = partial(_latest, unit=unit, now=now)
        latest = field("latest", words.with_unit("Latest end", unit), read, "latest", "No limit")
    data, rows = None, []
    if watch.content:
        data = _from_file(watch, study, problems)
    else:
        for place, entry in enumerate(entries.entries(groups, now or 0.0)):
            if entry.checks != []:
                topic = "times" if entry.checks is None else "counts"
                label, read_rows = _label(study, groups, entry), partial(_rows, entry, unit, now)
                rows.append(field(f"failures.{place}", label, read_rows, topic, "None") or [])
            else:
                rows.append([])
        data = entries.as_data(groups, rows)
        if (
            len(schedule.profiles_of(groups)) == 1
            and groups[0].profile.change_times
            and not groups[0].profile.label
        ):
            label = words.with_unit("Stress really changed at", unit)
            data = field(
                "changes",
                label,
                lambda text: entries.as_data(groups, rows, parse_times(text, unit)),
                "changes",
                "As planned",
            )
    if problems:
        display.error("\n".join(problems))
    _upload(watch)
    if problems:
        return "Correct the input that the form names."
    if now is None and not (watch.content and data and data.units):
        return "Give the time now, and any failures so far."
    return Given(study, data, now, latest)


def _time(typed: str, unit: str | None) -> float | None:
    if typed and not 0 <= parse_time(typed, unit) <= limits.MAGNITUDE:
        raise InputError("must be the time since the test began, 0 or more.")
    return parse_time(typed, unit) if typed else None


def _latest(typed: str, unit: str | None, now: float | None) -> float | None:
    """A date is counted from today, which is now."""
    if not re.fullmatch(r"\d{4}-\d\d?-\d\d?", typed):
        return _time(typed, unit)
    if not (hours := hours_in(unit)) or now is None:
        raise InputError("is a date, which needs the time now, and a test that a clock measures.")
    try:
        days = (date(*map(int, typed.split("-"))) - date.today()).days
    except ValueError:
        raise InputError("is no date. Write it as year-month-day.") from None
    if days < 0:
        raise InputError("is a date in the past.")
    return float(f"{now + days * 24 / hours:.6g}")


def _label(study: Study, groups: list[Group], entry: Entry) -> str:
    is_one = len(schedule.profiles_of(groups)) == 1
    where = "" if is_one else sentences.where(study, entry.groups[0].profile)
    if (checks := entry.checks) is None:
        return words.with_unit(f"Failure times{where}", study.time_unit)
    times = (
        listing(number(time, 6) for time in checks) if len(checks) < 5 else f"{len(checks)} so far"
    )
    unit = f" {study.time_unit}" if study.time_unit and len(checks) < 5 else ""
    return f"New failures{where} at each check ({times}{unit})"


def _rows(entry: Entry, unit: str | None, now: float | None, typed: str) -> list[Row]:
    if now is None:
        return []
    return entry.rows(parse_times(typed, unit) if entry.checks is None else parse_numbers(typed))


def _from_file(watch: Watch, study: Study, problems: list[str]) -> LifeData | None:
    def read() -> LifeData | None:
        if data := reading.results(files.book_of(watch.content), study, {}, Choices()):
            check_units(data, study)
        return data

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        display.say(f"The results are those in {watch.name}.")
        st.button("Type them instead", on_click=watch.forget_file, type="tertiary")
    try:
        return remembered("tracked file", (watch.plan, watch.digest), read)
    except InputError as error:
        problems.append(error.text(options=False))
        return None


def _upload(watch: Watch) -> None:
    def uploaded() -> None:
        if file := st.session_state["track.file"]:
            watch.open(file.name, file.getvalue())

    st.file_uploader(
        "Or a run sheet, a study file, or a table of results",
        key="track.file",
        help=TRACK_HELP["file"],
        on_change=uploaded,
        max_upload_size=limits.DATA_BYTES // 10**6,
    )
    if watch.problem:
        display.error(watch.problem)
