"""The public `plan`."""

from dataclasses import dataclass, field, replace
from typing import Any

from ssalt_core.advice.sizing import units_needed
from ssalt_core.planning import cautions
from ssalt_core.planning.plan import solve
from ssalt_core.planning.solution import Figures
from ssalt_core.presentation import findings
from ssalt_core.presentation.plans import verdicts
from ssalt_core.study.study import Study


@dataclass(frozen=True)
class Plan(Figures):
    """The answer to a study. docs/api.md says what each figure means."""

    reason: str | None = None
    reason_code: str | None = None
    warnings: list[str] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)
    """For each warning: its `code`, `severity`, `text` and `actions`."""
    assumptions: list[str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt plan --json` prints."""
        always = {"status", "value", "expected_failures", "warnings"}
        always |= {"units_needed"} if self.study.target else set()
        always |= {"worst_efficiency"} if self.study.robust else set()
        shown = {
            name: value
            for name, value in vars(self).items()
            if name not in ("study", "design") and (value is not None or name in always)
        }
        return {"status": self.status, self.study.test.design_field: None} | self.design | shown


def plan(study: Study) -> Plan:
    """Find a study's best plan or, if the study gives a design, evaluate that.

    It does not say whether the plan is worth running: `advise` does.

    Args:
        study: The product, the test and the goal, from `load_study` or `Study.from_dict`.

    Returns:
        A Plan. Its `status` is "optimal", "given", or "no_optimum" with a `reason`. `design` has
        the exact times or shares, and `stresses` those that were chosen. `value`,
        `standard_error` and `precision_factor` are large-sample figures. `units_needed` is one
        too, unless the target has a `chance`: then it comes from simulated tests.

    Example:
        >>> from ssalt_core import load_study, plan
        >>> answer = plan(load_study("examples/capacitor.json"))
        >>> round(answer.design["change_times"][0])
        885
    """
    solution = solve(study, exact=True)
    is_simulated = study.target and study.target.chance
    needed = units_needed(solve(study)) if is_simulated else solution.plan.units_needed
    return Plan(
        **vars(replace(solution.plan, units_needed=needed)),
        **findings.for_programs(cautions.of(solution), solution.study, solution.refusal),
        assumptions=verdicts.assumed_slopes(solution) or None,
    )
