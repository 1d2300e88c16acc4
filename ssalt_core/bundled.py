"""The dashboard and the example studies, which lie beside the package or, in a wheel, inside it."""

from functools import cache
from pathlib import Path

from ssalt_core.study.files import load_study
from ssalt_core.study.study import Study

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard" / "app.py").exists() else _PACKAGE.parent


@cache
def examples() -> dict[str, Study]:
    """By the stem of each file's name."""
    return {path.stem: load_study(path) for path in sorted((ROOT / "examples").glob("*.json"))}
