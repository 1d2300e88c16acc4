"""The dashboard and the example studies, which lie beside the package or, in a wheel, inside it."""

from functools import cache
from pathlib import Path

from ssalt_core.study.study import Study
from ssalt_core.study.study_file import load_study

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard" / "app.py").exists() else _PACKAGE.parent
"""The folder that holds app.py and examples/."""


@cache
def examples() -> dict[str, Study]:
    """The example studies, by the stem of each file's name."""
    return {path.stem: load_study(path) for path in sorted((ROOT / "examples").glob("*.json"))}
