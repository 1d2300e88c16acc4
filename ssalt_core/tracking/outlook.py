"""How a schedule will fall out from here on, over the truths that the results leave open."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.advice.odds import WIDEST, summary
from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData, continued, earlier
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.outcomes import calibrated, simulated, target_of
from ssalt_core.inference.posterior import Posterior, posterior
from ssalt_core.inference.runs import SHARES
from ssalt_core.inference.sample import Sample
from ssalt_core.model import Condition, LifeModel
from ssalt_core.planning import (
    Group,
    Problem,
    Solution,
    criteria,
    doubt,
    optimum,
    precision,
    scheme_of,
)
from ssalt_core.planning.schemes.base import appended, floats
from ssalt_core.planning.solution import Figures
from ssalt_core.study.study import Study
from ssalt_core.tracking import schedule
from ssalt_core.tracking.claim import Present
from ssalt_core.tracking.progress import Progress

Kind = Literal["carry_on", "change", "extend", "stop"]
LEAST_DOUBT = 10.0
"""About life, so that the results decide."""
USUAL_DOUBT = {"slope": 1.3, "shape": 1.5}
_RUNS, _FEWEST_RUNS, _ROWS = 500, 60, 30_000
_SEED = 1
_LOOSER = 1.5
"""Without a target, a test succeeds within this power of the factor that theory promised."""


class Option(NamedTuple):
    kind: Kind
    groups: list[Group]
    study: Study
    """From hour zero."""
    no_estimate: float
    factors: dict[float, float]
    chance: float
    """Of meeting the target or, without one, of a factor within `Outlook.aim`."""
    sharpness: float
    """From 0, where no test tells anything, toward 1: what ranks those that miss the target."""
    lengths: tuple[float, float, float]
    """From hour zero: 1, 5 and 9 tests in 10 are over by then."""
    bound: float = np.nan
    """The typical lower bound, where the study wants one."""

    @property
    def length(self) -> float:
        return self.lengths[1]


@dataclass(frozen=True)
class Outlook:
    progress: Progress

    @cached_property
    def problem(self) -> Problem:
        """With the doubt that a running test is judged under."""
        study = self.progress.study
        own = study.doubt.model_dump(exclude_none=True) if study.doubt else {}
        stated = USUAL_DOUBT | own | {"life": max(own.get("life", 1), LEAST_DOUBT)}
        return Problem.of(study.changed({"doubt": stated}))

    @cached_property
    def posterior(self) -> Posterior:
        return posterior(self.problem, self._with_earlier(self.progress.data))

    @cached_property
    def life_multiple(self) -> list[float]:
        """Life as a multiple of the guess: its median, and the ends of its 90% range."""
        [life, *_], shares = doubt.guesses(self.problem), np.array([0.5, 0.05, 0.95])
        return floats(life.moved(np.ones(()), self.posterior.quantiles(0, shares)))

    def multiple_at(self, condition: Condition) -> list[float]:
        """The same, for the scale of life there."""
        off = self.truths(_RUNS).log_scale(condition) - self.problem.model.log_scale(condition)
        return floats(np.exp(np.quantile(off, [0.5, 0.05, 0.95])))

    def median(self, study: Study) -> float:
        """Of the quantity that this study is about, by the guesses and the results together."""
        quantity = target_of(study, self.problem.question)
        return float(quantity.shown(np.median(quantity.measure(self.truths(_RUNS)))))

    def _with_earlier(self, data: LifeData | None) -> LifeData | None:
        return earlier.with_earlier(data) if data else earlier.of(self.progress.study)

    def truths(self, count: int) -> LifeModel:
        return doubt.truths(self.problem, self.posterior.draws(count, _SEED))

    @cached_property
    @quietly
    def aim(self) -> float:
        """The precision factor that stands in for a target."""
        problem, study = self.problem, self.problem.study
        if criteria.measure_of(study) in ("joint", "passing"):
            return WIDEST
        design = appended(scheme_of(study).given(problem), optimum.rule(problem))
        error = precision.working_errors(
            problem, criteria.value(problem, optimum.losses(problem, design))
        )
        promised = np.exp(_LOOSER * precision.normal_multiple(study) * error).item()
        return float(f"{np.fmin(promised, WIDEST):.{2 if promised > 1.5 else 4}g}")

    def sample(self, groups: list[Group], count: int = 400) -> Sample:
        """Of the rest of the test alone."""
        rest = self.progress.from_here(groups)
        count = min(count, self._runs(rest))
        return Experiment(self.truths(count), rest).run(count, np.random.default_rng(_SEED))

    @quietly
    def _runs(self, rest: list[Group]) -> int:
        planned = continued.experiment(
            self.truths(50), rest, self._with_earlier(self.progress.final)
        )
        if planned.timed_failures > limits.TRACKED_FAILURES:
            raise InputError(
                f"A tracked test has at most {limits.TRACKED_FAILURES:,} failure times, and this "
                "one expects more. Fit its results so far instead."
            )
        return int(np.clip(_ROWS * (planned.size / 60) ** 0.5 / planned.size, _FEWEST_RUNS, _RUNS))

    def _solution(self, groups: list[Group]) -> Solution:
        return Solution(Figures(self.problem.study, "given"), self.problem, groups=groups)

    def _study(self, groups: list[Group]) -> Study:
        progress = self.progress
        return (
            progress.study
            if groups == progress.groups
            else schedule.written(progress.study, groups)
        )

    @quietly
    def judged(self, kind: Kind, groups: list[Group]) -> Option:
        """The final fit uses the data alone, and calibrates its limits on the whole test."""
        study, rest = self._study(groups), self.progress.from_here(groups)
        likeliest = doubt.truths(self.problem, self.posterior.middle)
        calibration = calibrated(self._solution(groups), _SEED, 0.4, likeliest)
        runs, before = self._runs(rest), self._with_earlier(self.progress.final)
        each, _ = simulated(
            self._solution(rest), runs, _SEED, self.truths(runs), calibration, before=before
        )
        odds, succeeds = (
            summary(study, each),
            each.meets_target if study.target else each.factors <= self.aim,
        )
        lengths = np.quantile(
            np.maximum(each.lengths, self.progress.now), [0.1, 0.5, 0.9], method="inverted_cdf"
        )
        if not groups[0].stop_after and (end := max(group.end for group in rest)) < np.inf:
            lengths = np.minimum(lengths, end) if lengths[1] < 0.9 * end else np.full(3, end)
        figures = (odds.no_estimate, odds.factors, float(succeeds.mean()), _sharpness(each.factors))
        return Option(kind, groups, study, *figures, tuple(lengths.tolist()), odds.bounds[0.5])

    def settled(self, kind: Kind, groups: list[Group], present: Present) -> Option:
        """For a test that ends now."""
        study, now = self._study(groups), self.progress.now
        succeeds = present.meets_target if study.target else present.factor <= self.aim
        factor = present.factor if study.test.estimates else np.nan
        lost = float(study.test.estimates and not present.has_estimate)
        figures = (
            lost,
            dict.fromkeys(SHARES, factor),
            float(succeeds),
            _sharpness(np.array([factor])),
        )
        return Option(kind, groups, study, *figures, (now, now, now))


def _sharpness(factors: Array) -> float:
    widths = np.nan_to_num(np.log(factors) / np.log(2 * WIDEST), nan=1.0)
    return float(np.clip(1 - widths, 0, 1).mean())
