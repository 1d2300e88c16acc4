"""The sidebar of the fit page: the model, and what to report."""

from typing import Any

import streamlit as st

from pages.ui import inputs
from pages.ui.fitting.source import Source
from pages.ui.help import HELP
from ssalt_core import limits
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.relations import RELATIONS
from ssalt_core.presentation.fit_results import Wishes


def show(source: Source) -> tuple[dict[str, Any], Wishes]:
    """The arguments of the fit, and the wishes. The settings outlive a visit to another page."""
    settings = source.settings
    for name, default in Wishes()._asdict().items():
        settings.setdefault(name, default)

    def bound(name: str, topic: str, factor: float = 1) -> dict[str, Any]:
        value = settings.get(name)
        shown = inputs.scaled(value, factor) if isinstance(value, float) else value

        def store(entered: Any) -> None:
            settings[name] = (
                inputs.scaled(entered, 1 / factor) if isinstance(entered, float) else entered
            )

        return inputs.controlled(f"fit.{name}", shown, store) | {"help": HELP[topic]}

    def choose(name: str, label: str, options: dict[str, str], topic: str) -> None:
        st.selectbox(label, list(options), format_func=options.__getitem__, **bound(name, topic))

    st.subheader("Model")
    st.number_input(
        "Use stress", value=None, step=1.0, format="%.8g", **bound("use_stress", "use_stress")
    )
    choose(
        "relation",
        "Kind of stress",
        {name: each.label for name, each in RELATIONS.items()},
        "life_stress.relation",
    )
    choose(
        "distribution",
        "Life distribution",
        {n: each.label for n, each in DISTRIBUTIONS.items()},
        "life.distribution",
    )
    has_shape = bool(DISTRIBUTIONS[settings["distribution"]].shape_label)
    if has_shape:
        st.number_input(
            "Known shape",
            *limits.SHAPE,
            None,
            0.1,
            "%.8g",
            placeholder="Estimate it",
            **bound("shape", "known_shape"),
        )

    st.subheader("Results")
    st.number_input(
        "Percentile (%)",
        1e-6,
        99.9999,
        step=1.0,
        format="%.8g",
        **bound("probability", "criterion.probability", 100),
    )
    st.number_input(
        "Reliability at time",
        0.0,
        1e15,
        None,
        100.0,
        "%.8g",
        placeholder="The end of the test",
        **bound("time", "criterion.time"),
    )
    choose("method", "Intervals", METHODS, "interval")
    choose("sides", "Sides", SIDES, "sides")
    st.number_input(
        "Confidence (%)",
        51.0,
        99.9999,
        step=1.0,
        format="%.8g",
        **bound("confidence", "confidence", 100),
    )
    with st.expander("Labels"):
        for name, label in (("time_unit", "Time label"), ("stress_unit", "Stress label")):
            st.text_input(label, None, limits.LABEL_LENGTH, **bound(name, name))

    model = {name: settings[name] for name in ("distribution", "relation", "use_stress")}
    wishes = Wishes(**{name: settings[name] for name in Wishes._fields})
    return model | {"shape": settings["shape"] if has_shape else None}, wishes
