"""What each row says happened: when its units failed, and how many they were."""

from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.reading.columns import words
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.table import Table
from ssalt_core.text import quoted

FAILED, RUNNING, FAILED_BY = "failed", "still working", "found failed"
_SPELLINGS = {
    FAILED: "f, fail, fails, failed, failure, exact, event, dead, broken, uncensored",
    RUNNING: "s, c, r, rc, running, suspended, suspension, susp, censored, censor, "
    "right, right censored, "
    "survived, survivor, working, alive, ok, pass, passed, withdrawn, removed, not failed, no "
    "failure, unfailed, still running, still working, runout, run out",
    FAILED_BY: "failed by, failedby, found failed, interval, interval censored, left censored",
}
_STATES = {word: state for state, spellings in _SPELLINGS.items() for word in spellings.split(", ")}
_FLAGS = {"1": "1", "1 0": "1", "1 00": "1", "yes": "1", "y": "1", "true": "1"}
_FLAGS |= {"0": "0", "0 0": "0", "0 00": "0", "no": "0", "n": "0", "false": "0"}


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
        states, meanings[role] = _states(table, role, failed_code)
    since = np.full(len(time), np.nan)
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


def _times(table: Table, role: str) -> Array:
    times = table.values(role)
    table.refuse(role, times < 0, "is negative. Count time from the start of the test.")
    return times


def _counts(table: Table, role: str, blank: float = np.nan) -> Array:
    if role not in table.columns:
        return np.full(len(table.rows), float(blank))
    counts = table.values(role)
    counts[np.isnan(counts)] = blank
    bad = ~((counts >= 0) & (counts <= limits.UNITS) & (counts == np.floor(counts)))
    table.refuse(role, bad, "is not a number of units. Give a whole number, 0 if there were none.")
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


def _states(table: Table, role: str, failed_code: str | None) -> tuple[Array, str]:
    texts = table.texts(role)
    keys = {
        text: text if text.startswith("-") else _FLAGS.get(words(text), words(text))
        for text in dict.fromkeys(texts)
    }
    codes = sorted({key for key in keys.values() if key.isdecimal() and key.isascii()})
    known = dict(_STATES)
    if role != "status":
        known |= {"1": FAILED, "0": RUNNING} if role == "failed" else {"1": RUNNING, "0": FAILED}
    elif codes and set(codes) <= {"0", "1", "2"} and len(codes) <= 2:
        pair = codes if len(codes) == 2 else (["1", "2"] if codes == ["2"] else ["0", "1"])
        code = failed_code and _FLAGS.get(words(failed_code), failed_code)
        if code not in pair:
            raise AmbiguityError(
                f"The column {quoted(table.columns[role].header)} uses the codes {pair[0]} and "
                f"{pair[1]}, which programs read in opposite ways. Which one means failed?",
                "failed_code",
                {each: f"{each} means failed" for each in pair},
            )
        known |= {each: FAILED if each == code else RUNNING for each in pair}
    elif codes:
        known |= {"0": FAILED, "1": FAILED}  # never used: the first other code is refused below
    meaning = {text: known.get(key) for text, key in keys.items()}
    states = np.array([meaning[text] for text in texts], object)
    unknown = np.array([state is None for state in states])
    table.refuse(role, unknown, "is not a status. Write failed, running or failed_by (or F and S).")
    return states, "; ".join(f"{text} = {state}" for text, state in list(meaning.items())[:12])
