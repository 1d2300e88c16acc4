"""The run sheet: what the technician does when, and a log that the fit page reads back."""

import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import compress, pairwise
from typing import Any, NamedTuple

import xlsxwriter

from ssalt_core.model.test_plan import Group, TestPlan
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution, with_design
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import instruction
from ssalt_core.presentation.plans.plan_answer import plan_answer
from ssalt_core.reading.run_sheet import LOG, PROFILE, RAMP, STUDY, THEN
from ssalt_core.study import link
from ssalt_core.study.model_spec import factors_of
from ssalt_core.study.study import Study
from ssalt_core.study.typed import hours_in

Row = Sequence[str | float | None]
_SPARE_ROWS = 500  # of the log, for failures; the technician can add more
_CELL_LENGTH = 30_000  # characters; Excel holds 32,767 in a cell
_LAB_FIGURES = ("expected_failures", "duration")
_IF_NOTHING_FAILS = (
    "If nothing has failed by a third of the way, check that the units are under load and that "
    "a failure would be noticed, and tell the engineer. Do not raise the stress early or stop.",
    "If nothing has failed at the end, ask before you take the units out: it may pay to go on.",
)
_LOG_COLUMNS = {"What to record": 52, "time": 12, "count": 10, "status": 12, "time_from": 12}
_LOG_COLUMNS |= {"profile": 12, "serial number": 16, "failure mode": 18, "comment": 30}
_STUDY_COLUMNS = {"The plan, for the Fit page to read. Please leave it as it is.": 100}


class LogRow(NamedTuple):
    """The cells of the log that the Fit page reads. None marks one to be filled in."""

    what: str
    time: float | None
    units: float | str | None
    status: str
    time_from: float | str = ""


class Revision(NamedTuple):
    """What the sheet of a test that is under way has in place of a new one's."""

    now: float
    intro: list[str]
    log: Callable[[Group, Iterable[LogRow]], Iterable[LogRow]]
    """From a group's empty rows to those with its past filled in."""


def run_sheet(
    solution: Solution,
    start: datetime | None = None,
    address: str = "",
    revision: Revision | None = None,
) -> bytes:
    """A plan's run sheet, as an Excel workbook.

    With a `start`, and times that a clock measures, the schedule has calendar dates too. Given the
    dashboard's `address`, it names the link at which the test is tracked.

    XlsxWriter builds it in memory; openpyxl would pass it through temporary files.
    """
    study, plan = solution.study, instruction.as_run(solution)
    file, now = io.BytesIO(), revision.now if revision else 0.0
    as_typed = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, {"in_memory": True} | as_typed) as book:
        briefing = revision.intro if revision else _briefing(solution)
        intro = [study.title or "Run sheet", *briefing, _how_to_track(solution, address)]
        _schedules(book, study, plan, intro, start, now)
        if not revision:
            questions = [(question, None) for question in _to_agree(study)]
            header = {"To agree before the start": 52, "Agreed": 72}
            _sheet(book, "Before you start", [], header, questions)
        _logs(book, study, plan, revision)
        _profiles(book, study, plan, now)
        # Without spaces, since a spreadsheet drops those at the ends of a cell.
        text = json.dumps(with_design(solution.summary).to_dict(), separators=(",", ":"))
        text = text.replace(" ", "\\u0020")
        pieces = [[text[at : at + _CELL_LENGTH]] for at in range(0, len(text), _CELL_LENGTH)]
        _sheet(book, STUDY, [], _STUDY_COLUMNS, pieces)
    return file.getvalue()


def _schedules(
    book: Any, study: Study, plan: TestPlan, intro: list[str], start: datetime | None, now: float
) -> None:
    """Groups on several profiles run in chambers of their own, so each has its own schedule."""
    end, hours = plan.end, hours_in(study.time_unit) if start else None
    header = {words.with_unit("Time", study.time_unit): 18} | ({"Date": 22} if hours else {})
    header |= {"What to do": 72, "Units": 10, "Done by": 14}
    chambers = (
        [plan.with_groups([g]) for g in plan.groups] if study.test.stress_profiles else [plan]
    )
    for number, chamber in enumerate(chambers, 1):
        rows: list[Row] = []
        for when, *rest in sorted(_events(study, chamber), key=lambda event: min(event[0], end)):
            date = [_date(start, when * hours)] if start and hours else []
            done = "(past)" if when < now else None
            rows.append([when if math.isfinite(when) else "When due", *date, *rest, done])
        name, lead = ("Schedule", intro) if number == 1 else (f"Schedule {number}", [])
        if len(chambers) > 1:
            lead = [*lead, f"The schedule of group {chamber.first.profile.name}."]
        _sheet(book, name, lead, header, rows)


def _logs(book: Any, study: Study, plan: TestPlan, revision: Revision | None) -> None:
    times = f"times in {study.time_unit}" if study.time_unit else "times"
    how_to_fill = (
        f"Fill in the shaded cells, with {times} since the start. Then upload this file to the Fit "
        "page. The last three columns are optional. For the engineer: running means suspended, and "
        "failed_by means interval-censored."
    )
    rows: list[Row] = []
    for group in plan.groups:
        log = _log(study, group, plan.stop_after_failures)
        for row in revision.log(group, log) if revision else log:
            optional = [None] * 3 if row.status == "failed" else []
            rows.append([*row, group.profile.name, *optional])
    _sheet(book, LOG, [how_to_fill], _LOG_COLUMNS, rows)


