"""The run sheet of one option of a running test, with the results so far in its log."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from ssalt_core.model.test_plan import Group
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation import words
from ssalt_core.presentation.documents.run_sheet import Revision, Row, run_sheet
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

    def log(group: Group, blank_rows: Iterable[Row]) -> Iterator[Row]:
        """A group's results so far, and then the blank rows that are still to be filled."""
        place = places[group.profile]
        past = [row for row in progress.final_rows[place] if row.units]
        past = [row for row in past if not group.is_destructive or row.last_seen == group.end]
        for row in sorted(past, key=lambda row: row.last_seen):
            yield _logged(row, group.profile.name)
        if group.is_destructive:
            yield from () if past else blank_rows
            return
        survivors = progress.survivors[place]
        for event, time, count, status, *rest in blank_rows:
            is_to_come = not isinstance(time, float) or time > survivors.since
            if status == "running" and time == group.end == survivors.since:
                yield event, time, survivors.units, status, *rest
            elif is_to_come or (status == "running" and time == progress.now):
                yield event, time, count, status, *rest

    note = f"Revised at {words.at_time(study, progress.now)}. {instruction(tracked, option)}."
    solution = given_solution(Problem.of(study), plan)
    return run_sheet(solution, start, address, Revision(progress.now, [note], log))


def _logged(row: reconciliation.Row, profile: str) -> Row:
    start, end, units = row
    if not row.has_failed:
        return "Logged so far: working, and taken off test", start, units, "running", "", profile
    if start == end:
        return "Logged so far: failed", end, units, "failed", "", profile
    return "Logged so far: found failed", end, units, "failed_by", start, profile
