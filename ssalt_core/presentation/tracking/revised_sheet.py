"""The run sheet of one option of a running test, with the results so far in its log."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime

from ssalt_core.planning import Group, Problem, Solution
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import words
from ssalt_core.presentation.documents.run_sheet import Revision, Row, run_sheet
from ssalt_core.presentation.tracking.option_table import instruction
from ssalt_core.tracking import as_run, schedule
from ssalt_core.tracking.outlook import Option
from ssalt_core.tracking.tracked import Tracked


def revised_run_sheet(
    tracked: Tracked, option: Option, address: str = "", start: datetime | None = None
) -> bytes:
    """The workbook. `address` is the dashboard's, and `start` dates the schedule."""
    progress, (study, groups) = tracked.progress, schedule.planned(option.study)
    profiles = schedule.profiles_of(option.groups)
    in_use = schedule.profiles_of([group for group in option.groups if group.units])
    places = dict(zip(schedule.profiles_of(groups), map(profiles.index, in_use), strict=True))

    def log(group: Group, blank_rows: Iterable[Row]) -> Iterator[Row]:
        """A group's results so far, and then the blank rows that are still to be filled."""
        place = places[group.profile]
        past = [row for row in progress.closed[place] if row.units]
        past = [row for row in past if not group.destructive or row.seen == group.end]
        for row in sorted(past, key=lambda row: row.seen):
            yield _logged(row, group.profile.name)
        if group.destructive:
            yield from () if past else blank_rows
            return
        survivors = progress.on_test[place]
        for event, time, count, status, *rest in blank_rows:
            is_to_come = not isinstance(time, float) or time > survivors.since
            if status == "running" and time == group.end == survivors.since:
                yield event, time, survivors.units, status, *rest
            elif is_to_come or (status == "running" and time == progress.now):
                yield event, time, count, status, *rest

    note = f"Revised at {words.at_time(study, progress.now)}. {instruction(tracked, option)}."
    solution = Solution(Figures(study, "given"), Problem.of(study), groups=groups)
    return run_sheet(solution, start, address, Revision(progress.now, [note], log))


def _logged(row: as_run.Row, profile: str) -> Row:
    start, end, units = row
    if end == math.inf:
        return "Logged so far: working, and taken off test", start, units, "running", "", profile
    if start == end:
        return "Logged so far: failed", end, units, "failed", "", profile
    return "Logged so far: found failed", end, units, "failed_by", start, profile
