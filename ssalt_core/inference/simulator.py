"""The one simulator: it runs a test plan many times under a model, ready to be fitted.

The probability of meeting a target, the bootstrap, the calibration of intervals, the checks of a
model and the outlook of a running test all get their runs here.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ssalt_core.base import limits
from ssalt_core.base.arrays import quietly
from ssalt_core.base.errors import InputError
from ssalt_core.inference.likelihood import Likelihood
from ssalt_core.inference.parameterisation import Parameterisation
from ssalt_core.model.response import Data, ResponseModel, Sample
from ssalt_core.model.test_plan import TestPlan

_USUAL_RUNS, _FEWEST_RUNS, _SMALL_TEST = 1000, 200, 20
"""A test of the small size, which is about its failures, gets the usual runs. That gives a
probability to about 1.5 points. Larger tests vary less and cost more, so they get fewer."""
_COST_OF_A_GROUP = 5
"""In numbers, for repeating an earlier test that has more groups than any plan."""


@dataclass(frozen=True)
class Simulator:
    """A plan, and the truth under which it is run."""

    model: ResponseModel
    """One model for all the runs, or a batch with one for each."""
    plan: TestPlan
    history: Data | None = None
    """Results that are already in hand. Every run is fitted together with them."""
    repeats_history: bool = False
    """Whether each run draws those anew, as the bootstrap of the final fit will."""

    @cached_property
    def size(self) -> int:
        """Roughly how many numbers one run takes."""
        size = self.model.numbers_per_test(self.plan)
        if not self._has_history:
            return size
        assert self.history
        groups = len(self.history.plan.groups) if self.repeats_history else 0
        many_groups = _COST_OF_A_GROUP * groups if groups > limits.GROUPS else 0
        return size + self.history.sample.size + many_groups

    @cached_property
    def _has_history(self) -> bool:
        return self.history is not None and bool(self.history.sample.durations().any())

    @property
    def usual_runs(self) -> int:
        """How many runs give a figure for a page."""
        runs = _USUAL_RUNS * (_SMALL_TEST / self.size) ** 0.6
        return int(np.clip(runs, _FEWEST_RUNS, _USUAL_RUNS))

    def most_runs(self, rows: int = limits.SIMULATED_ROWS) -> int:
        """How many runs stay within a limit on their total size."""
        return min(rows // self.size, limits.RUNS)

    def take(self, runs: slice) -> "Simulator":
        """With the models of those runs, if each has its own."""
        return self if self.model.level.size == 1 else replace(self, model=self.model.take(runs))

    @quietly
    def run(self, runs: int, random: Generator) -> Sample:
        """The results of so many runs, without the history."""
        return self.model.simulate(self.plan, runs, random)

    @quietly
    def likelihood(
        self, runs: int, random: Generator, parameterisation: Parameterisation
    ) -> Likelihood:
        """The likelihoods of so many runs, each with the history.

        Under one true model, the centre of each run's prior is drawn about the truth, with the
        prior's own spread: a prior is evidence too, and as fallible as it claims to be. Where each
        run has its own model, those were drawn from the prior, so its centre stays.
        """
        sample, shift = self.run(runs, random), None
        if parameterisation.parameters.has_prior and self.model.level.size == 1:
            precision = parameterisation.precision
            sds = np.where(precision > 0, precision, np.inf) ** -0.5
            truth, centre = map(parameterisation.points, (self.model, parameterisation.template))
            shift = truth - centre + sds * random.standard_normal((runs, len(sds)))
        if self.history and self._has_history:
            if self.repeats_history and self.history.plan:
                sample = sample.joined(self.model.simulate(self.history.plan, runs, random))
            else:
                sample = sample.joined(self.history.sample.repeated(runs))
        return Likelihood(sample, parameterisation, shift)


def checked_simulator(model: ResponseModel, plan: TestPlan) -> Simulator:
    """A simulator, or InputError if one run would be too large to hold."""
    if plan.occupied().failure_times(model) > limits.FAILURES_IN_A_RUN:
        raise InputError(
            f"A simulated test records at most {limits.FAILURES_IN_A_RUN:,} failure times. "
            "Use fewer units: with so many, the theory can be trusted."
        )
    return Simulator(model, plan)
