"""Home's own values never decide an answer."""

from ssalt_core import plan
from tests.dashboard.driving import key_figures, shown, study_in_address
from tests.dashboard.test_guides import from_home


def test_a_proof_is_not_judged_by_a_life_that_nobody_guessed():
    said = shown(from_home({"model": "q10", "question": "demonstration", "units": 59}))
    assert "the product must last" in said
    assert "your guesses" not in said.lower().replace("your guesses of the stress", "")


def test_a_guess_that_was_entered_is_kept_for_a_proof():
    entries = {"life_stress.points.0.time": "30 years", "question": "demonstration"}
    assert "By your guesses the chance of passing" in shown(from_home(entries))


def test_an_mtbf_is_proved_from_home():
    entries = {
        "question": "demonstration",
        "life.distribution": "exponential",
        "criterion.kind": "mean",
    }
    app = from_home(entries | {"target.at_least": "200000"})
    assert key_figures(app)["demonstrated"] == 200_000
    assert "Mean life at 70 °C" in shown(app)
    assert "By your guesses" not in shown(app)


def test_a_count_of_failures_is_not_cut_short_by_the_length_that_home_starts_with():
    study = study_in_address(from_home({"test.stop_after_failures": "8"}))
    assert (study.test.stop, study.test.end_time) == (8, None)
    app = from_home({"test.end_time": "5", "test.stop_after_failures": "50", "limit.0": 200.0})
    assert study_in_address(app).test.end_time == 5


def test_the_staircase_that_we_propose_does_not_end_most_lives_in_its_first_step():
    entries = {"model": "fatigue", "life_stress.points.0.time": "100000", "page": "profiles"}
    study = study_in_address(from_home(entries | {"test.end_time": "200000"}))
    first = study.changed({"test.end_time": study.test.groups[0].change_times[0]})
    known = first.changed({"life_stress.slope_sd": 0, "life.shape_known": True})
    assert sum(plan(known).expected_failures) < 0.1 * study.units


def test_a_progressive_test_keeps_to_the_time_that_there_is():
    entries = {"test.end_time": "3000", "use.0": 45.0, "limit.0": 110.0, "page": "progressive"}
    study = study_in_address(from_home(entries | {"life_stress.points.0.time": "4 years"}))
    assert study.test.step_duration == 1500
    assert study.stresses[0] is None
