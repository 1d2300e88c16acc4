"""What a filled-in run sheet holds beside its log. presentation/run_sheet.py writes one."""

import numpy as np

from ssalt_core.errors import InputError
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading import numbers, profiles
from ssalt_core.reading.cells import Sheet
from ssalt_core.reading.table import Table
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study

LOG, PROFILE, STUDY = "Log", "Profile", "Study"


def is_run_sheet(book: dict[str, Sheet]) -> bool:
    if not {LOG, PROFILE, STUDY} <= book.keys():
        return False
    return any(str(cells[0]).startswith("{") for _, cells in book[STUDY].rows[:3])


def study_in(book: dict[str, Sheet]) -> Study:
    """Its text follows a line of explanation, in pieces that fit a cell."""
    try:
        return parse_study("".join(str(cells[0]) for _, cells in book[STUDY].rows[1:]).encode())
    except InputError as error:
        raise InputError(f"The sheet “{STUDY}” has been changed. Restore it. {error}") from None


def profiles_in(book: dict[str, Sheet]) -> dict[str, Profile]:
    """The technician may have corrected these to what was really done."""
    steps = []
    for number, cells in book[PROFILE].rows[2:]:
        name, *values = [*cells, "", ""][:3]
        stress, start = (numbers.written(value) for value in values)
        if any(not each.is_number or each.is_ambiguous for each in (stress, start)):
            raise InputError(
                f"Sheet “{PROFILE}”, row {number}: give the stress and its start time as numbers."
            )
        steps.append(
            (
                name if isinstance(name, str) else f"{name:.12g}",
                stress.value(None),
                start.value(None),
            )
        )
    return profiles.from_steps(steps)


def drop_spare_rows(table: Table) -> None:
    """The log has a row for every failure that could happen; counts, though, must all be given."""
    if not {"status", "count"} <= table.columns.keys():
        return
    table.one_unit_a_row = True
    status, time, count = (np.array(table.texts(role)) for role in ("status", "time", "count"))
    spare = (status == "failed") & (time == "") & (count == "")
    table.refuse(
        "count",
        (status != "failed") & (count == "") & (time != ""),
        "needs a number: 0 if there were none.",
    )
    unused = spare | ((time == "") & np.isin(count, ["", "0"]))
    table.rows = [row for row, is_unused in zip(table.rows, unused, strict=True) if not is_unused]
