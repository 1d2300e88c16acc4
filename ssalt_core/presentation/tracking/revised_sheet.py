"""The run sheet of one option of a running test, with the results so far in its log."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from ssalt_core.model.test_plan import Group
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation import words
from ssalt_core.presentation.documents.run_sheet import LogRow, Revision, run_sheet
from ssalt_core.presentation.tracking.option_table import instruction
from ssalt_core.tracking import reconciliation
from ssalt_core.tracking.outlook import Option
from ssalt_core.tracking.plan_to_study import given_solution, plan_to_track
from ssalt_core.tracking.tracked import Tracked


def revised_run_sheet(
    tracked: Tracked, option: Option, address: str = "", start: datetime | None = None
) -> bytes:
    """The workbook. `address` is the dashboard's, and `start` dates the schedule."""
    progress, (study, plan) = tracked.progress, plan_to_track(option.study)
    in_use = map(option.plan.profiles.index, option.plan.occupied().profiles)
    places = dict(zip(plan.profiles, in_use, strict=True))

    def log(group: Group, blank_rows: Iterable[LogRow]) -> Iterator[LogRow]:
        """A group's results so far, and then the blank rows that are still to be filled."""
        place = places[group.profile]
        past = [row for row in progress.final_rows[place] if row.units]
        past = [row for row in past if not group.is_destructive or row.last_seen == group.end]
        yield from map(_logged, sorted(past, key=lambda row: row.last_seen))
        if group.is_destructive:
            yield from () if past else blank_rows
            return
        survivors = progress.survivors[place]
        for blank in blank_rows:
            time, is_suspension = blank.time, blank.status == "running"
            if is_suspension and time == group.end == survivors.since:
                yield blank._replace(units=survivors.units)
            elif time is None or time > survivors.since or (is_suspension and time == progress.now):
                yield blank

    note = f"Revised at {words.at_time(study, progress.now)}. {instruction(tracked, option)}."
    solution = given_solution(Problem.of(study), plan)
    return run_sheet(solution, start, address, Revision(progress.now, [note], log))


def _logged(row: reconciliation.Row) -> LogRow:
    start, end, units = row
    if not row.has_failed:
        return LogRow("Logged so far: suspended", start, units, "running")
    if start == end:
        return LogRow("Logged so far: failed", end, units, "failed")
    return LogRow("Logged so far: interval-censored", end, units, "failed_by", start)
