"""Verdicts, odds and remedies."""

import re
from functools import partial

import numpy as np
import pytest

from ssalt_core import Study, advise, grid, plan, simulate
from ssalt_core.advice import remedies, sizing, trials
from ssalt_core.advice.verdict import RANKS, assessed
from ssalt_core.bundled import examples
from ssalt_core.inference import outcomes
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.planning import kept
from ssalt_core.planning.plan import solve
from ssalt_core.planning.solution import fixed
from ssalt_core.presentation.plans import instruction, sizing_sentences, verdicts
from tests.helpers import TESTS, capacitor, modules, ssalt, ssalt_json, written

PLANNED = {"test.change_times": [885.34]}


@pytest.mark.parametrize(
    ("criterion", "target"),
    [
        ({"kind": "quantile", "probability": 0.1}, {"precision_factor": 2}),
        ({"kind": "quantile", "probability": 0.1}, {"at_least": 1000, "confidence": 0.9}),
        ({"kind": "reliability", "time": 1000}, {"at_least": 0.9, "confidence": 0.9}),
    ],
)
def test_the_units_for_a_chance_hold_in_other_simulated_tests(criterion, target):
    study = capacitor(criterion=criterion, target=target)
    half, most = (plan(study.changed({"target.chance": c})).units_needed for c in (0.5, 0.8))
    for units, chance in ((half, 0.5), (most, 0.8)):
        found = simulate(study.changed({"units": units}), 4000, seed=7).chance_of_target
        assert found == pytest.approx(chance, abs=0.05)
    if "precision_factor" in target:
        assert plan(study).units_needed == 61 < half  # without a chance, the large-sample figure


def test_large_tests_get_their_odds_from_theory():
    study = capacitor(units=12_000, target={"at_least": 1700, "confidence": 0.9, "chance": 0.8})
    found, simulated = assessed(study).odds, simulate(study, 300)
    assert found.chance == pytest.approx(simulated.chance_of_target, abs=0.07)
    assert found.factors[0.9] == pytest.approx(simulated.precision_factors["0.9"], rel=2e-3)


@pytest.mark.parametrize(
    ("share", "counts", "lost", "median"),
    [(0.3, None, 0, 2.02), (0.3, True, 0, 2.02), (0.99, None, 0.2, 4.1), (0.99, True, 0, 1.54)],
)
def test_changing_at_a_failure_count(share, counts, lost, median):
    changes = {"life_stress.points.0.probability": share, "test.change_after_failures": counts}
    study = capacitor(PLANNED | changes)
    assert plan(study).design.get("change_after_failures") == (counts and [37])
    solution = solve(study)
    each, problem = outcomes.simulated(solution, 8000, 1)[0], solution.problem
    coordinates = Coordinates(problem.model, problem.parameters)
    errors = outcomes.standard_errors(
        "quantile", problem.question, coordinates, each.points, each.covariance
    )
    wald = np.where(each.found, np.exp(1.96 * errors), np.inf)
    assert 1 - each.found.mean() == pytest.approx(lost, abs=0.015)
    assert np.median(wald) == pytest.approx(median, rel=0.04 if lost else 0.015)


@pytest.mark.parametrize("readouts", [None, [100, 200, 300, 450, 600, 700, 800, 1000]])
def test_large_tests_change_when_the_count_is_expected(readouts):
    test = TESTS["type_i"] | {"change_times": [700, 900], "readout_times": readouts}
    study = capacitor(
        {"life_stress.points.0.probability": 0.95},
        stresses=[105, 110, 120],
        units=3000,
        test=test | {"change_after_failures": [900, 2300]},
    )
    result = simulate(study, 800)
    assert abs(result.value - result.planned_value) < 3 * result.monte_carlo_errors["value"]
    assert result.planned_value != pytest.approx(plan(study.changed({"test": test})).value, 0.05)


def test_a_hopeless_test_is_never_an_order(tmp_path):
    file = written(tmp_path, modules())
    for command in ("plan", "advise"):
        said = " ".join(ssalt(command, file).stdout.split()).split("What would help")[0]
        assert said.split(": ", 1)[0].count("This test cannot answer your question") == 1
        assert "Run " not in said
        assert "45 units at 150 °C for 1,204 h" in said
    [found] = ssalt_json("advise", file)
    assert found == advise(modules()).to_dict()
    assert found["verdict"] == "hopeless"
    texts = {each["kind"]: each["text"] for each in reversed(found["remedies"])}
    assert "Run 45 units at 175 °C until 1,344 h. Expect about 15 failures." in texts["known_slope"]
    assert re.search("for 240 h.*5 years.*90% confidence.*56%", texts["demonstration"])


