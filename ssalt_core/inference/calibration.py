"""Making a likelihood limit hold with few failures.

A limit lies where the signed root of the likelihood ratio, r, reaches a normal quantile. With few
failures r is not standard normal, so its mean and spread are taken from repeats of the test.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ssalt_core.arrays import Array
from ssalt_core.inference import profile
from ssalt_core.inference.draws import Experiment, Random
from ssalt_core.inference.likelihood import Coordinates, Surface, log_likelihood
from ssalt_core.inference.newton import Peaks, maximise
from ssalt_core.inference.sample import Sample
from ssalt_core.inference.targets import Target


class Calibration(NamedTuple):
    """Of r, which is positive where the estimate lies above the truth. By default, none."""

    mean: float = 0.0
    sd: float = 1.0

    def roots(self, tail: float) -> Array:
        """How far r must go for the lower limit and the upper, each with this chance beyond it."""
        return np.maximum(-ndtri(tail) * self.sd + np.array([self.mean, -self.mean]), 0.01)


def root_without_maximum(tail: float) -> float:
    """There is no estimate at which to repeat the test. The usual cause is a count of no failures,
    whose chance is the likelihood ratio itself; half of that chance is put in the tail."""
    return float(np.sqrt(-2 * np.log(2 * tail)))


class Repeats(NamedTuple):
    """Runs of a test, each fitted from its truth."""

    sample: Sample
    coordinates: Coordinates
    truths: Array
    peaks: Peaks
    at_truth: Surface

    @classmethod
    def of(
        cls,
        planned: Experiment,
        coordinates: Coordinates,
        runs: int,
        random: Random,
        rough: bool = True,
    ) -> "Repeats":
        """With a truth for each run, a slope's prior is the doubt that it was drawn from."""
        truths = coordinates.points(planned.model)
        sample = planned.run(runs, random, coordinates if planned.model.level.size == 1 else None)
        truths = np.broadcast_to(truths, (runs, coordinates.size))
        at_truth = log_likelihood(sample, coordinates, truths)
        peaks = maximise(sample, coordinates, truths, rough=rough, first=at_truth)
        return cls(sample, coordinates, truths, peaks, at_truth)

    def calibrations(self, targets: list[Target]) -> list[Calibration]:
        """For runs of one truth."""
        return [self._calibration(target) for target in targets]

    def _calibration(self, target: Target) -> Calibration:
        sample, coordinates, truths, peaks, at_truth = self

        def measure(points: Array, _: object = None) -> Array:
            return target.measure(coordinates.model(points)) + 0 * points[..., 0]

        truth = profile.expanded(measure, truths[:1])
        held = profile.walk(
            sample, coordinates, measure, truths, peaks.value, rough=True, first=at_truth
        ).value
        side = np.sign(np.nan_to_num(measure(peaks.points) - truth.value, nan=1.0))
        r = side * np.sqrt(2 * np.maximum(peaks.value - held, 0))
        toward = np.linalg.pinv(np.nan_to_num(-at_truth.hessian).mean(axis=0)) @ truth.gradient[0]
        controls = self._controls(at_truth, toward / np.sqrt(abs(toward @ truth.gradient[0])))
        usable = (np.abs(r) < 8) & np.isfinite(controls).all(axis=1)
        if usable.sum() < 20:
            return Calibration()
        r, controls = r[usable], controls[usable, : usable.sum() // 5]
        # By the normal equations: `lstsq` wakes BLAS's threads, which then spin on every core.
        sizes = np.sqrt((controls * controls).mean(axis=0))
        controls = controls / np.where(sizes > 0, sizes, 1)
        inverse = np.linalg.pinv(np.einsum("ri,rj->ij", controls, controls), 1e-13, hermitian=True)
        weights = (controls * inverse[0]).sum(axis=1)
        mean, square = (weights * r).sum(), (weights * r * r).sum()
        variance = np.clip(square - mean**2, 0.5, 6)
        return Calibration(float(np.clip(mean, -2, 2)), float(np.sqrt(variance)))

    def _controls(self, at_truth: Surface, toward: Array) -> Array:
        """A column of ones, then derivatives of the likelihood over the likelihood, whose mean is
        zero (Bartlett's identities). They follow r and its square closely, so a regression on them
        removes most of the noise. The third derivatives are those `toward` the target."""
        i, j = np.triu_indices(self.coordinates.size)
        near = log_likelihood(self.sample, self.coordinates, self.truths + 1e-4 * toward)
        second, further = (
            np.exp(each.value - at_truth.value)[:, None]
            * (each.gradient[:, i] * each.gradient[:, j] + each.hessian[:, i, j])
            for each in (at_truth, near)
        )
        ones = np.ones(len(second))
        return np.column_stack([ones, at_truth.gradient, second, 1e4 * (further - second)])
