"""How wrong may my guesses be?"""

import math

import numpy as np
import streamlit as st

from pages.ui import display, inputs
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from pages.ui.help import HELP
from ssalt_core.analysis import grid
from ssalt_core.analysis.influence import influences
from ssalt_core.analysis.other_lives import other_lives
from ssalt_core.analysis.variables import Variable, variables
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
    known = {variable.path: variable for variable in variables(study)}
    if len(known) < 2:
        display.say("This study has no two values that can be varied.")
        return
    views = [view for view in VIEWS if solution.design is not None or view in ("design", "value")]
    view = inputs.pick("Show", {view: VIEWS[view] for view in views}, f"{page}.view", "view")
    chosen = _axes(page, known)
    chart = st.container()
    with st.expander("Ranges and resolution", key=f"{page}.fold"):
        chosen = [_range(page, variable) for variable in chosen]
        frames = _FRAMES if len(chosen) == 3 else 1
        side = _side(page, frames * optimum.effort(solution.problem))
    try:
        axes = grid.spaced(
            study, {variable.path: (variable.low, variable.high, 2) for variable in chosen}
        )
    except InputError as error:
        with chart:
            display.error(str(error))
        return
    for variable in chosen[:2]:
        values = np.linspace(variable.low, variable.high, side)
        axes[variable.path] = np.unique(values.round() if variable.whole else values)
    for variable in chosen[2:]:
        middle = (
            variable.value
            if variable.low < variable.value < variable.high
            else (variable.low + variable.high) / 2
        )
        axes[variable.path] = np.unique(variable._replace(value=middle).around(frames))
    with chart:
        key = (study.to_json(), tuple(chosen), side)
        found = remembered("grid", key, lambda progress: grid.over(solution, axes, progress))
        display.chart(heat_map(study, found, chosen, view), "grid", VIEWS[view])
        for reason in findings.blank_cells(found):
            display.note(reason)
        if view == "efficiency" and np.isnan(found.efficiency[found.reasons == ""]).any():
            display.note("In the other blank cells this plan cannot be run as it stands.")
    display.download("Download the grid (CSV)", lambda: spreadsheets.grid_csv(found), "grid.csv")


def _axes(page: str, known: dict[str, Variable]) -> list[Variable]:
    chosen: list[Variable] = []
    for column, role in zip(st.columns(3), _ROLES, strict=True):
        free = {path: variable.label for path, variable in known.items() if variable not in chosen}
        free |= {"": "No slider"} if role == "Slider" else {}
        with column:
            path = inputs.pick(role, free, f"{page}.axis.{role}", "axis")
        chosen += [known[path]] if path else []
    return chosen


def _range(page: str, variable: Variable) -> Variable:
    """The inputs start again from the default range whenever the study's own value changes."""
    ends = sorted(end * variable.factor for end in (variable.low, variable.high))
    typed = [
        column.number_input(
            display.plain(f"{variable.label} {word}"),
            value=inputs.scaled(end, 1) or 0.0,
            step=inputs.step_for(end),
            format="%.8g",
            key=f"{page}.range.{word}.{variable.path}.{variable.value}.{end}",
            help=HELP["range"],
            persist_state="session",
        )
        for column, word, end in zip(st.columns(2), ("from", "to"), ends, strict=True)
    ]
    low, high = sorted(end / variable.factor for end in typed)
    return variable._replace(low=low, high=high)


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
