"""The run sheet: what the technician does when, and a log that the fit page reads back."""

import io
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import xlsxwriter

from ssalt_core.planning.plan import Solution, fixed
from ssalt_core.planning.schedule import Group, Profile
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.timeline import idle_steps
from ssalt_core.presentation.plans import verdicts
from ssalt_core.reading.run_sheet import LOG, PROFILE, STUDY
from ssalt_core.study import words
from ssalt_core.study.study import Study, factors_of
from ssalt_core.study.typed import hours_in
from ssalt_core.text import counted, percent

Row = Sequence[str | float | None]
_SPARE_ROWS = 500
_CELL_LENGTH = 30_000


def run_sheet(solution: Solution, start: datetime | None = None) -> bytes:
    """With a `start`, and times that a clock measures, the schedule has calendar dates too.

    XlsxWriter builds it in memory; openpyxl would pass it through temporary files.
    """
    study, groups = solution.study, [group for group in solution.groups if group.units]
    if scheme_of(study).part == "step":
        groups = [_without_idle_steps(solution, group) for group in groups]
    if not study.test.estimates:  # a shorter test would prove less
        groups = [replace(group, end=_rounded_up(group.end)) for group in groups]
    file, time = io.BytesIO(), words.with_unit("Time", study.time_unit)
    as_typed = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, {"in_memory": True} | as_typed) as book:
        warnings = (f"Warning: {warning}" for warning in solution.plan.warnings)
        intro = [study.title or "Run sheet", *verdicts.summary(solution).lines, *warnings]
        hours = hours_in(study.time_unit) if start else None
        rows = [
            (
                when if math.isfinite(when) else "At the last failure",
                *([_date(start, when * hours)] if start and hours else []),
                *rest,
                None,
            )
            for when, *rest in sorted(_events(study, groups), key=lambda event: event[0])
        ]
        header = {time: 18} | ({"Date": 22} if hours else {})
        _sheet(
            book, "Schedule", intro, header | {"What to do": 72, "Units": 10, "Done by": 14}, rows
        )

        intro = [
            "Fill in the shaded cells, with "
            f"times{f' in {study.time_unit}' if study.time_unit else ''} since the start. Then "
            "upload this file to the Fit page. The last three columns are optional."
        ]
        header = {"What to record": 52, "time": 12, "count": 10, "status": 12, "time_from": 12}
        header |= {"profile": 12, "serial number": 16, "failure mode": 18, "comment": 30}
        _sheet(book, LOG, intro, header, [row for group in groups for row in _log(study, group)])
        _profiles(book, study, groups)

        # Without spaces, since those at the ends of a cell are not kept.
        text = json.dumps(fixed(solution.plan).to_dict(), separators=(",", ":")).replace(
            " ", "\\u0020"
        )
        pieces = [[text[at : at + _CELL_LENGTH]] for at in range(0, len(text), _CELL_LENGTH)]
        _sheet(
            book,
            STUDY,
            [],
            {"The plan, for the Fit page to read. Please leave it as it is.": 100},
            pieces,
        )
    return file.getvalue()


def _without_idle_steps(solution: Solution, group: Group) -> Group:
    """As the sentence has it: the lab is not sent to a stress that gets no time."""
    used = np.flatnonzero(~idle_steps(solution.problem.model, group)).tolist()
    if group.removal_times or not used:
        return group
    (stresses, times), counts = group.profile, group.after_failures
    profile = Profile(tuple(stresses[at] for at in used), tuple(times[at] for at in used[:-1]))
    kept = [at for at in (*used[:-1], len(times)) if at < len(counts)]
    return replace(group, profile=profile, after_failures=tuple(counts[at] for at in kept))


def _rounded_up(time: float) -> float:
    step = 10.0 ** (math.floor(math.log10(time)) - 3)
    return time if float(f"{time:.6g}") == time else float(f"{math.ceil(time / step) * step:.6g}")


def _date(start: datetime, hours: float) -> str:
    try:
        when = start + timedelta(minutes=round(60 * hours))
    except OverflowError:
        return ""
    return when.strftime("%a %Y-%m-%d %H:%M")


