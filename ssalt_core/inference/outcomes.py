"""What each simulated run of a plan would report, with the interval that a fit gives by default."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.handover import portable
from ssalt_core.inference import continued, earlier, profile, runs
from ssalt_core.inference.calibration import Calibration, Repeats, root_without_maximum
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.fit import has_scatter
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.posterior import posterior
from ssalt_core.inference.targets import Target
from ssalt_core.model import QUANTITIES, LifeModel, working_scale
from ssalt_core.model.quantities import Question
from ssalt_core.planning import Solution, criteria, doubt
from ssalt_core.study.study import Study, confidence_of

_WIDEST = 14.0  # the logarithm of a factor beyond which one is as bad as another
_SMALL = 600  # the size of a run, beyond which calibration changes nothing
_FEWEST = 100  # runs from which to calibrate; if fewer fit in a chunk, the test is large


class Outcomes(NamedTuple):
    """For each run. In a demonstration, only `meets_target` has a meaning."""

    points: Array
    covariance: Array
    found: Array
    factors: Array
    """Within which the two-sided interval lies, either way; infinite without an estimate."""
    bounds: Array
    """The one-sided lower bound on the working scale, if that is what the study wants."""
    meets_target: Array
    lengths: Array


def target_of(study: Study, question: Question) -> Target:
    """The study's quantity, on the scale on which its factor and its bound are judged."""
    scale = working_scale(study.criterion.kind)
    return Target(lambda model: scale.quantity(model, question).estimate, scale.to_user)


def standard_errors(
    kind: str, question: Question, coordinates: Coordinates, points: Array, covariance: Array
) -> Array:
    """Of a criterion's quantity, by the delta method."""
    quantity = QUANTITIES.get(kind, QUANTITIES["scale"])(coordinates.model(points), question)
    gradient = (quantity.direction * np.exp(quantity.log_size))[coordinates.parameters.free].T
    gradient[:, coordinates.linear :] *= np.exp(points[:, coordinates.linear :])
    return np.sqrt(np.einsum("ri,rij,rj->r", gradient, covariance, gradient))


def meets_target(study: Study, factors: Array, bounds: Array, errors: Array) -> Array:
    """The one rule, for a simulated run and for a real fit."""
    if study.target is None:
        return np.zeros(len(factors), bool)
    if study.target.at_least:
        return bounds >= working_scale(study.criterion.kind).from_user(study.target.at_least)
    if study.target.precision_factor:
        return factors <= study.target.precision_factor
    return errors <= study.target.standard_error


@portable
@quietly
def simulated(
    solution: Solution,
    count: int,
    seed: int,
    truths: LifeModel | None = None,
    calibration: Calibration | None = None,
    rough: bool = True,
    with_limits: bool = True,
    before: LifeData | None = None,
) -> tuple[Outcomes, Calibration]:
    """By default the guesses are true, and the first runs calibrate the intervals of all.

    Each run is fitted with the results from `before`: by default, the study's earlier ones.
    """
    problem, parts, before = solution.problem, [], before or earlier.of(solution.study)
    planned = continued.experiment(truths or problem.model, solution.groups, before)
    if solution.groups[0].allowed_failures is not None:
        return _passes(planned, count, seed), Calibration()
    if before and calibration is None:
        calibration = calibrated(solution, seed, 1)
    coordinates, target = (
        Coordinates(problem.model, problem.parameters),
        target_of(solution.study, problem.question),
    )
    for repeats in runs.in_chunks(planned, coordinates, count, seed, rough):
        if calibration is None:
            is_enough = len(repeats.truths) >= _FEWEST
            calibration = repeats.calibrations([target])[0] if is_enough else Calibration()
        parts.append(_outcomes(solution, repeats, target, calibration, with_limits))
    return runs.joined(parts), calibration or Calibration()


