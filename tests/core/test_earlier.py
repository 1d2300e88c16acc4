"""The results of an earlier test count in every figure of a plan, and in the final fit."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from ssalt_core import InputError, Study, advise, fit, grid, load_data, plan, simulate
from ssalt_core.advice import earlier
from ssalt_core.api.earlier import counting
from ssalt_core.bundled import examples
from ssalt_core.inference.runs import one_test
from ssalt_core.planning import Problem, fixed, solve
from ssalt_core.presentation.documents.run_sheet import run_sheet
from ssalt_core.study import link
from tests.helpers import ROOT, TESTS, capacitor, ssalt, ssalt_json, written
from tests.technician import filled

FIRST = ROOT / "examples" / "first-oven.csv"
SECOND = examples()["second_oven"]


def test_each_unit_adds_the_integral_over_the_time_for_which_it_was_watched():
    rows = [[300, 300, 1], [720, 720, 1], [900, None, 5]]
    study = capacitor(earlier_results=[{"profile": "110@0,140@700", "rows": rows}])
    problem = Problem.of(study)
    x = np.ravel(problem.model.x([np.array([110, 140])]))
    start = np.ravel([problem.model.level, *problem.model.effects, problem.model.shape])

    def log_hazard(at, time):
        rates = np.exp(-at[0] - at[1] * x)
        used = rates[0] * min(time, 700) + rates[1] * max(time - 700, 0)
        return np.log(at[2] * rates[int(time > 700)]) + (at[2] - 1) * np.log(used)

    def term(time, i, j):
        v = [log_hazard(start + d, time) - log_hazard(start - d, time) for d in 1e-5 * np.eye(3)]
        watched = sum(units for seen, _, units in rows if seen > time)
        return watched * v[i] * v[j] / 4e-10 * np.exp(log_hazard(start, time))

    exact = [
        [quad(term, 0, 900, (i, j), points=[300, 700, 720])[0] for i in range(3)] for j in range(3)
    ]
    assert 60 * problem.in_hand[..., 0] == pytest.approx(np.array(exact), rel=2e-3)


@pytest.mark.parametrize("test", ["type_i", "readouts", "one_shot"])
def test_the_same_test_once_before_halves_the_variance(test):
    first = solve(capacitor(units=1900, test=TESTS[test]))
    again = plan(fixed(first.plan), data=one_test(first, 1))
    assert again.value == pytest.approx(first.plan.value / 2, rel=0.02)


def test_an_earlier_test_of_no_units_changes_nothing(tmp_path):
    study = written(tmp_path, capacitor(target={"precision_factor": 2}))
    own = ssalt_json("simulate", study, "--runs", 50)
    for rows in ("", "500,running,0,120\n", "0,running,5,120\n"):
        (tmp_path / "none.csv").write_text(f"time,status,count,stress\n{rows}")
        assert ssalt_json("simulate", study, "--runs", 50, "--data", tmp_path / "none.csv") == own


def test_one_oven_measures_the_slope_beside_an_earlier_one(tmp_path):
    alone = SECOND.to_dict() | {"earlier_results": None, "stresses": [120]}
    file = written(tmp_path, alone)
    assert "single stress" in ssalt("plan", file).stderr
    [found] = ssalt_json("plan", file, "--data", FIRST)
    assert found["value"] == plan(alone, data=load_data(FIRST)).value
    assert all(count in found["assumptions"][0] for count in ("30 units", "18 failures"))
    assert ssalt("report", file, "--data", FIRST, "-o", tmp_path / "r.html").exit_code == 0
    assert "earlier test" in (tmp_path / "r.html").read_text("utf-8")


def test_the_odds_are_those_of_both_tests_fitted_together():
    solution, first = solve(SECOND), pd.read_csv(FIRST)
    [[stress]], factors = solution.groups[0].profile.stresses, []
    scale, random = np.exp(solution.problem.model.log_scale([stress])), np.random.default_rng(0)
    for _ in range(30):
        lives = scale * random.weibull(2.3, 30)
        columns = (np.minimum(lives, 1500), np.where(lives < 1500, "failed", "running"), 1, stress)
        both = pd.concat([first, pd.DataFrame(dict(zip(first.columns, columns, strict=True)))])
        asked = SECOND.changed({"earlier_results": None, "target": {"precision_factor": 2.8}})
        factors.append(fit(load_data(both), study=asked).meets_target)
    promised = simulate(SECOND.changed({"target": {"precision_factor": 2.8}}), 500).chance_of_target
    assert 0.3 < promised < 0.8
    assert np.mean(factors) == pytest.approx(promised, abs=0.2)


def test_cells_and_remedies_keep_the_earlier_test():
    cell = grid(SECOND, {"units": (60, 60, 1)}).value[0]
    assert cell == pytest.approx(plan(solve(SECOND).study.changed({"units": 60})).value, rel=1e-3)
    own = solve(SECOND).study.changed({"target": {"precision_factor": 2.2}})
    remedies = advise(own).remedies
    assert {"length", "known_slope"} <= {each.kind for each in remedies}
    assert all(each.study.earlier_results == SECOND.earlier_results for each in remedies)


def test_the_run_sheet_holds_them_and_a_link_does_not(tmp_path):
    solution = solve(SECOND)
    (sheet := tmp_path / "sheet.xlsx").write_bytes(
        filled(run_sheet(solution), one_test(solution, 1))
    )
    found = fit(load_data(sheet), interval="wald")
    assert (found.status, found.units) == ("ok", 60)
    assert "fitted_with_earlier" in [each["code"] for each in found.findings]
    assert counting(SECOND, load_data(sheet)).in_hand[1] == SECOND.in_hand[0]
    assert "earlier_results" not in link.from_token(link.to_token(SECOND)).to_dict()
    assert Study.from_dict(json.loads(SECOND.to_json())) == SECOND


@pytest.mark.parametrize("rows", [None, [[2000, None, 30]]])
def test_guesses_that_the_results_contradict_get_a_warning_and_the_fitted_values(rows):
    wrong = SECOND.changed(
        {"earlier_results.0.rows": rows} if rows else {"life_stress.points.0.scale": 2000}
    )
    [found, *_] = plan(wrong).findings
    assert (found["severity"], found["code"].startswith("guesses_")) == ("alarm", True)
    mended = earlier.refitted(solve(wrong))
    assert {
        "option": "life_stress.points.0.scale",
        "value": f"{mended.life_stress.points[0].scale:g}",
    } in found["actions"]
    assert earlier.findings(solve(mended)) == earlier.findings(solve(SECOND)) == []


def test_the_doubt_is_narrowed_by_what_the_results_rule_out():
    study = solve(SECOND).study.changed({"doubt": {"life": 10}})
    assert simulate(study, 200).with_doubt["no_estimate"] < 0.02


def test_results_in_other_units_or_too_many_are_refused():
    days = pd.DataFrame({"time (days)": [3, 9], "status": "failed", "temp": 150})
    with pytest.raises(InputError, match="Give both in one unit"):
        plan(capacitor(), data=load_data(days))
    many = pd.DataFrame({"time": np.arange(1, 2100), "status": "failed", "temp": 150})
    with pytest.raises(InputError, match="at most 2,000 different rows"):
        plan(capacitor(), data=load_data(many))