def _briefing(solution: Solution) -> list[str]:
    """What to do, what to expect, and what to do if that does not come."""
    answer, is_demonstration = plan_answer(solution), goal_of(solution.study).is_demonstration
    return [
        answer.headline,
        " ".join(figure.sentence for figure in answer.figures if figure.key in _LAB_FIGURES),
        *([] if is_demonstration else _IF_NOTHING_FAILS),
        *(f"Warning: {finding.text}" for finding in answer.findings if finding.severity != "note"),
        *(finding.text for finding in answer.findings if finding.code == "counts_earlier"),
    ]


def _to_agree(study: Study) -> list[str]:
    """What the engineer must settle before the start."""
    tolerances = (
        f"Tolerance on the {words.with_unit(factor.label.lower(), unit)}: ±"
        for factor, unit in zip(factors_of(study), study.stress_units, strict=True)
    )
    return [
        "A unit has failed when",
        "How a failure is detected",
        *tolerances,
        f"Tolerance on the {words.with_unit('time of a change or check', study.time_unit)}: ±",
        "After a power cut or a chamber fault",
        "The engineer to call",
    ]


def _how_to_track(solution: Solution, address: str) -> str:
    by_file = "To see how the test is going, give this file to the Track page at any time."
    token = link.to_token(with_design(solution.summary))
    if not address or solution.study.history or len(token) > _CELL_LENGTH // 10:
        return by_file
    return f"{by_file} Or open {address}/track?{link.PARAMETER}={token}"


def _date(start: datetime, hours: float) -> str:
    try:
        when = start + timedelta(minutes=round(60 * hours))
    except (OverflowError, ValueError):
        return ""
    return when.strftime("%a %Y-%m-%d %H:%M")


def _profiles(book: Any, study: Study, plan: TestPlan, now: float) -> None:
    """Where failures can bring a change forward, its time is left for the lab to fill in."""
    early = len(plan.first.change_after_failures)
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
    has_ramps = any(profile.ramps for profile in plan.profiles)
    rows: list[Row] = []
    for profile in plan.profiles:
        for step, start in enumerate(profile.starts):
            time = None if 0 < step <= early and start >= now else start
            then = [RAMP if step in profile.ramps else "hold"] if has_ramps else []
            rows.append([profile.name, *profile.stresses[step], time, *then])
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


def _events(study: Study, plan: TestPlan) -> Iterator[tuple[float, str, float | str]]:
    """At one time, things are done in this order: check, withdraw, change the stress."""
    groups = plan.groups
    for group in groups:
        where = _where(study, group)
        for time in group.readouts:
            if group.is_destructive:
                yield time, f"Take out units{where} at random, and test if each works", group.units
            else:
                yield time, f"Check every unit{where}, and log those that have failed", ""
        (amounts, what), (_, times, planned) = instruction.withdrawn(group), group.withdrawals
        for time, amount in compress(zip(times, amounts, strict=True), planned):
            yield time, f"Withdraw {amount} {what} at random (all, if fewer are left)", ""
    for profile in plan.profiles:
        first, *later = (words.at_stress(study, stress) for stress in profile.stresses)
        yield 0.0, f"Start at {first}", sum(g.units for g in groups if g.profile == profile)
        for step, (time, stress) in enumerate(zip(profile.change_times, later, strict=True)):
            if step in profile.ramps and profile.starts[step] < groups[0].end:
                by = words.at_time(study, time, 12)
                yield profile.starts[step], f"Ramp evenly, to reach {stress} at {by}", ""
            if step in profile.ramps or (profile.label and time >= groups[0].end):
                continue
            counts = plan.first.change_after_failures[step : step + 1]
            rule = f" ({_at_count(groups[0], counts[0], time)}; note the time)" if counts else ""
            yield time, f"Change to {stress}{rule}", ""
    end, stop = plan.end, plan.stop_after_failures
    when = "" if end < math.inf else " at the last failure"
    if stop:
        when = f" ({_at_count(plan.first, stop, end)} in all)"
    yield end, f"End the test{when}, and complete the log", ""


def _at_count(group: Group, count: int, latest: float) -> str:
    return f"{'sooner at' if latest < math.inf else 'at'} {instruction.nth_failure(group, count)}"


def _where(study: Study, group: Group) -> str:
    if study.test.stress_profiles[1:]:
        return f" in group {group.profile.name}"
    if len(study.stresses) > 1 and not group.profile.change_times:
        return f" at {words.at_stress(study, group.profile.stresses[0])}"
    return ""


def _log(study: Study, group: Group, stop: int) -> Iterable[LogRow]:
    """A group's empty rows. `stop` is the count of failures that ends the test, or 0."""
    where = _where(study, group)
    for time in compress(group.withdrawals.times, group.withdrawals.amounts):
        yield LogRow("Working units withdrawn: how many", time, None, "running")
    for before, time in pairwise((0.0, *group.readouts)):
        what = f"Units{where} newly found failed at this check: how many"
        yield LogRow(what, time, None, "failed_by", before)
    end = group.end if math.isfinite(group.end) and not stop else None
    state = "that passed this inspection" if group.is_destructive else "still working at the end"
    asked = ": how many" if end else ", if any: when, how many"
    yield LogRow(f"Units{where} {state}{asked}", end, None, "running")
    for _ in range(0 if group.readouts else min(stop or group.units, group.units, _SPARE_ROWS)):
        yield LogRow(f"A failure{where}: when", None, "", "failed")