@portable
@quietly
def calibrated(
    solution: Solution, seed: int, times: float, truth: LifeModel | None = None
) -> Calibration:
    """From so many times the usual runs. Where the tests' intervals differ little, as they do when
    a count ends them, a hundredth in the calibration is several points in the odds."""
    problem, before = solution.problem, earlier.of(solution.study)
    planned = continued.experiment(truth or problem.model, solution.groups, before, repeated=True)
    coordinates = Coordinates(problem.model, problem.parameters)
    target, count = (
        target_of(solution.study, problem.question),
        int(times * runs.usual_count(planned)),
    )
    if not solution.study.test.estimates or planned.size > _SMALL:
        return Calibration()
    parts = runs.in_chunks(planned, coordinates, count, seed + 1, rough=True)
    found = [(*each.calibrations([target])[0], len(each.truths)) for each in parts]
    *figures, weights = np.transpose(found)
    return Calibration(*np.average(figures, axis=1, weights=weights).tolist())


def deviates_of(solution: Solution, count: int, seed: int) -> Array:
    """Those of the study's doubt, less what its earlier results rule out."""
    if (before := earlier.of(solution.study)) and doubt.guesses(solution.problem):
        return posterior(solution.problem, before).draws(count, seed)
    return doubt.deviates(solution.problem, count, seed)


def with_doubt(
    solution: Solution, count: int, seed: int, calibration: Calibration
) -> tuple[Outcomes, Array]:
    """Each run has a truth of its own; with them come their deviates, (guess, run)."""
    deviates = deviates_of(solution, count, seed)
    truths = doubt.truths(solution.problem, deviates)
    return simulated(solution, count, seed, truths, calibration)[0], deviates


def _outcomes(
    solution: Solution,
    repeats: Repeats,
    target: Target,
    calibration: Calibration,
    with_limits: bool,
) -> Outcomes:
    (sample, coordinates, _, peaks, _), study = repeats, solution.study
    estimates, alpha = target.measure(coordinates.model(peaks.points)), 1 - confidence_of(study)
    found = peaks.found & np.isfinite(estimates)

    def limits(tests: Array, signs: Array, roots: Array) -> Array:
        def measure(points: Array, rows: Array) -> Array:
            return signs[rows] * target.measure(coordinates.model(points))

        own = (peaks.points[tests], peaks.value[tests], peaks.covariance[tests])
        return (
            profile.limits(sample.take(tests), coordinates, measure, own, roots, _WIDEST, True)
            if len(tests)
            else roots
        )

    tests = np.flatnonzero(found & with_limits)
    factors, bounds = np.full(len(found), np.inf), np.full(len(found), -np.inf)
    signs, roots = (np.repeat(each, len(tests)) for each in ([-1, 1], calibration.roots(alpha / 2)))
    reach = limits(np.tile(tests, 2), signs, roots) - signs * np.tile(estimates[tests], 2)
    factors[tests] = np.exp(reach.reshape(2, -1).max(axis=0))
    if criteria.measure_of(study) == "bound" and with_limits:
        failed, is_level_alone = sample.failures() > 0, coordinates.parameters.unknown == 1
        roots = np.where(
            peaks.found, calibration.roots(alpha)[0], root_without_maximum(min(alpha, 0.49))
        )
        roots = np.where(
            failed, roots, np.sqrt(-2 * np.log(alpha))
        )  # as inference/bounds.py has it
        is_bounded = (failed | is_level_alone) & (found | has_scatter(coordinates, peaks.points))
        tests = np.flatnonzero(is_bounded & np.isfinite(estimates))
        bounds[tests] = -limits(tests, -np.ones(len(tests)), roots[tests])
    errors = standard_errors(
        study.criterion.kind, solution.problem.question, coordinates, peaks.points, peaks.covariance
    )
    meets = meets_target(study, factors, bounds, errors)
    return Outcomes(peaks.points, peaks.covariance, found, factors, bounds, meets, sample.lengths())


def _passes(planned: Experiment, count: int, seed: int) -> Outcomes:
    """A demonstration estimates nothing: each run only counts its failures."""
    [group], blank = planned.groups, np.full(count, np.nan)
    counted = Experiment(planned.model, [replace(group, readouts=(group.end,))])
    passed = counted.run(count, np.random.default_rng(seed)).failures() <= group.allowed_failures
    return Outcomes(
        blank, blank, np.ones(count, bool), blank, blank, passed, np.full(count, group.end)
    )
