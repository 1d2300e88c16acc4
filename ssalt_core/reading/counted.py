"""Layouts that count both failed and other units in one row."""

import re

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.findings import Action, alarm, caution
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import give
from ssalt_core.reading.rows import (
    AT_ZERO,
    Outcomes,
    are_checks,
    read_counts,
    read_times,
    require_times,
)
from ssalt_core.reading.running_totals import could_be_totals
from ssalt_core.reading.units import words
from ssalt_core.text import quoted

_AS_INTERVALS = "give a row for each interval: its start, its end and its number of units."


def tallies(records: Records) -> Outcomes:
    """At each time, so many failed and so many were suspended."""
    time, count = read_times(records, "time"), read_counts(records, "count", blank=1)
    require_times(records, time)
    failed, suspended = (
        count * read_counts(records, role, blank=0) for role in ("failed", "censored")
    )
    records.refuse("time", (time == 0) & (failed > 0), AT_ZERO)
    meanings = {
        "time": "time since the start of the test",
        "failed": "units that failed at that time",
        "censored": "units that left the test then, still working",
    } | ({"count": "multiplies both"} if "count" in records.columns else {})
    since = time
    if are_checks(records):
        # Survivors of an early check may have been withdrawn from the test, or destroyed by it.
        others = records.columns["censored"].name
        if suspended[:-1].any() or (np.diff(time) <= 0).any():
            raise InputError(
                "These are counts at inspections. If the same units were checked again and again, "
                f"{_AS_INTERVALS} If each row is a fresh set of units, give the column "
                f"{quoted(others)} ",
                *give(others, "survived"),
                ".",
            )
        since = np.concatenate([[0.0], time[:-1]])
        meanings["failed"] = "units that failed since the row before"
    ends, rows = np.concatenate([time, time + np.inf]), np.tile(np.arange(len(time)), 2)
    return Outcomes(
        np.concatenate([since, time]), ends, np.concatenate([failed, suspended]), rows, meanings
    )


def _check_not_readouts(records: Records, failed: Array, survived: Array) -> None:
    """Where each row's units are the survivors of the row before, they were not destroyed."""
    follows = (failed + survived)[1:] == survived[:-1]
    if not (failed[:-1][follows].any() and 2 * follows.sum() > len(follows)):
        return
    doubt = (
        "Each row's units equal the survivors of the row before, as if the same units were "
        "checked again."
    )
    total = next(
        records.columns[r] for r in ("tested", "survived", "count") if r in records.columns
    )
    if not total.is_given and "test" not in words(total.name).replace("on test", ""):
        role = "survived" if total.role == "survived" else "tested"
        raise InputError(
            f"{doubt} If so, {_AS_INTERVALS} If each row is a fresh set of units, say so by "
            f"giving the column {quoted(total.name)} ",
            *give(total.name, role),
            ".",
        )
    records.findings.append(caution("survivors_taken_as_fresh"))


def _doubt_totals(records: Records, time: Array, tested: Array, failed: Array) -> None:
    """Readouts of the same units look like one-shot inspections, but for their header."""
    is_named = re.search(r"read|check", words(records.columns["time"].name))
    if is_named and "failed" in records.columns and could_be_totals(records, time, tested, failed):
        name = records.columns["failed"].name
        records.findings.append(
            alarm("may_be_totals", column=name, do=Action("column", f"{name}=cumulative"))
        )


def holds_counts(records: Records) -> bool:
    return any(text.isdecimal() and text not in ("0", "1") for text in records.texts("failed"))


def failures_are_counted(records: Records) -> bool:
    """Whether a `failed` column holds numbers of units, as against a mark for each row."""
    texts, header = records.texts("failed"), quoted(records.columns["failed"].name)
    counted = holds_counts(records)
    count = records.columns.get("count")
    if counted and (count is None or "status" in records.columns):
        raise InputError(
            f"The column {header} counts failures, but none says how many units were tested. For "
            f"one-shot inspections, give that one ",
            *give("HEADER", "tested"),
            ". If every unit failed, give this one ",
            *give(records.columns["failed"].name, "count"),
            ".",
        )
    if (
        count
        and count.doubt == 2
        and not counted
        and set(records.texts("count")) != {"1"}
        and set(texts) <= {"0", "1"}
    ):
        raise InputError(
            f"The column {quoted(count.name)} could be the units tested, of which {header} "
            "failed, or the units that share the row's outcome. Give it ",
            *give(count.name, "tested"),
            " or ",
            *give(count.name, "count"),
            ".",
        )
    return counted


def one_shot(records: Records) -> Outcomes:
    """One-shot inspections: of the units tested at a time, so many had failed."""
    has = records.columns.keys()
    if "time_from" in has:
        raise InputError(
            "Numbers tested and failed describe one-shot inspections, which have no start time. "
            f"For readouts, {_AS_INTERVALS}"
        )
    time = read_times(records, "time")
    require_times(records, time)
    total = "tested" if "tested" in has or "survived" in has else "count"
    tested, failed, survived = (
        read_counts(records, role) for role in (total, "failed", "survived")
    )
    failed = failed if "failed" in has else tested - survived
    if "survived" in has and total in has:
        records.refuse(
            "survived",
            (failed + survived != tested) | (failed < 0),
            "does not agree with the number tested.",
        )
    survived = survived if "survived" in has else tested - failed
    records.refuse("failed", survived < 0, "is more than the number tested.")
    _check_not_readouts(records, failed, survived)
    _doubt_totals(records, time, failed + survived, failed)
    records.refuse("time", (time == 0) & (failed > 0), AT_ZERO)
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