def assert_remedies_hold(study):
    found = advise(study)
    assert found.verdict != "good" or not found.remedies
    for remedy in found.remedies:
        again = assessed(Study.from_dict(remedy.to_dict()["study"]))
        assert RANKS[found.verdict] < again.rank == RANKS[remedy.verdict]
        assert instruction.instruction(again.solution) in remedy.text
        assert verdicts.summary(again.solution).odds in remedy.text
        assert remedy.study.units <= 10 * study.units
        assert again.solution.length <= 10.001 * solve(study).length or remedy.kind != "length"
    return found


def test_the_same_study_always_gets_the_same_advice():
    study = capacitor(units=30, target={"precision_factor": 2, "chance": 0.8})
    found = assert_remedies_hold(study)
    assert {"units", "known_slope", "demonstration"} <= {r.kind for r in found.remedies}
    kept.forget()
    assert advise(study) == found


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "good"),
        ({"target": {"precision_factor": 2}}, "short"),
        ({"target": {"precision_factor": 2}, "units": 61}, "short"),  # enough for Wald's interval
        ({"target": {"precision_factor": 2}, "units": 90}, "good"),
        ({"target": {"precision_factor": 2, "chance": 0.8}, "units": 90}, "short"),
        ({"target": {"at_least": 5000}}, "short"),
        ({"units": 4}, "hopeless"),
        ({"use_stress": 20}, "hopeless"),
        ({"stresses": [120, 120]}, "hopeless"),
    ],
)
def test_verdicts(changes, verdict):
    assert assessed(capacitor(changes)).verdict == verdict


def test_a_reliability_gets_a_lower_bound_and_no_margin():
    study = examples()["igniter"].changed(
        {"units": 120, "use_stress": 25, "criterion.time": 131_490}
    )
    said = " ".join(advise(study.changed({"target": None, "life_stress.slope_sd": 0})).text)
    assert re.search(r"half of such tests will show reliability .* above \d", said)
    assert "±" not in said


@pytest.mark.parametrize("name", [n for n, s in examples().items() if "illustrative" in s.title])
def test_the_engineering_examples_open_on_a_good_verdict(name):
    found = advise(examples()[name])
    assert (found.verdict, found.warnings) == ("good", [])


def test_half_the_length_and_the_shortest_test():
    study = capacitor(units=100, target={"precision_factor": 2, "chance": 0.8})
    half, shortest = sizing_sentences.length_sentences(solve(study))
    needed = plan(study.changed({"test.end_time": 500})).units_needed
    assert f"needs {needed} units" in half
    length = float(re.search(r"lasts ([\d,]+) h", shortest)[1].replace(",", ""))
    verdicts = [
        assessed(study.changed({"test.end_time": part * length})).verdict for part in (0.9, 1)
    ]
    assert verdicts == ["short", "good"]


def test_the_cheapest_test_meets_the_target_with_its_chance():
    costs = {"per_unit": 100, "per_time": 5}
    study = capacitor(target={"precision_factor": 2, "chance": 0.8}, costs=costs)
    buy = sizing.best_buy(solve(study), study.costs)
    assert assessed(buy.solution.study).verdict == "good"
    assert buy.cost == pytest.approx(100 * buy.solution.study.units + 5 * buy.solution.length)
    assert buy.cost < 100 * plan(study).units_needed + 5 * 1000


def test_given_failure_counts_stay_as_they_are_when_the_units_vary():
    study = capacitor({"test.change_after_failures": [10], "target": {"precision_factor": 2.6}})
    answer = plan(study)
    assert "brings the change forward from 885 h" in answer.warnings[0]
    enough, too_few = (plan(study.changed({"units": answer.units_needed - n})) for n in (0, 1))
    assert enough.precision_factor <= 2.6 < too_few.precision_factor
    own = grid(fixed(answer), {"units": (320, 320, 1)}).own_value[0]
    assert own == pytest.approx(plan(fixed(answer).changed({"units": 320})).value)


def test_a_large_test_with_a_sparse_group_is_still_simulated():
    test = TESTS["constant"] | {"allocation": [0.0005, 0.9995]}
    assert assessed(capacitor(test=test, units=7655)).odds.no_estimate > 0.1


