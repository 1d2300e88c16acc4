"""An illustrative test of each kind, part of the way through. The results are invented."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ssalt_core.study.examples import examples
from ssalt_core.study.study import Study


class RunningExample(NamedTuple):
    """Changes to the capacitor study, and that test's failures by the time `now`."""

    title: str
    changes: dict[str, Any]
    now: float
    failures: Sequence[Sequence[float]] = ()
    """For each profile, as `results_so_far.FailureEntry` takes them."""

    @property
    def study(self) -> Study:
        """The example's plan."""
        return examples()["capacitor"].changed({"title": self.title, "doubt": None} | self.changes)


_FIELDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
EXAMPLES = {name: RunningExample(**fields) for name, fields in _FIELDS.items()}
