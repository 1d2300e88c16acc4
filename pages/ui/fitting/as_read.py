"""Reading the data, asking what is ambiguous, and showing how they were read."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui import display
from pages.ui.cache import remembered
from pages.ui.fitting.source import Source
from ssalt_core.errors import InputError
from ssalt_core.model.relations import RELATIONS
from ssalt_core.presentation import fit_results
from ssalt_core.reading import files, profiles
from ssalt_core.reading.files import Reading
from ssalt_core.reading.questions import AmbiguityError


def read(source: Source) -> Reading | None:
    """None, after saying why, if the data cannot be read yet."""
    steps = [
        (name or "", math.nan if stress is None else stress, math.nan if start is None else start)
        for name, stress, start in source.steps
        if stress is not None or start
    ]
    code, decimal = source.answers.get("failed_code"), source.answers.get("decimal")

    def attempt(_: object) -> Reading | InputError:
        try:
            return files.read(source.content, profiles.from_steps(steps), code, decimal)
        except InputError as error:
            return error.with_traceback(None)

    result = remembered("reading", (source.digest, repr(steps), repr(source.answers)), attempt)
    if isinstance(result, AmbiguityError):
        display.warn([result.question])
        with st.container(horizontal=True):
            for value, label in result.answers.items():
                st.button(
                    display.plain(label),
                    on_click=source.answers.update,
                    args=({result.option: value},),
                )
        return None
    if isinstance(result, InputError):
        display.error(str(result))
        return None
    if result.study and source.settings.get("sheet") != source.digest:
        source.adopt(result.study, {})
        source.settings["sheet"] = source.digest
        st.rerun()
    source.last_read = result
    units: dict[str, Any] = {
        name: getattr(result.data, name) or source.settings.get(name)
        for name in ("time_unit", "stress_unit")
    }
    if not units["stress_unit"]:
        units["stress_unit"] = RELATIONS[source.settings["relation"]].usual_unit
    return result._replace(data=replace(result.data, **units))


def show(reading: Reading) -> None:
    st.markdown(f"**{display.plain(fit_results.overview(reading.data))}**")
    left, right = st.columns(2, gap="large")
    with left:
        display.table(
            [{"Column": header, "Read as": meaning} for header, meaning in reading.meanings]
        )
    with right:
        display.table(fit_results.steps_table(reading.data))
    display.warn(reading.data.notes)
