"""A mission profile as people type or paste it. An error's message continues the input's label."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from pydantic import ValidationError

from ssalt_core.base import limits
from ssalt_core.base.arrays import significant
from ssalt_core.base.errors import InputError
from ssalt_core.base.formatting import quoted
from ssalt_core.model.life_stress import MissionProfile
from ssalt_core.study.checks import mission_problem
from ssalt_core.study.field_types import per_factor
from ssalt_core.study.model_spec import MissionProfileRow
from ssalt_core.study.typed import hours_in, parse_time

MissionRows: TypeAlias = str | Sequence[Mapping[str, Any] | Sequence[Any]]
"""Text; rows as a study has them; or pairs of a stress and a share."""
_OFF = re.compile(r"(?i)\b(switched off|off|none|null|unpowered)\b")
_CELL = re.compile(r"(?i)([-+]?(?:\d[\d.,']*|\.\d+)(?:e[-+]?\d+)?) *(%(?! ?rh)|[a-z]+\b)?")
_SHARE = re.compile(
    r"(?i)%(?! ?rh)|share|percent|\b(hours?|h|hrs|time|duration|days|years|cycles)\b"
)
_EXAMPLE = "Give a stress and its hours or percentage in each row, such as “60 65%” or “off 27%”."


def parse(text: str, factors: int) -> list[dict[str, Any]]:
    """From "60:65,100:8,off:27", or from lines with a stress for each factor and then a share.

    The share comes first if a header says so, or if it alone has the unit of one.
    """
    text = re.sub("[−–]", "-", text.strip())
    is_list = ":" in text and "\n" not in text
    lines = [line for line in re.split(r"[,;]" if is_list else "\n", text) if line.strip(" \t,;\r")]
    is_first = False
    if lines and not (re.search(r"\d", re.sub(r"\(.*?\)", "", lines[0])) or _OFF.search(lines[0])):
        header = re.split(r"[\t;,]| {2,}", lines.pop(0).strip())
        is_first = bool(header[1:] and _SHARE.search(header[0]) and not _SHARE.search(header[-1]))
    lines = [line for line in lines if not re.match(r"(?i)\s*(total|sum)\b", line)]
    if len(lines) > limits.USE_ROWS:
        raise InputError(f"holds {len(lines):,} rows. Merge some: the most is {limits.USE_ROWS}.")
    rows = [_row(line, factors, is_first) for line in lines]
    units = {unit for *_, unit in rows}
    if "%" in units and len(units - {""}) > 1:
        raise InputError("mixes percentages with times. Give all rows in the same way.")
    hours = [hours_in(unit) or 1 for *_, unit in rows] if len(units) > 1 else [1] * len(rows)
    return [
        {"stress": stresses or None, "share": share * in_hours}
        for (stresses, share, _), in_hours in zip(rows, hours, strict=True)
    ]


def _row(line: str, factors: int, is_first: bool) -> tuple[list[float], float, str]:
    # A comma alone between the cells separates them. Among other separators it is in a number.
    is_csv = not re.search(r"[\t;:]|\d[^,]* +[-+\d]", re.sub(", +", ",", line)) and "," in line
    cells = _CELL.findall(re.sub(r"," if is_csv else r",(?!\d)", "\t", line))
    if len(cells) != (1 if (is_off := _OFF.search(line)) else factors + 1):
        wanted = "just its share" if is_off else f"{factors + 1} numbers"
        raise InputError(f"has the row {quoted(line.strip())}, which needs {wanted}. {_EXAMPLE}")
    marked = [unit == "%" or bool(hours_in(unit)) for _, unit in cells]
    digits, unit = cells.pop(0 if is_first or (marked[0] and not marked[-1]) else -1)
    if any(cell.upper() in ("K", "F") for _, cell in cells) or re.search("°F", line):
        raise InputError(f"has the row {quoted(line.strip())}. Give temperatures in °C.")
    share = parse_time(digits, None)
    if share < 0:
        raise InputError(f"has a negative share in {quoted(line.strip())}. {_EXAMPLE}")
    return [parse_time(cell, None) for cell, _ in cells], share, unit.lower()


def checked(given: MissionRows, factors: int) -> list[MissionProfileRow]:
    """The rows of a mission profile given in any of its forms. Raises InputError."""
    try:
        listed = parse(given, factors) if isinstance(given, str) else given
        fields = (
            row if isinstance(row, Mapping) else dict(zip(("stress", "share"), row, strict=True))
            for row in listed
        )
        rows = [MissionProfileRow.model_validate(row) for row in fields]
    except InputError:
        raise
    except (ValidationError, TypeError, ValueError):
        raise InputError("needs a stress, or none, and a share of 0 or more in each row.") from None
    if len(rows) > limits.USE_ROWS:
        raise InputError(f"holds {len(rows):,} rows. Merge some: the most is {limits.USE_ROWS}.")
    if any(row.stress is not None and len(per_factor(row.stress)) != factors for row in rows):
        raise InputError(f"needs a stress for each of the model's {factors} factors in every row.")
    if problem := mission_problem(rows):
        raise InputError(problem)
    return rows


def written(rows: Sequence[Mapping[str, Any]]) -> str:
    """Text that `parse` reads back."""

    def stress(value: Any) -> str:
        values = value if isinstance(value, list | tuple) else [value]
        return "off" if value is None else "/".join(f"{level:.12g}" for level in values)

    return "\n".join(f"{stress(row['stress'])}   {row['share']:.12g}" for row in rows)


def as_listed(use: MissionProfile) -> list[dict[str, Any]]:
    """As a study holds them, in per cent."""
    return [
        {
            "stress": condition and (list(condition) if condition[1:] else condition[0]),
            "share": significant(100 * share, 12),
        }
        for condition, share in use.rows
    ]
