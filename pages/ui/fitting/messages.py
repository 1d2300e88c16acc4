"""The core's messages on the page, where each option that they name becomes a button."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import streamlit as st

from pages.ui import display
from pages.ui.fitting import columns, models
from pages.ui.fitting.reading import Read
from pages.ui.fitting.source import Source
from ssalt_core.errors import InputError, hints_in, without_hints
from ssalt_core.inference.fit_model import fit_model
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.reading import roles
from ssalt_core.reading.questions import AmbiguityError, StatusError
from ssalt_core.study import words
from ssalt_core.text import listing, quoted

Action = tuple[str, Callable[[], None]]
_ROLE_LABELS = {"group": "Fit each {} apart", "ignore": "Ignore {}"}


def warn(source: Source, read: Read, messages: Sequence[str], place: str) -> None:
    display.warn(map(without_hints, messages))
    buttons(source, read, messages, place)


def buttons(source: Source, read: Read, messages: Sequence[str], place: str) -> None:
    actions: dict[str, Callable[[], None]] = {}
    for option, value in (each for message in messages for each in hints_in(message)):
        with suppress(InputError, ValueError):  # a user's own text may look like an option
            actions |= dict(_actions(source, read, option, value))
    if actions:
        with st.container(horizontal=True, gap="xsmall"):
            for label, action in actions.items():
                st.button(display.plain(label), f"fit.{place}.{label}", on_click=action)


def _actions(source: Source, read: Read, option: str, value: str) -> Iterator[Action]:
    settings, data = source.settings, models.as_matched(source.settings, read.data)
    if option == "--column" and read.layout:
        name, _, text = value.rpartition("=")
        column = roles.parse(0, name, text)
        label = _ROLE_LABELS.get(column.role, f"Use {{}} as the {roles.ROLES[column.role].lower()}")
        label = f"They are in {column.unit}" if column.unit else label.replace("{}", quoted(name))
        if name in read.layout.table.names and not column.at:
            yield label, partial(_set_role, source, read, name, text)
    elif option == "--run-outs":
        yield "They are run-outs", partial(source.said.update, run_outs=True)
        yield "They failed", partial(source.said.update, run_outs=False)
    elif option == "--leave-out" and data:
        where = words.at_stress(data, tuple(map(float, value.split("/"))))
        yield f"Fit without {where}", lambda: settings["leave_out"].append(value)
    elif option == "--slope":
        model = models.asked(settings, data)[0]
        slopes = fit_model(model, None, None, None, None, value, None).slopes
        triples = zip(models.factors(settings, data), slopes, model.slopes, strict=True)
        new = [
            f"the {factor.slope_name} as {words.slope(factor, slope)}"
            for factor, slope, old in triples
            if slope is not None and old is None
        ]
        yield f"Take {listing(new)}", partial(settings.update, slopes=list(slopes))
    elif option == "--shape":
        yield f"Take the shape as {value}", partial(settings.update, shape=float(value))
    elif option == "--distribution" and value in DISTRIBUTIONS:
        yield "Take the failure rate as constant", partial(settings.update, distribution=value)


def _set_role(source: Source, read: Read, name: str, text: str) -> None:
    """Before a further stress, those in use are fixed in their places."""
    assert read.layout
    if text in roles.STRESSES[1:]:
        data = models.as_matched(source.settings, read.data)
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
        display.warn([without_hints(str(error))])
        columns.statuses(source, error.codes)
    else:
        display.error(without_hints(str(error)))
        buttons(source, read, [str(error)], "problem")
