"""The public `advise`."""

from dataclasses import dataclass
from typing import Any

from ssalt_core.advice.verdict import Verdict, assess
from ssalt_core.planning import cautions
from ssalt_core.planning.plan import solve
from ssalt_core.presentation import findings
from ssalt_core.presentation.plans import verdicts
from ssalt_core.presentation.plans.advice import Remedy, remedies
from ssalt_core.study.study import Study


@dataclass(frozen=True)
class Advice:
    verdict: Verdict
    text: list[str]
    """The verdict, the plan, its odds and its assumptions, in sentences."""
    warnings: list[str]
    remedies: list[Remedy]
    findings: list[dict[str, Any]]
    """For each warning: its `code`, `severity`, `text` and `actions`."""

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt advise --json` prints."""
        return vars(self) | {"remedies": [remedy.to_dict() for remedy in self.remedies]}


def advise(study: Study) -> Advice:
    """Say whether a study's test is worth running and, if it is not, what would make it so.

    The advice rests on seeded simulated tests, so the same study always gets the same.

    Args:
        study: The product, the test and the goal, from `load_study` or `Study.from_dict`.

    Returns:
        Advice, with a `verdict` of "good", "short" (of the target) or "hopeless", its `text` and
        `warnings`, and `remedies`, the best first. Each of those has a `kind`, a `text`, the whole
        changed `study`, and that study's own `verdict`.

    Example:
        >>> from ssalt_core import advise, load_study
        >>> advice = advise(load_study("examples/capacitor.json").changed({"units": 40}))
        >>> advice.verdict, advise(advice.remedies[0].study).verdict
        ('short', 'good')
    """
    solution = solve(study)
    now = assess(solution)
    said = verdicts.worded(now, solution.instead is not None)
    beside = findings.for_programs(cautions.of(now.solution), now.solution.study)
    return Advice(now.verdict, said.lines, remedies=remedies(now), **beside)
