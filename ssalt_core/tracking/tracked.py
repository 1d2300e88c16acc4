"""All that is to be said of a test that is under way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, alarm, caution
from ssalt_core.model import Condition
from ssalt_core.planning import doubt, solve
from ssalt_core.tracking import expectation, options
from ssalt_core.tracking.claim import Alone, Present, present
from ssalt_core.tracking.expectation import Band, Standing
from ssalt_core.tracking.outlook import Option, Outlook
from ssalt_core.tracking.progress import Progress


@dataclass(frozen=True)
class Tracked:
    outlook: Outlook
    standing: Standing
    present: Present
    options: list[Option]
    latest: float
    findings: list[Finding]
    contrary: Alone | None
    """The results' own figures, if those rule out the guess."""

    @property
    def progress(self) -> Progress:
        return self.outlook.progress

    @property
    def guessed_at(self) -> Condition:
        return doubt.anchor(self.outlook.problem)

    @property
    def carry_on(self) -> Option:
        return next(option for option in self.options if option.kind == "carry_on")

    @property
    def is_over(self) -> bool:
        return self.progress.is_over(self.progress.groups)

    @property
    def has_failed(self) -> bool:
        """A demonstration, with more failures than it allows."""
        allowed = self.progress.groups[0].allowed_failures
        return allowed is not None and self.progress.failures > allowed

    @property
    def is_early(self) -> bool:
        return options.is_early(self.progress, self.standing, self.carry_on)

    @property
    def is_lost(self) -> bool:
        """Nothing that can be done in time is likely to succeed."""
        in_time = (each for each in self.options if each.length <= self.latest * (1 + 1e-9))
        return all(each.chance < options.HOPELESS for each in in_time)

    @property
    def falls_short(self) -> bool:
        """As it is planned, whatever else might save it."""
        return self.is_lost or self.carry_on.chance < options.HOPELESS

    @cached_property
    def bands(self) -> tuple[Band, Band | None]:
        return expectation.bands(self.outlook, max(self.carry_on.lengths[2], self.progress.now))


@quietly
def tracked(progress: Progress, latest: float | None = None) -> Tracked:
    """`latest` is when the test must be over, counted from its start."""
    if latest is not None and not progress.now <= latest <= limits.MAGNITUDE:
        raise InputError(
            {"latest": f"must be now, {progress.now:g}, or later. Count it from the test's start."}
        )
    outlook, groups, found = Outlook(progress), progress.groups, list(progress.findings)
    going = None if progress.is_over(groups) else outlook.judged("carry_on", groups)
    so_far = present(progress, outlook.problem, going.length if going else progress.now)
    carry_on = going or outlook.settled("carry_on", groups, so_far)
    if going and (lost := _cannot_pass(progress)):
        carry_on = going._replace(chance=0.0)
        found.append(lost)
    latest = np.inf if latest is None else latest
    standing = expectation.standing(progress, outlook.problem.model)
    has_parts = progress.study.in_hand or len(progress.closed) > 1
    if has_parts and not standing.is_on_track and not expectation.is_explained(outlook):
        found.insert(0, alarm("unlike_earlier" if progress.study.in_hand else "groups_conflict"))
    contrary, leaning = _against_guesses(outlook, so_far.alone) if so_far.alone else (None, None)
    found = [leaning, *found] if leaning and going else found
    ranked = options.ranked(outlook, carry_on, so_far, standing, latest)
    return Tracked(outlook, standing, so_far, ranked, latest, found, contrary)


def _against_guesses(outlook: Outlook, alone: Alone) -> tuple[Alone | None, Finding | None]:
    """The results' own figures, if they rule out the guess; and a warning if the odds, which weigh
    the guesses with the results, say something else than the results do."""
    both, required = outlook.median(alone.study), alone.study.target and alone.study.target.at_least
    guess_is_out, both_are_out = (x < alone.low or x > alone.high for x in (alone.guess, both))
    warning = caution("odds_lean_on_guesses") if both_are_out else None
    if required and alone.estimate < required < both and alone.study.test.estimates:
        warning = caution("hope_is_from_guesses")
    return alone if guess_is_out or both_are_out else None, warning


def _cannot_pass(progress: Progress) -> Finding | None:
    """A demonstration that has lost units proves less than it was planned to."""
    if progress.study.test.estimates:
        return None
    needed = solve(progress.study, sized=False).plan.units_needed or 0
    left = progress.failures + progress.on_test[0].units
    return alarm("too_few_to_pass", left=left, needed=needed) if left < needed else None
