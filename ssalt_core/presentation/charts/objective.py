"""The objective curve: as efficiency, which soaring ends cannot flatten, or as the criterion."""

from typing import Any

import numpy as np

from ssalt_core.advice.assurance import WIDEST_FACTOR
from ssalt_core.analysis.influence import harm
from ssalt_core.analysis.objective_curve import Curves, curves, over_change
from ssalt_core.analysis.variables import Variable
from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.formatting import amount, number
from ssalt_core.planning import criteria, effort
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.sensitivity_charts import slider_values
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.presentation.plans import field_labels

_FRAMES = 11  # positions of the slider, at most
_TOP = 122  # % efficiency: room for the labels above 100
_PACES = 24  # on profiles, each point of a curve is a plan of its own, and so costs more
_USELESS = 1000  # times as wide an interval as the plan's own


@quietly
def objective_chart(
    solution: Solution,
    variable: Variable | None = None,
    as_criterion: bool = False,
    label: str = "",
    over_time: bool = False,
) -> Figure | None:
    """The objective against the design; None if no design works.

    With a `variable`, a slider shows the curve for other values of it.
    """
    cost = _PACES if solution.study.test.stress_profiles else 1
    most = min(effort.affordable(solution.problem, seconds=1) // cost, _FRAMES)
    variable = variable if most >= 3 else None  # no time for a slider
    changes = {variable.path: slider_values(variable, most)} if variable else {}
    curve = (over_change if over_time else curves)(solution, changes)
    if curve is None:
        return None
    scale = 100 if curve.sweep.is_share else 1
    positions = range(curve.at.shape[1])
    tops = [_top(solution, curve, position) if as_criterion else _TOP for position in positions]
    frames = [_frame(curve, i, scale, tops[i], as_criterion) for i in positions]
    active = int(np.abs(changes[variable.path] - variable.value).argmin()) if variable else 0
    yaxis = (
        style.axis(words.value_label(solution.study, short=True))
        if as_criterion
        else style.axis("Efficiency (%)", tickvals=[0, 25, 50, 75, 100])
    )
    across = field_labels.of_design(solution.study, curve.sweep.entry)[0]
    across = field_labels.of_variable(solution.study, curve.path) if curve.path else across
    if len(curve.moves) > 1:
        across = words.with_unit(
            "Time of the first change and inspection", solution.study.time_unit
        )
    chart = style.figure(
        [dict(trace) for trace in frames[active]],
        style.axis(across, range=[0, scale * curve.top]),
        yaxis | {"range": [0, tops[active]]},
        showlegend=False,
    )
    if variable is None:
        return style.with_fixed_margins(chart)
    readouts = _readouts(solution, curve, changes)
    chart["layout"]["title"] = style.readout(readouts[active])
    layouts: list[dict[str, Any]] = [
        {"title.text": text, "yaxis.range": [0, top]}
        for text, top in zip(readouts, tops, strict=True)
    ]
    label = label or field_labels.of_variable(solution.study, variable.path)
    ticks = style.tick_labels(variable.quoting.shown(changes[variable.path]))
    return style.with_fixed_margins(style.with_slider(chart, label, ticks, frames, active, layouts))


def _top(solution: Solution, curve: Curves, position: int) -> float:
    """A variance soars at both ends, so its axis stops at four times the least."""
    reach = 4 if criteria.variance_power(solution.study) > 0 else _TOP / 100
    return float(np.nan_to_num(reach * curve.best_value[position], nan=1.0))


def _readouts(solution: Solution, curve: Curves, changes: dict[str, Array]) -> list[str]:
    """For each position of the slider: the optimal plan there, and how this one fares."""
    study, goal = solution.study, goal_of(solution.study)
    readouts, name = [], "Optimum with your counts" if study.test.given_counts else "Optimum"
    scenarios = Problem.of(study, changes)
    harms = (
        harm(solution, scenarios, curve.planned_value)
        if solution.summary.value
        else curve.planned_value
    )
    if goal.has_interval and not goal.wants_bound:  # however efficient, such a test is of no use
        harms = np.where(
            scenarios.goal.typical(scenarios, curve.planned_value) > 2 * WIDEST_FACTOR,
            np.inf,
            harms,
        )
    for at, efficiency, times in zip(curve.best, curve.planned_efficiency, harms, strict=True):
        where = amount(at, study.time_unit, 3)
        if curve.sweep.is_share:
            where = f"{100 * at:.0f}% of units"
        if study.test.stress_profiles and at == curve.at.max():
            where += " or more"
        lines = [f"{name}: {where}" if np.isfinite(at) else "No optimum"]
        if np.isfinite(efficiency) and times < _USELESS:
            lines[0] += f". This plan is {100 * efficiency:.0f}% efficient."
            lines.append(_against_plan(times, goal.wants_bound))
        elif np.isfinite(efficiency):
            lines.append("This plan would be inconclusive.")
        readouts.append("<br>".join(map(style.text, lines)))
    return readouts


def _against_plan(times: float, wants_bound: bool) -> str:
    """Relative to the plan's figure at the planning values, which the answer states."""
    digits = 3 if abs(times - 1) < 0.15 else 2
    if not wants_bound:
        return f"Units for the planned precision: ×{number(times, digits)}"
    if times > 1.005:
        return f"Lower bound: {number(times, digits)} times worse than planned"
    return f"Lower bound: {number(1 / times, digits)} times as good as planned"


def _frame(
    curve: Curves, position: int, scale: float, top: float, as_criterion: bool
) -> list[Trace]:
    at, best, plan_x = (
        scale * curve.at[:, position],
        scale * curve.best[position],
        scale * curve.planned,
    )
    y, peak = 100 * curve.efficiency[:, position], 100 * curve.best_efficiency[position]
    plan_y = 100 * curve.planned_efficiency[position]
    if as_criterion:
        y, peak = np.minimum(curve.value[:, position], 3 * top), curve.best_value[position]
        plan_y = curve.planned_value[position]
    low, high = np.multiply(scale, curve.good_range(position) or (np.nan, np.nan))
    hover = "%{x:.4g}: %{y:.4g}" if as_criterion else "%{x:.4g}: %{y:.1f}% efficient"
    marker = {"symbol": "diamond-open", "size": 18, "line": {"width": 3}}
    traces = [
        style.line(at, y, "Objective", hovertemplate=f"{hover}<extra></extra>"),
        style.area([low, low, high, high], [0, top, top, 0], "95% efficient"),
        style.points([best], [peak], "Best"),
        style.points([plan_x], [np.minimum(plan_y, top)], "This plan", 1, marker=marker),
    ]
    is_at_end = curve.path and not curve.moves and best == at.max()
    is_constrained = curve.best_efficiency[position] < 0.99
    notes = [
        (best, peak + 0.07 * top, f"Best: {number(best, 3)}{'+' if is_at_end else ''}"),
        (best, 0.01 * top, "≥ 95% of that" if is_constrained else "≥ 95%"),
    ]
    if abs(plan_y - peak) > 0.1 * top or abs(plan_x - best) > 0.15 * scale * curve.top:
        notes.append((plan_x, min(plan_y + 0.07 * top, 0.9 * top), "This plan"))
    if not curve.allowed.all():
        traces.append(_forbidden(at, ~curve.allowed[:, position], top))
        if (banned := at[~curve.allowed[:, position]]).size > 8:
            notes.append((banned[-banned.size // 3], 0.4 * top, "Not feasible"))
    notes = [note for note in notes if np.isfinite(note[:2]).all()]
    sides = np.digitize([note[0] / (scale * curve.top) for note in notes], [0.1, 0.88])
    written = style.points(
        [note[0] for note in notes],
        [note[1] for note in notes],
        "",
        mode="text",
        text=[note[2] for note in notes],
        textposition=[("top right", "top center", "top left")[side] for side in sides],
        hoverinfo="skip",
    )
    return [trace | {"showlegend": False} for trace in (*traces, written)]


def _forbidden(at: Array, banned: Array, top: float) -> Trace:
    edges = np.flatnonzero(np.diff(banned, prepend=False, append=False))
    middles = np.concatenate([[0], (at[1:] + at[:-1]) / 2, [1.01 * at[-1]]])
    x, y = [], []
    for start, end in middles[edges].reshape(-1, 2):
        x += [start, start, end, end, np.nan]
        y += [0, top, top, 0, np.nan]
    hatch = {"shape": "/", "fgcolor": style.GREY, "bgcolor": "rgba(0,0,0,0)", "solidity": 0.15}
    return style.area(x, y, "Not feasible", fillpattern=hatch)
