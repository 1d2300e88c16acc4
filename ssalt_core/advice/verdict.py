"""Whether a plan is worth running. docs/methods.md gives the rules, under “The verdict”."""

from dataclasses import dataclass
from typing import Literal

from ssalt_core.advice.odds import USEFUL_RELIABILITY, WIDEST, Odds, Risk, odds, risk
from ssalt_core.planning import Solution, criteria, precision, solve
from ssalt_core.planning.schemes import demonstration
from ssalt_core.study.study import Study

Verdict = Literal["good", "short", "hopeless"]
RANKS: dict[Verdict, int] = {"hopeless": 0, "short": 1, "good": 2}
MOST_LOST = 0.2
"""Of the tests, the largest share that may give no estimate."""
MOST_WORTHLESS = 0.1
"""Beyond this share of worthless tests, one is a gamble."""
NO_IDEA = 10.0
"""The doubt about life that stands for having no guess."""
EVEN_CHANCE = 0.5
"""Of meeting a target that asks for no chance of its own."""


@dataclass
class Assessment:
    """The verdict takes the guesses as true. Their doubt costs as much again, so it waits."""

    verdict: Verdict
    solution: Solution
    """The test that was judged: where steps only do harm, the test at one stress."""
    odds: Odds | None = None
    """None for a demonstration, and without a plan."""

    @property
    def rank(self) -> int:
        return RANKS[self.verdict]

    @property
    def risk(self) -> Risk | None:
        is_moot = self.verdict == "hopeless" or not self.solution.groups
        return None if is_moot else risk(self.solution)

    @property
    def is_gamble(self) -> bool:
        """Whether too many tests are worthless, under the doubt that the study states."""
        found = self.solution.study.doubt and self.risk
        return bool(found and found.odds.worthless > MOST_WORTHLESS)

    @property
    def needs_remedy(self) -> bool:
        return self.verdict != "good" or self.is_gamble

    @property
    def is_risky(self) -> bool:
        """A gamble; or so even if the guesses are right, with no target met that says otherwise."""
        is_met = self.solution.study.target and self.verdict == "good"
        return (
            bool(self.odds and not is_met and self.odds.worthless > MOST_WORTHLESS)
            or self.is_gamble
        )


def assessed(study: Study) -> Assessment:
    return assess(solve(study, sized=False))


def assess(solution: Solution) -> Assessment:
    solution = solution.instead or solution
    study, plan, target = solution.study, solution.plan, solution.study.target
    has_units = plan.units_needed is not None and plan.units_needed <= study.units
    if criteria.measure_of(study) == "passing":
        likely = (plan.chance_of_passing or 0) >= wanted_chance(study)
        likely = likely or has_no_guess(solution)
        return Assessment("good" if has_units and likely else "short", solution)
    if solution.design is None:
        return Assessment("hopeless", solution)
    found = odds(solution)
    is_met = target is None or found.chance >= wanted_chance(study)
    if target and target.standard_error and not target.chance:  # no interval is asked for
        is_met = has_units
    elif target:  # a product that misses its requirement, as guessed, meets it only by luck
        is_met = is_met and precision.target_error(solution.problem).item() > precision.UNREACHABLE
    proves_it = is_met and target and target.at_least
    if not proves_it and (found.lost > MOST_LOST or _too_wide(study, found)):
        return Assessment("hopeless", solution, found)
    return Assessment("good" if is_met else "short", solution, found)


def has_no_guess(solution: Solution) -> bool:
    """The user has no idea of the life, and the requirement only stands in for a guess."""
    doubt = solution.study.doubt
    is_unknown = doubt and (doubt.life or 1) >= NO_IDEA
    return bool(is_unknown and abs(demonstration.margin(solution.problem).item()) < 1e-3)


def wanted_chance(study: Study) -> float:
    return (study.target and study.target.chance) or EVEN_CHANCE


def _too_wide(study: Study, found: Odds) -> bool:
    if not criteria.is_variance(study.criterion.kind) or found.factors[0.5] <= WIDEST:
        return False
    return study.criterion.kind != "reliability" or found.bounds[0.5] < USEFUL_RELIABILITY
