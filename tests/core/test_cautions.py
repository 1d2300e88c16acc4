"""Why a study has no optimal plan, and what to beware of in one that has."""

import pytest

from ssalt_core import plan
from tests.helpers import TESTS, capacitor, codes


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"test": {"kind": "one_shot", "inspection_times": [500, 1000]}}, "too_few_checks"),
        ({"test.readout_times": [1000]}, "too_few_checks"),
        ({"stresses": [120, 120]}, "equal_stresses"),
        (
            {"life": {"distribution": "lomax", "shape": 0.9}, "criterion": {"kind": "mean"}},
            "no_mean",
        ),
        ({"use_stress": 135, "criterion": {"kind": "acceleration_factor"}}, "no_acceleration"),
        ({"test.min_failures_per_step": 28}, "floor_out_of_reach"),
        ({"criterion": {"kind": "trace"}, "test.end_time": None}, "steps_collapse"),
        ({"test": TESTS["initial_fraction"] | {"step_duration": 9000}}, "steps_too_long"),
        (
            {
                "test": TESTS["free_one_shot"],
                "life": {"distribution": "exponential"},
                "stresses": [135, 105, 85],
                "criterion": {"kind": "reliability", "time": 1000},
            },
            "inspections_collapse",
        ),
        ({"test.end_time": 1e-20}, "nothing_fails"),
        ({"life_stress.slope": 7000}, "absurd_life"),
    ],
)
def test_no_optimum_gives_its_cause(changes, code):
    answer = plan(capacitor(changes))
    assert (answer.status, answer.value) == ("no_optimum", None)
    assert answer.reason_code == code


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"life_stress.slope": -0.2}, "life_rises"),
        ({"stress_unit": "K"}, "label_is_not_celsius"),
        ({"use_stress": 150}, "use_above_test"),
        ({"stresses": [130, 135]}, "far_extrapolation"),
        ({"criterion": {"kind": "trace"}, "test.change_times": [500]}, "trace"),
        ({"test.change_times": [300], "test.min_failures_per_step": 5}, "below_the_floor"),
    ],
)
def test_warnings(changes, code):
    assert code in codes(plan(capacitor(changes)))


def test_few_failures_come_with_the_chance_of_none():
    answer = plan(capacitor({"units": 10, "test.change_times": [500]}))
    chance = (0.7**0.25) ** 10  # a quarter of the cumulative hazard at 1,000 h
    assert codes(answer)[0] == "few_failures"
    assert round(answer.expected_failures[0], 2) == 0.85
    assert f"{chance:.0%}" in answer.warnings[0]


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
    assert answer.reason_code == "more_units_give_a_plan"
    enough, too_few = (plan(study.changed({"units": answer.units_needed - n})) for n in (0, 1))
    assert enough.standard_error <= 0.2 < (too_few.standard_error or 1)
