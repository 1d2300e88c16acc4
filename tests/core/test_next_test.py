import pytest

from ssalt_core import plan
from ssalt_core.inference import simulation
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.next_test import next_study
from ssalt_core.planning.plan import solve
from tests.helpers import capacitor


@pytest.mark.parametrize(
    "kind", ["type_i", "partially_accelerated", "progressive", "one_shot", "constant"]
)
def test_the_next_test_carries_the_estimates_and_their_intervals(kind):
    fitted = estimate(simulation.one_test(solve(capacitor()), 1), "weibull", ["arrhenius"], (85,))
    study = next_study(fitted, kind, {"kind": "scale"}, 0.9)
    slope, error = fitted.fit.slope, fitted.fit.standard_errors["slope"]
    assert study.robust.ranges["life_stress.slope"] == pytest.approx(
        (slope - 1.645 * error, slope + 1.645 * error), 1e-3
    )
    assert solve(study).problem.model.log_scale((85,)) == pytest.approx(
        fitted.model.log_scale((85,)), abs=2e-3
    )
    assert plan(study).worst_efficiency > 0.2
