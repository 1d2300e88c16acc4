"""Layouts that count both failed and other units in one row."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading.columns import words
from ssalt_core.reading.rows import (
    AT_ZERO,
    Outcomes,
    are_checks,
    read_counts,
    read_times,
    require_times,
)
from ssalt_core.reading.table import Table
from ssalt_core.text import quoted


def tallies(table: Table) -> Outcomes:
    """At each time, so many failed and so many were suspended."""
    time, count = read_times(table, "time"), read_counts(table, "count", blank=1)
    require_times(table, time)
    failed, suspended = (
        count * read_counts(table, role, blank=0) for role in ("failed", "censored")
    )
    table.refuse("time", (time == 0) & (failed > 0), AT_ZERO)
    meanings = {
        "time": "time since the start of the test",
        "failed": "units that failed at that time",
        "censored": "units that left the test then, still working",
    } | ({"count": "multiplies both"} if "count" in table.columns else {})
    since = time
    if are_checks(table):
        # Survivors of an early check may have been withdrawn from the test, or destroyed by it.
        if suspended[:-1].any() or (np.diff(time) <= 0).any():
            raise InputError(
                "These are counts at inspections. If the same units were checked again and again, "
                "use the columns “start”, “end” and “count”. If each row is a fresh set of units, "
                "use “tested” and “failed”."
            )
        since = np.concatenate([[0.0], time[:-1]])
        meanings["failed"] = "units that failed since the row before"
    ends, rows = np.concatenate([time, time + np.inf]), np.tile(np.arange(len(time)), 2)
    return Outcomes(
        np.concatenate([since, time]), ends, np.concatenate([failed, suspended]), rows, meanings
    )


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


def holds_counts(table: Table) -> bool:
    return any(text.isdecimal() and text not in ("0", "1") for text in table.texts("failed"))


def failures_are_counted(table: Table) -> bool:
    """Whether a `failed` column holds numbers of units, as against a mark for each row."""
    texts, header = table.texts("failed"), quoted(table.columns["failed"].header)
    counted = holds_counts(table)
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


def one_shot(table: Table) -> Outcomes:
    """One-shot inspections: of the units tested at a time, so many had failed."""
    has = table.columns.keys()
    if "time_from" in has:
        raise InputError(
            "Numbers tested and failed describe one-shot inspections, which have no start time. "
            "For readouts, use the columns “start”, “end” and “count”."
        )
    time = read_times(table, "time")
    require_times(table, time)
    total = "tested" if "tested" in has or "survived" in has else "count"
    tested, failed, survived = (read_counts(table, role) for role in (total, "failed", "survived"))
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
    table.refuse("time", (time == 0) & (failed > 0), AT_ZERO)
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
