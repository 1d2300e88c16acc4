"""A second response model, written against `ResponseModel` alone, for the tests of that interface.

Each unit is measured once, at its group's end. The logarithm of its drift is

    y = power · z + sigma · e,        e standard normal,

z being the log exposure. It has failed once y passes 0. The model is invented, and not a product.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_ndtr, ndtri

from ssalt_core.base.arrays import outer_squares, stack
from ssalt_core.inference.profile_likelihood import differentiated
from ssalt_core.model.parameters import LOG, Parameter
from ssalt_core.model.response import ResponseModel, Sample, UnitInformation
from ssalt_core.model.stress_profile import StackedProfiles
from ssalt_core.model.test_plan import TestPlan
from ssalt_core.responses import Response

POWER = 0.6


@dataclass(frozen=True)
class DriftSample(Sample):
    """Each group has a profile to itself. `total` and `squares` are the sums of y and of y²."""

    units: np.ndarray  # (group, 1)
    ends: np.ndarray  # (group, 1)
    total: np.ndarray  # (group, test)
    squares: np.ndarray  # (group, test)

    @property
    def size(self):
        return 2 * len(self.units)

    def take(self, tests):
        return replace(self, total=self.total[:, tests], squares=self.squares[:, tests])

    def joined(self, history):
        names = ("units", "ends", "total", "squares")
        arrays = (np.vstack([getattr(self, name), getattr(history, name)]) for name in names)
        return DriftSample(self.profiles.joined(history.profiles), *arrays)

    def failures(self):
        return np.full(self.total.shape[1], self.units.sum())

    def durations(self):
        return np.full(self.total.shape[1], self.ends.max())


@dataclass(frozen=True)
class DriftData:
    sample: DriftSample
    plan: TestPlan
    is_large = False

    def effective_size(self, slopes):
        return self.plan.units


@dataclass(frozen=True)
class DriftModel(ResponseModel):
    power: np.ndarray
    sigma: np.ndarray

    RESPONSE_PARAMETERS = (Parameter("power", LOG, runaway=10), Parameter("sigma", LOG, runaway=10))

    def information(self, plans, parameters):
        z, mean_x = plans.path.at(plans.end[None])
        of_mean = stack(-self.power, *(-self.power * mean_x), z, 0.0)[:, 0] / self.sigma
        matrix = outer_squares(of_mean)
        matrix[-1, -1] = 2 / self.sigma**2
        return UnitInformation(matrix, self.fraction_failed(z))

    def log_likelihood(self, sample, parameters):
        def value(points):
            values = self.values
            for entry, index in enumerate(parameters.free):
                values[index] = points[:, entry]
            model = self.with_values(values)
            mean = model._means(sample.profiles, sample.ends)
            squares = sample.squares - 2 * mean * sample.total + sample.units * mean**2
            return -(squares / (2 * model.sigma**2) + sample.units * np.log(model.sigma)).sum(
                axis=0
            )

        points = stack(*(self.values[index] for index in parameters.free)).T
        return differentiated(lambda shifted: np.array([*map(value, shifted)]), points)

    def simulate(self, plan, tests, random):
        groups = plan.occupied().groups
        profiles = StackedProfiles.of([group.profile for group in groups])
        units, ends = np.array([[[group.units], [group.end]] for group in groups]).swapaxes(0, 1)
        noise = random.standard_normal((len(groups), tests)) / np.sqrt(units)
        mean = self._means(profiles, ends) + self.sigma * noise
        scatter = 2 * self.sigma**2 * random.gamma((units - 1) / 2, size=noise.shape)
        return DriftSample(profiles, units, ends, units * mean, scatter + units * mean**2)

    def starting_values(self, data, parameters):
        level = np.log(data.sample.ends).mean() + np.arange(3.0)
        return self.with_values([level, *(value + 0 * level for value in self.values[1:])])

    def life_quantile(self, log_odds):
        return ndtri(expit(log_odds)) * self.sigma / self.power

    def log_reliability(self, z):
        return log_ndtr(-self.power * z / self.sigma)

    def _means(self, profiles, ends):
        return self.power * profiles.path(self).at(ends[None]).z[0]


def _declared(spec, plane, values):
    sigma = values["life.shape"]
    return DriftModel(plane.axes, plane.level, plane.effects, POWER + 0 * sigma, sigma)


DRIFT = Response(lambda spec: DriftModel.RESPONSE_PARAMETERS, _declared, lambda study: None)
"""It borrows a study's `life` section, whose shape stands for sigma."""
