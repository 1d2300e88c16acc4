"""Answers that can be worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

from ssalt_core import plan
from ssalt_core.planning import plan_findings
from ssalt_core.planning.solution import with_design
from ssalt_core.planning.solver import solve
from ssalt_core.responses.life import withdrawals
from tests.helpers import TESTS, capacitor

LINE = {"relation": "linear", "points": [{"stress": 1, "scale": 100}, {"stress": 2, "scale": 20}]}


def exponential(test, kind="scale", use=0.0, **fields):
    base = {"life": {"distribution": "exponential"}, "life_stress": LINE, "stresses": [1, 2]}
    return capacitor(**base | fields, use_stress=use, criterion={"kind": kind}, test=test)


@pytest.mark.parametrize("reach", [0.25, 1, 4])
def test_uncensored_exponential_optimum(reach):
    answer = plan(exponential(TESTS["uncensored"], use=1 - reach))
    assert answer.design["change_times"] == pytest.approx([100 * math.log(2 + 1 / reach)], rel=1e-5)
    assert answer.value == pytest.approx((1 + 2 * reach) ** 2, rel=1e-9)


def test_censored_exponential_variance():
    first = -math.expm1(-0.4)
    second = (1 - first) * -math.expm1(-1)
    answer = plan(exponential({"kind": "type_i", "end_time": 60, "change_times": [40]}))
    assert answer.status == "given"
    assert answer.value == pytest.approx(4 / first + 1 / second, rel=1e-9)
    assert answer.expected_failures == pytest.approx([60 * first, 60 * second])


def test_hans_a_optimal_duration():
    test = {"kind": "progressive", "removal": {"rule": "survivor_fraction", "amounts": [0.2]}}
    expected = 20 * math.log((1 + 100 / 20) / (1 - 2 / (0.8 * 5)))
    assert plan(exponential(test, "trace")).design["step_duration"] == pytest.approx(expected, 1e-5)


def test_miller_and_nelson_identity():
    step = plan(exponential(TESTS["uncensored"], use=-0.7))
    constant = plan(exponential({"kind": "constant", "end_time": None}, use=-0.7))
    assert step.value == pytest.approx(constant.value, rel=1e-8)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("kind", ["mean", "determinant"])
def test_weibull_of_known_shape_one_is_exponential(test, kind):
    weibull = {"distribution": "weibull", "shape": 1, "shape_known": True}
    one, other = (
        plan(capacitor(life=life, test=TESTS[test], criterion={"kind": kind}))
        for life in (weibull, {"distribution": "exponential"})
    )
    assert one.value == pytest.approx(other.value, rel=1e-9)
    assert one.expected_failures == pytest.approx(other.expected_failures, rel=1e-4)


def test_without_a_floor_the_middle_steps_get_no_time():
    test = {"kind": "type_i", "end_time": 80}
    many, two = plan(exponential(test, stresses=[1, 1.3, 1.6, 2])), plan(exponential(test))
    assert many.value == pytest.approx(two.value, rel=1e-7)
    assert many.design["change_times"] == pytest.approx(two.design["change_times"] * 3, rel=1e-4)
    idle = plan_findings.of_solution(solve(many.study))[0]
    assert (idle.code, idle.figures["steps"]) == ("idle_steps", [2, 3])


def test_a_floor_holds_the_middle_steps_at_exactly_the_floor():
    test = {"kind": "type_i", "end_time": 80, "min_failures_per_step": 5}
    answer = plan(exponential(test, stresses=[1, 1.3, 1.6, 2]))
    assert answer.expected_failures[1:3] == pytest.approx([5, 5], rel=1e-6)
    assert min(answer.expected_failures) >= 5


def test_survivor_fractions_give_the_same_test_as_the_initial_fractions():
    rule = {"rule": "initial_fraction", "amounts": [0.1, 0.1]}
    initial = plan(exponential({"kind": "progressive", "removal": rule}, stresses=[1, 1.5, 2]))
    same = {"rule": "survivor_fraction", "amounts": initial.survivor_fractions}
    assert plan(with_design(initial).changed({"test.removal": same})).value == pytest.approx(
        initial.value
    )


def binomial_chain(units, counts, chances):
    states = np.arange(units + 1)
    on_test, expected = (states == units).astype(float), []
    for count, chance in zip(counts, chances, strict=True):
        survivors = stats.binom.pmf(states[:, None], states, chance) @ on_test
        on_test = np.bincount(np.maximum(states - count, 0), survivors, units + 1)
        expected.append(on_test @ states)
    return np.array(expected)


@pytest.mark.parametrize(
    ("units", "counts", "chances", "error"),
    [
        (12, [2, 3, 1], [0.7, 0.9, 0.5], 1e-12),
        (1000, [100, 40, 5], [0.2, 0.45, 0.999], 1e-9),
        (1500, [300], [0.2], 1e-9),
        # Beyond 1,000 units later steps are approximate; the docs promise a quarter of a unit.
        (1200, [100, 60, 5], [0.2, 0.45, 0.9], 0.25),
        (1200, [2, 1], [0.004, 0.5], 0.25),
    ],
)
def test_the_count_rule_follows_the_binomial_chain(units, counts, chances, error):
    surviving = np.cumprod(chances)[:, None, None]
    amounts = np.array(counts, float)[:, None, None]
    retained = withdrawals.retained("count", amounts, np.log(surviving), np.array([float(units)]))
    on_test = (retained[1:] * surviving).ravel() * units
    assert on_test == pytest.approx(binomial_chain(units, counts, chances), abs=error)


@pytest.mark.parametrize(
    "study",
    [
        capacitor(),
        capacitor(test=TESTS["count"] | {"removal": {"rule": "count", "amounts": [20]}}),
        capacitor({"test.min_failures_per_step": 25}, units=200),
        exponential(TESTS["survivor_fraction"] | {"conditional": True}, units=8),
    ],
    ids=["plain", "count", "floor", "conditional"],
)
def test_units_needed_is_the_fewest_that_meet_the_target(study):
    error = 0.9 if study.units == 8 else 0.36
    needed = plan(study.changed({"target.standard_error": error})).units_needed
    enough, fewer = (plan(study.changed({"units": units})) for units in (needed, needed - 1))
    assert enough.standard_error <= error
    assert fewer.status == "no_optimum" or fewer.standard_error > error
