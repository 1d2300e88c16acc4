"""Keeping results between reruns."""

from functools import lru_cache

from ssalt_core.planning.plan import Solution, solve
from ssalt_core.study.files import parse_study
from ssalt_core.study.study import Study


def solved(study: Study) -> Solution:
    """Cached by the study's whole text, so a visitor can only get back what they put in."""
    return _solved(study.to_json())


@lru_cache(maxsize=64)
def _solved(text: str) -> Solution:
    return solve(parse_study(text.encode()))
