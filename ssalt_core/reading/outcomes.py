"""What each row says happened: when its units failed, and how many they were."""

import re

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading.columns import OUTCOMES, words
from ssalt_core.reading.counted import failures_are_counted, holds_counts, one_shot, tallies
from ssalt_core.reading.rows import (
    AT_ZERO,
    Outcomes,
    are_checks,
    read_counts,
    read_times,
    require_times,
)
from ssalt_core.reading.statuses import statuses
from ssalt_core.reading.table import Table
from ssalt_core.reading.vocabulary import FAILED, FAILED_BY, RUNNING
from ssalt_core.text import quoted


def outcomes(table: Table, failed_code: str | None) -> Outcomes:
    has = table.columns.keys()
    if {"failed", "censored"} <= has and not {"status", "tested", "time_from"} & has:
        marks = {*table.texts("failed"), *table.texts("censored")}
        if all(mark.isdecimal() or not mark for mark in marks):
            return tallies(table)
    if "tested" in has and not {*OUTCOMES, "time_from"} & has:
        raise InputError(
            f"The column {quoted(table.columns['tested'].header)} says how many units were tested, "
            "but none says how many failed. Add a column “failed”, in units."
        )
    if has - {"stress", "profile"} == {"time_from", "time", "failed"} and holds_counts(table):
        table.columns["count"] = table.columns.pop("failed")  # so many in each interval
    if "failed" in has and ({"tested", "survived"} & has or failures_are_counted(table)):
        return one_shot(table)
    if {"tested", "survived"} <= has:
        return one_shot(table)
    count, rows = read_counts(table, "count", blank=1), np.arange(len(table.rows))
    meanings = {"count": "how many units the row stands for"} if "count" in has else {}
    role = next((role for role in OUTCOMES if role in has), None)
    if role is None and "time_from" in has:
        meanings |= {
            "time_from": "last seen working; blank: never",
            "time": "found failed; blank: still working",
        }
        return Outcomes(*_intervals(table), count, rows, meanings)

    time = read_times(table, "time")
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
    elif "time_from" not in has and are_checks(table):
        table.notes.append(
            "The times seem to be those of checks, but failures were taken to have happened "
            "exactly then. If they were only found then, add a column “last inspected”."
        )
    if "time_from" in has:
        since, meanings["time_from"] = read_times(table, "time_from"), "last seen working"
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
        elif not re.search("last|prev|prior", words(table.columns["time_from"].header)):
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
    require_times(table, time)
    start = np.where(np.isnan(since), np.where(states == FAILED_BY, 0, time), since)
    table.refuse("time", (time == 0) & (states != RUNNING) & (count > 0), AT_ZERO)
    running = states == RUNNING
    return Outcomes(
        np.where(running, time, start), np.where(running, np.inf, time), count, rows, meanings
    )


def _intervals(table: Table) -> tuple[Array, Array]:
    start, end = read_times(table, "time_from"), read_times(table, "time")
    table.refuse(
        "time", ~np.isfinite(start) & ~np.isfinite(end), "leaves the row without any time."
    )
    start, end = np.nan_to_num(start, posinf=np.inf), np.where(np.isnan(end), np.inf, end)
    table.refuse("time_from", start > end, "is after the end of its interval.")
    table.refuse("time", end == 0, AT_ZERO)
    return start, end
