"""Columns that were not used, judged by their cells: which of them could change the result."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.findings import Action, alarm, caution, note
from ssalt_core.inference.data import Labels
from ssalt_core.pauses import pause
from ssalt_core.reading import headers, repeats
from ssalt_core.reading.cells import Cell, text_of
from ssalt_core.reading.labels import labels_of
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import OUTCOMES, Column, give
from ssalt_core.reading.rows import Outcomes
from ssalt_core.reading.units import TIME_UNITS, words
from ssalt_core.reading.vocabulary import FLAGS, STATES, SURELY_RUNNING
from ssalt_core.text import quoted

_NAMES_A_THING = re.compile(
    r"\b(?:id|serial|sn|s n|index|row|lot|batch|step|chamber|oven|board|position|slot|channel"
    r"|unit|sample|specimen|device|part|dut|group|run|year)\b(?! size)|^column \w+$"
)
_NAMES_A_TIME = re.compile(rf"\b(?:time|start|last|previous|from|{TIME_UNITS})\b")
_COMMENT = re.compile(
    r"\b(?:[ck]omm?ent\w*|not[ae]s?|notiz\w*|remar[kq]\w*|\w+merkung\w*|description|observa\w+ns?"
    r"|observaciones|what to record)\b"
)
_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d\d")
_FEW = 12  # rows; more than these with all their numbers different are not counts
_MOST_GROUPS = 30
_MOST_TESTED = 6  # columns, each of which costs a fit


def judge(records: Records, found: Outcomes, used: Collection[str]) -> list[Labels]:
    """The columns that sort the units into groups. `used` are the roles that were.

    Others that look as if they matter get a note, or a refusal where the result is surely wrong.
    """
    places = {records.columns[role].place for role in (*used, "profile") if role in records.columns}
    unused = [
        column
        for column in records.roles
        if column.place not in places and not (column.is_given and column.role == "ignore")
    ]
    has_outcomes = bool({*OUTCOMES, "time_from"} & set(used) or np.isinf(found.end).any())
    has_counts = "count" in used or len({"tested", "failed", "censored", "survived"} & {*used}) > 1
    followed = repeats.followed_units(records, found, unused)
    groups, pairs, has_flags = [], [], False
    for column in unused:
        pause()
        cells, name = records.cells(column), words(column.name)
        if column == followed or not any(cell != "" for cell in cells):
            continue
        marks = set() if has_outcomes else {_mark(cell) for cell in set(cells)} - {""}
        _check_no_survivors(records, column, cells, marks)
        if headers.TRUNCATION.search(name) or "truncated" in map(_mark, list(set(cells))[:9]):
            records.findings.append(alarm("truncation", column=column.name))
        elif _COMMENT.search(name) or (column.role == "serial" and len(set(cells)) > 4):
            continue
        elif marks and marks <= {*FLAGS, *STATES, "x"}:
            _ask(records, column, "status")
            has_flags = True
        elif "time_from" not in used and _may_be_starts(records, name, cells):
            _ask(records, column, "time_from")
        elif not has_counts and _may_be_counts(column, cells):
            _ask(records, column, "count")
        elif "mode" not in used and _may_be_modes(found, cells):
            _ask(records, column, "mode")
        elif sorts_into_groups(cells) and not _is_bookkeeping(records, found, column):
            groups.append(labels_of(records, column).take(found.row))
            if not has_outcomes and len(groups[-1].names) == 2 and not groups[-1].is_numeric:
                pairs.append(column)
        elif _is_varying_stress(records, column, cells, used):
            _ask(records, column, "stress2")
    for column in () if has_flags else pairs:  # two words of any language may be statuses
        _ask(records, column, "status")
    if others := [group.column for group in groups[_MOST_TESTED:]]:
        records.findings.append(caution("more_unused", columns=others))
    return groups[:_MOST_TESTED]


def sorts_into_groups(cells: Sequence[Cell]) -> bool:
    """A few short values that recur and fill most of the column, as remarks and dates do not."""
    sizes = Counter(cells)
    blank = sizes.pop("", 0)
    if not 2 <= len(sizes) <= _MOST_GROUPS or blank > len(cells) / 4:
        return False
    texts = [cell for cell in sizes if isinstance(cell, str)]
    if sum(len(text.split()) for text in texts) > 3 * len(sizes) or any(map(_DATE.search, texts)):
        return False
    return len(sizes) <= max(len(cells) / 2, 2 * (len(cells) > 2))


def _ask(records: Records, column: Column, role: str) -> None:
    records.findings.append(
        alarm(
            "may_have_a_role",
            column=column.name,
            role=role,
            meaning=note(f"as_{role}"),
            do=Action("column", f"{column.name}={role}"),
        )
    )


def _mark(cell: Cell) -> str:
    return words(cell) if isinstance(cell, str) else f"{cell:g}"


def _check_no_survivors(
    records: Records, column: Column, cells: list[Cell], marks: set[str]
) -> None:
    if marks & SURELY_RUNNING:
        row = next(i for i, cell in enumerate(cells) if _mark(cell) in SURELY_RUNNING)
        raise InputError(
            f"Row {records.rows[row][0]}, column {quoted(column.name)}: {quoted(cells[row])} says "
            "that a unit did not fail, but no column holds the statuses. Give this one ",
            *give(column.name, "status"),
            " or, if all failed, ",
            *give(column.name, "ignore"),
            ".",
        )


def _may_be_starts(records: Records, name: str, cells: list[Cell]) -> bool:
    if not _NAMES_A_TIME.search(name):
        return False
    times = map(records.written, records.cells(records.columns["time"]))
    pairs = [
        (start.value(records.decimal), time.value(records.decimal))
        for start, time in zip(map(records.written, cells), times, strict=True)
        if start.is_number and time.is_number
    ]
    return all(start <= end for start, end in pairs) and any(0 < a < b for a, b in pairs)


def _may_be_counts(column: Column, cells: list[Cell]) -> bool:
    """Mostly ones, or a few small numbers that neither recur as levels do nor number the rows."""
    has_unit = re.search(r"[(\[]", column.name)
    if has_unit or column.role != "ignore" or _NAMES_A_THING.search(words(column.name)):
        return False
    marks = [text_of(cell) for cell in cells if cell != ""]
    if not all(mark.isdecimal() and len(mark) < 13 for mark in marks):
        return False
    values = [int(mark) for mark in marks]
    sizes = Counter(values)
    if max(values) <= 1 or min(values) >= 50:
        return False
    if 2 * sizes[1] >= len(values):
        return min(sizes.values()) < max(3, len(values) / 10) or max(values) > 2 * len(sizes)
    if len(sizes) == len(values):
        return (
            2 < len(values) <= _FEW
            and max(values) - min(values) >= len(values)
            and values != sorted(values)
        )
    return min(values) <= 2 and min(sizes.values()) == 1


def _may_be_modes(found: Outcomes, cells: list[Cell]) -> bool:
    """A few words, one for every failure and none for the units still working."""
    own = np.array(cells, object)[found.row]
    failed = np.isfinite(found.end)
    if failed.all() or set(own[~failed]) - {"", "-", "–"} or "" in set(own[failed]):
        return False
    return sorts_into_groups(own[failed].tolist()) and not text_of(own[failed][0])[0].isdigit()


def _is_bookkeeping(records: Records, found: Outcomes, column: Column) -> bool:
    """It repeats the status, numbers the units at each condition, or follows from the time."""
    index = labels_of(records, column).codes[found.row]
    conditions, failed = records.conditions()[found.row], np.isfinite(found.end)
    levels = len(np.unique(index))

    def pairs(other: Array) -> int:
        return len(np.unique(index * (other.max() + 1) + other))

    if levels == 2 and pairs(failed.astype(np.intp)) == 2 and 0 < failed.sum() < len(failed):
        return True
    if levels > 4 and pairs(conditions) == len(index) and (found.units == 1).all():
        return True
    name = words(column.name)
    if re.search(r"\b(?:oven|chamber|cell|leg|condition)\b", name):
        return pairs(conditions) == len(np.unique(conditions))
    order = np.lexsort((np.where(failed, found.end, found.start), conditions))
    runs = 1 + np.count_nonzero(np.diff(index[order]) | np.diff(conditions[order]))
    is_timed = column.role.startswith("stress") or re.search(r"\b(?:step|readout|week|day)\b", name)
    return bool(is_timed) and runs == pairs(conditions)


def _is_varying_stress(
    records: Records, column: Column, cells: list[Cell], used: Collection[str]
) -> bool:
    named = [c for c in headers.candidates([column.name]) if c.role == "stress" and c.doubt < 2]
    return bool(named) and "stress" in used and len(set(cells)) > 1
