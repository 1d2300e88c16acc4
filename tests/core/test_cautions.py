"""Honest answers: why there is no optimum, and what to beware of."""

import pytest

from ssalt_core import plan
from tests.helpers import TESTS, capacitor


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"test": {"kind": "one_shot", "inspection_times": [500, 1000]}}, "shape as known"),
        ({"test.readout_times": [1000]}, "at least 3 readouts"),
        ({"stresses": [120, 120]}, "stresses are equal"),
        (
            {"life": {"distribution": "lomax", "shape": 0.9}, "criterion": {"kind": "mean"}},
            "mean life does not exist",
        ),
        ({"use_stress": 135, "criterion": {"kind": "acceleration_factor"}}, "exactly 1"),
        ({"test.min_failures_per_step": 28}, "Lower that floor"),
        ({"criterion": {"kind": "trace"}, "test.end_time": None}, "single stress"),
        ({"test": TESTS["initial_fraction"] | {"step_duration": 9000}}, "Keep it below"),
        (
            {
                "test": TESTS["free_one_shot"],
                "life": {"distribution": "exponential"},
                "stresses": [135, 105, 85],
                "criterion": {"kind": "reliability", "time": 1000},
            },
            "single stress",
        ),
        ({"test.end_time": 1e-20}, "Almost no unit"),
        ({"life_stress.slope": 7000}, "too long or too short"),
    ],
)
def test_no_optimum_says_why_and_what_to_change(changes, words):
    answer = plan(capacitor(changes))
    assert (answer.status, answer.value) == ("no_optimum", None)
    assert words in answer.reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"life_stress.slope": -0.2}, "life rises with stress"),
        ({"stress_unit": "K"}, "takes every stress as °C"),
        ({"use_stress": 150}, "use stress is above"),
        ({"stresses": [130, 135]}, "extrapolation is extreme"),
        ({"criterion": {"kind": "trace"}, "test.change_times": [500]}, "depends on the units"),
        ({"test.change_times": [300], "test.min_failures_per_step": 5}, "than the floor"),
    ],
)
def test_warnings(changes, words):
    assert any(words in warning for warning in plan(capacitor(changes)).warnings)


def test_few_failures_come_with_the_chance_of_none():
    answer = plan(capacitor({"units": 10, "test.change_times": [500]}))
    chance = (0.7**0.25) ** 10  # a quarter of the cumulative hazard at 1,000 h
    assert f"Step 1 expects only 0.85 failures, and has a {chance:.0%} chance" in answer.warnings[0]


@pytest.mark.parametrize("units", [3, 7, 41_811_308])
def test_whole_units_add_up_and_leave_no_needed_inspection_empty(units):
    answer = plan(capacitor(test=TESTS["one_shot"], units=units))
    assert sum(answer.whole_units) == units
    assert min(answer.whole_units) >= 1


@pytest.mark.parametrize("stresses", [[105, 135], [105, 120, 135], [105, 115, 125, 135]])
def test_a_floor_out_of_reach_is_blamed_and_the_units_for_it_are_given(stresses):
    study = capacitor({"test.min_failures_per_step": 28}, stresses=stresses)
    study = study.changed({"target": {"standard_error": 0.2}})
    answer = plan(study)
    assert answer.reason.startswith("No plan expects 28 failures")
    enough, too_few = (plan(study.changed({"units": answer.units_needed - n})) for n in (0, 1))
    assert enough.standard_error <= 0.2 < (too_few.standard_error or 1)
