"""The life-stress model, by the name that engineers know it by."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, life, ranges
from ssalt_core.errors import InputError
from ssalt_core.model.named_models import MODELS, NamedModel
from ssalt_core.planning.life_forms import FORMS, form_of, in_form
from ssalt_core.study.study import Study

_FIELDS = ("model", "cycles", "time_unit", "stress_unit", "life_stress", "inputs", "use_stress")
_SAME_STRESS = {"inverse_power", "linear"}
"""These describe one and the same stress, so a change between them keeps its numbers."""


def show(draft: Draft, label: str, names: Mapping[str, str] | None = None, **look: Any) -> None:
    options = {name: (names or {}).get(name, model.label) for name, model in MODELS.items()}
    if (current := _name(draft)) not in options:
        options[current] = " and ".join(factor.label for factor in draft.factors)

    def store(name: str) -> None:
        with ranges.following(draft):
            _change(draft, name)

    fields.choice(draft, "model", label, options, current, store, **look)


def _name(draft: Draft) -> str:
    """A study may give its relations without naming a model."""
    relations = tuple(draft.each("life_stress.relation"))
    alone = (name for name, model in MODELS.items() if model.relations == relations)
    return str(draft.get("model") or (next(alone, "own") if len(relations) == 1 else "own"))


def _change(draft: Draft, name: str) -> None:
    old, how = _name(draft), conditions.arrangement(draft)
    kept = {key: draft.data[key] for key in (*_FIELDS, "stresses") if key in draft.data}
    draft.memory[f"model {old}"] = copy.deepcopy(kept)
    draft.typos = {
        at: typo for at, typo in draft.typos.items() if at.startswith(("te", "cr", "ta"))
    }
    if {old, name} == _SAME_STRESS and draft.study:
        with suppress(InputError):
            draft.data = _with_relation(draft.study, MODELS[name].relations[0]).to_dict()
            return
    if earlier := draft.memory.get(f"model {name}"):
        steps = len(draft.get("stresses"))
        draft.data = {k: v for k, v in draft.data.items() if k not in _FIELDS} | earlier
        if len(draft.get("stresses")) != steps:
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
    """Typical values, but for a factor that the former model had too."""
    paths = ("use_stress", "life_stress.slope", "life_stress.slope_sd")
    former = zip(conditions.harshest(draft), *map(draft.each, paths), strict=True)
    known = {(f.label, f.relation): row for f, row in zip(draft.factors, former, strict=True)}
    rows = []
    for index, factor in enumerate(model.factors):
        typical = (factor.limit, factor.use, factor.slope, 0 if index or how == "single" else None)
        row = known.get((factor.label, factor.relation), typical)
        rows.append(typical if row[2] is None else row)
    limit, use, slopes, sds = map(list, zip(*rows, strict=True))
    same_clock = (draft.get("time_unit") == "cycles") == (model.time_unit == "cycles")
    guess = draft.get("life_stress.points.0") if life.is_given_in_use(draft) else None

    for key in ("cycles", "inputs"):
        draft.data.pop(key, None)
    draft.put("model", name)
    draft.put(
        "life_stress", {"relation": list(model.relations) if rows[1:] else model.relations[0]}
    )
    draft.put("time_unit", (same_clock and draft.get("time_unit")) or model.time_unit)
    draft.put("stress_unit", draft.written([factor.unit for factor in model.factors]))
    if model.cycles and len(rows) == 1:
        draft.put("cycles", [list(ends) for ends in model.cycles])
    for path, values in zip(paths, (use, slopes, sds), strict=True):
        draft.put(path, draft.written(values))
    if guess and same_clock:
        guess["stress"] = draft.written(use)
    else:
        length = draft.get("test.end_time") or 1000
        guess = {"stress": draft.written(limit), "time": length, "probability": 0.9}
    draft.put("life_stress.points", [guess])
    draft.put("stresses", [draft.written(limit)] * len(draft.get("stresses")))
    conditions.arrange(draft, how, limit)
    draft.notices.append("This model starts from illustrative values. Replace them with yours.")
