"""The follow-up test that is planned from a fit."""

from dataclasses import replace

import pandas as pd
import pytest

from ssalt_core import InputError, load_data
from ssalt_core.advice.verdict import assess
from ssalt_core.fitting.next_test import Resources
from ssalt_core.fitting.planned_data import simulated_data
from ssalt_core.planning.solver import solve
from ssalt_core.presentation.fits.follow_up import longer_test, plan_follow_up
from tests.core.data_files import FILES
from tests.core.fit_results import analysis_of
from tests.helpers import ROOT, TESTS, capacitor


def analysed(data, relation="arrhenius", use=85, **assumed):
    return analysis_of(data, "weibull", relation, use, method="wald", **assumed)


@pytest.mark.parametrize("kind", ["type_i", "constant"])
def test_the_next_test_carries_the_results_and_their_estimates(kind):
    analysis = analysed(simulated_data(solve(capacitor(units=120)), 1))
    study, solution, *_ = plan_follow_up(analysis, kind)
    assert sum(row[2] for test in study.history for row in test.rows) == study.units == 120
    assert solution.problem.model.log_scale((85,)) == pytest.approx(
        analysis.fitted.model.log_scale((85,)), abs=2e-3
    )


@pytest.mark.parametrize("kind", ["progressive", "partially_accelerated"])
def test_the_next_test_is_worth_running_and_no_longer_than_the_last(kind):
    analysis = analysed(load_data(FILES / "two-modes.csv"), use=55)
    solution = plan_follow_up(analysis, kind).solution
    assert (assess(solution).verdict, solution.plan.groups[0].end <= 2000) == ("good", True)


def test_life_that_rises_with_heat_is_nothing_to_plan_from():
    rising = pd.DataFrame({"time": [5, 9, 50, 90], "temp": [100, 100, 120, 120]})
    with pytest.raises(InputError, match="not above zero"):
        plan_follow_up(analysed(load_data(rising, layout="units")), "type_i")


def test_several_factors_are_kept():
    model = {"relation": ("arrhenius", "power"), "use": (30, 60)}
    follow_up = plan_follow_up(
        analysed(load_data(ROOT / "examples/humidity.csv"), **model), "constant"
    )
    assert (follow_up.study.life_stress.slope_sd, assess(follow_up.solution).verdict) == (
        None,
        "good",
    )


def test_after_one_oven_the_next_is_milder_and_nothing_is_assumed():
    analysis = analysed(load_data(ROOT / "examples/first-oven.csv"), slope=0.7)
    study, solution, *_ = plan_follow_up(analysis, "constant", Resources(30, 1500))
    [group] = solution.plan.groups
    assert (study.life_stress.slope_sd, group.units, group.end) == (None, 30, 1500)
    assert 110 < group.profile.stresses[0][0] < 130
    assert assess(solution).characteristics.factors[0.5] < 3


@pytest.mark.parametrize("sd", [0, 0.1])
def test_what_cannot_be_measured_in_the_time_stays_assumed(sd):
    data = load_data(FILES / "one-oven.csv")
    follow_up = plan_follow_up(analysed(data, use=90, slope=0.8, sd=sd), "constant")
    line = follow_up.study.life_stress
    assert (line.slope, line.slope_sd, assess(follow_up.solution).verdict) == (0.8, sd, "good")
    if not sd:
        study = longer_test(follow_up.without_assumption).study
        assert (study.life_stress.slope_sd, assess(solve(study)).verdict) == (None, "good")


@pytest.mark.parametrize("kind", ["type_i", "constant"])
@pytest.mark.parametrize("with_study", [False, True])
def test_the_next_test_is_checked_at_the_readouts_of_the_last(kind, with_study):
    last = capacitor(units=200, test=TESTS["readouts"])
    data = replace(simulated_data(solve(last), 1), study=last if with_study else None)
    study, solution, *_ = plan_follow_up(analysed(data), kind)
    assert study.test.readout_times == last.test.readout_times
    assert solution.summary.value == solve(study).summary.value


def test_after_one_shot_results_the_next_test_destroys_its_units_too():
    analysis = analysed(simulated_data(solve(capacitor(units=400, test=TESTS["one_shot"])), 1))
    for kind in ("one_shot", "constant"):
        assert all(
            group.is_destructive for group in plan_follow_up(analysis, kind).solution.plan.groups
        )


def test_a_plan_from_several_failure_modes_says_that_it_pools_them():
    for data, is_pooled in (
        (load_data(FILES / "two-modes.csv"), True),
        (simulated_data(solve(capacitor()), 1), False),
    ):
        findings = plan_follow_up(analysed(data, use=55), "constant").findings
        assert ("follow_up_pools_modes" in [finding.code for finding in findings]) == is_pooled
