"""Chosen stresses against brute force: the best design at each of many other stresses."""

import numpy as np
import pytest

from ssalt_core import Study, plan
from ssalt_core.planning import effort, optimum
from ssalt_core.planning.open_stresses import stress_ranges, with_stresses_chosen
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.solver import solve
from tests.helpers import capacitor
from tests.random_studies import with_open_stresses


@pytest.mark.parametrize("seed", [*range(11), 12, 13, 14, 15, 18, 19, 20, 21])
def test_no_other_stresses_do_better(seed):
    study = with_open_stresses(seed, most=3)
    ranges, chosen = stress_ranges(study), Problem.of(with_stresses_chosen(study))
    count = 6 if effort.affordable(chosen, seconds=1) < 300 else 150
    random, others = np.random.default_rng(seed), {}
    for path, ends in ranges.items():
        low, high = sorted(ends)
        assert low <= chosen.values[path] <= high
        near = chosen.values[path] + random.normal(0, 0.03 * (high - low), count)
        others[path] = np.clip([*near, *random.uniform(low, high, count)], low, high)
    best = np.nanmin(optimum.optimise(Problem.of(study, others)).loss)
    assert optimum.optimise(chosen).loss < best + 5e-4


def test_rounding_keeps_a_floor_that_only_just_holds():
    study = capacitor({"test.min_failures_per_step": 24}, stresses=[None, 135])
    answer = plan(study)
    assert min(answer.expected_failures) >= 24 - 1e-6
    others = optimum.optimise(Problem.of(study, {"stresses.0": np.linspace(85, 135, 501)}))
    assert answer.value < 1.001 * np.exp(np.nanmin(others.loss))


def test_a_floor_that_no_stresses_meet_is_named_as_the_cause():
    refusal = solve(
        capacitor({"test.min_failures_per_step": 25}, stresses=[None, None, 135])
    ).refusal
    assert (refusal.code, refusal.figures["floor"]) == ("floor_out_of_reach", pytest.approx(25))


@pytest.mark.parametrize("kind", ["constant", "type_i"])
def test_wholly_open_conditions_tell_the_factors_apart(kind):
    """Conditions on one line through use would serve the criterion, but could not be fitted."""
    point = {"stress": [110, 85], "time": 1000, "probability": 0.9}
    data = capacitor().to_dict() | {
        "stress_unit": None,
        "life_stress": {
            "relation": ["arrhenius", "power"],
            "slope": [0.8, -2.7],
            "points": [point],
        },
        "use_stress": [30, 60],
        "stresses": [[None, None], [None, None], [110, 85]],
        "test": {"kind": kind, "end_time": 1000},
    }
    study = Study.from_dict(data)
    answer, corners = plan(study), plan(study.changed({"stresses.0.1": 85, "stresses.1.0": 110}))
    assert answer.value <= corners.value * 1.001
    assert np.linalg.eigvalsh(np.corrcoef(np.transpose(answer.stresses)))[0] > 1e-3
    assert min(answer.expected_failures) > 1


def test_where_every_stress_is_as_precise_the_harshest_is_chosen():
    test = {"kind": "type_i", "stop_after_failures": 8}
    study = capacitor({"life_stress.slope_sd": 0}, stresses=[None, 135], test=test)
    assert plan(study).stresses == [135]
