import json
import re

import pytest

from pages.ui.navigation import DESIGN_PAGES
from ssalt_core import plan
from ssalt_core.analysis import grid
from ssalt_core.inference import simulation
from tests.dashboard.driving import enter, in_tab, opened, press, shown, study_in_address
from tests.helpers import capacitor

SIGNS = {
    "Sensitivity": "matters most",
    "Robust plan": "Give a range",
    "Sample size": "More or fewer units",
    "Simulate": "Monte Carlo error",
    "Compare": "Units for the same precision",
    "Export": "This link holds the whole study",
}


@pytest.mark.parametrize("page", DESIGN_PAGES)
@pytest.mark.parametrize("tab", SIGNS)
def test_every_design_page_has_every_tab(page, tab):
    app = opened(page)
    assert SIGNS[tab] not in shown(app)
    assert SIGNS[tab] in shown(in_tab(app, page, tab))
    assert not app.error


@pytest.mark.parametrize("tab", SIGNS)
def test_tabs_without_a_plan(tab):
    assert "stresses are equal" in shown(
        in_tab(opened("type_i", capacitor(stresses=[120, 120])), "type_i", tab)
    )


def test_closed_tabs_cost_nothing(monkeypatch):
    monkeypatch.delattr(grid, "cells")
    monkeypatch.delattr(simulation, "run_simulation")
    assert "Run 61 units" in shown(enter(opened("type_i"), "type_i.units", 61))


def test_the_grid_takes_any_axes_and_refuses_an_impossible_range():
    app = in_tab(opened("type_i"), "type_i", "Sensitivity")
    enter(enter(app, "type_i.axis.Up", "test.end_time"), "type_i.view", "design")
    chart = json.loads(app.get("plotly_chart")[-1].proto.spec)
    assert chart["layout"]["yaxis"]["title"]["text"] == "Test length (h)"
    top = next(widget for widget in app.number_input if widget.label.endswith("(%) to"))
    assert "reaches life_stress.points.0.probability = 1" in shown(enter(app, top.key, 100.0))


def test_ranges_give_a_robust_plan_beside_the_optimal_one():
    app = press(in_tab(opened("type_i"), "type_i", "Robust plan"), "Plan for ranges")
    assert "This is the robust plan" in shown(app)
    assert "Optimal for your best guesses" in shown(app)
    enter(app, "type_i.robust.range.0.life_stress.slope", 0.2)
    assert study_in_address(app).robust.ranges["life_stress.slope"] == (0.2, 0.91)
    assert "from low to high" in shown(
        enter(app, "type_i.robust.range.0.life_stress.slope", 2.0).sidebar
    )


def test_the_best_buy_can_be_adopted():
    app = in_tab(opened("type_i"), "type_i", "Sample size")
    enter(enter(app, "type_i.costs.per_unit", 100.0), "type_i.costs.per_time", 5.0)
    assert "has 39 units and lasts 1,265 h" in shown(app)
    assert study_in_address(press(app, "Use this test")).units == 39


def test_rounding_shows_what_it_costs():
    app = enter(in_tab(opened("type_i"), "type_i", "Export"), "type_i.shift", 168.0)
    assert "for 840 h" in shown(app)
    assert "Rounding costs 4." in shown(app)


def test_a_compromise_plan_can_be_adopted():
    assert study_in_address(press(opened("constant"), "Use 4:2:1")).test.allocation[0] == 4 / 7


def test_an_edited_example_is_offered_a_title_of_its_own():
    def offered():
        return any(field.key == "type_i.own_title" for field in app.text_input)

    app = in_tab(opened("type_i"), "type_i", "Export")
    assert not offered()
    app.number_input(key="type_i.units").set_value(40)
    app.run().text_input(key="type_i.own_title").set_value("Line 4")
    assert study_in_address(app.run()).title == "Line 4"
    assert not offered()


def test_with_the_units_that_a_target_needs_the_simulated_tests_keep_its_margin():
    study = capacitor(target={"precision_factor": 1.2})
    study = study.changed({"units": plan(study).units_needed})
    words = shown(in_tab(opened("type_i", study), "type_i", "Simulate"))
    share = re.search(r"In ([\d.]+)% of the tests the estimate lies within a factor of 1.2", words)
    assert float(share[1]) == pytest.approx(95, abs=1.5)


def test_a_comparison_does_not_recommend_a_handful_of_units():
    app = enter(opened("progressive"), "progressive.steps", 3)
    assert "read such numbers as ratios" in shown(in_tab(app, "progressive", "Compare"))
