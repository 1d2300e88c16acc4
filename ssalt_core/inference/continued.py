"""Simulated tests that build on results in hand."""

from collections.abc import Sequence

import numpy as np

from ssalt_core import limits
from ssalt_core.inference import bootstrap
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment, Random
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.sample import Sample
from ssalt_core.model import LifeModel
from ssalt_core.planning import Group


class Continued(Experiment):
    """Every run has the same results from before, beside its own."""

    def __init__(self, model: LifeModel, groups: Sequence[Group], before: LifeData) -> None:
        super().__init__(model, groups)
        self.before = Sample.of(before)
        self.size += self.before.size

    def run(self, tests: int, random: Random, fitted_in: Coordinates | None = None) -> Sample:
        return super().run(tests, random, fitted_in).beside(self._before(tests, random))

    def _before(self, tests: int, random: Random) -> Sample:
        return self.before.take(np.zeros(tests, np.intp))


class Repeated(Continued):
    """Every run repeats the earlier test too, as the final fit does to calibrate its limits."""

    def __init__(self, model: LifeModel, groups: Sequence[Group], before: LifeData) -> None:
        super().__init__(model, groups, before)
        each = (bootstrap.groups_of(before, own, rows) for _, own, rows in before.by_profile)
        self.earlier = [group for groups in each for group in groups]
        self.size += 5 * len(self.earlier) * (len(self.earlier) > limits.GROUPS)

    def _before(self, tests: int, random: Random) -> Sample:
        return Experiment(self.model, self.earlier).run(tests, random)


def experiment(
    model: LifeModel, groups: Sequence[Group], before: LifeData | None, repeated: bool = False
) -> Experiment:
    if before is None or not before.last_seen.any():
        return Experiment(model, groups)
    return (Repeated if repeated else Continued)(model, groups, before)
