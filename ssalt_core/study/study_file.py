"""Reading a study file, however an editor saved it."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from ssalt_core.base import limits
from ssalt_core.base.decoding import decode
from ssalt_core.base.errors import InputError
from ssalt_core.base.formatting import quoted
from ssalt_core.study.study import Study

_STRINGS = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)
_JSON_HINTS = (
    (r"[“”‘’']", 'Use straight double quotes (") around names and text.'),
    (r"```", "Remove the ``` lines around it."),
    (r"//|/\*|#", "JSON has no comments: remove it."),
    (r",\s*[}\]]", "Remove the comma before the closing bracket."),
    (r"\d,\d", "Write numbers with a decimal point and no thousands separator."),
    (r"True|False|None", "Write true, false and null in lower case."),
)


def load_study(path: str | PathLike[str]) -> Study:
    """Read a study file.

    Args:
        path: A JSON file with the fields of docs/study-format.md, in any usual encoding.

    Returns:
        The checked Study. `changed` makes a copy with other values, and `to_json` a file's text.

    Raises:
        InputError: If the file cannot be read or is no valid study. It names the field and the
            remedy, and its `problems` has them by path.

    Example:
        >>> from ssalt_core import load_study
        >>> load_study("examples/capacitor.json").life.distribution
        'weibull'
    """
    return parse_study(read_bytes(path, limits.STUDY_BYTES))


def read_bytes(path: str | PathLike[str], limit: int) -> bytes:
    """At most one byte more than the limit, so that a huge file is refused without reading it."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}. Check its path.") from None


def parse_study(content: bytes) -> Study:
    """The study in a file's bytes. Raises InputError."""
    return Study.from_dict(parse_json(content))


def parse_json(content: bytes) -> Any:
    """A study file's data, not yet checked."""
    if len(content) > limits.STUDY_BYTES:
        raise InputError(
            f"A study file is at most {limits.STUDY_BYTES:,} bytes. Is this one a study?"
        )
    text = decode(content)
    if not text.strip():
        raise InputError("The file is empty. Start from one of the example studies.")
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_no_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 3, 0) : error.pos + 12]
        hints = (hint for pattern, hint in _JSON_HINTS if re.search(pattern, near))
        hint = next(hints, "Look there for a missing comma, quote or bracket.")
        raise InputError(
            f"The file is not valid JSON at line {error.lineno}, column {error.colno}, near "
            f"{quoted(near.strip())}. {hint}"
        ) from None


def _check_nesting(text: str) -> None:
    depth = 0
    for bracket in re.findall(r"[][{}]", _STRINGS.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.NESTING:
            raise InputError(
                f"Brackets nest more than {limits.NESTING} deep. Is this file a study?"
            )


def _integer(digits: str) -> float:
    """Python refuses integers of thousands of digits; as floats they reach the field's check."""
    return int(digits) if len(digits) < 20 else float(digits)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for name, value in pairs:
        if name in data:
            raise InputError(f"The field {quoted(name)} is given twice. Keep one.")
        data[name] = value
    return data
