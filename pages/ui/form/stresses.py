"""The stress in use, and those of the test."""

import re
from contextlib import nullcontext
from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, life, use
from pages.ui.form.conditions import Levels
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.model.quoting import PLAIN
from ssalt_core.presentation.words import with_unit
from ssalt_core.study.field_types import USE
from ssalt_core.study.typed import parse_numbers

_ARRANGEMENTS = {"chosen": "Choose for me", "own": "My own levels", "single": "One stress"}
_HARSHEST = {"chosen": "Chamber limit", "single": "Test", "with_use": "Accelerated"}
_FREE = "?"


def show(draft: Draft) -> None:
    how = conditions.arrangement(draft)
    if len(draft.arrangements) > 1:
        options = {name: _ARRANGEMENTS[name] for name in draft.arrangements}
        store = partial(_rearrange, draft)
        look = {"label_visibility": "collapsed", "width": "stretch"}
        fields.choice(draft, "levels", "Test stresses", options, how, store, True, **look)
    _check_cycles(draft)
    varies = draft.get("use_profile")
    alone = len(conditions.entry_names(draft)) == 1 or varies
    with fields.row() if alone else nullcontext():
        with nullcontext() if alone else fields.row():
            if not varies:
                _use(draft, how)
            if how != "with_use":
                use.switch(draft, width="content")
        with nullcontext() if alone or how == "profiles" else fields.row():
            if how != "profiles":
                _own_levels(draft) if how == "own" else _harshest(draft, how)
    if varies:
        use.table(draft)


def _labels(draft: Draft, role: str) -> list[str]:
    names = conditions.entry_names(draft)
    if len(names) == 1:
        noun = " stress" if role in ("Use", "Test", "Accelerated") else ""
        role = role if names[0][1] == "°C" else role.replace("Chamber", "Test")
        return [with_unit(role + noun, names[0][1])]
    role = {"Chamber limit": "Limit", "Accelerated": "Test"}.get(role, role)
    return [with_unit(f"{role}: {name}", unit) for name, unit in names]


def _tested(draft: Draft) -> list[Levels]:
    return [conditions.as_entered(draft, levels) for levels in conditions.of(draft)]


def _in_use(draft: Draft) -> Levels:
    return conditions.as_entered(draft, conditions.in_use(draft), in_use=True)


def _use(draft: Draft, how: str) -> None:
    def store(index: int, value: float) -> None:
        old, entered = conditions.in_use(draft), _in_use(draft)
        entered[index] = value
        conditions.note_cycles(draft, entered, _tested(draft))
        new, follows = conditions.as_stored(draft, entered), life.is_given_in_use(draft)
        if how == "with_use":
            steps = conditions.of(draft)
            steps[steps.index(old)] = new
            conditions.put(draft, steps)
        draft.put("use_stress", draft.written(new))
        if follows and draft.get("life_stress.points.0.stress") != USE:
            draft.put("life_stress.points.0.stress", draft.written(new))

    for index, (label, value) in enumerate(zip(_labels(draft, "Use"), _in_use(draft), strict=True)):
        fields.number(draft, f"use.{index}", label, store=partial(store, index), value=value)
        fields.problems(draft, draft.factor_path("use_stress", index), label)


def _harshest(draft: Draft, how: str) -> None:
    def store(index: int, value: float) -> None:
        entered = conditions.as_entered(draft, conditions.harshest(draft))
        entered[index] = value
        conditions.note_cycles(draft, _in_use(draft), [entered])
        conditions.arrange(draft, how, conditions.as_stored(draft, entered))

    shown = conditions.as_entered(draft, conditions.harshest(draft))
    for index, label in enumerate(_labels(draft, _HARSHEST[how])):
        fields.number(
            draft, f"limit.{index}", label, PLAIN, partial(store, index), value=shown[index]
        )
        _problems(draft, index, label)


def _own_levels(draft: Draft) -> None:
    def store(index: int, values: Levels) -> None:
        """A longer or shorter list gives the other factors as many steps."""
        steps = _tested(draft)
        steps = [list(levels) for levels in (steps + steps[-1:] * len(values))[: len(values)]]
        for levels, value in zip(steps, values, strict=True):
            levels[index] = value
        conditions.note_cycles(draft, _in_use(draft), steps)
        conditions.put(draft, [conditions.as_stored(draft, levels) for levels in steps])

    for index, label in enumerate(_labels(draft, "Levels")):
        values = (levels[index] for levels in _tested(draft))
        written = ", ".join(_FREE if value is None else f"{value:.12g}" for value in values)
        fields.parsed(draft, f"own_levels.{index}", label, written, _levels, partial(store, index))
        _problems(draft, index, label)


def _levels(typed: str) -> Levels:
    levels: Levels = []
    for part in re.split(r"(\?)", typed):
        levels += [None] if part == _FREE else parse_numbers(part)
    if len(levels) > limits.STEPS:
        raise InputError(
            f"holds {len(levels)} levels. A test here has at most {limits.STEPS}: see Staircases."
        )
    return levels


def _problems(draft: Draft, index: int, label: str) -> None:
    fields.problems(draft, "stresses", label)
    for step in range(len(draft.get("stresses") or ())):
        fields.problems(draft, draft.factor_path(f"stresses.{step}", index), label)


def _check_cycles(draft: Draft) -> None:
    """The study knows of a range that is not positive. The visitor entered two ends."""
    if not conditions.is_cycling(draft):
        return
    for at in list(draft.problems):
        if at.startswith("cycles"):
            del draft.problems[at]
        elif at.startswith(("use_stress", "stresses.")) and (draft.get(at) or 0) <= 0:
            draft.problems[at] = "must be below the hot end of the cycle."


def _rearrange(draft: Draft, how: str) -> None:
    """Levels that were typed come back, for as long as the harshest is the same."""
    limit = conditions.harshest(draft)
    draft.typos = {at: typo for at, typo in draft.typos.items() if "levels" not in at}
    if conditions.arrangement(draft) == "own":
        draft.memory[f"levels up to {limit}"] = conditions.of(draft)
    if how == "single" and conditions.measured(draft) and not draft.get("earlier_results"):
        sds = draft.each("life_stress.slope_sd")
        draft.put("life_stress.slope_sd", draft.written([sd or 0 for sd in sds]))
        draft.notices.append(
            "One stress cannot measure the effect of stress, so your guess is taken as known. "
            "If you are less sure, choose “Between” beside it."
        )
    if how == "own" and (steps := draft.memory.get(f"levels up to {limit}")):
        conditions.put(draft, steps)
    else:
        conditions.arrange(draft, how, limit)
