"""Seeded simulations of recent plans. Searches, and visitors, often come back to the same plan."""

import hashlib
import json
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ssalt_core.planning import Solution

_Result = TypeVar("_Result")
_MOST = 4000  # results, of about 2 kB each
_results: dict[tuple[bytes, object], Any] = {}
_lock = threading.Lock()


def once(solution: Solution, work: Callable[[Solution], _Result]) -> _Result:
    """For small results that follow from a study and its design, whatever its title."""
    if "digest" not in solution.kept:
        study = json.dumps(solution.study.to_dict() | {"title": None}, sort_keys=True).encode()
        design = b"" if solution.design is None else solution.design.tobytes()
        solution.kept["digest"] = hashlib.sha256(study + design).digest()
    key = (solution.kept["digest"], work)
    try:
        result = _results[key]
    except KeyError:
        result = work(solution)
    with _lock:
        _results.pop(key, None)
        _results[key] = result
        if len(_results) > _MOST:
            del _results[next(iter(_results))]
    return cast("_Result", result)


def forget() -> None:
    with _lock:
        _results.clear()
