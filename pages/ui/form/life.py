"""The product's life: a guess of how long it lasts, and of how lives scatter."""

from collections.abc import Collection
from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, ranges
from ssalt_core.errors import InputError
from ssalt_core.model import DISTRIBUTIONS
from ssalt_core.model.quoting import PER_CENT
from ssalt_core.planning.life_forms import FORMS, form_of, in_form
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.field_types import USE
from ssalt_core.study.paper_inputs import PAPER_INPUTS

SURE_WIDTH = 120
IN_USE = ("b_life", "mttf")


def is_given_in_use(draft: Draft) -> bool:
    return form_of(draft.data) in IN_USE


def ways(draft: Draft, among: Collection[str] = FORMS) -> dict[str, str]:
    """The ways of stating life that suit the draft's model."""
    distribution, is_plain = (
        draft.get("life.distribution"),
        not (draft.factors[1:] or draft.get("use_profile")),
    )
    return {
        name: way.label
        for name, way in FORMS.items()
        if name == form_of(draft.data)
        or (
            name in among
            and (is_plain or name not in PAPER_INPUTS)
            and (
                name not in PAPER_INPUTS or PAPER_INPUTS[name].distribution in (None, distribution)
            )
        )
    }


def set_way(draft: Draft, name: str) -> None:
    try:
        with ranges.following(draft):
            if draft.study:
                draft.data = in_form(draft.study, name).to_dict()
    except InputError:
        draft.notices.append("These planning values cannot be stated that way.")


def guess(draft: Draft) -> None:
    if view := draft.get("inputs"):
        with fields.row():
            for name, label in PAPER_INPUTS[view].labels.items():
                fields.number(draft, f"inputs.{name}", label)
    elif draft.get("life_stress.intercept") is not None:
        fields.number(draft, "life_stress.intercept", "Intercept of log life")
    else:
        for index in range(len(draft.get("life_stress.points"))):
            _point(draft, f"life_stress.points.{index}")


def _point(draft: Draft, at: str) -> None:
    in_use = is_given_in_use(draft) or draft.get(f"{at}.stress") == USE
    alone = len(draft.factors) == 1
    with fields.row():
        if draft.get(f"{at}.mean") is not None:
            fields.time(draft, f"{at}.mean", "MTTF in use" if in_use else "MTTF")
        elif draft.get(f"{at}.scale") is not None:
            fields.time(draft, f"{at}.scale", "Typical life")
        else:
            fields.number(draft, f"{at}.probability", "Share failing (%)", PER_CENT)
            fields.time(draft, f"{at}.time", "in use within" if in_use else "within")
        if alone and not in_use:
            _condition(draft, f"{at}.stress")
    if not (alone or in_use):
        with fields.row():
            _condition(draft, f"{at}.stress")


def _condition(draft: Draft, path: str) -> None:
    for index, factor in enumerate(draft.factors):
        several = len(conditions.entry_names(draft)) > 1
        name = f"at {factor.label.lower().split()[-1]}" if several else "at"
        label = with_unit(name, factor.unit) if factor.unit or several else "at a stress of"
        fields.number(draft, draft.factor_path(path, index), label)


def scatter(draft: Draft, asks_if_known: bool) -> None:
    name = draft.get("life.distribution")
    options = {key: life.label for key, life in DISTRIBUTIONS.items()}
    with fields.row():
        store = partial(_set_distribution, draft)
        fields.choice(draft, "life.distribution", "Distribution", options, name, store)
        if not (label := DISTRIBUTIONS[name].shape_label):
            return
        if asks_if_known:
            _is_known(draft, "Take it as", SURE_WIDTH)
        if draft.get("inputs") != "chung_bai":
            fields.number(draft, "life.shape", label)


def folded_shape(draft: Draft) -> None:
    """Until it is taken as known. Then that stands beside the shape."""
    has_shape = DISTRIBUTIONS[draft.get("life.distribution")].shape_label
    if has_shape and not draft.get("life.shape_known"):
        _is_known(draft, "Take it as known", "stretch")


def _is_known(draft: Draft, known: str, width: fields.Width) -> None:
    path, options = "life.shape_known", {False: "Measure it", True: known}
    store = partial(draft.put, path)
    fields.choice(draft, path, "The shape", options, bool(draft.get(path)), store, width=width)


def _set_distribution(draft: Draft, name: str) -> None:
    """A shape means something else in each distribution, so each keeps its own."""
    with ranges.following(draft):
        draft.memory[f"shape of {draft.get('life.distribution')}"] = draft.get("life.shape")
        draft.remove("life.shape")
        draft.put("life.distribution", name)
        life = DISTRIBUTIONS[name]
        if life.shape_label:
            draft.put("life.shape", draft.memory.get(f"shape of {name}") or life.typical_shape)
        if (view := draft.get("inputs")) and PAPER_INPUTS[view].distribution not in (None, name):
            draft.remove("inputs")
