"""What the sliders and the objective curve say."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssalt_core import plan
from ssalt_core.analysis.variables import variables
from ssalt_core.bundled import examples
from ssalt_core.planning.plan import solve
from ssalt_core.planning.solution import fixed
from ssalt_core.presentation.charts.objective import objective_chart
from ssalt_core.presentation.charts.sensitivity import length_chart
from ssalt_core.presentation.charts.style import round_ticks, tick_labels
from tests.helpers import capacitor


def positions(chart):
    return {step["label"]: step["args"] for step in chart["layout"]["sliders"][0]["steps"]}


def variable(study, path):
    return next(each for each in variables(study) if each.path == path)


def test_ticks_are_round_but_for_the_users_own_value():
    assert round_ticks(12, 30, 56, 11).tolist() == [15, 20, 25, 30, 35, 40, 45, 50, 55]
    assert round_ticks(0.51, 0.73, 0.95, 5).tolist() == [0.6, 0.73, 0.8, 0.9]
    assert round_ticks(0, 2, 4, 11, whole=True).tolist() == [0, 1, 2, 3, 4]


@given(st.floats(-1e6, 1e6), st.floats(1e-4, 1e6), st.floats(1e-4, 1e6), st.integers(4, 11))
def test_ticks_hold_the_own_value_and_can_be_told_apart(own, below, above, most):
    ticks = round_ticks(own - below, own, own + above, most)
    assert 2 <= len(set(tick_labels(ticks))) == len(ticks) <= most
    assert np.isclose(ticks, own, 1e-12, 0).any()


def test_a_slider_position_tells_what_planning_for_it_would_give():
    study, path = capacitor(), "life_stress.points.0.probability"
    said = positions(objective_chart(solve(study), variable(study, path)))["15"][1]["title.text"]
    best, kept = (plan(each.changed({path: 0.15})) for each in (study, fixed(plan(study))))
    assert said.split("<br>") == [
        f"Best plan: {best.design['change_times'][0]:.0f} h, "
        f"within a factor of {best.precision_factor:.3g}",
        f"This plan: {kept.efficiency:.0%} efficient, "
        f"within a factor of {kept.precision_factor:.3g}",
    ]


@pytest.mark.parametrize("kind", ["scale", "determinant", "trace"])
def test_the_criterion_view_marks_the_plans_own_value(kind):
    study = examples()["han"].changed({"criterion.kind": kind})
    chart = objective_chart(solve(study), as_criterion=True)
    [best] = next(trace["y"] for trace in chart["data"] if trace["name"] == "Best")
    assert best == pytest.approx(plan(study).value, rel=1e-5)
    assert best < chart["layout"]["yaxis"]["range"][1]


def test_a_test_at_one_stress_is_drawn_against_its_length():
    study = capacitor({"stresses": [110], "life_stress.slope_sd": 0})
    assert objective_chart(solve(study)) is None
    data, _, _ = positions(length_chart(solve(study), variable(study, "life.shape")))["3"]
    longer = plan(study.changed({"life.shape": 3, "test.end_time": 2000}))
    assert np.interp(2000, data["x"][0], data["y"][0]) == pytest.approx(
        longer.precision_factor, 1e-4
    )
