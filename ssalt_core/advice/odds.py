"""How a test of its real size will fall out: by seeded simulation, or by theory if it is large."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.inference import continued, earlier
from ssalt_core.inference.calibration import Calibration
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.outcomes import Outcomes, calibrated, deviates_of, simulated, with_doubt
from ssalt_core.inference.runs import SHARES, reached_by, usual_count
from ssalt_core.inference.sample import Sample
from ssalt_core.model import working_scale
from ssalt_core.planning import Solution, criteria, doubt, kept, precision, scheme_of
from ssalt_core.study.study import Study

WIDEST = 10.0
"""The widest precision factor that the median test may give."""
USEFUL_RELIABILITY = 0.9
"""A wide interval for the share failing still says something if its bound is this high."""

FEW = 3
_LARGE = 5000  # failure times, beyond which nearly every test gives the large-sample precision
_MANY = 50  # failures in a step or at a stress; with fewer, that part keeps a test from being large
_FEWEST = 100  # runs, from which to judge a risk
_SEED = 1
_TAIL = 0.8416  # a fifth of a normal distribution lies beyond this


class Odds(NamedTuple):
    no_estimate: float
    factors: dict[float, float]
    """That share of the tests give an interval at least so narrow; infinite if too many give none.
    For a reliability, the factor is on the cumulative hazard."""
    bounds: dict[float, float]
    """That share of the tests give a one-sided lower bound at least so high, if one is wanted."""
    chance: float
    """The share of the tests that meet the target; 0 without one."""
    lost: float = 0.0
    """The share that give no estimate, and do not meet a requirement all the same."""
    worthless: float = 0.0
    """The share that miss any target, and give no estimate or a factor above twice `WIDEST`."""
    calibration: Calibration = Calibration()


class Risk(NamedTuple):
    """The odds under the study's doubt, and in the fifth of its truths that does the most harm."""

    odds: Odds
    lengths: dict[float, float]
    """That share of the tests are over by then."""
    guess: doubt.Guess
    deviate: float
    """Where that fifth begins, in standard deviations of that guess."""
    there: Odds


def _runs(solution: Solution) -> int | None:
    """None for a test so large that theory serves."""
    before = earlier.of(solution.study)
    planned = continued.experiment(solution.problem.model, solution.groups, before)
    if planned.timed_failures <= _LARGE or solution.plan.value is None:
        return usual_count(planned)
    failures = np.array(solution.plan.expected_failures)
    is_sparse = ((failures > 1e-3) & (failures < _MANY)).any()
    if is_sparse and planned.timed_failures <= limits.FAILURES_IN_A_RUN:
        return max(int(usual_count(planned) * _LARGE / planned.timed_failures), 20)
    return None


def _key(solution: Solution) -> bytes:
    if "key" not in solution.kept:
        design = b"" if solution.design is None else solution.design.tobytes()
        solution.kept["key"] = kept.digest(solution.study) + design
    return bytes(solution.kept["key"])


def odds(solution: Solution) -> Odds:
    """For a plan that estimates, if the guesses are right. The same plan always gets the same."""
    return kept.once(("odds", _key(solution)), lambda: _odds(solution))


@quietly
def _odds(solution: Solution) -> Odds:
    if runs := _runs(solution):
        each, calibration = simulated(solution, runs, _SEED)
        if solution.study.test.stop and 0.2 < each.meets_target.mean() < 0.9:
            each, calibration = simulated(
                solution, runs, _SEED, None, calibrated(solution, _SEED, 6)
            )
        return summary(solution.study, each)._replace(calibration=calibration)
    assert solution.design is not None
    information = scheme_of(solution.study).observe(solution.problem, solution.design).information
    lost = float(criteria.is_singular(solution.problem, information).item())
    return _from_theory(solution)._replace(no_estimate=lost, lost=lost, worthless=lost)


def risk(solution: Solution) -> Risk | None:
    """None if no guess is in doubt, or the test is too large to simulate."""
    return kept.once(("risk", _key(solution)), lambda: _risk(solution))