def _profiles(book: Any, study: Study, groups: list[Group]) -> None:
    """Where failures can bring a change forward, its time is left for the lab to fill in."""
    early = len(groups[0].after_failures)
    intro = "The stresses as planned. If a change was made at another time, correct it here."
    if early:
        intro = "Fill in the time at which each change was really made: the fit needs it."
    factors = factors_of(study)
    labels = ["Stress"] if len(factors) == 1 else [factor.label for factor in factors]
    header = {"Profile": 12} | {
        words.with_unit(label, unit): 24
        for label, unit in zip(labels, study.stress_units, strict=True)
    }
    rows = [
        (profile.name, *condition, None if 0 < step <= early else start)
        for profile in dict.fromkeys(group.profile for group in groups)
        for step, (condition, start) in enumerate(
            zip(profile.stresses, (0.0, *profile.change_times), strict=True)
        )
    ]
    _sheet(
        book, PROFILE, [intro], header | {words.with_unit("From time", study.time_unit): 18}, rows
    )


def _sheet(
    book: Any, name: str, intro: list[str], header: dict[str, int], rows: Sequence[Row]
) -> None:
    """None marks a cell for the technician to fill in."""
    sheet = book.add_worksheet(name)
    bold, left = book.add_format({"bold": True, "bottom": 1}), book.add_format({"align": "left"})
    shaded = book.add_format({"bg_color": "#FFF6CC", "border": 1, "border_color": "#C8C8C8"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for number, line in enumerate(intro):
        sheet.merge_range(number, 0, number, len(header) - 1, "", wrapped)
        sheet.write_string(number, 0, line, wrapped)
        sheet.set_row(number, 16 * math.ceil(len(line) / sum(header.values())) + 2)
    for column, (title, width) in enumerate(header.items()):
        sheet.write_string(len(intro), column, title, bold)
        sheet.set_column(column, column, width)
    for number, row in enumerate(rows, len(intro) + 1):
        for column, cell in enumerate(row):
            write = sheet.write_string if isinstance(cell, str) and cell else sheet.write
            write(number, column, cell, shaded if cell is None else left)
    sheet.freeze_panes(len(intro) + 1, 0)
    sheet.fit_to_pages(1, 0)


def _events(study: Study, groups: list[Group]) -> Iterator[tuple[float, str, float | str]]:
    """At one time, things are done in this order: check, withdraw, change the stress."""
    for group in groups:
        for time in group.readouts:
            if group.destructive:
                yield time, "Take out units at random, and test whether each works", group.units
            else:
                yield time, "Check every unit, and log those that have failed", ""
        for time, amount in zip(group.removal_times, group.removals, strict=True):
            if amount and group.removal_rule == "survivor_fraction":
                yield time, f"Withdraw {percent(amount)} of the working units, at random", ""
            elif amount:
                count = int(group.withdrawn(amount, np.array(group.units)))
                yield time, "Withdraw working units at random (all, if fewer are left)", count
    for profile in dict.fromkeys(group.profile for group in groups):
        first, *later = (words.at_stress(study, stress) for stress in profile.stresses)
        yield 0.0, f"Start at {first}", sum(g.units for g in groups if g.profile == profile)
        for step, (time, stress) in enumerate(zip(profile.change_times, later, strict=True)):
            yield time, f"Change to {stress}{_sooner(groups[0], step)}", ""
    last = groups[-1]
    yield (
        last.end,
        f"End the test{_sooner(last, len(last.profile.change_times))}, and complete the log",
        "",
    )


def _sooner(group: Group, step: int) -> str:
    if step >= len(group.after_failures):
        return ""
    count = counted(group.after_failures[step], "failure")
    when = f"at the first check with {count}" if group.readouts else f"at {count}"
    return f" (sooner {when} in all; note the time)"


def _log(study: Study, group: Group) -> Iterator[Row]:
    name = group.profile.name
    where = (
        f" at {words.at_stress(study, group.profile.stresses[0])}"
        if len(study.stresses) > 1 and not group.profile.change_times
        else ""
    )
    for time, amount in zip(group.removal_times, group.removals, strict=True):
        if amount:
            yield "Working units withdrawn: how many", time, None, "running", "", name
    for before, time in zip((0.0, *group.readouts), group.readouts, strict=False):
        yield (
            "Units newly found failed at this check: how many",
            time,
            None,
            "failed_by",
            before,
            name,
        )
    end = group.end if math.isfinite(group.end) else None
    what = (
        "Units that passed this inspection"
        if group.destructive
        else f"Units still working at the end{where}"
    )
    yield (
        f"{what}: how many" if end else f"{what}, if any: when, how many",
        end,
        None,
        "running",
        "",
        name,
    )
    for _ in range(0 if group.readouts else min(group.units, _SPARE_ROWS)):
        yield f"A failure{where}: when", None, "", "failed", "", name, None, None, None
