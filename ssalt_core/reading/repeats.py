"""Rows that follow the same units over time, which must not pass for as many units."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.findings import alarm
from ssalt_core.pauses import pause
from ssalt_core.reading.cells import coded
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import OUTCOMES, STRESSES, Column, give
from ssalt_core.reading.rows import Outcomes
from ssalt_core.text import listing, quoted

_NOT_MODELLED = (
    "Degradation is not modelled. Give one row for each unit: the time at which it crossed the "
    "limit of failure, or at which it was last seen within it."
)
_SEARCHED = 12  # columns


def check_measurements(records: Records) -> None:
    """Without statuses, a table of readings would be taken as so many failures.

    It is refused where the same units plainly recur, and gets a note where that is unsure.
    """
    if records.columns.keys() & {*OUTCOMES, "time_from", "count"} or len(records.rows) < 4:
        return
    guessed = ("ignore", "serial", *STRESSES)
    loose = [c for c in records.roles if not c.is_given and c.role in guessed][:_SEARCHED]
    if not (readings := [column for column in loose if _is_reading(records, column)]):
        return
    measured = listing(quoted(column.name) for column in readings[:4])
    conditions = records.conditions(but=readings)
    moments = coded(records.cells(records.columns["time"]))[1]
    is_on_schedule = 2 * _distinct(conditions, moments) <= len(moments)
    for column in loose if is_on_schedule else ():
        pause()
        unit = _units(records, column, conditions)
        if column.role not in STRESSES and column not in readings and _is_followed(unit, moments):
            name = quoted(column.name)
            raise InputError(
                f"These are repeated measurements of {measured} on the same {unit.max() + 1:,} "
                f"units (the column {name}), not times to failure. {_NOT_MODELLED} If every row "
                f"really is a failure, give {quoted(readings[0].name)} ",
                *give(readings[0].name, "ignore"),
                ".",
            )
    has_few_times = is_on_schedule and 4 * (moments.max() + 1) <= len(moments)
    if has_few_times or sum(_follows_time(records, each, conditions) for each in readings) > 1:
        records.findings.append(alarm("may_be_measurements", columns=measured))


def followed_units(records: Records, found: Outcomes, unused: list[Column]) -> Column | None:
    """A column that names the same unit in several rows, after a note on it."""
    if not unused or len(found.row) != len(records.rows) or (found.units != 1).any():
        return None
    time = np.where(np.isfinite(found.end), found.end, found.start)
    conditions, moments = records.conditions(), np.unique(time, return_inverse=True)[1]
    is_on_schedule = 2 * _distinct(conditions, moments) <= len(time)
    for column in unused[:_SEARCHED]:
        pause()
        is_serial = column.role == "serial"
        if not (is_on_schedule or is_serial) or len(set(records.cells(column))) == len(time):
            continue
        unit = _units(records, column, conditions)
        is_history = (
            is_on_schedule and _is_followed(unit, moments) and _ends_at_failure(unit, time, found)
        )
        if is_history or (is_serial and 4 <= unit.max() < len(unit) - 1):
            records.findings.append(
                alarm("units_repeat", column=column.name, units=unit.max() + 1, rows=len(unit))
            )
            return column
    return None


def _distinct(one: Array, other: Array) -> int:
    return len(np.unique(one * (other.max() + 1) + other))


def _units(records: Records, column: Column, conditions: Array) -> Array:
    """Each row's unit, were this column to name them. Numbers may start afresh at each stress."""
    names = [cell if cell != "" else (row,) for row, cell in enumerate(records.cells(column))]
    return np.unique(coded(names)[1] * (conditions.max() + 1) + conditions, return_inverse=True)[1]


def _is_followed(unit: Array, moments: Array) -> bool:
    """Whether several units each have several rows, never two at one time."""
    return bool(1 < unit.max() + 1 <= len(unit) / 2 and _distinct(unit, moments) == len(unit))


def _is_reading(records: Records, column: Column) -> bool:
    """Numbers that mostly differ, and neither number the rows nor look like serial numbers."""
    cells = records.cells(column)
    distinct = set(cells) - {""}
    if column.role == "serial" or len(distinct) <= min(len(cells) / 2, 200):
        return False
    values = np.array([records.written(cell).value(None) for cell in cells[:200] if cell != ""])
    is_serial = (
        len(distinct) == len(cells) and (values % 1 == 0).all() and (np.diff(values) > 0).all()
    )
    return bool(len(values) and np.isfinite(values).all() and not is_serial)


def _ends_at_failure(unit: Array, time: Array, found: Outcomes) -> bool:
    """Whether units were seen working more than once, and never after they had failed."""
    failed = np.isfinite(found.end)
    first = np.full(unit.max() + 1, np.inf)
    np.minimum.at(first, unit[failed], time[failed])
    return bool((time[~failed] < first[unit[~failed]]).all() and (~failed).sum() > len(first))


def _follows_time(records: Records, column: Column, conditions: Array) -> bool:
    both = (records.cells(each) for each in (column, records.columns["time"]))
    pairs = np.array([[records.written(cell).value(None) for cell in cells] for cells in both])
    own = (conditions == np.bincount(conditions).argmax()) & np.isfinite(pairs).all(axis=0)
    ranks = np.array([np.unique(each[own], return_inverse=True)[1] for each in pairs], float)
    return bool(ranks.max(axis=1, initial=0).min() > 2 and abs(np.corrcoef(ranks)[0, 1]) > 0.8)
