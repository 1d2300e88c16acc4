"""The inputs of what a fit is to report: the percentile, the age, the intervals and omissions."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import inputs
from pages.ui.fitting import widgets
from pages.ui.fitting.source import Source
from pages.ui.form.controls import row
from ssalt_core.base import limits
from ssalt_core.base.errors import InputError
from ssalt_core.fitting.estimates import FitRequest
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.presentation import words
from ssalt_core.responses.life.data import LifeData
from ssalt_core.study import typed

_HIGHEST_PERCENT = 99.9999
_MOST_CONDITIONS = 100
"""A longer list of conditions to leave out would be of no use."""
Settings = dict[str, Any]


def show(source: Source, data: LifeData | None) -> FitRequest:
    """Show the inputs, and return what they ask for. `data` are matched to the model."""
    settings = source.settings
    settings |= FitRequest()._asdict() | {"typo": None, "leave_out": []} | settings
    with row():
        _percent(settings, "probability", "Percentile (%)", 1e-6)
        _percent(settings, "confidence", "Confidence (%)", 51.0)
        _age(settings, data.time_unit if data else None)
    factors = len(source.model.relations)
    settings["leave_out"] = [at for at in settings["leave_out"] if len(at.split("/")) == factors]
    has_conditions = data and data.factors and not data.has_continuous_stress
    if data and has_conditions and (len(data.conditions) > 1 or settings["leave_out"]):
        _leave_out(settings, data)
    with st.expander("More options", type="compact"), row():
        for name, label, options in (("method", "Intervals", METHODS), ("sides", "Sides", SIDES)):
            widgets.choice(
                name, label, options, settings[name], partial(settings.__setitem__, name)
            )
    return FitRequest(**{name: settings[name] for name in FitRequest._fields})


def _percent(settings: Settings, name: str, label: str, lowest: float) -> None:
    def store(entry: float | None) -> None:
        settings[name] = inputs.scaled(entry, 0.01) or settings[name]

    shown = min(max(inputs.scaled(settings[name], 100) or lowest, lowest), _HIGHEST_PERCENT)
    widgets.number(name, label, shown, store, min_value=lowest, max_value=_HIGHEST_PERCENT)


def _age(settings: Settings, unit: str | None) -> None:
    def store(text: str) -> None:
        try:
            time = typed.parse_time(text, unit) if text.strip() else None
            if time is not None and not 0 < time < limits.MAGNITUDE:
                raise InputError("must be above 0.")
            settings["time"], settings["typo"] = time, None
        except InputError as error:
            settings["typo"] = (text, f"Reliability at {error}")

    shown = typed.written_time(settings["time"], unit) if settings["time"] else ""
    shown = settings["typo"][0] if settings["typo"] else shown
    widgets.text("time", "Reliability at", shown, store, placeholder="End of the test")


def _leave_out(settings: Settings, data: LifeData) -> None:
    names = {
        "/".join(f"{stress:.12g}" for stress in condition): words.at_stress(data, condition)
        for condition in data.conditions[:_MOST_CONDITIONS]
    }
    shown = [at for at in settings["leave_out"] if at in names]
    settings["leave_out"] = list(shown)
    bound = widgets.bound("leave_out", shown, lambda chosen: settings.update(leave_out=[*chosen]))
    st.multiselect(
        "Leave out", names, shown, names.__getitem__, placeholder="No condition", **bound
    )
