"""Dotted paths, such as life_stress.points.0.probability, into a study's JSON data."""

from collections.abc import Iterator
from typing import Any


def canonical(path: str) -> str:
    """A path as it is compared: in lower case, and without spaces around it."""
    return path.strip().lower()


def get(data: Any, path: str) -> Any:
    """The value at a path, or None where there is none."""
    for key in path.split("."):
        if isinstance(data, dict):
            data = data.get(key)
        elif isinstance(data, list) and key.isdecimal() and int(key) < len(data):
            data = data[int(key)]
        else:
            return None
    return data


def put(data: Any, path: str, value: Any) -> None:
    """Set the value at a path, in place, adding any group of fields that is missing."""
    *parents, last = path.split(".")
    for key in parents:
        if isinstance(data, dict) and data.get(key) is None:
            data[key] = {}
        data = data[int(key) if isinstance(data, list) else key]
    data[int(last) if isinstance(data, list) else last] = value


def numbers(data: Any, prefix: str = "") -> Iterator[tuple[str, float]]:
    """Every number in the data, with its path."""
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from numbers(value, f"{prefix}{key}.")
    elif isinstance(data, int | float) and not isinstance(data, bool):
        yield prefix[:-1], data
