"""After a test at one stress: a test at a milder one, with which the slope can be measured."""

from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import (
    Problem,
    Solution,
    criteria,
    fixed,
    information,
    precision,
    scheme_of,
    solve,
    variants,
)
from ssalt_core.study.study import Study, conditions_of, use_of

STRETCHES = (1, 1.5, 2, 3, 4, 6, 10)
"""The lengths that are tried, as multiples of the first test's."""
_USEFUL = 4.0  # a precision factor
_FAILURES = 8  # with fewer in the second test, large-sample theory promises too much


class SecondTest(NamedTuple):
    study: Study
    failures: float
    factor: float
    """The typical precision of both tests fitted together, by large-sample theory."""


@quietly
def second_test(first: Solution) -> SecondTest | None:
    """The shortest useful one with as many units, observed in the same way as the `first`.

    That has one factor, at one level.
    """
    [use], [[tested]], units = use_of(first.study), conditions_of(first.study), first.study.units
    stresses = np.unique([float(f"{s:.3g}") for s in np.linspace(use, tested, 41)[1:-1]])

    both = {"stresses": [use, tested], "life_stress.slope_sd": None, "test": {"kind": "constant"}}
    problem = Problem.of(first.study.changed(both), {"stresses.0": stresses, "units": 2 * units})

    def seen(test: Solution, step: int) -> tuple[Array, Array]:
        """Its half of the information, and its failures, were it held at that stress."""
        assert test.design is not None
        groups = scheme_of(test.study).groups(test.problem, test.design).expected(test.problem)
        each = information.of_groups(problem, groups._replace(steps=np.array([[step]])))
        total = (each.information * groups.shares).sum(axis=2) / 2
        return total, units * (each.failures * groups.shares).sum(axis=(0, 1, 2))

    for stretch in STRETCHES:
        longer = float(f"{stretch * first.length:.{2 if stretch > 1 else 12}g}")
        study = variants.with_length(first, longer)
        if not study or not (second := solve(study, sized=False)).groups:
            continue
        (before, _), (now, failures) = seen(first, 1), seen(second, 0)
        factors = precision.typical(
            problem, criteria.value(problem, criteria.loss(problem, before + now)[0])
        )
        factors = np.where((failures >= _FAILURES) & (factors <= _USEFUL), factors, np.inf)
        if np.isfinite(factors[best := factors.argmin()]):
            study = fixed(second.plan).changed({"stresses": [float(stresses[best])]})
            return SecondTest(study, failures[best], factors[best])
    return None
