"""The data that a visitor is fitting. They live in that visitor's session, and nowhere else."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, Self

import streamlit as st

from pages.ui.cache import solved
from pages.ui.fitting.model_inputs import FitDraft
from ssalt_core.bundled import ROOT, examples
from ssalt_core.inference import FitModel, planned
from ssalt_core.inference.runs import one_test
from ssalt_core.model import Profile
from ssalt_core.planning import Solution
from ssalt_core.presentation.documents import spreadsheets
from ssalt_core.reading.roles import Choices
from ssalt_core.study.profiles import to_text
from ssalt_core.study.study import Study

HEADER = -1
"""The number of an edited table's header, which leaves 1 for its first row."""
EXAMPLES = {
    "capacitor": "Capacitors, stepped (illustrative)",
    "insulation": "Insulation with readouts (illustrative)",
    "humidity": "Damp heat (illustrative)",
    "new-mechanism": "Three ovens, one too hot (illustrative)",
    "chandra_khan": "Chandra and Khan's 35 units",
}
_MODELS = {
    "humidity": FitModel("weibull", ("arrhenius", "power"), (30.0, 60.0), name="peck"),
    "new-mechanism": FitModel("weibull", ("arrhenius",), (90.0,), name="arrhenius"),
}


@dataclass
class Source:
    """Every field is plain data or a draft, so that it outlives a reload of the code."""

    name: str = ""
    content: bytes = b""
    digest: str = ""
    is_planned: bool = False
    """Whether the profile and the model came with these data, and must not outlive them."""
    profiles: str = ""
    """As they were typed: one to a line."""
    is_typed: bool = False
    """Whether the user typed those, so that they outlive an example."""
    table: tuple[str, bytes] | None = None
    """The name and the content of a second file, with a table of profiles."""
    after_failures: tuple[int, ...] = ()
    """While those are a plan's, the numbers of failures that bring its changes forward."""
    said: dict[str, Any] = field(default_factory=dict)
    """What the user says of the file: the fields of `Choices`."""
    edited: list[tuple[int, list[str | float]]] = field(default_factory=list)
    """The header and the rows, each with its number, once the user has edited them."""
    settings: dict[str, Any] = field(default_factory=dict)
    """What is asked of the fit; see request_inputs.py."""
    model: FitDraft = field(default_factory=FitDraft)
    edition: int = 0
    """Counts the times that the tables were filled from outside, which must redraw them."""

    @classmethod
    def current(cls) -> Self:
        if "fit.source" not in st.session_state:
            st.session_state["fit.source"] = cls()
            st.session_state["fit.source"].use_example(next(iter(EXAMPLES)))
        source: Self = st.session_state["fit.source"]
        return source

    @property
    def choices(self) -> Choices:
        known: dict[str, Any] = {
            name: self.said[name] for name in vars(Choices()) if name in self.said
        }
        return replace(Choices(**known), header_row=HEADER) if self.edited else Choices(**known)

    def use(self, name: str, content: bytes) -> None:
        """Nothing that was assumed of other data is applied to these; a corrected file keeps it."""
        if self.is_planned and not self.is_typed:
            self.profiles, self.after_failures = "", ()
        if self.is_planned or (name != self.name and not self.profiles):
            self.settings, self.model = {}, FitDraft()
        self.name, self.said, self.edited, self.is_planned = name, {}, [], False
        self.content, self.digest = content, hashlib.sha256(content).hexdigest()
        self.settings |= {"leave_out": [], "tab": "Plots"}
        self.edition += 1

    def set_profiles(self, text: str) -> None:
        """They take the place of any table, and of the word that the stress was held."""
        self.set_table(None)
        self.profiles, self.after_failures, self.is_typed = text, (), True

    def set_table(self, table: tuple[str, bytes] | None, sheet: str | None = None) -> None:
        for name in ("profile_sheet", "profile_columns"):
            self.said.pop(name, None)
        if self.said.get("layout") in ("units", "stepped"):
            del self.said["layout"]
        if table or sheet:
            self.profiles, self.after_failures = "", ()
        self.table, self.said = table, self.said | ({"profile_sheet": sheet} if sheet else {})

    def set_layout(self, layout: str) -> None:
        if layout == "units":
            self.set_profiles("")
        self.said["layout"] = layout
        self.settings["leave_out"] = []

    def adopt(self, study: Study, profiles: dict[str, Profile]) -> None:
        """Take the model and the profile from a plan."""
        self.profiles = "\n".join(to_text(each, name) for name, each in profiles.items())
        self.after_failures, self.is_typed = (), False
        self.table = None if profiles else self.table
        if model := planned.model_of(study):
            self.model.load(model)
        self.settings |= {"time_unit": study.time_unit, "stress_units": list(study.stress_units)}
        self.settings["probability"] = study.criterion.probability or 0.1
        self.settings |= {"time": study.criterion.time, "study": study.to_json()}
        if study.target and study.target.at_least and (study.target.confidence or 0) > 0.5:
            self.settings |= {"confidence": study.target.confidence, "sides": "lower"}
        self.edition += 1

    def use_plan(self, solution: Solution) -> None:
        """For data that were, or will be, uploaded."""
        self.adopt(solution.study, planned.profiles_of(solution.groups))
        self.is_planned = False
        self.after_failures = tuple(solution.groups[0].after_failures)

    def use_simulated(self, solution: Solution, seed: int) -> None:
        data, self.table = one_test(solution, seed), None
        self.use("A simulated test", spreadsheets.data_csv(data).encode())
        self.adopt(solution.study, {} if spreadsheets.is_held(data) else data.profiles)
        self.is_planned = True

    def use_example(self, name: str) -> None:
        self.is_planned, self.is_typed, self.table = True, False, None
        if name in _MODELS or name == "chandra_khan":
            self.use(name, (ROOT / "examples" / f"{name}.csv").read_bytes())
        if name in _MODELS:
            self.model.load(_MODELS[name])
        elif name == "chandra_khan":
            study = examples()[name].changed({"test.change_times": [5.94]})  # as in the paper
            self.adopt(study, planned.profiles_of(planned.groups_of(study)))
        else:
            self.use_simulated(solved(examples()[name]), seed=1)
        self.name, self.is_planned = EXAMPLES[name], True
