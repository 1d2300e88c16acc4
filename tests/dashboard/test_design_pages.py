import pytest

from pages.ui.navigation import TITLES, home_of
from ssalt_core.bundled import examples
from ssalt_core.planning.life_forms import FORMS
from ssalt_core.planning.plan import solve
from ssalt_core.presentation import sentences
from tests.dashboard.driving import enter, opened, shown, study_in_address
from tests.helpers import capacitor

DESIGN_PAGES = sorted({home_of(study) for study in examples().values()})


@pytest.mark.parametrize("page", TITLES)
def test_every_page_opens_and_every_input_has_help(page):
    app = opened(page)
    assert len(app.title) == 1
    assert not app.error
    for kind in ("number_input", "selectbox", "checkbox", "text_input"):
        assert all(widget.help for widget in getattr(app, kind))


@pytest.mark.parametrize("name", examples())
def test_every_example_shows_its_answer_and_both_charts(name):
    study = examples()[name]
    app = enter(opened(home_of(study)), f"{home_of(study)}.start", name)
    assert sentences.instruction(solve(study)) in shown(app)
    assert len(app.get("plotly_chart")) >= 2
    assert study_in_address(app) == study


@pytest.mark.parametrize("page", DESIGN_PAGES)
def test_a_plan_of_ones_own_gets_its_efficiency(page):
    app = opened(page)
    before = study_in_address(app)
    assert "Your plan is" in shown(enter(app, f"{page}.own", True))
    assert study_in_address(enter(app, f"{page}.own", False)) == before


def test_changing_half_way_is_a_third_as_efficient():
    app = enter(enter(opened("type_i"), "type_i.own", True), "type_i.test.change_times", "500")
    efficiency = (
        solve(capacitor()).plan.value / solve(capacitor({"test.change_times": [500]})).plan.value
    )
    assert f"Your plan is {efficiency:.1%} efficient" in shown(app)


@pytest.mark.parametrize(
    ("key", "bad", "good", "message"),
    [
        ("test.end_time", -5.0, 1000.0, "Test length (h) must be more than 0"),
        ("life_stress.points.0.probability", 130.0, 30.0, "between 0% and 100%"),
        ("test.readout_times", "500, 1,000", "", "may be one number or several"),
    ],
)
def test_a_bad_input_gets_a_message_beside_it_and_keeps_the_others(key, bad, good, message):
    app = enter(enter(opened("type_i"), "type_i.units", 77), f"type_i.{key}", bad)
    assert message in shown(app.sidebar)
    assert "Run 77 units at 105 °C for 885 h" in shown(enter(app, f"type_i.{key}", good))


def test_switching_ways_of_asking_keeps_the_answer():
    app = opened("type_i")
    for way in [*FORMS, "share_slope"]:
        assert "for 885 h" in shown(enter(app, "type_i.way", way))
    assert app.number_input("type_i.life_stress.slope").value == pytest.approx(0.7)


def test_the_papers_inputs_are_the_ones_shown():
    app = opened("partially_accelerated", examples()["chung_bai"])
    values = [
        app.number_input(f"partially_accelerated.inputs.{n}").value for n in ("a", "b", "sigma")
    ]
    assert values == pytest.approx([1.5, 2, 0.8])
    assert "Needs 13 more units (+13%)" in shown(app)  # Chung and Bai read 1.13 from their chart
    assert "cannot be 0" in shown(enter(app, "partially_accelerated.inputs.sigma", 0.0))


def test_hans_three_optima_stand_side_by_side():
    app = opened("progressive", examples()["han"])
    assert [metric.value.replace("\\", "") for metric in app.metric] == ["31.4", "21.6", "16.2"]
    assert "14% and 45% of the survivors" in shown(app)
    assert "Not feasible" in app.get("plotly_chart")[1].proto.spec


def test_two_inspections_with_an_unknown_shape_say_what_to_change():
    app = enter(opened("one_shot"), "one_shot.life.shape_known", False)
    assert "Use at least 3 inspections" in shown(app)
    assert "Inspect" in shown(enter(app, "one_shot.free_times", True))


def test_a_product_carries_to_another_page():
    app = enter(opened("type_i"), "type_i.life.shape", 3.5)
    app.query_params.clear()
    app.switch_page("pages/progressive.py").run()
    assert study_in_address(enter(app, "progressive.start", "type_i")).life.shape == 3.5
