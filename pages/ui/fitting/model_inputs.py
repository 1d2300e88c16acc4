"""The form of the fit page: the model, and what to report. The settings outlive other pages."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import display, inputs
from pages.ui.fitting import models, widgets
from pages.ui.fitting.source import Source
from pages.ui.form.fields import row
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.model import DISTRIBUTIONS, MODELS, RELATIONS, Factor, plausible_range
from ssalt_core.model.quoting import RANGE_IN_SDS
from ssalt_core.presentation import words
from ssalt_core.study import typed

_SURE = {"measure": "Measure it", "known": "Take it as", "between": "Between"}
Settings = dict[str, Any]


def show(source: Source, data: LifeData | None) -> None:
    """`data` are matched to the model where they can be, and give the factors their units."""
    settings = source.settings

    def setter(name: str) -> inputs.Setter:
        return partial(settings.__setitem__, name)

    with row("Stress"):
        store = partial(models.choose, settings)
        widgets.choice(
            "model",
            "Stress model",
            models.OPTIONS,
            models.chosen(settings),
            store,
            label_visibility="collapsed",
        )
    if models.chosen(settings) == "other":
        _relations(settings)
    factors = models.factors(settings, data)
    if settings["name"] and MODELS[settings["name"]].cycles:
        _cycle(settings)
    for place, factor in enumerate(factors):
        _factor(settings, place, factor)
    if factors:
        _use_profile(settings)
    with row():
        lives = {name: each.label for name, each in DISTRIBUTIONS.items()}
        widgets.choice(
            "distribution",
            "Life distribution",
            lives,
            settings["distribution"],
            setter("distribution"),
        )
        _shape(settings)
    with row():
        for name, label, low in (
            ("probability", "Percentile (%)", 1e-6),
            ("confidence", "Confidence (%)", 51.0),
        ):
            _percent(settings, name, label, low)
        _time(settings, data)
    if (
        data
        and data.factors
        and not data.has_own_stresses
        and (len(data.conditions) > 1 or settings["leave_out"])
    ):
        _leave_out(settings, data)
    with st.expander("More options", type="compact"), row():
        widgets.choice("method", "Intervals", METHODS, settings["method"], setter("method"))
        widgets.choice("sides", "Sides", SIDES, settings["sides"], setter("sides"))


def _use_profile(settings: Settings) -> None:
    def switch(on: bool) -> None:
        given = "" if None in settings["use"] else f"{models.key_of(settings['use'])}   100"
        settings["use_profile"] = given if on else None

    text = settings["use_profile"]
    st.checkbox("Use varies", text is not None, **widgets.bound("varies", text is not None, switch))
    if text is not None:
        look = widgets.bound("use_profile", text, partial(settings.__setitem__, "use_profile"))
        st.text_area(
            "Each stress in use, and its hours or %",
            text,
            placeholder="60   65%\noff   35%",
            **look,
        )


def _shape(settings: Settings) -> None:
    life, shape = DISTRIBUTIONS[settings["distribution"]], settings["shape"]

    def set_sure(sure: str) -> None:
        settings["shape"] = life.typical_shape if sure == "known" else None

    if life.shape_label:
        ways = {way: _SURE[way] for way in ("measure", "known")}
        widgets.choice(
            "shape_way", life.shape_label, ways, "known" if shape else "measure", set_sure
        )
    if life.shape_label and shape:
        low, high = limits.SHAPE
        store = partial(settings.__setitem__, "shape")
        widgets.number("shape", "Known shape", shape, store, min_value=low, max_value=high)


def _percent(settings: Settings, name: str, label: str, low: float) -> None:
    def store(new: float | None) -> None:
        settings[name] = inputs.scaled(new, 0.01) or settings[name]

    shown = min(max(inputs.scaled(settings[name], 100) or low, low), 99.9999)
    widgets.number(name, label, shown, store, min_value=low, max_value=99.9999)


def _time(settings: Settings, data: LifeData | None) -> None:
    unit = data.time_unit if data else None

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


def _relations(settings: Settings) -> None:
    relations = settings["relations"]

    def store(place: int, name: str) -> None:
        models.set_relations(settings, [*relations[:place], name, *relations[place + 1 :]])

    def resize(size: int) -> None:
        models.set_relations(settings, [*relations, "power", "power", "power"][:size])

    with row():
        widgets.choice(
            "factors", "Factors", {1: "1", 2: "2", 3: "3"}, len(relations), resize, width=70
        )
        for place, relation in enumerate(relations):
            names = {name: each.label.partition(" (")[0] for name, each in RELATIONS.items()}
            widgets.choice(
                f"relation.{place}", f"Stress {place + 1}", names, relation, partial(store, place)
            )


def _cycle(settings: Settings) -> None:
    """Its two ends give the range in use and, where the model has it, the highest temperature."""
    ends = settings.setdefault("cycle", [None, None])

    def store(side: int, value: float | None) -> None:
        ends[side] = value
        if None not in ends:
            models.put(settings, "use", 0, abs(ends[1] - ends[0]))
            if len(settings["relations"]) > 1:
                models.put(settings, "use", 1, max(ends))

    with row():
        for side, label in enumerate(("Cycle in use, from (°C)", "to (°C)")):
            widgets.number(f"cycle.{side}", label, ends[side], partial(store, side))


def _factor(settings: Settings, place: int, factor: Factor) -> None:
    slope, sd = settings["slopes"][place], settings["slope_sds"][place]

    def put(name: str, value: float | None) -> None:
        models.put(settings, name, place, value)

    def set_sure(sure: str) -> None:
        given = factor.slope if slope is None else slope
        low, high = plausible_range(given or 1, 0)
        put("slopes", None if sure == "measure" else given)
        put("slope_sds", (high - low) / 2 / RANGE_IN_SDS if sure == "between" else None)

    def set_end(side: int, value: float | None) -> None:
        """An end that passes the other takes it along."""
        if value is not None:
            width = ends[1] - ends[0]
            ends[side] = value
            if ends[0] >= ends[1]:
                ends[1 - side] = value + width * (1 - 2 * side)
            for name, own in zip(("slopes", "slope_sds"), factor.between(*ends), strict=True):
                put(name, own)

    with row():
        label = display.plain(models.use_label(factor))
        if settings["use_profile"] is None:
            store = partial(put, "use")
            widgets.number(
                f"use.{place}", label, settings["use"][place], store, placeholder="In service"
            )
        sure = "measure" if slope is None else "between" if sd else "known"
        widgets.choice(f"sure.{place}", display.plain(factor.slope_label), _SURE, sure, set_sure)
    if sure == "known":
        widgets.number(
            f"slope.{place}",
            display.plain(f"Assumed {factor.slope_name}"),
            inputs.as_shown(slope, factor.quoting),
            lambda new: put("slopes", None if new is None else inputs.stored(new, factor.quoting)),
        )
    elif sure == "between":
        ends = [
            round(end, 10)
            for end in factor.quoting.ends(slope - RANGE_IN_SDS * sd, slope + RANGE_IN_SDS * sd)
        ]
        with row():
            for side, label in enumerate((f"Lowest {factor.slope_name}", "Highest")):
                widgets.number(
                    f"between.{place}.{side}",
                    display.plain(label),
                    ends[side],
                    partial(set_end, side),
                )


def _leave_out(settings: Settings, data: LifeData) -> None:
    names = {models.key_of(each): words.at_stress(data, each) for each in data.conditions[:100]}
    settings["leave_out"] = [each for each in settings["leave_out"] if each in names]

    def store(chosen: list[str]) -> None:
        settings["leave_out"] = list(chosen)

    shown = list(settings["leave_out"])
    look = widgets.bound("leave_out", shown, store)
    st.multiselect("Leave out", names, shown, names.__getitem__, placeholder="No condition", **look)
