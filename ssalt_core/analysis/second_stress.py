"""After a test at one stress: a test at a milder one, with which the slope can be measured."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import quietly
from ssalt_core.planning import criteria, precision
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study.study import Study, conditions_of, use_of

STRETCHES = (1, 1.5, 2, 3, 4, 6, 10)
"""The lengths that are tried, as multiples of the first test's."""
_USEFUL = 4.0  # a precision factor
_FAILURES = 8  # with fewer in the second test, large-sample theory promises too much


class SecondTest(NamedTuple):
    stress: float
    length: float
    failures: float
    factor: float
    """The typical precision of both tests fitted together, by large-sample theory."""


@quietly
def second_test(first: Study, length: float) -> SecondTest | None:
    """The shortest useful one with as many units. `first` has one factor, at one level."""
    [use], [[tested]] = use_of(first), conditions_of(first)
    stresses = np.unique([float(f"{s:.3g}") for s in np.linspace(use, tested, 41)[1:-1]])
    both = first.changed(
        {
            "stresses": [(use + tested) / 2, tested],
            "life_stress.slope_sd": None,
            "units": 2 * first.units,
            "test": {"kind": "constant", "end_time": length},
        }
    )
    scheme, (milder, harsher) = scheme_of(both), np.eye(2)[:, :, None, None] / 2
    before = scheme.observe(Problem.of(both, {"stresses.0": stresses}), harsher)
    for stretch in STRETCHES:
        longer = float(f"{stretch * length:.{2 if stretch > 1 else 12}g}")
        problem = Problem.of(both.changed({"test.end_time": longer}), {"stresses.0": stresses})
        now = scheme.observe(problem, milder)
        loss = criteria.loss(problem, before.information + now.information)[0]
        factors = precision.typical(problem, criteria.value(problem, loss))[1]
        failures = both.units * now.failures[0, 0]
        factors = np.where((failures >= _FAILURES) & (factors <= _USEFUL), factors, np.inf)
        if np.isfinite(factors[best := factors.argmin()]):
            return SecondTest(float(stresses[best]), longer, failures[best], factors[best])
    return None
