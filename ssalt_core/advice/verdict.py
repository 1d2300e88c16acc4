"""Whether a plan is worth running. docs/methods.md gives the rules, under “The verdict”."""

from typing import Literal, NamedTuple

from ssalt_core.advice.odds import Odds, odds
from ssalt_core.planning import Solution, criteria, solve
from ssalt_core.study.study import Study

Verdict = Literal["good", "short", "hopeless"]
RANKS: dict[Verdict, int] = {"hopeless": 0, "short": 1, "good": 2}
MOST_LOST = 0.2
"""Of the tests, the largest share that may give no estimate."""
WIDEST = 10.0
"""The widest precision factor that the median test may give."""
USEFUL_RELIABILITY = 0.9
"""A wide interval for the share failing still says something if its bound is this high."""
EVEN_CHANCE = 0.5
"""Of passing a demonstration, where the target asks for no chance of its own."""


class Assessment(NamedTuple):
    verdict: Verdict
    solution: Solution
    """The test that was judged: where steps only do harm, the test at one stress."""
    odds: Odds | None = None
    """None for a demonstration, and without a plan."""

    @property
    def rank(self) -> int:
        return RANKS[self.verdict]

    @property
    def is_risky(self) -> bool:
        """Whether one test in ten is worthless, and no target that is met says otherwise."""
        study, odds = self.solution.study, self.odds
        if odds is None or (study.target and self.verdict == "good"):
            return False
        is_wide = criteria.is_variance(study.criterion.kind) and odds.factors[0.9] > 2 * WIDEST
        is_bound = study.criterion.kind == "reliability" and odds.bounds[0.9] >= USEFUL_RELIABILITY
        return odds.no_estimate > MOST_LOST / 2 or (is_wide and not is_bound)


def assessed(study: Study) -> Assessment:
    return assess(solve(study, sized=False))


def assess(solution: Solution) -> Assessment:
    solution = solution.instead or solution
    study, plan, target = solution.study, solution.plan, solution.study.target
    has_units = plan.units_needed is not None and plan.units_needed <= study.units
    if criteria.measure_of(study) == "passing":
        likely = (plan.chance_of_passing or 0) >= wanted_chance(study)
        return Assessment("good" if has_units and likely else "short", solution)
    if solution.design is None:
        return Assessment("hopeless", solution)
    found = odds(solution)
    is_met = target is None or has_units
    if target and target.chance:
        is_met = found.chance >= target.chance and plan.units_needed is not None
    if found.no_estimate > MOST_LOST or _too_wide(study, found, is_met):
        return Assessment("hopeless", solution, found)
    return Assessment("good" if is_met else "short", solution, found)


def wanted_chance(study: Study) -> float:
    return (study.target and study.target.chance) or EVEN_CHANCE


def _too_wide(study: Study, found: Odds, is_met: bool) -> bool:
    if not criteria.is_variance(study.criterion.kind) or found.factors[0.5] <= WIDEST:
        return False
    if study.criterion.kind != "reliability":
        return True
    proves_it = is_met and bool(study.target and study.target.at_least)
    return found.bounds[0.5] < USEFUL_RELIABILITY and not proves_it
