"""Small, costly results of recent studies. Searches, and visitors, often come back to the same."""

import hashlib
import json
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from ssalt_core.study.study import Study

_Result = TypeVar("_Result")
_MOST = 4000  # results, of about 2 kB each
_results: dict[Hashable, Any] = {}
_lock = threading.Lock()


def digest(study: Study, *without: str) -> bytes:
    """Of all but its title and those fields."""
    fields = study.to_dict() | dict.fromkeys(("title", *without))
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).digest()


def once(key: Hashable, work: Callable[[], _Result]) -> _Result:
    """Whoever gets the result must not change it."""
    try:
        result = _results[key]
    except KeyError:
        result = work()
    with _lock:
        _results.pop(key, None)
        _results[key] = result
        if len(_results) > _MOST:
            del _results[next(iter(_results))]
    return cast("_Result", result)


def forget() -> None:
    with _lock:
        _results.clear()
