"""The study that a visitor is editing on a page, valid or not, and its copy in the address."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import streamlit as st

from pages.ui import display, navigation
from pages.ui.undocumented import stale_inputs
from ssalt_core.bundled import examples
from ssalt_core.errors import InputError
from ssalt_core.study import link, paper_inputs, paths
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
    """Of the inputs on show, by path."""
    memory: dict[str, Any] = field(default_factory=dict)
    """Values that were switched off, in case they are switched on again."""
    notices: list[str] = field(default_factory=list)
    """What the last edit changed besides its own input."""
    earlier: Study | None = None
    """The user's own study, if an example, a file or a link has replaced it."""
    is_ahead: bool = False
    """Edited since the inputs were last drawn."""
    token: str | None = None

    @classmethod
    def of(cls, page: str) -> Self | None:
        """The visitor's draft on any page that they have opened."""
        return st.session_state.get(f"draft.{page}")

    def load(self, study: Study) -> None:
        if self.study and self.study not in (study, *examples().values()):
            self.earlier = self.study
        self.data, self.typos, self.memory, self.notices = study.to_dict(), {}, {}, []
        self.check()

    def get(self, path: str) -> Any:
        if path.startswith("inputs."):
            return paper_inputs.read(self.data)[path]
        return paths.get(self.data, path)

    def put(self, path: str, value: Any) -> None:
        for own, number in paper_inputs.expand(self.data, {path: value}).items():
            paths.put(self.data, own, number if own == path else float(number))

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
        try:
            change()
        except (LookupError, TypeError):
            if before is None:
                raise
            self.data = before  # the edit just before took away the field that this one is for
        self.is_ahead = True
        self._drop_lost_ranges()
        self.check()

    def check(self) -> None:
        self.study, self.problems = None, {path: typo[1] for path, typo in self.typos.items()}
        try:
            study = Study.from_dict(self.data)
            self.study = None if self.problems else study
        except InputError as error:
            self.problems = error.problems | self.problems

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


def fits(study: Study, page: str) -> bool:
    return page in (study.test.kind, navigation.home_of(study))


def open_draft(page: str, example: str) -> Draft | None:
    """The page's draft, from the address if that has changed. None if the address is damaged."""
    draft = Draft.of(page) or Draft(page)
    token = st.query_params.get(link.PARAMETER)
    if token is None and any(link.PARAMETER.startswith(name) for name in st.query_params):
        token = ""  # cut within the parameter's name
    if token is not None and token != draft.token and not stale_inputs.is_echo(page, token):
        try:
            study = link.from_token(token)
        except InputError as error:
            display.error(str(error))
            st.button("Go on without the link", on_click=st.query_params.clear)
            return None
        if not fits(study, page):
            navigation.go_to(study)
        draft.load(study)
    elif not draft.data:
        draft.load(examples()[example])

    st.session_state[f"draft.{page}"] = draft
    draft.labels, draft.is_ahead = {}, False
    if draft.study:
        draft.token = link.to_token(draft.study)
    if draft.token and token != draft.token:
        stale_inputs.replaced(page, token)
        st.query_params[link.PARAMETER] = draft.token
    return draft
