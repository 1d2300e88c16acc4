"""The core's findings on the page, where each of their actions becomes a button."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import streamlit as st

from pages.ui import display
from pages.ui.fitting import columns, model_proposal
from pages.ui.fitting.reading import Read
from pages.ui.fitting.source import Source
from pages.ui.form.model_form import ModelForm
from ssalt_core.errors import InputError
from ssalt_core.findings import Action, Finding
from ssalt_core.inference import LifeData
from ssalt_core.inference.fit_model import fit_model
from ssalt_core.model import DISTRIBUTIONS, RELATIONS
from ssalt_core.presentation import words
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.fits.fit_sentences import layout_name
from ssalt_core.reading import roles
from ssalt_core.reading.questions import AmbiguityError, QuestionError, StatusError
from ssalt_core.text import listing, quoted

Button = tuple[str, Callable[[], None]]
_ROLE_LABELS = {"group": "Fit each {} apart", "ignore": "Ignore {}"}


def warn(source: Source, read: Read, found: Sequence[Finding], data: LifeData, place: str) -> None:
    display.warn(worded(each, data, options=False) for each in found)
    buttons(source, read, (action for each in found for action in each.actions), place)


def unknown_stresses(source: Source, read: Read, data: LifeData) -> None:
    """A relation that we proposed for a column which does not say what it measures."""
    if source.model.is_chosen or not read.layout:
        return
    triples = zip(roles.STRESSES, data.stress_columns, source.model.relations, strict=False)
    for role, column, relation in triples:
        if column.kind is None and relation != "arrhenius":
            name, law = quoted(column.name), RELATIONS[relation].label.partition(" (")[0].lower()
            display.warn(
                [
                    f"Is {name} a temperature? It has no unit, and is taken to follow the {law} "
                    "law, which would be wrong for one."
                ]
            )
            with st.container(horizontal=True, gap="xsmall"):
                yes = partial(_set_role, source, read, column.name, f"{role}:°C")
                st.button("Yes, in °C", f"fit.celsius.{role}", on_click=yes)
                st.button("No, keep this law", f"fit.law.{role}", on_click=source.model.confirm)


def buttons(source: Source, read: Read, offered: Iterable[Action], place: str) -> None:
    offered, actions = list(offered), dict[str, Callable[[], None]]()
    if texts := [value for option, value in offered if option == "profile" and value]:
        label = "Yes, take these profiles" if texts[1:] else "Yes, take this profile"
        actions[label] = partial(source.set_profiles, "\n".join(texts))
    actions |= dict(button for action in offered for button in _actions(source, read, *action))
    if actions:
        with st.container(horizontal=True, gap="xsmall"):
            for label, action in actions.items():
                st.button(display.plain(label), f"fit.{place}.{label}", on_click=action)


def _actions(source: Source, read: Read, option: str, value: str) -> Iterator[Button]:
    settings, data = source.settings, model_proposal.as_matched(source.model, read.data)
    if option == "column" and read.layout:
        name, _, text = value.rpartition("=")
        if name not in read.layout.table.names:  # it stands for a column that the user must name
            return
        column = roles.parse(0, name, text)
        label = _ROLE_LABELS.get(column.role, f"Use {{}} as the {roles.ROLES[column.role].lower()}")
        label = f"They are in {column.unit}" if column.unit else label.replace("{}", quoted(name))
        if not column.at:
            yield label, partial(_set_role, source, read, name, text)
    elif option == "layout":
        yield layout_name(value), partial(source.set_layout, value)
    elif option == "profile_sheet":
        yield f"Take the profile from {quoted(value)}", partial(source.set_table, None, value)
    elif option == "profile_column" and not value.startswith("HEADER="):
        name, _, role = value.rpartition("=")
        said = {"profile_columns": source.said.get("profile_columns", {}) | {name: role}}
        yield f"{quoted(name)} is the {role}", partial(source.said.update, said)
    elif option == "start" and value:
        yield f"It started at {value}", partial(source.said.update, start=value)
    elif option == "run_outs":
        yield "They are run-outs", partial(source.said.update, run_outs=True)
        yield "They failed", partial(source.said.update, run_outs=False)
    elif option == "leave_out" and data:
        where = words.at_stress(data, tuple(map(float, value.split("/"))))
        yield f"Fit without {where}", lambda: settings["leave_out"].append(value)
    elif option == "slope" and value:
        model, factors = source.model.model(data), source.model.named_factors(data)
        slopes = enumerate(fit_model(model, None, None, None, None, value, None).slopes)
        new = {at: slope for at, slope in slopes if slope is not None and model.slopes[at] is None}
        names = (
            f"the {factors[at].slope_name} as {words.slope(factors[at], new[at])}" for at in new
        )
        yield f"Take {listing(names)}", partial(source.model.fix_slopes, new)
    elif option == "shape":
        yield f"Take the shape as {value}", partial(source.model.fix_shape, float(value))
    elif option == "distribution" and value in DISTRIBUTIONS:
        life = DISTRIBUTIONS[value]
        label = "Take the failure rate as constant" if life.memoryless else f"Use the {life.label}"
        yield label, partial(ModelForm(source.model).set_distribution, value)


def _set_role(source: Source, read: Read, name: str, text: str) -> None:
    """Before a further stress, those in use are fixed in their places."""
    assert read.layout
    if text.startswith("cycle"):  # one end makes the other plain
        for action in read.problem.actions if read.problem else ():
            other, _, role = action.value.rpartition("=")
            if role.startswith("cycle") and other != name:
                columns.set_role(source, read.layout, other, role)
    if text in roles.STRESSES[1:]:
        data = model_proposal.as_matched(source.model, read.data)
        for column in columns.as_used(read.layout, data):
            if column.role in roles.STRESSES[: roles.STRESSES.index(text)]:
                columns.set_role(source, read.layout, column.name, roles.to_text(column))
    columns.set_role(source, read.layout, name, text)


def problem(source: Source, read: Read, error: InputError) -> None:
    """Why there is no answer yet, with the means to settle it."""
    if isinstance(error, AmbiguityError):
        display.warn([error.question])
        with st.container(horizontal=True):
            for value, label in error.answers.items():
                st.button(
                    display.plain(label), on_click=source.said.update, args=({error.option: value},)
                )
    elif isinstance(error, StatusError):
        display.warn([error.text(options=False)])
        columns.statuses(source, error.codes)
        buttons(source, read, error.actions, "problem")
    elif isinstance(error, QuestionError):
        display.warn([error.text(options=False)])
        buttons(source, read, error.actions, "problem")
    else:
        display.error(error.text(options=False))
        buttons(source, read, error.actions, "problem")
