import pytest

from pages.ui.fitting.source import EXAMPLES
from tests.dashboard.driving import enter, in_tab, opened, press, shown, study_in_address

ONE_SHOT = (
    "Days\tTested\tFailed\tTemperature "
    "(°C)\n10\t20\t2\t40\n30\t20\t7\t40\n10\t20\t8\t60\n30\t20\t17\t60\n"
)


def test_the_fit_page_shows_how_it_read_the_data_before_any_result():
    app = opened("fit")
    text = shown(app)
    assert "60 units: 37 failed at a known time, 23 still working" in text
    assert [heading.value[:2] for heading in app.main.subheader][:4] == ["1.", "2.", "3\\", "4."]
    assert len(app.get("plotly_chart")) == 4
    assert "exponential limit" in text


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
def test_one_sided_intervals_of_each_kind(method):
    app = enter(enter(opened("fit"), "fit.method", method), "fit.sides", "lower")
    assert "(95% confidence: at least 1," in shown(app)


def test_chandra_and_khans_example():
    app = press(opened("fit"), "Chandra")
    assert "Log-likelihood -85.211" in shown(app)
    assert "There is no estimate" in shown(enter(app, "fit.shape", None))


def test_pasted_data_do_not_inherit_the_examples_profile_or_use_stress():
    app = enter(opened("fit"), "fit.pasted", ONE_SHOT)
    assert "80 units: 34 found failed at a check" in shown(app)
    assert "Give the use stress" in shown(app)
    assert "B10 life at 25 °C is about" in shown(enter(app, "fit.use_stress", 25.0))
    study = study_in_address(press(enter(app, "fit.next", "one_shot"), "Plan the next test"))
    assert (study.test.kind, study.stresses, len(study.robust.ranges)) == ("one_shot", (40, 60), 3)


def test_the_editor_never_shows_the_example_in_place_of_data_that_could_not_be_read():
    app = in_tab(
        enter(opened("fit"), "fit.pasted", "time,status\nabc,F\n"), "fit", "Edit the table"
    )
    assert "starts empty" in shown(app)
    assert app.session_state["fit.rows"].empty


def test_a_step_test_with_a_stress_column_is_pointed_out():
    app = enter(opened("fit"), "fit.pasted", "time,temp\n100,110\n500,110\n650,130\n700,130\n")
    assert "as in a step-stress test" in shown(app)


def test_the_page_asks_what_the_codes_mean():
    app = enter(opened("fit"), "fit.pasted", "Time,Censor,Stress\n5,0,1\n9,0,1\n3,0,2\n9,1,2\n")
    assert "Which one means failed?" in shown(app)
    assert "3 failed at a known time" in shown(press(app, "0 means failed"))


def test_the_profile_can_come_from_the_current_plan():
    app = opened("type_i")
    app.query_params.clear()
    enter(
        app.switch_page("pages/fit.py").run(),
        "fit.pasted",
        "time,status\n300,F\n700,F\n900,F\n950,F\n1000,S\n",
    )
    assert "do not say what stress" in shown(app)
    assert "885.344 h" in shown(press(app, "Take it from my step-stress plan"))


def test_a_simulated_test_goes_to_the_fit_page():
    app = press(in_tab(opened("progressive"), "progressive", "Simulate"), "Fit one simulated test")
    assert "B10 life at 55 °C is about" in shown(app)


def test_a_reload_of_the_fit_page_says_that_the_data_are_gone():
    app = enter(opened("fit"), "fit.pasted", "time\n5\n9\n")
    assert "Upload them again" not in shown(app)
    reloaded = shown(opened("fit", **app.query_params))
    assert "Upload them again" in reloaded
    assert EXAMPLES["capacitor"] in reloaded
