"""Readouts of the same units, with the number that had failed by each."""

from collections import Counter, defaultdict

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import give
from ssalt_core.reading.rows import AT_ZERO, Outcomes, read_counts, read_times, require_times
from ssalt_core.text import quoted


def running_totals(records: Records) -> Outcomes:
    total = next((role for role in ("tested", "count") if role in records.columns), None)
    if total is None:
        raise InputError(
            f"The column {quoted(records.columns['failed'].name)} is a running total of failures, "
            f"but none says how many units began. Give that one ",
            *give("HEADER", "tested"),
            ".",
        )
    time, tested = read_times(records, "time"), read_counts(records, total)
    require_times(records, time)
    failed, rows = read_counts(records, "failed"), np.arange(len(time))
    before = _rows_before(records, time)
    is_first, is_last = before == rows, ~np.isin(rows, before[before != rows])
    new = failed - np.where(is_first, 0, failed[before])
    records.refuse("failed", new < 0, "is less than at the readout before, so it is no total.")
    records.refuse(
        total,
        tested != tested[before],
        "differs from the readout before. With a running total of failures, give the number of "
        "units that began in every row.",
    )
    records.refuse("failed", failed > tested, "is more than the number tested.")
    records.refuse("time", (time == 0) & (new > 0), AT_ZERO)
    meanings = {
        "time": "time of a readout",
        total: "units that began, the same at each readout",
        "failed": "of those, found failed so far",
    }
    return Outcomes(
        np.concatenate([np.where(is_first, 0, time[before]), time]),
        np.concatenate([time, time + np.inf]),
        np.concatenate([new, (tested - failed) * is_last]),
        np.tile(rows, 2),
        meanings,
    )


def could_be_totals(records: Records, time: Array, tested: Array, failed: Array) -> bool:
    before = _rows_before(records, time)
    is_steady = (tested == tested[before]).all() and (failed >= failed[before]).all()
    return bool(is_steady and (before != np.arange(len(time))).any())


def _rows_before(records: Records, time: Array) -> Array:
    """Each row's readout before, or itself. Lots at one condition are told apart by their order."""
    kinds = records.conditions().tolist()
    if "group" in records.columns:
        kinds = list(zip(kinds, records.texts("group"), strict=True))
    lots, seen = defaultdict(list), Counter[object]()
    for row, (kind, moment) in enumerate(zip(kinds, time.tolist(), strict=True)):
        lots[kind, seen[kind, moment]].append(row)
        seen[kind, moment] += 1
    before = np.arange(len(time))
    for rows in lots.values():
        rows.sort(key=time.__getitem__)
        before[rows[1:]] = rows[:-1]
    return before
