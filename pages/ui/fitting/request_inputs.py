"""The inputs of what a fit is to report: the percentile, the age, the intervals and omissions."""

from functools import partial

import streamlit as st

from pages.ui import inputs
from pages.ui.fitting.source import Source
from pages.ui.form import controls
from ssalt_core.base.arrays import significant
from ssalt_core.fitting.estimates import FitRequest
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.presentation import words
from ssalt_core.responses.life.data import LifeData
from ssalt_core.study import typed

_LOWEST_PERCENTILE, _LOWEST_CONFIDENCE, _HIGHEST_PERCENT = 1e-6, 51.0, 99.9999
"""A percentile lies strictly between 0% and 100%, and a confidence is also above 50%."""
_MOST_CONDITIONS = 100
"""A longer list of conditions to leave out would be of no use."""


def show(source: Source, data: LifeData | None) -> FitRequest:
    """Show the inputs, and return what they ask for. `data` are matched to the model."""
    request, unit = FitRequest(**source.request), data.time_unit if data else None

    def storing(name: str) -> inputs.Setter:
        return partial(source.request.__setitem__, name)

    with controls.row():
        _percent(source, "probability", "Percentile (%)", request.probability, _LOWEST_PERCENTILE)
        _percent(source, "confidence", "Confidence (%)", request.confidence, _LOWEST_CONFIDENCE)
        age = typed.written_time(request.time, unit) if request.time else ""
        parse, blank = partial(inputs.parse_duration, unit=unit), "End of the test"
        controls.parsed(source.model, "time", "Reliability at", age, parse, storing("time"), blank)
    _leave_out(source, data)
    with st.expander("More options", type="compact"), controls.row():
        inputs.choice("Intervals", METHODS, request.method, "fit.method", storing("method"))
        inputs.choice("Sides", SIDES, request.sides, "fit.sides", storing("sides"))
    return request


def _percent(source: Source, name: str, label: str, fraction: float, lowest: float) -> None:
    def enter(entry: float | None) -> None:
        source.request[name] = significant(entry / 100) if entry else fraction

    shown = min(max(significant(100 * fraction), lowest), _HIGHEST_PERCENT)
    inputs.number(label, shown, f"fit.{name}", enter, min_value=lowest, max_value=_HIGHEST_PERCENT)


def _leave_out(source: Source, data: LifeData | None) -> None:
    """Only conditions that the data have stay left out."""
    if data is None:
        return
    conditions = () if data.has_continuous_stress else data.conditions[:_MOST_CONDITIONS]
    names = {
        "/".join(f"{stress:.12g}" for stress in condition): words.at_stress(data, condition)
        for condition in conditions
        if condition
    }
    source.leave_out = [at for at in source.leave_out if at in names]
    if len(names) > 1 or source.leave_out:
        shown, store = list(source.leave_out), partial(setattr, source, "leave_out")
        inputs.choices(
            "Leave out", names, shown, "fit.leave_out", store, placeholder="No condition"
        )
