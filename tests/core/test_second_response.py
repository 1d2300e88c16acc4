"""Planning, simulation, fitting and calibration serve a response that they have never heard of."""

import numpy as np
import pytest
from scipy import stats

from ssalt_core import responses
from ssalt_core.base.context import clear_cache
from ssalt_core.inference.estimation import maximum_likelihood
from ssalt_core.inference.intervals import intervals
from ssalt_core.inference.parameterisation import Parameterisation
from ssalt_core.inference.simulation import run_simulation
from ssalt_core.inference.simulator import Simulator
from ssalt_core.model.estimands import Coefficient
from ssalt_core.planning.solver import solve
from ssalt_core.study.study import Study
from tests.core.drift_model import DRIFT, POWER, DriftData

FIELDS = {
    "life": {"distribution": "lognormal", "shape": 0.3},
    "life_stress": {
        "relation": "arrhenius",
        "slope": 0.6,
        "points": [{"stress": 125, "scale": 2000}],
    },
    "use_stress": 55,
    "stresses": [85, 85, 125, 125],
    "units": 400,
    "criterion": {"kind": "quantile", "probability": 0.1},
    "test": {"kind": "constant", "inspection_times": [100, 1000, 100, 1000]},
}
EQUAL_SHARES = {"test.allocation": [0.25] * 4}


@pytest.fixture(autouse=True)
def drift(monkeypatch):
    monkeypatch.setitem(responses.RESPONSES, "life", DRIFT)
    clear_cache()
    yield
    clear_cache()


def test_no_allocation_beats_the_optimal_one():
    study = Study.from_dict(FIELDS)
    best = solve(study).summary
    assert best.status == "optimal"
    values = [
        solve(study.changed({"test.allocation": shares.tolist()})).summary.value
        for shares in np.random.default_rng(1).dirichlet(np.ones(4), 12)
    ]
    assert best.value < min(values)


def test_simulated_tests_scatter_as_the_information_says():
    simulation = run_simulation(solve(Study.from_dict(FIELDS).changed(EQUAL_SHARES)), 1500, 1)
    errors = simulation.monte_carlo_errors
    assert simulation.no_estimate == 0
    assert simulation.value == pytest.approx(simulation.planned_value, abs=3 * errors["value"])
    assert simulation.coverage == pytest.approx(0.95, abs=3 * errors["coverage"])
    assert simulation.parameters["power"]["true"] == POWER


def test_calibration_widens_the_interval_of_a_small_test_to_students():
    """The model is a normal regression with three coefficients, of which the power is one."""
    solution = solve(Study.from_dict(FIELDS).changed(EQUAL_SHARES | {"units": 12}))
    model, plan = solution.problem.model, solution.plan
    data = DriftData(Simulator(model, plan).run(1, np.random.default_rng(2)), plan)
    fit = maximum_likelihood(data, Parameterisation(model, solution.problem.parameters))

    power = Coefficient.positive("power")
    [calibrated], [profile] = (
        intervals(fit, [power], method) for method in ("calibrated", "profile")
    )
    error = fit.model.sigma.item() * np.sqrt(12 / 9) / (np.sqrt(12) * np.log(10) / 2)
    exact = 2 * stats.t.ppf(0.975, 9) * error
    assert calibrated.upper - calibrated.lower == pytest.approx(exact, rel=0.05)
    assert profile.upper - profile.lower < 0.85 * exact
