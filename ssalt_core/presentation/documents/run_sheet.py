"""The run sheet: what the technician does when, and a log that the fit page reads back."""

import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import xlsxwriter

from ssalt_core.planning import Group, Solution, fixed
from ssalt_core.presentation import words
from ssalt_core.presentation.documents import briefings
from ssalt_core.presentation.plans import instruction, sentences
from ssalt_core.reading.run_sheet import LOG, PROFILE, RAMP, STUDY, THEN
from ssalt_core.study import link
from ssalt_core.study.study import Study, factors_of
from ssalt_core.study.typed import hours_in

Row = Sequence[str | float | None]
_SPARE_ROWS = 500
_CELL_LENGTH = 30_000


class Revision(NamedTuple):
    """What the sheet of a test that is under way has in place of a new one's."""

    now: float
    intro: list[str]
    log: Callable[[Group, Iterable[Row]], Iterable[Row]]
    """From a group's empty rows to those with its past filled in."""


def run_sheet(
    solution: Solution,
    start: datetime | None = None,
    address: str = "",
    revision: Revision | None = None,
) -> bytes:
    """With a `start`, and times that a clock measures, the schedule has calendar dates too.

    Given the dashboard's `address`, it names the link at which the test is tracked.

    XlsxWriter builds it in memory; openpyxl would pass it through temporary files.
    """
    study, groups = solution.study, instruction.as_run(solution)
    end = max(group.end for group in groups)
    file, time = io.BytesIO(), words.with_unit("Time", study.time_unit)
    now = revision.now if revision else 0.0
    as_typed = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, {"in_memory": True} | as_typed) as book:
        said = revision.intro if revision else _briefing(solution)
        intro = [study.title or "Run sheet", *said, _how_to_track(solution, address)]
        hours = hours_in(study.time_unit) if start else None
        header = {time: 18} | ({"Date": 22} if hours else {})
        header |= {"What to do": 72, "Units": 10, "Done by": 14}
        is_each = study.test.groups and groups[1:]  # then each runs in a chamber of its own
        for number, own in enumerate([[g] for g in groups] if is_each else [groups], 1):
            rows = [
                (
                    when if math.isfinite(when) else "When due",
                    *([_date(start, when * hours)] if start and hours else []),
                    *rest,
                    "(past)" if when < now else None,
                )
                for when, *rest in sorted(_events(study, own), key=lambda event: min(event[0], end))
            ]
            name = "Schedule" if number == 1 else f"Schedule {number}"
            lead = [f"The schedule of group {own[0].profile.name}."] if is_each else []
            _sheet(book, name, intro * (number == 1) + lead, header, rows)

        header = {"To agree before the start": 52, "Agreed": 72}
        if not revision:
            questions = [(question, None) for question in briefings.to_agree(solution)]
            _sheet(book, "Before you start", [], header, questions)

        intro = [
            "Fill in the shaded cells, with "
            f"times{f' in {study.time_unit}' if study.time_unit else ''} since the start. Then "
            "upload this file to the Fit page. The last three columns are optional."
        ]
        header = {"What to record": 52, "time": 12, "count": 10, "status": 12, "time_from": 12}
        header |= {"profile": 12, "serial number": 16, "failure mode": 18, "comment": 30}
        logs = (revision.log(g, _log(study, g)) if revision else _log(study, g) for g in groups)
        _sheet(book, LOG, intro, header, [row for log in logs for row in log])
        _profiles(book, study, groups, now)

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


def _briefing(solution: Solution) -> list[str]:
    warnings = (f"Warning: {warning}" for warning in sentences.warnings(solution))
    return [*briefings.for_the_lab(solution), *sentences.in_hand(solution.study), *warnings]


def _how_to_track(solution: Solution, address: str) -> str:
    said = "To see how the test is going, give this file to the Track page at any time."
    token = link.to_token(fixed(solution.plan))
    if not address or solution.study.in_hand or len(token) > _CELL_LENGTH // 10:
        return said
    return f"{said} Or open {address}/track?{link.PARAMETER}={token}"


