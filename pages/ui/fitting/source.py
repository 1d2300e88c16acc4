"""The data that a visitor is fitting. They live in that visitor's session, and nowhere else."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Self

import streamlit as st

from pages.ui.cache import solved
from ssalt_core.bundled import ROOT, examples
from ssalt_core.inference import planned, simulation
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.schedule import Profile
from ssalt_core.presentation import spreadsheets
from ssalt_core.reading.files import Reading
from ssalt_core.reading.profiles import to_steps
from ssalt_core.study.study import Study

EXAMPLES = {
    "capacitor": "Capacitors (illustrative, simulated)",
    "insulation": "Insulation with readouts (illustrative, simulated)",
    "chandra_khan": "Chandra and Khan's 35 units",
}


@dataclass
class Source:
    name: str = ""
    content: bytes = b""
    digest: str = ""
    study: Study | None = None
    steps: list[tuple[Any, ...]] = field(default_factory=list)
    """The rows of the profile table."""
    answers: dict[str, str] = field(default_factory=dict)
    """To what the file leaves open."""
    settings: dict[str, Any] = field(default_factory=dict)
    last_read: Reading | None = None
    """The latest reading of these data that succeeded, from which the table editor starts."""
    edition: int = 0
    """Counts the times that the tables were filled from outside, which must redraw them."""

    @classmethod
    def current(cls) -> Self:
        if "fit.source" not in st.session_state:
            st.session_state["fit.source"] = cls()
            st.session_state["fit.source"].use_example(next(iter(EXAMPLES)))
        source: Self = st.session_state["fit.source"]
        return source

    def set_content(self, content: bytes) -> None:
        self.content, self.digest = content, hashlib.sha256(content).hexdigest()

    def use(self, name: str, content: bytes) -> None:
        """The user's own data. A profile that came with an example must not be applied to them."""
        if self.study is not None:
            self.steps, self.study, self.settings["use_stress"] = [], None, None
            self.settings |= {"distribution": "weibull"} | dict.fromkeys(
                ("shape", "time", "time_unit", "stress_unit")
            )
        if self.settings.pop("borrowed_steps", False):
            self.steps = []
        self.name, self.answers, self.last_read = name, {}, None
        self.set_content(content)
        self.edition += 1

    def adopt(self, study: Study, profiles: dict[str, Profile]) -> None:
        """Take the model and the profile from a plan."""
        self.steps = list(to_steps(profiles))
        self.settings |= planned.model_of(study)
        self.settings |= {"time_unit": study.time_unit, "stress_unit": study.stress_unit}
        self.settings["probability"] = study.criterion.probability or 0.1
        self.settings["time"] = study.criterion.time
        self.edition += 1

    def use_simulated(self, solution: Solution, seed: int) -> None:
        data = simulation.one_test(solution, seed)
        self.use("a simulated test", spreadsheets.data_csv(data).encode())
        self.adopt(solution.study, data.profiles)
        self.study = solution.study

    def use_example(self, name: str) -> None:
        study = examples()[name]
        if name == "chandra_khan":
            study = study.changed(
                {"test.change_times": [5.94]}
            )  # where the paper changed the stress
            self.use(name, (ROOT / "examples" / f"{name}.csv").read_bytes())
            self.adopt(study, planned.profiles_of(study))
            self.study = study
        else:
            self.use_simulated(solved(study), seed=1)
        self.name = EXAMPLES[name]
