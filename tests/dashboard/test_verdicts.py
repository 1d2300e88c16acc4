"""The verdict comes first, and its remedies are buttons."""

import pytest

from pages.ui.navigation import home_of
from ssalt_core import advise
from ssalt_core.advice import remedies
from ssalt_core.pauses import TooSlowError
from tests.dashboard.driving import (
    enter,
    holding,
    in_tab,
    opened,
    press,
    shown,
    study_in_address,
    visit,
)
from tests.helpers import capacitor

MODULES = {
    "life_stress.slope": 0.8,
    "life_stress.points": [{"stress": 90, "time": 87660, "probability": 0.1}],
    "use_stress": 90,
    "stresses": [None, 175],
    "units": 45,
    "test.end_time": 1344,
    "title": None,
}


@pytest.mark.usefixtures("no_remedies")
def test_a_hopeless_test_is_no_order_even_before_its_remedies_arrive():
    app = opened("type_i", capacitor(MODULES))
    assert "cannot answer your question" in app.subheader[0].value
    for tab in ("Plan", "Sensitivity", "Export"):
        assert "Run 45 units" not in shown(in_tab(app, "type_i", tab))
    assert "its run sheet says so" in shown(enter(app, "type_i.shift", 24.0))
    assert "Run 45 units" not in shown(app)


def test_each_remedy_opens_its_own_study_on_its_own_page():
    remedies = advise(capacitor(MODULES)).remedies
    assert {"known_slope", "demonstration"} <= {remedy.kind for remedy in remedies}
    for remedy in remedies:
        app = holding(opened("type_i", capacitor(MODULES)), "type_i.details", True)
        assert remedy.text in shown(app)
        assert study_in_address(press(app, remedy.label)) == remedy.study
        assert home_of(remedy.study).split("_")[0] in app.title[0].value.lower()
        assert "cannot answer" not in shown(app)


def test_a_remedy_can_be_undone():
    app = opened("type_i", capacitor(MODULES))
    press(app, "as known")
    assert study_in_address(enter(app, "type_i.start", "earlier")) == capacitor(MODULES)


def test_a_short_test_says_so_before_its_plan():
    words = shown(enter(opened("type_i"), "type_i.units", 40))
    assert words.index("falls short of your target") < words.index("Run 40 units")


def test_a_demonstration_finds_the_time_or_the_units():
    app = opened("demonstration")
    assert study_in_address(app).test.end_time is None
    enter(enter(app, "demonstration.find", "units"), "demonstration.test.end_time", "8 weeks")
    assert "for 1,344 h" in shown(app)
    assert study_in_address(enter(app, "demonstration.find", "time")).test.end_time is None
    assert len(in_tab(app, "demonstration", "Sensitivity").get("plotly_chart")) == 1


@pytest.mark.parametrize("kind", ["reliability", "mean", "quantile"])
def test_a_demonstration_always_has_a_requirement(kind):
    app = enter(opened("demonstration"), "demonstration.criterion.kind", kind)
    assert not app.error
    assert "A pass proves" in shown(app)


@pytest.mark.usefixtures("no_remedies")
def test_a_demonstration_keeps_to_the_time_that_the_visitor_has():
    target = {"at_least": 43830, "confidence": 0.9}  # takes 239.4 h
    app = opened("type_i", capacitor(MODULES | {"test.end_time": 200, "target": target}))
    assert study_in_address(visit(app, "demonstration")).test.end_time == 200
    assert "would need 240 h, and you have 200 h" in shown(app)


def test_the_remedies_that_were_found_in_time_are_offered(monkeypatch, all_runs):
    def too_slow(_):
        raise TooSlowError

    monkeypatch.setitem(remedies._ESTIMATING, "demonstration", too_slow)
    app = opened("type_i", capacitor(MODULES))
    assert "What was finished is kept" in shown(app)
    assert "Run 45 units at 175" in shown(press(app, "as known"))


def test_a_good_test_keeps_its_safer_plan_and_the_rare_inputs_folded():
    app = opened("type_i")
    assert not [each.label for each in app.button]
    labels = {each.label for each in (*app.text_input, *app.selectbox, *app.button_group)}
    assert not labels & {"Stop at failure", "The shape", "The curve shows"}
    press(holding(app, "type_i.details", True), "Stop at the")
    assert "Stop at failure" in [each.label for each in app.text_input]
