import pytest

from pages.ui.fitting.source import EXAMPLES
from tests.core.data_files import FILES, GERMAN, workbook
from tests.dashboard.driving import enter, in_tab, opened, press, shown, sound, study_in_address
from tests.helpers import ROOT

ONE_SHOT = (
    "Days\tTested\tFailed\tTemperature "
    "(°C)\n10\t20\t2\t40\n30\t20\t7\t40\n10\t20\t8\t60\n30\t20\t17\t60\n"
)


def pasted(text, *use):
    app = enter(opened("fit"), "fit.pasted", text)
    for factor, stress in enumerate(use):
        enter(app, f"fit.use.{factor}", stress)
    return app


@pytest.mark.parametrize("example", EXAMPLES.values())
def test_every_example_has_an_answer_and_every_tab_opens(example):
    app = press(opened("fit"), example)
    assert "B10 life at" in shown(app)
    assert len(app.get("plotly_chart")) >= 5
    for tab, sign in {"Estimates": "AIC", "Data": "Failures seen", "Export": "Method"}.items():
        assert sign in shown(in_tab(app, "fit", tab))


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
def test_one_sided_intervals_of_each_kind(method):
    app = enter(enter(opened("fit"), "fit.method", method), "fit.sides", "lower")
    assert "With 95% confidence: at least 1," in shown(app)


def test_chandra_and_khans_example():
    app = in_tab(press(opened("fit"), "Chandra"), "fit", "Estimates")
    assert "Log-likelihood -85.211" in shown(app)
    assert "There is no estimate" in shown(enter(app, "fit.life.shape_known", False))
    assert "B10 life" in shown(press(app, "Take the failure rate as constant"))


def test_pasted_data_do_not_inherit_the_examples_profile_or_use_stress():
    app = pasted(ONE_SHOT)
    assert "80 units: 34 found failed at a check" in shown(app)
    assert "Give the use stress" in shown(app)
    assert "B10 life at 25 °C is about" in shown(enter(app, "fit.use.0", 25.0))
    in_tab(app, "fit", "Next test")
    study = study_in_address(press(app, "Plan the next test"))
    assert study.test.kind == "one_shot"


def test_a_table_that_cannot_be_read_is_shown_with_its_fault():
    app = pasted("time,status\nabc,F\n")
    assert "Row 2, column “time”" in shown(app)
    assert app.session_state["fit.rows"].to_numpy().tolist() == [["2", "abc", "F"]]


def test_columns_and_statuses_in_another_language_are_given_their_meaning():
    app = pasted(GERMAN)
    assert "No column of times" in shown(app)
    assert "--column" not in shown(app)
    for place, role in enumerate(["time", "status", "count", "stress"]):
        enter(app, f"fit.role.{place}", role)
    enter(enter(app, "fit.status.defekt", "failed"), "fit.status.heil", "running")
    assert "4,003 units: 3 failed" in shown(app)
    enter(in_tab(app, "fit", "Data"), "fit.unit.3", "K")
    assert "converted from K" in shown(app)
    assert "No column of times" in shown(press(app, "Undo my changes"))


def test_another_sheet_can_be_chosen():
    app = opened("fit")
    sheets = (
        [["time", "status"], *[[time, "F"] for time in times]] for times in ([5, 9], [1, 2, 4])
    )
    app.session_state["fit.source"].use("book.xlsx", workbook(*sheets))
    assert "2 units" in shown(in_tab(sound(app.run()), "fit", "Data"))
    assert "3 units" in shown(enter(app, "fit.sheet", "Sheet2"))


def test_each_remedy_that_a_warning_names_is_a_button():
    app = pasted((FILES / "kelvin.csv").read_text("utf-8"), 55.0)
    assert "about 29,100 h" in shown(press(app, "They are in K"))
    app = pasted("Cycles\n5000\n7000\n8000\n10000\n10000\n")
    assert "2 still working" in shown(press(app, "They are run-outs"))
    damp = (ROOT / "examples/humidity.csv").read_text("utf-8").replace("RH", "Feuchte")
    app = pasted(damp, 30.0)
    assert "The groups explain the lives" in shown(app)
    assert "of Feuchte: 2.68" in shown(press(app, "Use “Feuchte” as the second stress"))
    assert "for “85”" in shown(press(pasted(damp, 30.0), "Fit each “Feuchte” apart"))


def test_a_slope_is_measured_taken_as_known_or_given_a_range():
    app = pasted((FILES / "one-oven.csv").read_text("utf-8"), 90.0)
    assert "single stress" in shown(app)
    enter(enter(app, "fit.slope_treatment.0", "fixed"), "fit.life_stress.slope.0", 0.8)
    assert "about 88,040 h (10 years)" in shown(app)
    enter(
        enter(enter(app, "fit.slope_treatment.0", "prior"), "fit.prior_range.0.0", 0.6),
        "fit.prior_range.0.1",
        1.0,
    )
    assert "between 0.6 eV and 1 eV" in shown(app)
    assert "B10 life is about" in shown(enter(app, "fit.model", "none"))


