import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssalt_core import InputError, fit, load_data
from ssalt_core.advice.verdict import assess
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.intervals import Interval
from ssalt_core.inference.next_test import physical
from ssalt_core.inference.runs import one_test
from ssalt_core.planning.plan import solve
from ssalt_core.presentation.documents.spreadsheets import data_csv
from ssalt_core.presentation.fits.fit_answer import answer
from ssalt_core.presentation.fits.fit_next import beyond_a_repeat, planned
from ssalt_core.presentation.fits.fit_results import Request
from tests.core.data_files import FILES
from tests.helpers import ROOT, TESTS, capacitor


def answered(data, relations=("arrhenius",), use=(85,), **assumed):
    return answer(estimate(data, "weibull", relations, use, **assumed), Request(confidence=0.9))


@pytest.mark.parametrize("kind", ["type_i", "constant"])
def test_the_next_test_carries_the_estimates_and_the_intervals_that_were_shown(kind):
    found = answered(one_test(solve(capacitor(units=120)), 1))
    study, solution, _ = planned(found, kind)
    for path, key in (("life_stress.slope", "slope"), ("life.shape", "shape")):
        assert study.robust.ranges[path] == pytest.approx(found.results[key].interval[1:], 1e-3)
    assert solution.problem.model.log_scale((85,)) == pytest.approx(
        found.fitted.model.log_scale((85,)), abs=2e-3
    )


@pytest.mark.parametrize("kind", ["progressive", "partially_accelerated"])
def test_the_next_test_is_worth_running_and_no_longer_than_the_last(kind):
    found = answered(load_data(FILES / "two-modes.csv"), use=(55,))
    solution = planned(found, kind).solution
    assert (assess(solution).verdict, solution.groups[0].end <= 2000) == ("good", True)


def test_a_range_stays_physical():
    assert physical(Interval(0.6, -0.05, 1.21)) == (0.12, 1.21)
    assert physical(Interval(-2.0, -float("inf"), 0.5)) == (-10, -0.4)
    rising = pd.DataFrame({"time": [5, 9, 50, 90], "temp": [100, 100, 120, 120]})
    with pytest.raises(InputError, match="not above zero"):
        planned(answered(load_data(rising, layout="units")), "type_i")


@pytest.mark.parametrize(
    ("file", "model", "stresses"),
    [
        (FILES / "one-oven.csv", {"use": (90,), "slopes": [0.8]}, 1),
        (FILES / "one-oven.csv", {"use": (90,), "slopes": [0.8], "slope_sds": [0.1]}, 1),
        (ROOT / "examples/humidity.csv", {"relations": ("arrhenius", "power"), "use": (30, 60)}, 3),
    ],
)
def test_the_next_test_keeps_the_factors_and_what_was_assumed(file, model, stresses):
    study, solution, _ = planned(answered(load_data(file), **model), "constant")
    assert (len(study.stresses), assess(solution).verdict) == (stresses, "good")
    assert (
        study.life_stress.slope_sd == model.get("slope_sds", [0 if "slopes" in model else None])[0]
    )


def test_a_repeat_that_would_be_hopeless_is_not_what_is_offered():
    _, solution, notes = planned(
        answered(load_data(FILES / "two-modes.csv").take(slice(0, None, 6)), use=(-40,)), "constant"
    )
    assert "could not answer your question" in " ".join(notes)
    assert assess(solution).verdict == "good"


def test_the_second_oven_and_the_first_together_measure_the_slope_as_promised():
    found = answered(load_data(FILES / "one-oven.csv"), use=(90,), slopes=(0.8,))
    repeat = planned(found, "constant").solution
    text, second = beyond_a_repeat(found, repeat)
    assert "repeats your last test" in text
    assert 90 < second.stresses[0] < 175
    plans, factors = [repeat, solve(second)], []
    for seed in range(0, 120, 2):
        tests = (one_test(each, seed + i) for i, each in enumerate(plans))
        both = pd.concat(pd.read_csv(io.StringIO(data_csv(each))) for each in tests)
        life = fit(load_data(both), "weibull", "arrhenius", 90, interval="wald").estimates["b_life"]
        factors.append(life["upper"] / life["estimate"])
    promised = float(re.search(r"factor of about ([\d.]+),", text)[1])
    assert np.median(factors) == pytest.approx(promised, rel=0.15)


def test_a_test_at_several_stresses_is_no_repeat():
    found = answered(load_data(FILES / "two-modes.csv"), use=(55,), slopes=(0.5,))
    assert beyond_a_repeat(found, planned(found, "constant").solution) is None


def test_a_larger_next_test_does_not_stand_in_for_the_last():
    found = answered(load_data(FILES / "one-oven.csv"), use=(90,), slopes=(0.8,))
    assert (
        beyond_a_repeat(found, solve(planned(found, "constant").study.changed({"units": 450})))
        is None
    )


@pytest.mark.parametrize("kind", ["type_i", "constant"])
@pytest.mark.parametrize("with_study", [False, True])
def test_the_next_test_is_checked_at_the_readouts_of_the_last(kind, with_study):
    last = capacitor(units=200, test=TESTS["readouts"])
    data = replace(one_test(solve(last), 1), study=last if with_study else None)
    study, solution, _ = planned(answered(data), kind)
    assert study.test.readout_times == last.test.readout_times
    assert solution.plan.value == solve(study).plan.value


def test_after_one_shot_results_the_next_test_destroys_its_units_too():
    found = answered(one_test(solve(capacitor(units=400, test=TESTS["one_shot"])), 1))
    for kind in ("one_shot", "constant"):
        assert all(group.destructive for group in planned(found, kind).solution.groups)
