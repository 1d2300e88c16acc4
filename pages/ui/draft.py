"""The study that a visitor is editing on a page, valid or not."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import streamlit as st

from ssalt_core.advice.verdict import NO_IDEA
from ssalt_core.bundled import examples
from ssalt_core.errors import InputError
from ssalt_core.model import Factor, named_models
from ssalt_core.study import paper_inputs, paths
from ssalt_core.study.field_types import USE
from ssalt_core.study.study import Study, numeric_fields

RANGE_DROPPED = "A range was dropped, because the study no longer has its value."


@dataclass
class Draft:
    """Inputs show and change `data`. So a field without an input is never lost."""

    page: str
    data: dict[str, Any] = field(default_factory=dict)
    study: Study | None = None
    """None while the data have a problem."""
    problems: dict[str, str] = field(default_factory=dict)
    typos: dict[str, tuple[Any, str]] = field(default_factory=dict)
    """Entries that could not be put into the data: by path, what was typed and what is wrong."""
    labels: dict[str, str] = field(default_factory=dict)
    """Of the inputs that have shown a problem, by its path."""
    memory: dict[str, Any] = field(default_factory=dict)
    """Values that were switched off, in case they are switched on again."""
    notices: list[str] = field(default_factory=list)
    """What the last edit changed besides its own input."""
    arrangements: tuple[str, ...] = ("chosen", "own", "single")
    """The ways of giving the test's stresses that the page offers; see form/conditions.py."""
    earlier: Study | None = None
    """The user's own study, if an example, a file, a link or a remedy has replaced it."""
    offered: Study | None = None
    """A study that a button has chosen, and that the next run opens on its own page."""
    is_own: bool = False
    """Entered on this page, as against an example or a copy of another page's study."""
    is_ahead: bool = False
    """Edited since the inputs were last drawn."""
    token: str | None = None
    design_field: str = ""
    """That of the last valid study."""

    def __post_init__(self) -> None:
        if self.data:
            self.check()

    @classmethod
    def of(cls, page: str) -> Self | None:
        """The visitor's draft on any page that they have opened."""
        return st.session_state.get(f"draft.{page}")

    def load(self, study: Study) -> None:
        if self.is_own and self.study and self.study != study:
            self.earlier = self.study
        self.data, self.typos, self.memory, self.notices = study.to_dict(), {}, {}, []
        self.check()
        self._claim()

    def adopt(self, study: Study) -> None:
        """For a button that offers a changed study, of this kind or another."""
        self.offered = study

    def get(self, path: str) -> Any:
        if path.startswith("inputs."):
            return paper_inputs.read(self.data)[path]
        return paths.get(self.data, path)

    def put(self, path: str, value: Any) -> None:
        for own, number in paper_inputs.expand(self.data, {path: value}).items():
            paths.put(self.data, own, number if own == path else float(number))

    def each(self, path: str) -> list[Any]:
        """A field that has a value for each stress factor, however it is written."""
        value = self.get(path)
        if isinstance(value, list):
            return list(value)
        relation = self.get("life_stress.relation")
        return [value] * (len(relation) if isinstance(relation, list) else 1)

    def written(self, values: list[Any]) -> Any:
        """A value for each factor, in the study's form: plain for one factor, or a list."""
        return list(values) if isinstance(self.get("life_stress.relation"), list) else values[0]

    def factor_path(self, path: str, factor: int) -> str:
        return f"{path}.{factor}" if isinstance(self.get("life_stress.relation"), list) else path

    @property
    def factors(self) -> list[Factor]:
        relations, units = self.each("life_stress.relation"), self.each("stress_unit")
        return named_models.factors(relations, units, self.get("model"))

    def remove(self, path: str) -> None:
        """Switch a field off, remembering its value."""
        parent, _, name = path.rpartition(".")
        holder = paths.get(self.data, parent) if parent else self.data
        if holder and (value := holder.pop(name, None)) is not None:
            self.memory[path] = value
        self.typos = {at: typo for at, typo in self.typos.items() if not at.startswith(path)}

    def restore(self, path: str, default: Any) -> None:
        self.put(path, self.memory.get(path, default))

    def edit(self, change: Callable[[], None]) -> None:
        self.notices = []
        before = copy.deepcopy(self.data) if self.is_ahead else None
        stood_in = self._has_no_guess() and self.stand_in()
        try:
            change()
        except (LookupError, TypeError):
            if before is None:
                raise
            self.data = before  # the edit just before took away the field that this one is for
        if stood_in and stood_in == self.get("life_stress.points") and self.get("target.at_least"):
            self.put("life_stress.points", self.stand_in())  # it follows the requirement
        self.is_ahead = True
        self._drop_lost_ranges()
        self.retitle()
        self.check()
        self._claim()

    def stand_in(self) -> list[dict[str, Any]]:
        """In place of a guess of life: a product that just meets the requirement."""
        required, time = self.get("target.at_least"), self.get("criterion.time")
        share = self.get("criterion.probability") or 0.1
        if time:
            share = round(1 - (required or 0.9), 12)
        stress = USE if self.get("use_profile") else self.get("use_stress")
        if required and (kind := self.get("criterion.kind")) in ("mean", "scale"):
            return [{"stress": stress, kind: required}]
        time = time or required or self.get("life_stress.points.0.time")
        return [{"stress": stress, "time": time, "probability": share}]

    def _has_no_guess(self) -> bool:
        is_unknown = self.get("doubt.life") == NO_IDEA and self.get("target.at_least")
        return bool(is_unknown) and self.get("life_stress.points") == self.stand_in()

    def retitle(self) -> None:
        """Only the example itself carries an example's title."""
        title = self.data.get("title") or self.memory.get("example")
        if example := next((each for each in examples().values() if each.title == title), None):
            self.data["title"] = self.memory["example"] = title
            if self.data != example.to_dict():
                del self.data["title"]

    def _claim(self) -> None:
        """Other pages start from the study that the visitor last made their own."""
        self.is_own = self.study not in examples().values()
        if self.is_own:
            st.session_state["latest"] = self.page

    def check(self) -> None:
        self.study, self.problems = None, {path: typo[1] for path, typo in self.typos.items()}
        try:
            study = Study.from_dict(self.data)
            self.study, self.design_field = (
                None if self.problems else study,
                study.test.design_field,
            )
        except InputError as error:
            self.problems = error.worded(options=False) | self.problems

    def without_ranges(self) -> Study | None:
        """None if there is a problem elsewhere."""
        try:
            return Study.from_dict(self.data | {"robust": None})
        except InputError:
            return None

    def _drop_lost_ranges(self) -> None:
        """A robust range on a value that the study no longer has would have no input to mend it."""
        ranges = paths.get(self.data, "robust.ranges")
        if not (ranges and (study := self.without_ranges())):
            return
        for path in set(ranges) - set(numeric_fields(study)):
            del ranges[path]
            self.notices = [RANGE_DROPPED]
        if not ranges:
            del self.data["robust"]
