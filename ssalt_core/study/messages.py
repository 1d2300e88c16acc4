"""Pydantic's findings, reworded to say what would be right."""

import json
import re
from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ssalt_core.base.errors import InputError, Message
from ssalt_core.base.formatting import listing, quoted
from ssalt_core.study.descriptions import models_in

SINGLE, LIST, WORD = "<single>", "<list>", "<word>"
"""The tags of a field's forms. Pydantic puts them in a finding's location; we take them out."""
_MOST_SHOWN = 10
"""Of the faults in one study. More would bury the first, which often causes the rest."""
_NUMBER = "must be a plain number such as 1000 or 0.25, without a unit or commas, not {got}."
_WHOLE = "must be a whole number, not {got}."
_GROUP = "must be a group of fields in braces, {{…}}, not {got}."
_FLAG = "must be true or false, not {got}."
_TEMPLATES = {
    "missing": "is missing. Add it.",
    "greater_than": "must be more than {gt:g}, not {got}.",
    "greater_than_equal": "must be at least {ge:g}, not {got}.",
    "less_than": "must be a fraction below {lt:g} (0.3 means 30%), not {got}.",
    "less_than_equal": "must be at most {le:g}, not {got}.",
    "finite_number": "must be a finite number, not {got}.",
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "bool_type": _FLAG,
    "bool_parsing": _FLAG,
    "string_type": "must be text in double quotes, not {got}.",
    "string_too_long": "must be at most {max_length} characters long. Shorten it.",
    "tuple_type": "must be a list in square brackets, such as [1, 2], not {got}.",
    "too_short": "must hold at least {min_length} values, not {actual_length}.",
    "too_long": "must hold at most {max_length} values. Remove some.",
    "model_type": _GROUP,
    "model_attributes_type": _GROUP,
    "dict_type": _GROUP,
    "union_tag_not_found": "needs a kind, such as type_i or constant.",
}


def suggestion(word: object, choices: Collection[str]) -> str:
    """A sentence that offers the nearest of the choices; empty if none is near."""
    close = get_close_matches(str(word)[:100].strip().lower(), choices, n=1)
    return f" Did you mean {close[0]}?" if close else ""


def canonical(name: str) -> str:
    """“ Weibull” is weibull, and “Type-I” is type_i."""
    return re.sub(r"[\s–-]+", "_", name.strip().lower()).replace("é", "e")


def one_of(choices: Collection[str]) -> Callable[[str], str]:
    """A check that gives back the choice that a word stands for."""

    def check(word: str) -> str:
        name = canonical(str(word))
        for spelling in (name, name.replace("_", "")):
            if spelling in choices:
                return spelling
        raise ValueError(_not_among(word, choices))

    return check


def _not_among(word: object, choices: Collection[str]) -> str:
    return f"must be {listing(choices, 'or')}, not {quoted(word)}.{suggestion(word, choices)}"


def explain(error: ValidationError, root: type[BaseModel]) -> InputError:
    """An error that names each faulty field by its dotted path."""
    problems: dict[str, Message] = {}
    # A misspelt field is also reported as a missing one; the misspelling is the cause.
    findings = sorted(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
    for details in findings[:_MOST_SHOWN]:
        cause = details.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            problems |= cause.pieces
            continue
        path, owner = _locate(details["loc"], root)
        if details["type"] == "too_short" and any(p.startswith(f"{path}.") for p in problems):
            continue  # the list is short only because its bad entries were not counted
        if details["type"] == "union_tag_invalid":
            path += ".kind"
        problems[path] = _message(details, owner)
    return InputError(problems)


def _message(details: ErrorDetails, owner: type[BaseModel]) -> str:
    kind, context = details["type"], details.get("ctx", {})
    if kind == "extra_forbidden":
        names = owner.model_fields
        hint = suggestion(details["loc"][-1], names)
        return f"is not a field.{hint} The fields here are {listing(names)}."
    if kind == "union_tag_invalid":
        return _not_among(context["tag"], context["expected_tags"].replace("'", "").split(", "))
    if kind == "value_error":
        return str(context["error"])
    if kind not in _TEMPLATES:
        return f"{details['msg']}."
    if details["input"] is None:
        return "is empty. Give it a value."
    return _TEMPLATES[kind].format(got=_shown(details["input"]), **context)


def _shown(value: object) -> str:
    if isinstance(value, dict | list | tuple):
        return "a group of fields" if isinstance(value, dict) else "a list"
    if isinstance(value, int | float) and not abs(value) > 1e15:
        return json.dumps(value).removesuffix(".0")
    return f"{value:g}" if isinstance(value, float) else quoted(value)


def _locate(location: tuple[int | str, ...], root: type[BaseModel]) -> tuple[str, type[BaseModel]]:
    """The dotted path of a finding, and the part of the study that holds its last field."""
    path, owner, candidates = [], root, [root]
    for key in location:
        if key in (SINGLE, LIST, WORD):
            continue
        if len(candidates) > 1:  # pydantic names the member of a union by its kind
            candidates = [
                m for m in candidates if key in get_args(m.model_fields["kind"].annotation)
            ]
            continue
        path.append(str(key) if str(key).isprintable() and len(str(key)) < 60 else quoted(key))
        if isinstance(key, str) and candidates:
            owner = candidates[0]
            candidates = models_in(owner.model_fields.get(key))
    return ".".join(path), owner