def test_thermal_cycling_takes_the_two_ends_of_the_cycle():
    app = pasted("Cycles,Delta T\n900,100\n1400,100\n300,165\n520,165\n")
    enter(enter(enter(app, "fit.model", "coffin_manson"), "fit.use.0", 20.0), "fit.use.1", 60.0)
    assert app.session_state["fit.source"].model.get("use_stress") == [40]
    assert "Range exponent" in shown(app)


def test_each_failure_mode_has_its_row_and_its_charts():
    app = pasted((FILES / "two-modes.csv").read_text("utf-8"), 55.0)
    assert "The mode “solder” limits life in use" in shown(app)
    pooled = app.get("plotly_chart")[-1].proto.spec
    assert enter(app, "fit.part", "The mode “oxide”").get("plotly_chart")[-1].proto.spec != pooled
    assert "109,700 h" in shown(in_tab(app, "fit", "Estimates"))


def test_a_step_test_is_asked_about_and_its_profile_changes_nothing_that_was_entered():
    app = pasted("time,Load (N)\n100,110\n500,110\n650,130\n700,130\n")
    assert "Was the stress stepped" in shown(app)
    assert "B10" not in shown(app)
    enter(press(app, "A row for each unit, at one stress"), "fit.use.0", 90.0)
    assert "B10 life at 90 N" in shown(enter(app, "fit.profile", "110@0,130@600"))
    assert [app.session_state[f"fit.{key}"] for key in ("model", "layout")] == [
        "inverse_power",
        "stepped",
    ]


def test_the_layout_is_shown_and_changed_in_one_click():
    app = pasted((FILES / "steps/read-points.csv").read_text("utf-8"))
    assert "174 units" in shown(press(app, "Readouts of the same units"))
    assert "522 units" in shown(enter(app, "fit.layout", "samples"))
    assert "Choose another layout" in shown(enter(app, "fit.layout", "spells"))


def test_cycles_by_their_ends_are_fitted_on_their_range():
    app = pasted((FILES / "steps/cycle-ends.csv").read_text("utf-8"), 20.0, 60.0)
    assert "about 5,460 cycles" in shown(app)
    assert app.session_state["fit.model"] == "coffin_manson"


def test_the_page_asks_what_the_codes_mean():
    app = pasted("Time,Censor,Stress\n5,0,1\n9,0,1\n3,0,2\n9,1,2\n")
    assert "Which one means failed?" in shown(app)
    assert "3 failed at a known time" in shown(press(app, "0 means failed"))


def test_the_profile_can_come_from_the_current_plan():
    app = opened("type_i")
    app.query_params.clear()
    app.switch_page("pages/fit.py").run()
    enter(app, "fit.pasted", "time,status\n300,F\n700,F\n900,F\n950,F\n1000,S\n")
    assert "No stress was given" in shown(app)
    assert "B10 life at 85 °C" in shown(press(app, "Take it from my step-stress plan"))


def test_a_simulated_test_goes_to_the_fit_page():
    app = press(in_tab(opened("progressive"), "progressive", "Simulate"), "Fit one simulated test")
    assert "B10 life at 55 °C is about" in shown(app)


def test_a_reload_of_the_fit_page_says_that_the_data_are_gone():
    app = pasted("time\n5\n9\n")
    assert "Upload them again" not in shown(app)
    reloaded = shown(opened("fit", **app.query_params))
    assert "Upload them again" in reloaded
    assert EXAMPLES["capacitor"] in reloaded


def test_a_half_typed_row_is_not_scolded_and_a_wrong_one_has_its_own_number():
    app = press(opened("fit"), "Type them in")
    header = (-1, ["time (h)", "status", "count", "stress"])
    rows = [(number, [str(100 * number), "failed", "", ""]) for number in (1, 2, 3)]

    def typed(*rows):
        app.session_state["fit.source"].edited = [header, *rows]
        return shown(app.run())

    assert "Type a row for each unit" in typed((1, ["", "failed", "", ""]))
    assert "left out until it is complete" in typed(*rows, (4, ["400", "", "", ""]))
    assert not app.error
    assert "Row 4, column" in typed(*rows, (4, ["4OO", "failed", "", ""]))


def test_a_stress_without_a_unit_is_not_given_a_power_law_in_silence():
    rows = [
        f"{time * (3 - i) * (3 - j)}\tF\t{10 + 10 * i}\t{85 + 40 * j}"
        for i in (0, 1)
        for j in (0, 1)
        for time in (50, 80, 100, 130)
    ]
    app = pasted("\n".join(["hours\tstatus\tVolts\tStress X", *rows]))
    assert "Is “Stress X” a temperature?" in shown(app)
    assert "two levels of" in shown(app)
    said = shown(press(app, "Yes, in °C"))
    assert "Activation energy" in said
    assert "a temperature?" not in said
