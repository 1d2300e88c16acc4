"""Life against stress, on the axis on which the relation is a straight line."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference import Fitted, checks, diagnosis, nested, targets
from ssalt_core.inference.fit import estimate
from ssalt_core.model import Condition
from ssalt_core.presentation import words
from ssalt_core.presentation.charts import fit_parts, style
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.presentation.words import in_prose
from ssalt_core.text import amount, capital, number

_WIDEST = 1e4  # the ratio of an interval's ends, beyond which a condition tells nothing alone
_MOST_LINES = 6


def life_stress_charts(fitted: Fitted, probability: float, confidence: float) -> dict[str, Figure]:
    """One for each factor, with a line for each tested level of the others."""
    own, factors = _own_estimates(fitted, probability, confidence), fitted.factors
    names = ["stress"] if len(factors) == 1 else [in_prose(factor) for factor in factors]
    return {
        f"Life against {name}": (_chart(fitted, place, own, probability, confidence))
        for place, name in enumerate(names)
    }


def _own_estimates(fitted: Fitted, probability: float, confidence: float) -> dict[Condition, Array]:
    """Each failing condition's B-life and its interval, from its own units alone.

    Where those are too few to tell a shape, or saw other conditions too, the shape is common.
    """
    freed = checks.freed_conditions(fitted) if fitted.use else None
    if freed is None:
        return {}
    free, found = nested.by_condition(fitted, freed).fitted, {}
    for condition, failures in diagnosis.failures_by_stress(fitted.data).items():
        target = targets.b_life(
            nested.with_indicator_values(condition, condition, freed), probability
        )
        ends = np.ravel(fit_parts.wald(free, target, confidence))
        if failures and ends[2] < _WIDEST * ends[1]:
            found[condition] = ends
    held = checks.held(fitted.data)
    for _, profile, rows in held.by_profile if held.profiles else ():
        own = held.take(rows)
        if own.failures >= checks.ENOUGH and fitted.coordinates.parameters.has_shape:
            alone = estimate(replace(own, stress_columns=()), fitted.distribution, (), ())
            if alone.fit.status == "ok":
                target = targets.b_life((), probability)
                found[profile.stresses[0]] = np.ravel(fit_parts.wald(alone, target, confidence))
    return found


def _chart(
    fitted: Fitted, place: int, own: dict[Condition, Array], probability: float, confidence: float
) -> Figure:
    data, use, factor = fitted.data, fitted.model.equivalent(fitted.use), fitted.factors[place]
    levels = np.unique([use[place], *(condition[place] for condition in data.conditions)])
    axis = fitted.model.axes[place]
    direction = -1 if axis.x(levels[-1]) < axis.x(levels[0]) else 1

    def x(stress: Array) -> Array:
        return direction * axis.x(np.asarray(stress, float))

    def others(condition: Condition) -> Condition:
        return (*condition[:place], *condition[place + 1 :])

    def line_at(rest: Condition) -> targets.Target:
        return targets.b_life([*rest[:place], stresses, *rest[place:]], probability)

    stresses, name = np.linspace(levels[0], levels[-1], 50), capital(words.b_life(probability))
    lives, low, high = fit_parts.wald(fitted, line_at(others(use)), confidence)
    units = [unit for at, unit in enumerate(data.stress_units) if at != place]
    rests = sorted({others(condition) for condition in data.conditions})
    traces = [fit_parts.band(x(stresses), low, high, confidence) | {"showlegend": not units}]
    for index, rest in enumerate(rests[:_MOST_LINES] if units else ()):
        label = " / ".join(amount(stress, unit) for stress, unit in zip(rest, units, strict=True))
        along = np.exp(line_at(rest).measure(fitted.model))
        traces.append(style.line(x(stresses), along, label, index, line={"width": 2}))
    look: Trace = {"line": {"color": style.GREY}} if units else {}
    traces.append(style.line(x(stresses), lives, "In use" if units else f"Fitted {name}", **look))

    def colours(conditions: list[Condition]) -> list[str]:
        at = [rests.index(others(each)) if units else 1 for each in conditions]
        return [style.COLOURS[index] if index < _MOST_LINES else style.GREY for index in at]

    traces += _times(fitted, place, x, colours)
    if own:
        middle, lower, upper = np.array(list(own.values())).T
        bars = {"array": style.values(upper - middle), "arrayminus": style.values(middle - lower)}
        traces.append(
            style.points(
                x([condition[place] for condition in own]) + 0.02 * np.ptp(x(levels)),
                middle,
                f"Own {name}",
                marker={
                    "size": 11,
                    "symbol": "diamond",
                    "color": colours(list(own)) if units else style.GREEN,
                },
                error_y=bars | {"color": style.GREY if units else style.GREEN},
                hoverinfo="y+name",
            )
        )
    ticks = _spaced(levels, x(levels), use[place])
    unit = data.stress_units[place]
    label = words.with_unit(factor.label, None if unit and unit in factor.label else unit)
    marks = [number(tick) + "<br>use" * bool(tick == use[place]) for tick in ticks]
    xaxis = style.axis(label, tickvals=style.values(x(ticks)), ticktext=marks, showgrid=True)
    every = np.concatenate([np.array(trace["y"], float) for trace in traces])
    yaxis = style.log_axis(words.with_unit("Life", data.time_unit), every) | {"type": "log"}
    return style.figure(traces, xaxis, yaxis, fit_parts.HEIGHT)


def _times(
    fitted: Fitted,
    place: int,
    x: Callable[[Array], Array],
    colours: Callable[[list[Condition]], list[str]],
) -> list[Trace]:
    """Of the units that saw one condition only; a stepped unit's time belongs to none."""
    data, traces = fitted.data, []
    first = [profile.stresses[0] for profile in data.profiles.values()]
    until = np.array(
        [(*p.change_times, np.inf)[0] * (0 not in p.ramps) for p in data.profiles.values()]
    )
    is_held, times = data.last_seen <= until[data.profile], data.last_seen
    for name, every, marker in fit_parts.fates(data):
        [rows] = fit_parts.thinned(every[is_held[every]])
        conditions = [first[index] for index in data.profile[rows]]
        if conditions:
            look: Trace = {"marker": marker | {"color": colours(conditions)}, "hoverinfo": "y+name"}
            traces.append(
                style.points(x([c[place] for c in conditions]), times[rows], name, **look)
            )
    return traces


def _spaced(levels: Array, places: Array, use: float) -> list[float]:
    """The levels whose labels have room, the use stress first."""
    kept = [int(np.argmax(levels == use))]
    for index in reversed(range(len(levels))):
        if np.abs(places[kept] - places[index]).min() > 0.07 * np.ptp(places):
            kept.append(index)
    return sorted(levels[kept].tolist())
