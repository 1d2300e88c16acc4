"""The product: how its lives scatter, and how stress shortens them."""

from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from pages.ui import display, inputs
from pages.ui.draft import Draft
from pages.ui.sidebar import ranges
from ssalt_core.errors import InputError
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.relations import RELATIONS
from ssalt_core.planning.life_forms import FORMS, form_of, in_form
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.study.words import with_unit


def show(draft: Draft) -> None:
    st.subheader("Product")
    _life(draft)
    relation = draft.get("life_stress.relation")
    inputs.choice(
        draft,
        "life_stress.relation",
        "Kind of stress",
        {name: each.label for name, each in RELATIONS.items()},
        relation,
        _of_model(draft, _set_relation),
    )
    distribution = draft.get("life.distribution")
    ways = {
        name: way.label
        for name, way in FORMS.items()
        if name not in PAPER_INPUTS or PAPER_INPUTS[name].distribution in (None, distribution)
    }
    way = form_of(draft.data)
    inputs.choice(
        draft,
        "way",
        "What you know",
        ways,
        way,
        _of_model(draft, _set_way),
        not draft.study,
    )
    if refusal := draft.memory.pop("refusal", None):
        display.error(refusal)
    _line(draft)


def _life(draft: Draft) -> None:
    name = draft.get("life.distribution")
    options = {key: life.label for key, life in DISTRIBUTIONS.items()}
    inputs.choice(
        draft,
        "life.distribution",
        "Life distribution",
        options,
        name,
        _of_model(draft, _set_life),
    )
    if label := DISTRIBUTIONS[name].shape_label:
        if draft.get("inputs") != "chung_bai":
            inputs.number(draft, "life.shape", label)
        inputs.flag(draft, "life.shape_known", "The shape is known")


def _line(draft: Draft) -> None:
    time, stress = draft.get("time_unit"), draft.get("stress_unit")
    if view := draft.get("inputs"):
        for name, label in PAPER_INPUTS[view].labels.items():
            inputs.number(draft, f"inputs.{name}", label)
        return
    for index, point in enumerate(draft.get("life_stress.points") or ()):
        at = f"life_stress.points.{index}"
        with st.container(border=True):
            if point.get("scale") is None:
                inputs.number(draft, f"{at}.probability", "Share failing (%)", factor=100)
                inputs.number(draft, f"{at}.time", with_unit("within a time of", time))
            else:
                inputs.number(draft, f"{at}.scale", with_unit("Typical life", time))
            inputs.number(draft, f"{at}.stress", with_unit("at a stress of", stress))
    if draft.get("life_stress.intercept") is not None:
        inputs.number(draft, "life_stress.intercept", "Intercept of log life")
    if draft.get("life_stress.slope") is not None:
        relation = RELATIONS[draft.get("life_stress.relation")]
        inputs.number(draft, "life_stress.slope", relation.slope_label, relation.slope_sign)


def _of_model(draft: Draft, change: Callable[[Draft, str], None]) -> inputs.Setter:
    def store(name: str) -> None:
        with ranges.following(draft):
            change(draft, name)

    return store


def _set_life(draft: Draft, name: str) -> None:
    """A shape means something else in each distribution, so each keeps its own."""
    draft.memory[f"shape of {draft.get('life.distribution')}"] = draft.get("life.shape")
    draft.remove("life.shape")
    draft.put("life.distribution", name)
    life = DISTRIBUTIONS[name]
    if life.shape_label:
        draft.put("life.shape", draft.memory.get(f"shape of {name}") or life.typical_shape)
    if (view := draft.get("inputs")) and PAPER_INPUTS[view].distribution not in (None, name):
        draft.remove("inputs")


def _set_way(draft: Draft, name: str) -> None:
    try:
        if draft.study:
            draft.data = in_form(draft.study, name).to_dict()
    except InputError:
        draft.memory["refusal"] = "These planning values are too extreme to be stated that way."


def _set_relation(draft: Draft, name: str) -> None:
    """Keep the lives at the test stresses: a slope means something else in each relation."""
    old, new = RELATIONS[draft.get("life_stress.relation")], RELATIONS[name]
    way, study = form_of(draft.data), draft.study
    draft.put("life_stress.relation", name)
    if study and FORMS[way].points < 2:
        with suppress(InputError):
            two = in_form(study, "two_shares" if FORMS[way].by_share else "two_scales")
            turned = two.changed({"life_stress.relation": name})
            draft.data = in_form(turned, way).to_dict()
    if new.usual_unit or draft.get("stress_unit") == old.usual_unit:
        draft.put("stress_unit", new.usual_unit)
