"""What each row says happened: when its units failed, and how many they were."""

import re
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading.columns import check_same_time_unit, words
from ssalt_core.reading.measures import measures
from ssalt_core.reading.statuses import FAILED, FAILED_BY, RUNNING, statuses
from ssalt_core.reading.table import Table
from ssalt_core.text import quoted


class Outcomes(NamedTuple):
    start: Array
    end: Array
    units: Array
    row: Array
    """The table's row that each came from."""
    meanings: dict[str, str]
    """For each role that was used, what it was taken to mean."""


def outcomes(table: Table, failed_code: str | None) -> Outcomes:
    has = table.columns.keys()
    if {"failed", "censored"} <= has and not {"status", "tested", "time_from"} & has:
        marks = {*table.texts("failed"), *table.texts("censored")}
        if all(mark.isdecimal() or not mark for mark in marks):
            return _tallies(table)
    if "failed" in has and ({"tested", "survived"} & has or _failures_are_counted(table)):
        return _summary(table)
    if {"tested", "survived"} <= has:
        return _summary(table)
    count, rows = _counts(table, "count", blank=1), np.arange(len(table.rows))
    meanings = {"count": "how many units the row stands for"} if "count" in has else {}
    role = next(
        (role for role in ("status", "failed", "censored", "survived") if role in has), None
    )
    if role is None and "time_from" in has:
        meanings |= {
            "time_from": "last seen working; blank: never",
            "time": "found failed; blank: still working",
        }
        return Outcomes(*_intervals(table), count, rows, meanings)

    time = _times(table, "time")
    meanings["time"] = "time since the start of the test"
    states = np.full(len(time), FAILED, object)
    if role is None:
        table.notes.append("There is no status column, so every unit was taken to have failed.")
    else:
        states, meanings[role] = statuses(table, role, failed_code)
    since = np.full(len(time), np.nan)
    if role and "time_from" not in has and "inspect" in words(table.columns["time"].header):
        states[states == FAILED] = FAILED_BY
        table.notes.append(
            "The times are inspections, so a failure is taken to have happened at some time "
            "before its own."
        )
    if "time_from" in has:
        since, meanings["time_from"] = _times(table, "time_from"), "last seen working"
        time = np.where((states == RUNNING) & ~np.isfinite(time), since, time)
        table.refuse(
            "time_from", (since > time) & (states != RUNNING), "is after the time of the failure."
        )
        if words(table.columns["time_from"].header) == "time from":
            unsure = (states == FAILED) & (since > 0) & (since < time)
            table.refuse(
                "time_from", unsure, "goes with the status failed_by. Use that, or empty the cell."
            )
            since[states == FAILED] = np.nan
        elif not re.search("last|previous", words(table.columns["time_from"].header)):
            # Unless some rows show these to be bounds, a start may be when a unit went on test.
            bounds = (states == FAILED_BY).any() or (since == time).any()
            unsure = (states == FAILED) & (since < time) & ~bounds
            table.refuse(
                "time_from",
                unsure,
                "may be when the unit was last seen working, or when it went on test. In the "
                "first case name the column “last inspected”; in the second, give only the time "
                "on test.",
            )
    table.refuse("time", ~np.isfinite(time), "is not a time. Fill it in, or remove the row.")
    start = np.where(np.isnan(since), np.where(states == FAILED_BY, 0, time), since)
    table.refuse("time", (time == 0) & (states != RUNNING) & (count > 0), _AT_ZERO)
    running = states == RUNNING
    return Outcomes(
        np.where(running, time, start), np.where(running, np.inf, time), count, rows, meanings
    )


_AT_ZERO = (
    "is a failure before any wear, which no life distribution allows. Remove units dead on arrival."
)


def _tallies(table: Table) -> Outcomes:
    """At each time, so many failed and so many were suspended."""
    time, count = _times(table, "time"), _counts(table, "count", blank=1)
    table.refuse("time", ~np.isfinite(time), "is not a time. Fill it in, or remove the row.")
    failed, suspended = (count * _counts(table, role, blank=0) for role in ("failed", "censored"))
    table.refuse("time", (time == 0) & (failed > 0), _AT_ZERO)
    meanings = {
        "time": "time since the start of the test",
        "failed": "units that failed at that time",
        "censored": "units that left the test then, still working",
    } | ({"count": "multiplies both"} if "count" in table.columns else {})
    ends, rows = np.concatenate([time, time + np.inf]), np.tile(np.arange(len(time)), 2)
    return Outcomes(np.tile(time, 2), ends, np.concatenate([failed, suspended]), rows, meanings)


