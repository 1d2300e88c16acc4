"""The life-stress model, by the name that engineers know it by."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pages.ui import display
from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, life, ranges
from pages.ui.form import use as varying
from pages.ui.inputs import stored
from ssalt_core.errors import InputError
from ssalt_core.model import MODELS
from ssalt_core.model.mechanisms import MECHANISMS
from ssalt_core.model.named_models import NamedModel
from ssalt_core.planning.life_forms import FORMS, form_of, in_form
from ssalt_core.study.study import Study
from ssalt_core.text import amount, capital, listing

_FIELDS = (
    "model",
    "cycles",
    "time_unit",
    "stress_unit",
    "life_stress",
    "inputs",
    "use_stress",
    "use_profile",
)
_SAME_STRESS = {"inverse_power", "linear"}
"""These describe one and the same stress, so a change between them keeps its numbers."""


def show(draft: Draft, label: str, names: Mapping[str, str] | None = None, **look: Any) -> None:
    options = dict(names or {})
    options |= {name: model.label for name, model in MODELS.items() if name not in options}
    if (current := _name(draft)) not in options:
        options[current] = " and ".join(factor.label for factor in draft.factors)

    options |= {name: f"{each.label}: typical values" for name, each in MECHANISMS.items()}
    chosen, slopes = draft.memory.get("mechanism", ("", None))
    mechanism = MECHANISMS[chosen] if slopes and slopes == draft.get("life_stress.slope") else None

    def store(name: str) -> None:
        draft.memory.pop("mechanism", None)
        with ranges.following(draft):
            model = MECHANISMS[name].model if name in MECHANISMS else name
            if model != _name(draft):
                _change(draft, model)
            if name in MECHANISMS:
                _fill_in(draft, name)

    fields.choice(draft, "model", label, options, chosen if mechanism else current, store, **look)


def source(draft: Draft) -> None:
    """Of a mechanism's values, for as long as they stand."""
    chosen, slopes = draft.memory.get("mechanism", ("", None))
    if slopes and slopes == draft.get("life_stress.slope"):
        mechanism = MECHANISMS[chosen]
        pairs = zip(MODELS[mechanism.model].factors, mechanism.values, strict=True)
        first, *rest = (f"{f.slope_name} {amount(v, f.slope_unit, 4)}" for f, v in pairs)
        first += " ({:g} to {:g})".format(*mechanism.ends) if mechanism.ends else ""
        display.note(f"{capital(listing([first, *rest]))}, as given in {mechanism.source}.")


def _fill_in(draft: Draft, name: str) -> None:
    """A range becomes that of an assumed slope, or else the doubt about a measured one."""
    mechanism, factors = MECHANISMS[name], MODELS[MECHANISMS[name].model].factors
    draft.check()
    if draft.get("life_stress.slope") is None or not draft.get("life_stress.points"):
        life.set_way(draft, "b_life")
    if draft.get("life_stress.slope") is None:
        return
    slopes = [stored(v, f.quoting) for f, v in zip(factors, mechanism.values, strict=True)]
    sds = draft.each("life_stress.slope_sd")
    if mechanism.ends and sds[0]:
        slopes[0], sds[0] = factors[0].between(*mechanism.ends)
        draft.put("life_stress.slope_sd", draft.written(sds))
    elif mechanism.ends and sds[0] is None:
        (low, high), value = mechanism.ends, mechanism.values[0]
        draft.put("doubt.slope", round(max(high / value, value / low), 2))
    draft.put("life_stress.slope", draft.written(slopes))
    draft.memory["mechanism"] = (name, draft.written(slopes))
    if draft.notices:
        draft.notices[-1] = "The stresses and the life are illustrative. Replace them with yours."
    if mechanism.limit and conditions.harshest(draft)[0] > mechanism.limit:
        draft.notices.append(f"The source keeps the chamber at {mechanism.limit:g} °C or less.")


def _name(draft: Draft) -> str:
    """A study may give its relations without naming a model."""
    relations = tuple(draft.each("life_stress.relation"))
    alone = (name for name, model in MODELS.items() if model.relations == relations)
    return str(draft.get("model") or (next(alone, "own") if len(relations) == 1 else "own"))


def _change(draft: Draft, name: str) -> None:
    old, how = _name(draft), conditions.arrangement(draft)
    kept = {key: draft.data[key] for key in (*_FIELDS, "stresses") if key in draft.data}
    draft.memory[f"model {old}"] = copy.deepcopy(kept)
    draft.memory[f"profiles of {old}"] = draft.get("test.profiles")
    draft.typos = {
        at: typo for at, typo in draft.typos.items() if at.startswith(("te", "cr", "ta"))
    }
    if {old, name} == _SAME_STRESS and draft.study:
        with suppress(InputError):
            draft.data = _with_relation(draft.study, MODELS[name].relations[0]).to_dict()
            return
    if earlier := draft.memory.get(f"model {name}"):
        steps = len(conditions.of(draft))
        draft.data = {k: v for k, v in draft.data.items() if k not in _FIELDS} | earlier
        if how == "profiles":
            draft.put("test.profiles", draft.memory[f"profiles of {name}"])
        if len(conditions.of(draft)) != steps:
            conditions.fit_steps(draft)
    elif name in MODELS:
        _start(draft, name, MODELS[name], "chosen" if how == "own" else how)


