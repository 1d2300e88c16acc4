"""Rows that follow the same units over time, which must not pass for as many units."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.pauses import pause
from ssalt_core.reading.cells import coded
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import Column, give
from ssalt_core.reading.rows import Outcomes
from ssalt_core.text import listing, quoted

_NOT_MODELLED = (
    "Degradation is not modelled. Give one row for each unit: the time at which it crossed the "
    "limit of failure, or at which it was last seen within it."
)
_SEARCHED = 12  # columns


def check(records: Records, found: Outcomes, unused: list[Column], has_outcomes: bool) -> set[int]:
    """Raise, or add a note and return the places of the columns that it explains."""
    if not unused or len(found.row) != len(records.rows) or len(found.row) < 4:
        return set()
    time = np.where(np.isfinite(found.end), found.end, found.start)
    conditions, moments = records.conditions(), np.unique(time, return_inverse=True)[1]
    readings = [column for column in unused[:_SEARCHED] if _is_reading(records, column)]
    measured = listing(quoted(column.name) for column in readings[:4]) if readings else ""
    rows_at_a_time = len(time) / _distinct(conditions, moments)
    is_on_schedule = rows_at_a_time >= 2
    for column in unused[:_SEARCHED]:
        pause()
        if not is_on_schedule and column.role != "serial":
            continue
        cells = records.cells(column)
        names = set(cells)
        if (
            column in readings
            or "" in names
            or len(names) == len(cells)
            or (found.units != 1).any()
        ):
            continue
        # Units may be numbered afresh at each condition.
        unit = np.unique(
            coded(cells)[1] * (conditions.max() + 1) + conditions, return_inverse=True
        )[1]
        units, name = unit.max() + 1, quoted(column.name)
        is_followed = 1 < units <= len(unit) / 2 and _distinct(unit, moments) == len(unit)
        if not has_outcomes and is_followed and is_on_schedule and readings:
            raise InputError(
                f"These are repeated measurements of {measured} on the same {units:,} units (the "
                f"column {name}), not times to failure. {_NOT_MODELLED} If every row really is a "
                f"failure, give {name} {give(column.name, 'ignore')}."
            )
        is_history = is_followed and is_on_schedule and _ends_at_failure(unit, time, found)
        if is_history or (column.role == "serial" and 4 < units < len(unit)):
            records.notes.append(
                f"The column {name} names {units:,} units in {len(unit):,} rows, as with repeated "
                f"measurements{f' of {measured}' if measured else ''} on the same units, which "
                "are not modelled. Each row was counted as a unit of its own; keep only each "
                "unit's last."
            )
            return {column.place}
    trends = [column for column in readings if _follows_time(records, column, time, conditions)]
    if not has_outcomes and trends and (rows_at_a_time >= 3 or len(trends) > 1):
        records.notes.append(
            f"The numbers under {measured} change with time, as repeated measurements do, but "
            f"each row was taken as a failure. {_NOT_MODELLED}"
        )
        return {column.place for column in readings}
    return set()


def _distinct(one: Array, other: Array) -> int:
    return len(np.unique(one * (other.max() + 1) + other))


def _is_reading(records: Records, column: Column) -> bool:
    """Numbers that mostly differ, and do not merely number the rows."""
    cells = records.cells(column)
    distinct = set(cells) - {""}
    if column.role == "serial" or len(distinct) <= min(len(cells) / 2, 200):
        return False
    if not all(records.written(cell).is_number for cell in list(distinct)[:200]):
        return False
    return len(set(np.diff([records.written(cell).value(None) for cell in cells[:200]]))) > 1


def _ends_at_failure(unit: Array, time: Array, found: Outcomes) -> bool:
    """Whether units were seen working more than once, and never after they had failed."""
    failed = np.isfinite(found.end)
    first = np.full(unit.max() + 1, np.inf)
    np.minimum.at(first, unit[failed], time[failed])
    return bool((time[~failed] < first[unit[~failed]]).all() and (~failed).sum() > len(first))


def _follows_time(records: Records, column: Column, time: Array, conditions: Array) -> bool:
    own = conditions == np.bincount(conditions).argmax()
    values = np.array([records.written(c).value(records.decimal) for c in records.cells(column)])
    own &= np.isfinite(values)
    ranks = [np.unique(each[own], return_inverse=True)[1] for each in (values, time)]
    varies = min(rank.max(initial=0) for rank in ranks) > 1
    return bool(varies and abs(np.corrcoef(np.array(ranks, float))[0, 1]) > 0.6)
