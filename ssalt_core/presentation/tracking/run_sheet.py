"""The run sheet of one option, with the past as it was."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime

from ssalt_core.planning import Group, Problem, Solution
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import words
from ssalt_core.presentation.documents.run_sheet import Revision, Row, run_sheet
from ssalt_core.presentation.tracking import choices
from ssalt_core.tracking import schedule
from ssalt_core.tracking.outlook import Option
from ssalt_core.tracking.tracked import Tracked


def revised_run_sheet(
    tracked: Tracked, option: Option, address: str = "", start: datetime | None = None
) -> bytes:
    progress, (study, groups) = tracked.progress, schedule.planned(option.study)
    lanes, now = schedule.profiles_of(option.groups), progress.now
    used = schedule.profiles_of([group for group in option.groups if group.units])
    places = dict(zip(schedule.profiles_of(groups), map(lanes.index, used), strict=True))

    def log(group: Group, empty: Iterable[Row]) -> Iterator[Row]:
        place, name = places[group.profile], group.profile.name
        past = [row for row in progress.closed[place] if row.units]
        past = [row for row in past if not group.destructive or row.seen == group.end]
        for start, end, units in sorted(past, key=lambda row: row.seen):
            if end == math.inf:
                yield (
                    "Logged so far: working, and taken off test",
                    start,
                    units,
                    "running",
                    "",
                    name,
                )
            elif start == end:
                yield "Logged so far: failed", end, units, "failed", "", name
            else:
                yield "Logged so far: found failed", end, units, "failed_by", start, name
        if group.destructive:
            yield from () if past else empty
            return
        going = progress.on_test[place]
        for what, time, count, status, *rest in empty:
            if status == "running" and time == group.end == going.since:
                yield what, time, going.units, status, *rest
            elif (
                not isinstance(time, float)
                or time > going.since
                or (status, time) == ("running", now)
            ):
                yield what, time, count, status, *rest

    said = f"Revised at {words.at_time(study, now)}. {choices.action(tracked, option)}"
    solution = Solution(Figures(study, "given"), Problem.of(study), groups=groups)
    return run_sheet(solution, start, address, Revision(now, [said], log))
