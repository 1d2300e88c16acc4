"""How wrong may my guesses be?"""

import math

import numpy as np
import streamlit as st

from pages.ui import display, inputs
from pages.ui.draft import Draft
from pages.ui.help import HELP
from pages.ui.work import remembered
from ssalt_core.analysis import grid
from ssalt_core.analysis.influence import influences
from ssalt_core.analysis.knobs import Knob, knobs
from ssalt_core.analysis.other_lives import other_lives
from ssalt_core.errors import InputError
from ssalt_core.planning import optimum
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation import findings, spreadsheets
from ssalt_core.presentation.charts.sensitivity import VIEWS, heat_map, influence_chart

_SIDES = (5, 9, 21, 41, 101)
_USUAL_EFFORT, _MOST_EFFORT = 20_000, 1_500_000
_FRAMES = 7
_ROLES = ("Across", "Up", "Slider")


def show(draft: Draft, solution: Solution) -> None:
    key = solution.study.to_json()
    if solution.design is not None:
        st.subheader("Which guess matters most", anchor=False)
        ranked = remembered("influences", key, lambda _: influences(solution))
        display.say(findings.most_influential(ranked))
        if ranked:
            display.chart(
                influence_chart(ranked), "influence", "Efficiency when one guess is wrong"
            )
    st.subheader("Two or three values at once", anchor=False)
    _map(draft, solution)
    if solution.design is not None:
        st.subheader("If the distribution is wrong", anchor=False)
        display.note(
            "Each is matched to the same shares failing at your lowest and highest stress."
        )
        others = remembered("other lives", key, lambda _: other_lives(solution))
        display.table(findings.other_lives_table(others))


def _map(draft: Draft, solution: Solution) -> None:
    study, page = solution.study, draft.page
    known = {knob.path: knob for knob in knobs(study)}
    if len(known) < 2:
        display.say("This study has no two values that can be varied.")
        return
    views = [view for view in VIEWS if solution.design is not None or view in ("design", "value")]
    view = inputs.pick("Show", {view: VIEWS[view] for view in views}, f"{page}.view", "view")
    chosen = _axes(page, known)
    chart = st.container()
    with st.expander("Ranges and resolution", key=f"{page}.fold"):
        chosen = [_range(page, knob) for knob in chosen]
        frames = _FRAMES if len(chosen) == 3 else 1
        side = _side(page, frames * optimum.effort(solution.problem))
    try:
        axes = grid.spaced(study, {knob.path: (knob.low, knob.high, 2) for knob in chosen})
    except InputError as error:
        with chart:
            display.error(str(error))
        return
    for knob in chosen[:2]:
        values = np.linspace(knob.low, knob.high, side)
        axes[knob.path] = np.unique(values.round() if knob.whole else values)
    for knob in chosen[2:]:
        middle = knob.value if knob.low < knob.value < knob.high else (knob.low + knob.high) / 2
        axes[knob.path] = np.unique(knob._replace(value=middle).around(frames))
    with chart:
        key = (study.to_json(), tuple(chosen), side)
        found = remembered("grid", key, lambda progress: grid.over(solution, axes, progress))
        display.chart(heat_map(study, found, chosen, view), "grid", VIEWS[view])
        for reason in findings.blank_cells(found):
            display.note(reason)
        if view == "efficiency" and np.isnan(found.efficiency[found.reasons == ""]).any():
            display.note("In the other blank cells this plan cannot be run as it stands.")
    display.download("Download the grid (CSV)", lambda: spreadsheets.grid_csv(found), "grid.csv")


def _axes(page: str, known: dict[str, Knob]) -> list[Knob]:
    chosen: list[Knob] = []
    for column, role in zip(st.columns(3), _ROLES, strict=True):
        free = {path: knob.label for path, knob in known.items() if knob not in chosen}
        free |= {"": "No slider"} if role == "Slider" else {}
        with column:
            path = inputs.pick(role, free, f"{page}.axis.{role}", "axis")
        chosen += [known[path]] if path else []
    return chosen


def _range(page: str, knob: Knob) -> Knob:
    """The inputs start again from the default range whenever the study's own value changes."""
    ends = sorted(end * knob.factor for end in (knob.low, knob.high))
    typed = [
        column.number_input(
            display.plain(f"{knob.label} {word}"),
            value=inputs.scaled(end, 1) or 0.0,
            step=inputs.step_for(end),
            format="%.8g",
            key=f"{page}.range.{word}.{knob.path}.{knob.value}.{end}",
            help=HELP["range"],
            persist_state="session",
        )
        for column, word, end in zip(st.columns(2), ("from", "to"), ends, strict=True)
    ]
    low, high = sorted(end / knob.factor for end in typed)
    return knob._replace(low=low, high=high)


def _side(page: str, effort: float) -> int:
    """Slow kinds of test start coarser, and are not offered the finest grids."""
    sides = [side for side in _SIDES if side <= max(math.sqrt(_MOST_EFFORT / effort), _SIDES[0])]
    usual = sum(side <= min(math.sqrt(_USUAL_EFFORT / effort), 21) for side in sides[1:])
    return st.selectbox(
        "Cells along each side",
        sides,
        usual,
        key=f"{page}.side.{usual}",
        help=HELP["side"],
        persist_state="session",
    )
