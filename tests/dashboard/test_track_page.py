"""The Track page, and earlier results on a design page."""

import pytest

from ssalt_core.bundled import examples
from ssalt_core.tracking.examples import EXAMPLES
from tests.dashboard.driving import enter, in_tab, opened, press, shown, study_in_address, visit
from tests.helpers import capacitor


def test_there_is_an_example_of_each_kind_and_each_says_what_its_title_does():
    app = opened("track")
    for name, example in EXAMPLES.items():
        said = shown(enter(app, "track.example", name))
        assert "Carry on as planned" in said
        is_on_track = "on track" in example.title or name in ("one_shot", "demonstration")
        assert ("On track:" in said) == is_on_track, name
    kinds = {example.study.test.kind for example in EXAMPLES.values()}
    assert kinds == {study.test.kind for study in examples().values()}


def test_a_plans_page_leads_here_and_a_bad_entry_is_named():
    app = opened("demonstration", EXAMPLES["demonstration"].study)
    app = press(in_tab(app, "demonstration", "Export"), "Track this test")
    app.switch_page("pages/track.py")
    assert "Give the time now" in shown(app)
    enter(app, "track.now", "1 day")
    assert "no failure by 24 h" in shown(app)
    assert "has 30 as its time number 2" in shown(enter(app, "track.failures.0", "5, 30"))
    assert "2 failures by 40 h" in shown(enter(app, "track.now", "40"))
    assert "date in the past" in shown(enter(app, "track.latest", "2001-01-01"))


def test_one_click_leaves_the_earlier_test_out_and_one_brings_it_back():
    app = in_tab(opened("constant", examples()["second_oven"]), "constant", "Export")
    for words in ("includes your earlier test", "Run 30 units at 12", "A link cannot hold"):
        assert words in shown(app)
    assert "A link cannot hold" not in shown(press(app, "Leave it out"))
    assert "includes your earlier test" in shown(press(app, "Count it again"))
    assert "contradict the planning values" in shown(enter(app, "constant.life.shape", 9))
    assert "contradict the planning values" not in shown(press(app, "Use the fitted values"))


def test_the_navigation_brings_the_latest_plan_but_never_in_place_of_results():
    def planned(units):
        return shown(visit(enter(visit(app, "type_i"), "type_i.units", units), "track"))

    app = opened("track")
    assert "Run 151 units" in planned(151)
    assert "Run 152 units" in planned(152)
    enter(app, "track.now", "300")
    assert "Run 152 units" in planned(153)


def test_without_a_target_the_factor_that_stands_in_is_named():
    app = enter(opened("track", capacitor(units=100)), "track.now", "100")
    assert "You set no target. A factor of" in shown(app)


def test_results_of_ones_own_wait_for_their_plan():
    app = opened("track")
    app.session_state["track.watch"].open("mine.csv", b"hours,status\n300,F\n410,F\n")
    said = shown(app.run())
    assert "no plan to compare them with" in said
    assert "your guess " not in said
    said = shown(visit(enter(visit(app, "type_i"), "type_i.units", 151), "track"))
    assert "2 failures by 410 h" in said


@pytest.mark.parametrize("page", ["type_i", "constant", "one_shot", "progressive", "profiles"])
def test_a_test_that_was_planned_elsewhere_is_described_and_then_tracked(page):
    app = press(opened("track"), "Describe my own test").switch_page("pages/home.py")
    assert "step 1 of 2" in shown(enter(app.run(), "home.page", page))
    press(app, "Next").switch_page(f"pages/{page}.py").run()
    assert "Step 2 of 2" in shown(app)
    study = study_in_address(app)
    assert None not in study.stresses
    assert not getattr(study.test, "change_after_failures", None)
    assert "Give the time now" in shown(press(app, "Track this test"))


def test_a_running_demonstration_allows_the_failures_that_its_length_can():
    app = press(opened("track"), "Describe my own test").switch_page("pages/home.py").run()
    enter(app, "home.question", "demonstration")
    entries = {"units": 40, "test.end_time": "1000", "use.0": 40, "limit.0": 85}
    for key, value in (entries | {"criterion.time": "3 years", "target.at_least": 90}).items():
        enter(app, f"home.{key}", value)
    said = shown(press(app, "Next"))
    assert "at most 1 failure" in said
    assert "Your 1,000 h can allow 1 failure" in said
