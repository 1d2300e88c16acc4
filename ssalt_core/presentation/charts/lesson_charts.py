"""The charts of the lessons, all on the illustrative capacitor study."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ssalt_core.advice.assurance import assurance_of
from ssalt_core.analysis.variables import variables
from ssalt_core.base.formatting import number, ordinal, whole_percent
from ssalt_core.inference.simulation import run_simulation
from ssalt_core.model.stress_profile import Profile
from ssalt_core.planning.solution import Solution, with_design
from ssalt_core.planning.solver import solve
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.charts.estimate_histogram import factor_axis, spread_traces
from ssalt_core.presentation.charts.objective import objective_chart
from ssalt_core.presentation.charts.style import Figure, Trace
from ssalt_core.study.examples import examples
from ssalt_core.study.study import Study

_HOURS = np.linspace(0, 1000, 101)


def study() -> Study:
    """The capacitor example with 60 units, no target, and a change by the clock alone."""
    return examples()["capacitor"].changed(
        {"units": 60, "target": None, "doubt": None, "test": {"kind": "type_i", "end_time": 1000}}
    )


@cache
def _solution() -> Solution:
    return solve(study())


def _failed(*stresses: float, change: float | None = None) -> list[float]:
    profile = Profile(tuple((stress,) for stress in stresses), () if change is None else (change,))
    return list(100 * _solution().problem.model.failed_on(profile, _HOURS))


def _caption(x: float, y: float, words: str) -> Trace:
    options: Trace = {
        "mode": "text",
        "text": [words],
        "textposition": "bottom right",
        "showlegend": False,
    }
    return style.points([x], [y], "", hoverinfo="skip", **options)


def _sliding(
    frames: dict[str, list[Trace]], title: str, start: str, xaxis: object, yaxis: object
) -> Figure:
    chart = style.figure([dict(trace) for trace in frames[start]], xaxis, yaxis, height=430)
    return style.with_slider(
        chart, title, list(frames), list(frames.values()), list(frames).index(start)
    )


def _over_time(frames: dict[str, list[Trace]], title: str, start: str) -> Figure:
    return _sliding(
        frames,
        title,
        start,
        style.axis("Time (h)", range=[0, 1000]),
        style.axis("Failed (%)", range=[0, 102]),
    )


def why() -> Figure:
    """The fraction failed over time, as the oven gets hotter."""
    frames = {
        str(stress): [
            style.line(_HOURS, _failed(stress), "In the oven"),
            style.line(_HOURS, _failed(85), "In use, at 85 °C", 1),
            _caption(15, 98, f"{0.6 * _failed(stress)[-1]:.0f} of 60 units fail in 1,000 h"),
        ]
        for stress in range(85, 140, 5)
    }
    return _over_time(frames, "Oven temperature (°C)", "85")


def exposure() -> Figure:
    """How a step joins the curves of its two stresses."""
    frames = {
        str(change): [
            style.line(
                _HOURS, _failed(105, 135, change=change), "105 °C, then 135 °C", line={"width": 5}
            ),
            style.line(_HOURS, _failed(105), "Always 105 °C", 1),
            style.line(_HOURS, _failed(135), "Always 135 °C", 2),
        ]
        for change in range(0, 1001, 50)
    }
    return _over_time(frames, "Change time (h)", "500")


def timing() -> Figure:
    """Efficiency against the change time."""
    changes = list(range(20, 1000, 40))
    plans = [solve(study().changed({"test.change_times": [change]})).summary for change in changes]
    efficiencies = [100 * (plan.efficiency or 0) for plan in plans]
    frames = {
        str(change): [
            style.line(
                changes, efficiencies, "Efficiency", showlegend=False, line={"shape": "spline"}
            ),
            style.points(
                [change], [efficiency], "This plan", 1, marker={"size": 20}, showlegend=False
            ),
            _caption(
                15,
                102,
                "{:.0f} failures, then {:.0f}".format(*plan.expected_failures or ()),
            ),
            _caption(
                15,
                88,
                f"{number(np.ceil(6000 / efficiency - 1e-3))} units match<br>the best plan's 60",
            ),
        ]
        for change, plan, efficiency in zip(changes, plans, efficiencies, strict=True)
    }
    xaxis, yaxis = (
        style.axis("Change time (h)", range=[0, 1000]),
        style.axis("Efficiency (%)", range=[0, 105]),
    )
    return _sliding(frames, "Change time (h)", "500", xaxis, yaxis)


def wrong_values() -> Figure:
    """The objective curve, as the true activation energy varies."""
    slope = next(
        variable for variable in variables(study()) if variable.path == "life_stress.slope"
    )
    chart = objective_chart(
        _solution(), slope._replace(low=0.2, high=1.2), label="True activation energy (eV)"
    )
    assert chart is not None
    return chart


def watching() -> Figure:
    """The units needed under four ways of observing them."""
    target = {"precision_factor": 2}
    frames: dict[str, list[Trace]] = {}
    for length in (800, 900, 1000, 1250, 1500, 2000, 3000):
        readouts = [length * part / 4 for part in range(1, 5)]
        tests = {
            "Wait for all": {"kind": "type_i", "end_time": None},
            "Stop on time": {"kind": "type_i", "end_time": length},
            "Four readouts": {"kind": "type_i", "end_time": length, "readout_times": readouts},
            "One-shot": {"kind": "one_shot", "end_time": length},
        }
        needed = [
            solve(study().changed({"test": test, "target": target})).summary.units_needed or 0
            for test in tests.values()
        ]
        frames[f"{length:,}"] = _bars(list(tests), needed, [f"{units:,}" for units in needed])
    most = max(max(frame[0]["y"]) for frame in frames.values())
    return _sliding(
        frames,
        "Test length (h)",
        "1,000",
        style.axis(""),
        style.axis("Units needed", range=[0, 1.12 * most]),
    )


def few_units() -> Figure:
    """The spread of the estimates against the theory, as the units vary."""
    frames = {}
    for units in (10, 15, 20, 30, 45, 60, 100, 200):
        solution = solve(study().changed({"units": units}))
        result, error = (
            run_simulation(solution, 2000, seed=1),
            solution.summary.standard_error or 1.0,
        )
        traces = spread_traces(
            result.estimates - solution.problem.quantity.value, 0, error, -2.5, 2.5
        )
        frames[str(units)] = [
            *traces,
            _caption(-2.4, 24, f"{whole_percent(result.no_estimate)} give no estimate"),
        ]
    yaxis = style.axis("Share of the tests (%)", range=[0, 25])
    return _sliding(frames, "Units", "30", factor_axis("B10 life, as estimated", 2.5), yaxis)


def correcting() -> Figure:
    """A change by the clock against one that a failure count can bring forward."""
    by_the_clock = with_design(_solution().summary)
    counts = solve(study().changed({"test.change_after_failures": True})).summary.design
    rules = {
        "By the clock": by_the_clock,
        f"Or at the {ordinal(counts['change_after_failures'][0])} failure": by_the_clock.changed(
            {f"test.{name}": value for name, value in counts.items()}
        ),
    }
    frames: dict[str, list[Trace]] = {}
    for share in (30, 60, 80, 90, 95, 98, 99):
        actual = {"life_stress.points.0.probability": share / 100}
        outcomes = [assurance_of(solve(rule.changed(actual))) for rule in rules.values()]
        medians = [outcome.factors[0.5] for outcome in outcomes]
        texts = [
            f"×{outcome.factors[0.5]:.1f}<br>{outcome.no_estimate:.0%} give no estimate"
            for outcome in outcomes
        ]
        frames[str(share)] = _bars(list(rules), medians, texts)
    yaxis = style.axis(
        "Expected precision factor",
        range=[1, 1.3 * max(max(frame[0]["y"]) for frame in frames.values())],
    )
    return _sliding(frames, "Fraction really failing at 105 °C (%)", "30", style.axis(""), yaxis)


def time_or_precision() -> Figure:
    """A stop by the clock against a stop at a failure count."""
    goal = {"units": 80, "target": {"precision_factor": 2}}
    counts = {"change_times": [None], "change_after_failures": [25], "stop_after_failures": 50}
    rules = {
        "Stop at 1,000 h": with_design(_solution().summary).changed(goal),
        "Stop at the 50th failure": study().changed(goal | {"test": {"kind": "type_i"} | counts}),
    }
    frames: dict[str, list[Trace]] = {}
    for multiple in (0.5, 0.75, 1, 1.25, 1.5, 2):
        actual = {"life_stress.points.0.time": 1000 * multiple}
        tests = [solve(rule.changed(actual), sized=False) for rule in rules.values()]
        probabilities = [assurance_of(test).chance for test in tests]
        texts = [
            f"{c:.0%}, in about {number(round(t.length, -1))} h"
            for c, t in zip(probabilities, tests, strict=True)
        ]
        frames[f"{multiple:g}"] = _bars(
            list(rules), [100 * share for share in probabilities], texts
        )
    yaxis = style.axis("Meets precision factor 2 (%)", range=[0, 115])
    return _sliding(frames, "True life ÷ planned life", "1", style.axis(""), yaxis)


def _bars(names: list[str], heights: Sequence[float], texts: list[str]) -> list[Trace]:
    bars = {"type": "bar", "x": names, "y": style.values(heights), "text": texts}
    return [
        bars | {"textposition": "outside", "marker": {"color": style.BLUE}, "hoverinfo": "skip"}
    ]


def for_projector(chart: Figure) -> Figure:
    """A lesson's chart in type that the back row can read."""
    layout = chart["layout"]
    font = layout["font"] | {"size": 19}
    layout["font"] = layout["legend"]["font"] = layout["sliders"][0]["currentvalue"]["font"] = font
    for axis in (layout["xaxis"], layout["yaxis"]):
        axis["tickfont"] = axis["title"]["font"] = font
    layout["sliders"][0]["pad"] = {"t": 70}
    layout["margin"] = {"l": 84, "r": 30, "t": 44, "b": 160, "pad": 8}
    return chart