@pytest.mark.parametrize(
    ("changes", "label"),
    [
        ({"test.change_times": [300], "target": {"precision_factor": 2.6}}, "Use the best plan"),
        (
            {"life_stress.slope_sd": 0, "stresses": [135], "test": TESTS["free_one_shot"]},
            "Spread the units evenly",
        ),
    ],
)
def test_where_the_design_is_at_fault_another_design_comes_first(changes, label):
    first = assert_remedies_hold(capacitor(changes)).remedies[0]
    assert (first.label, first.verdict) == (label, "good")


def test_a_test_that_often_tells_nothing_is_no_plain_order():
    found = advise(modules({"life_stress.slope_sd": 0, "stresses": [175], "test.end_time": 560}))
    assert (found.verdict, found.text[0]) == ("good", "This test is a gamble.")


def test_proving_95_percent_at_five_years():
    study = modules(
        stresses=[175],
        test={"kind": "demonstration"},
        criterion={"kind": "reliability", "time": 43_830},
        target={"at_least": 0.95, "confidence": 0.9},
    )
    answer, found = plan(study), assert_remedies_hold(study)
    assert (round(answer.design["end_time"]), round(answer.chance_of_passing, 2)) == (343, 0.31)
    assert plan(fixed(answer)).units_needed == 45
    assert simulate(study, 20_000).chance_of_target == pytest.approx(0.31, abs=0.015)
    assert {remedy.kind for remedy in found.remedies} == {"length", "units"}
    assert all(plan(remedy.study).chance_of_passing >= 0.8 for remedy in found.remedies)


def test_a_latest_end_that_comes_first_is_said_to():
    study = capacitor({"test": {"kind": "type_i", "end_time": 1000, "stop_after_failures": 59}})
    assert "reach the latest end before the 59th failure" in " ".join(advise(study).text)


def test_a_test_that_ends_at_a_count_stands_for_the_age_at_which_so_many_fail():
    counts = {"change_after_failures": [20], "change_times": [None], "stop_after_failures": 30}
    study = capacitor({"test": {"kind": "type_i", "end_time": 9000, **counts}})
    median = 1000 * (np.log(2) / -np.log(0.7)) ** 0.5 * np.exp(8123 * (1 / 358.15 - 1 / 378.15))
    [age] = re.findall(r"stands for ([\d,]+) h", " ".join(advise(study).text))
    assert float(age.replace(",", "")) == pytest.approx(median, rel=0.03)


@pytest.mark.parametrize("units", [12, 40, 75])
def test_the_leading_remedies_are_the_best_of_all(units):
    now = assessed(examples()["capacitor"].changed({"units": units}))
    best = remedies.ranked(remedies.leading(now, partial(remedies.changes, now)))[:3]
    every = remedies.ranked(c for kind in remedies.kinds(now) for c in remedies.changes(now, kind))
    assert best
    assert [change.study for change in best] == [change.study for change in every[: len(best)]]
    assert (
        len(best) == 3 or every[len(best) :] == [] or every[len(best)].order[0] > best[0].order[0]
    )


def test_an_aimed_search_ends_near_the_least_after_few_simulations():
    now = assessed(examples()["capacitor"].changed({"units": 60}))
    lengths, tried = trials.round_values(1000, 10_000), []

    def judge(length):
        tried.append(length)
        return sizing.at_length(now.solution, length)

    def is_good(other):
        return other.verdict == "good"

    aimed = trials.first_that(lengths, judge, is_good, sizing.aim_over(lengths, now))
    assert len(tried) <= 3
    least = trials.first_that(lengths, judge, is_good)
    assert 1 <= aimed.solution.length / least.solution.length <= 1.1


def test_a_longer_test_is_still_checked_weekly():
    test = {"test.end_time": 1008, "test.readout_times": [168 * week for week in range(1, 7)]}
    longer = sizing.at_length(solve(capacitor(test)), 1700).solution.study
    assert longer.test.readout_times[:3] == (168, 336, 504)
    assert longer.test.readout_times[-1] == 1700


def test_a_kept_simulation_serves_any_title_and_no_other_test():
    found = assessed(capacitor(title="One")).odds
    assert assessed(capacitor(title="Another")).odds is found
    assert assessed(capacitor({"life.shape": 2.01}, title="One")).odds != found