def _with_relation(study: Study, relation: str) -> Study:
    """Keep the lives at the test stresses: a slope means something else in each relation."""
    way = form_of(study.to_dict())
    if FORMS[way].points < 2:
        study = in_form(study, "two_shares" if FORMS[way].by == "probability" else "two_scales")
    turned = study.changed({"life_stress.relation": relation, "model": None})
    return in_form(turned, way) if FORMS[way].points < 2 else turned


def _start(draft: Draft, name: str, model: NamedModel, how: str) -> None:
    """Typical values, but for what the visitor entered of a factor that both models have."""
    entered, way = draft.memory.get("entered", set()), form_of(draft.data)
    former = [(factor.label, factor.relation) for factor in draft.factors]

    def carried(old: list[Any], typical: list[Any], *names: str) -> list[Any]:
        known = dict(zip(former, old, strict=True)) if entered & set(names) else {}
        pairs = zip(model.factors, typical, strict=True)
        return [known.get((factor.label, factor.relation), value) for factor, value in pairs]

    limit = carried(
        conditions.harshest(draft), [f.limit for f in model.factors], "limit", "own_levels"
    )
    use = carried(conditions.in_use(draft), [f.use for f in model.factors], "use")
    rows = draft.data.pop("use_profile", None)
    is_alike = former == [(f.label, f.relation) for f in model.factors] or (
        [label for label, _ in former] == [f.label for f in model.factors] == ["Temperature"]
    )
    slopes = [factor.slope for factor in model.factors]
    if draft.get("life_stress.slope") is not None:
        slopes = carried(draft.each("life_stress.slope"), slopes, "life_stress.slope", "between")
    sds = [0 if index or how == "single" else None for index in range(len(slopes))]
    sds = carried(draft.each("life_stress.slope_sd"), sds, "sure")
    same_clock = (draft.get("time_unit") == "cycles") == (model.time_unit == "cycles")
    guess = draft.get("life_stress.points.0")

    for key in ("cycles", "inputs"):
        draft.data.pop(key, None)
    relation = list(model.relations) if slopes[1:] else model.relations[0]
    draft.data |= {"model": name, "life_stress": {"relation": relation}}
    draft.put("time_unit", (same_clock and draft.get("time_unit")) or model.time_unit)
    is_plain = not (draft.get("test.readout_times") or draft.get("test.change_times"))
    if (
        not same_clock
        and is_plain
        and draft.get("test.end_time")
        and "test.end_time" not in entered
    ):
        draft.put("test.end_time", 1000)
    draft.put("stress_unit", draft.written([factor.unit for factor in model.factors]))
    if model.cycles and not slopes[1:]:
        draft.put("cycles", [list(ends) for ends in model.cycles])
    draft.put("use_stress", draft.written(use))
    draft.put("life_stress.slope", draft.written(slopes))
    draft.put("life_stress.slope_sd", draft.written(sds))
    draft.put("stresses", [draft.written(limit)] * len(draft.get("stresses") or [0]))
    conditions.arrange(draft, how, limit)
    if way in life.IN_USE and same_clock and any("points" in each for each in entered):
        draft.put("life_stress.points", [guess | {"stress": draft.written(use)}])
    else:
        _guess_life(draft, limit)
    if rows and is_alike:
        draft.memory["use_profile"] = rows
        varying.set_varying(draft, True)
    notice = "This model starts from illustrative values. Replace them with yours."
    if limit != [factor.limit for factor in model.factors]:
        notice += " The limit that you entered is kept: check that it suits this kind of test."
    draft.notices.append(notice)


def _guess_life(draft: Draft, limit: conditions.Levels) -> None:
    """A round B-life in use, with which the test sees enough failures."""
    length = draft.get("test.end_time") or max(draft.get("test.inspection_times") or [1000])
    point = {"stress": draft.written(limit), "time": length / 2, "probability": 0.9}
    draft.put("life_stress.points", [point])
    with suppress(InputError):
        study = in_form(Study.from_dict(draft.data | {"robust": None}), "b_life")
        [point] = study.to_dict()["life_stress"]["points"]
        time = max(point["time"], 3 * length)  # or else no acceleration would be needed
        draft.put("life_stress.points", [point | {"time": float(f"{time:.1g}")}])
