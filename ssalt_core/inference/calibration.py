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
        return cls(sample, coordinates, truths, maximise(sample, coordinates, truths, rough=rough))

    def calibrations(self, targets: list[Target]) -> list[Calibration]:
        """For runs of one truth."""
        at_truth = log_likelihood(self.sample, self.coordinates, self.truths)
        return [self._calibration(target, at_truth) for target in targets]

    def _calibration(self, target: Target, at_truth: Surface) -> Calibration:
        sample, coordinates, truths, peaks = self

        def measure(points: Array, _: object = None) -> Array:
            return target.measure(coordinates.model(points)) + 0 * points[..., 0]

        truth = profile.expanded(measure, truths[:1])
        held = profile.walk(sample, coordinates, measure, truths, peaks.value, rough=True).value
        side = np.sign(np.nan_to_num(measure(peaks.points) - truth.value, nan=1.0))
        r = side * np.sqrt(2 * np.maximum(peaks.value - held, 0))
        scores, bends = at_truth.gradient, -at_truth.hessian
        usable = (np.abs(r) < 8) & np.isfinite(scores.sum(axis=1) + bends.sum(axis=(1, 2)))
        if usable.sum() < 20 or not np.isfinite(truth.gradient[0]).all():
            return Calibration()
        r, scores, bends = r[usable], scores[usable], bends[usable]
        # The score, and its square less the observed information, have a mean of zero. They follow
        # r and its square closely, so a regression on them removes most of the noise.
        i, j = np.triu_indices(coordinates.size)
        design = np.column_stack(
            [np.ones(len(r)), scores, scores[:, i] * scores[:, j] - bends[:, i, j]]
        )
        mean, square = np.linalg.lstsq(design, np.column_stack([r, r**2]))[0][0]
        variance = np.clip(square - mean**2, 0.5, 6)
        return Calibration(float(np.clip(mean, -2, 2)), float(np.sqrt(variance)))