def _check_not_readouts(table: Table, failed: Array, survived: Array) -> None:
    """Where each row's units are the survivors of the row before, they were not destroyed."""
    follows = (failed + survived)[1:] == survived[:-1]
    if not (failed[:-1][follows].any() and 2 * follows.sum() > len(follows)):
        return
    doubt = (
        "Each row's units equal the survivors of the row before, as if the same units were "
        "checked again."
    )
    if "tested" not in table.columns or "test" not in words(table.columns["tested"].header).replace(
        "on test", ""
    ):
        raise InputError(
            f"{doubt} If so, use the columns “start”, “end” and “count”. If each row is a fresh "
            "set of units, give a column “tested”."
        )
    table.notes.append(f"{doubt} They were read as fresh units, destroyed by the inspection.")


def _times(table: Table, role: str) -> Array:
    times = measures(table, role)
    check_same_time_unit(table.units.get("time"), table.units.get("time_from"), "the start column")
    table.refuse(role, times < 0, "is negative. Count time from the start of the test.")
    return times


def _counts(table: Table, role: str, blank: float = np.nan) -> Array:
    if role not in table.columns:
        return np.full(len(table.rows), float(blank))
    counts = measures(table, role)
    # "n/a" says that the number is not known, so it is no blank. A dash may stand for none.
    blanks = {"", "-", "–", "—"} if blank == 0 else {""}
    empty = [row for row, cell in enumerate(table.cells(table.columns[role])) if cell in blanks]
    counts[empty] = blank
    bad = ~((counts >= 0) & (counts <= limits.UNITS) & (counts == np.floor(counts)))
    table.refuse(role, bad, "is not a number of units. Give a whole number, 0 if there were none.")
    if blank == 1 and not table.one_unit_a_row:
        table.note_rows([table.rows[row][0] for row in empty], "read as 1 unit, having no count")
    return counts


def _intervals(table: Table) -> tuple[Array, Array]:
    start, end = _times(table, "time_from"), _times(table, "time")
    table.refuse(
        "time", ~np.isfinite(start) & ~np.isfinite(end), "leaves the row without any time."
    )
    start, end = np.nan_to_num(start, posinf=np.inf), np.where(np.isnan(end), np.inf, end)
    table.refuse("time_from", start > end, "is after the end of its interval.")
    table.refuse("time", end == 0, _AT_ZERO)
    return start, end


def _failures_are_counted(table: Table) -> bool:
    """Whether a `failed` column holds numbers of units, as against a mark for each row."""
    texts, header = table.texts("failed"), quoted(table.columns["failed"].header)
    counted = any(text.isdecimal() and text not in ("0", "1") for text in texts)
    count = table.columns.get("count")
    if counted and (count is None or "status" in table.columns):
        raise InputError(
            f"The column {header} counts failures, but none says how many units were tested. Add a "
            "column “tested” for one-shot inspections; otherwise use “status” and “count”."
        )
    if (
        count
        and count.doubt == 2
        and not counted
        and set(table.texts("count")) != {"1"}
        and set(texts) <= {"0", "1"}
    ):
        raise InputError(
            f"The column {quoted(count.header)} could be the units tested, of which {header} "
            "failed, or the units that share the row's outcome. Name it “tested” or “count”."
        )
    return counted


def _summary(table: Table) -> Outcomes:
    """One-shot inspections: of the units tested at a time, so many had failed."""
    has = table.columns.keys()
    if "time_from" in has:
        raise InputError(
            "Numbers tested and failed describe one-shot inspections, which have no start time. "
            "For readouts, use the columns “start”, “end” and “count”."
        )
    time = _times(table, "time")
    table.refuse("time", ~np.isfinite(time), "is not a time. Fill it in, or remove the row.")
    total = "tested" if "tested" in has or "survived" in has else "count"
    tested, failed, survived = (_counts(table, role) for role in (total, "failed", "survived"))
    failed = failed if "failed" in has else tested - survived
    if "survived" in has and total in has:
        table.refuse(
            "survived",
            (failed + survived != tested) | (failed < 0),
            "does not agree with the number tested.",
        )
    survived = survived if "survived" in has else tested - failed
    table.refuse("failed", survived < 0, "is more than the number tested.")
    _check_not_readouts(table, failed, survived)
    table.refuse("time", (time == 0) & (failed > 0), _AT_ZERO)
    meanings = {
        "time": "time of a destructive inspection",
        total: "units inspected then",
        "failed": "of those, found failed",
        "survived": "of those, still working",
    }
    return Outcomes(
        np.concatenate([0 * time, time]),
        np.concatenate([time, time + np.inf]),
        np.concatenate([failed, survived]),
        np.tile(np.arange(len(time)), 2),
        {role: meaning for role, meaning in meanings.items() if role in has},
    )