@quietly
def _risk(solution: Solution) -> Risk | None:
    study, guesses = solution.study, doubt.guesses(solution.problem)
    if not guesses or not (runs := _runs(solution)) or runs < _FEWEST:
        return None
    calibration = odds(solution).calibration if study.test.estimates else Calibration()
    each, deviates = with_doubt(solution, runs, _SEED, calibration)
    fifths = {
        (guess, side * edge): summary(
            study, Outcomes(*(values[side * own >= edge] for values in each))
        )
        for guess, own in zip(guesses, deviates, strict=True)
        for side in (1, -1)
        for edge in [float(np.quantile(side * own, 0.8)) if study.in_hand else _TAIL]
    }

    def harm(key: tuple[doubt.Guess, float]) -> tuple[float, ...]:
        own = fifths[key]
        typical = -own.bounds[0.5] if criteria.measure_of(study) == "bound" else own.factors[0.5]
        return round(own.worthless - own.chance, 1), float(np.nan_to_num(typical))

    worst = max(fifths, key=harm)
    lengths = {share: reached_by(each.lengths, share) for share in (0.1, 0.5, 0.9)}
    return Risk(summary(study, each), lengths, *worst, fifths[worst])


def with_few_failures(solution: Solution) -> float | None:
    """Under the doubt, the share of tests with fewer than `FEW` failures. None without a doubt."""
    sample = _in_doubt(solution, 2) if solution.study.doubt else None
    return None if sample is None else float((sample.failures() < FEW).mean())


def longest(solution: Solution) -> float | None:
    """By when 99 tests in 100 are over, under the doubt. None where `risk` is."""
    sample = _in_doubt(solution, 1) if (_runs(solution) or 0) >= _FEWEST else None
    return None if sample is None else reached_by(sample.lengths(), 0.99)


@quietly
def _in_doubt(solution: Solution, times: int) -> Sample | None:
    """So many times the usual runs, each with a truth of its own. They are not fitted."""
    if not ((count := _runs(solution)) and doubt.guesses(solution.problem)):
        return None
    truths = doubt.truths(solution.problem, deviates_of(solution, count := times * count, _SEED))
    return Experiment(truths, solution.groups).run(count, np.random.default_rng(_SEED))


def summary(study: Study, each: Outcomes) -> Odds:
    to_user, missed = working_scale(study.criterion.kind).to_user, ~each.meets_target
    is_wide = (
        each.factors > 2 * WIDEST if criteria.is_variance(study.criterion.kind) else ~each.found
    )
    is_useful = (study.criterion.kind == "reliability") & (
        to_user(each.bounds) >= USEFUL_RELIABILITY
    )
    return Odds(
        float(1 - each.found.mean()),
        {share: reached_by(each.factors, share) for share in SHARES},
        {share: float(to_user(-reached_by(-each.bounds, share))) for share in SHARES},
        float(each.meets_target.mean()),
        float((~each.found & missed).mean()),
        float((is_wide & missed & ~is_useful).mean()),
    )


def _from_theory(solution: Solution) -> Odds:
    study, problem = solution.study, solution.problem
    if not criteria.is_variance(study.criterion.kind):
        return Odds(0.0, dict.fromkeys(SHARES, np.nan), dict.fromkeys(SHARES, np.nan), 0.0)
    scale, value = working_scale(study.criterion.kind), np.array([solution.plan.value])
    error = precision.working_errors(problem, value).item()
    centre = scale.quantity(problem.model, problem.question).estimate.item()
    bound, chance = centre - precision.one_sided_multiple(study) * error, 0.0
    if study.target and study.target.at_least:
        chance = float(ndtr((bound - scale.from_user(study.target.at_least)) / max(error, 1e-300)))
    elif study.target:
        chance = float(
            (solution.plan.standard_error or 0.0) <= precision.target_error(problem).item()
        )
    return Odds(
        0.0,
        dict.fromkeys(SHARES, float(np.exp(precision.normal_multiple(study) * error))),
        {share: float(scale.to_user(bound - ndtri(share) * error)) for share in SHARES},
        chance,
    )
