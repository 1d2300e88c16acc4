"""The information equals the variance of simulated scores, computed here with SciPy alone."""

import numpy as np
import pytest
from scipy import stats

from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.planning.presets import preset_of
from ssalt_core.planning.problem import Problem
from tests.helpers import capacitor, life

SCIPY = {
    "exponential": lambda _: stats.expon(),
    "weibull": stats.weibull_min,
    "lognormal": stats.lognorm,
    "loglogistic": stats.fisk,
    "frechet": stats.invweibull,
    "lomax": stats.lomax,
}
X, CHANGES, END, UNITS = np.array([-1.0, 0.2, 1.0]), [1.0, 2.0], 3.0, 200_000
CHECKS = [0.6, 1.5, 2.0, 3.0]
TESTS = {
    "times": {"kind": "type_i", "change_times": CHANGES, "end_time": END},
    "readouts": {
        "kind": "type_i",
        "change_times": CHANGES,
        "end_time": END,
        "readout_times": CHECKS,
    },
    "withdrawals": {
        "kind": "progressive",
        "step_duration": 1.0,
        "removal": {"rule": "survivor_fraction", "amounts": [0.3, 0.5]},
    },
    "one_shot": {
        "kind": "one_shot",
        "change_times": CHANGES,
        "inspection_times": CHECKS,
        "allocation": [0.25] * 4,
    },
}


def exposure(theta, times):
    spent = np.clip(np.asarray(times)[:, None] - [0, *CHANGES], 0, [1, 1, np.inf])
    return spent @ np.exp(-theta[0] - theta[1] * X)


def log_likelihoods(name, theta, way, lives, random):
    family = SCIPY[name](theta[2])
    if way == "readouts":
        cells = np.diff(family.cdf(exposure(theta, CHECKS)), prepend=0, append=1)
        return np.log(cells)[np.searchsorted(CHECKS, lives)]
    if way == "one_shot":
        times = random.choice(CHECKS, len(lives))
        used = exposure(theta, times)
        return np.where(lives <= times, family.logcdf(used), family.logsf(used))
    stop = END if way == "times" else random.choice([1, 2, 3], len(lives), p=[0.3, 0.35, 0.35])
    used = exposure(theta, np.minimum(lives, stop))
    log_rate = -theta[0] - theta[1] * X[np.searchsorted(CHANGES, lives)]
    return np.where(lives <= stop, family.logpdf(used) + log_rate, family.logsf(used))


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("way", TESTS)
def test_information_is_the_variance_of_the_score(name, way):
    theta = np.array([0.5, -0.6, DISTRIBUTIONS[name].typical_shape])
    line = {"relation": "linear", "intercept": theta[0], "slope": theta[1]}
    study = capacitor(life=life(name), life_stress=line, stresses=list(X), test=TESTS[way])
    problem, preset = Problem.of(study), preset_of(study)
    with np.errstate(all="ignore"):
        information = preset.evaluate(problem, preset.given(problem)).information[..., 0, 0]

    knots = [0, *CHANGES, 1e9]
    used = SCIPY[name](theta[2]).rvs(UNITS, random_state=np.random.default_rng(1))
    lives = np.interp(used, exposure(theta, knots), knots)
    scores = []
    for step in 1e-6 * np.eye(3)[: len(information)]:
        up, down = (
            log_likelihoods(name, theta + sign * step, way, lives, np.random.default_rng(2))
            for sign in (1, -1)
        )
        scores.append((up - down) / 2e-6)
    products = np.array(scores)[:, None] * np.array(scores)
    error = products.std(axis=2) / np.sqrt(UNITS)
    assert (np.abs(products.mean(axis=2) - information) < 4.5 * error).all()
    assert (np.diag(error) < 0.03 * np.diag(information)).all()