def _date(start: datetime, hours: float) -> str:
    try:
        when = start + timedelta(minutes=round(60 * hours))
    except (OverflowError, ValueError):
        return ""
    return when.strftime("%a %Y-%m-%d %H:%M")


def _profiles(book: Any, study: Study, groups: list[Group], now: float) -> None:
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
    header[words.with_unit("From time", study.time_unit)] = 18
    has_ramps = any(group.profile.ramps for group in groups)
    rows = [
        (profile.name, *condition, None if 0 < step <= early and start >= now else start)
        + (RAMP if step in profile.ramps else "hold",) * has_ramps
        for profile in dict.fromkeys(group.profile for group in groups)
        for step, (condition, start) in enumerate(
            zip(profile.stresses, profile.starts, strict=True)
        )
    ]
    _sheet(book, PROFILE, [intro], header | ({THEN: 10} if has_ramps else {}), rows)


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
        where = _where(study, group)
        for time in group.readouts:
            if group.destructive:
                yield (
                    time,
                    f"Take out units{where} at random, and test whether each works",
                    group.units,
                )
            else:
                yield time, f"Check every unit{where}, and log those that have failed", ""
        amounts, what = instruction.withdrawn(group)
        for time, planned, amount in zip(group.removal_times, group.removals, amounts, strict=True):
            if planned:
                yield time, f"Withdraw {amount} {what} at random (all, if fewer are left)", ""
    for profile in dict.fromkeys(group.profile for group in groups):
        first, *later = (words.at_stress(study, stress) for stress in profile.stresses)
        yield 0.0, f"Start at {first}", sum(g.units for g in groups if g.profile == profile)
        for step, (time, stress) in enumerate(zip(profile.change_times, later, strict=True)):
            if step in profile.ramps and profile.starts[step] < groups[0].end:
                by = words.at_time(study, time, 12)
                yield profile.starts[step], f"Ramp evenly, to reach {stress} at {by}", ""
            if step in profile.ramps or (profile.label and time >= groups[0].end):
                continue
            counts = groups[0].after_failures[step : step + 1]
            sooner = (
                f" ({'sooner ' * (time < math.inf)}{instruction.at_count(groups[0], n)}; "
                "note the time)"
                for n in counts
            )
            yield time, f"Change to {stress}{''.join(sooner)}", ""
    end, last = max(group.end for group in groups), groups[-1]
    when = "" if end < math.inf else " at the last failure"
    if last.stop_after:
        when = (
            f" ({'sooner ' * (end < math.inf)}{instruction.at_count(last, last.stop_after)} in all)"
        )
    yield end, f"End the test{when}, and complete the log", ""


def _where(study: Study, group: Group) -> str:
    if study.test.groups[1:]:
        return f" in group {group.profile.name}"
    is_one_of_several = len(study.stresses) > 1 and not group.profile.change_times
    return f" at {words.at_stress(study, group.profile.stresses[0])}" * is_one_of_several


def _log(study: Study, group: Group) -> Iterator[Row]:
    name, where = group.profile.name, _where(study, group)
    for time, amount in zip(group.removal_times, group.removals, strict=True):
        if amount:
            yield "Working units withdrawn: how many", time, None, "running", "", name
    for before, time in zip((0.0, *group.readouts), group.readouts, strict=False):
        yield (
            f"Units{where} newly found failed at this check: how many",
            time,
            None,
            "failed_by",
            before,
            name,
        )
    end = group.end if math.isfinite(group.end) and not group.stop_after else None
    what = (
        f"Units{where} that passed this inspection"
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
    for _ in range(
        0 if group.readouts else min(group.stop_after or group.units, group.units, _SPARE_ROWS)
    ):
        yield f"A failure{where}: when", None, "", "failed", "", name, None, None, None
