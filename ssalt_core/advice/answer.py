"""A study's plan, with the units that its target needs in tests of their real size."""

from dataclasses import replace

from ssalt_core.advice.sizing import units_needed
from ssalt_core.planning.plan import Plan, solve
from ssalt_core.study.study import Study


def plan(study: Study) -> Plan:
    """Find a study's best plan or, if the study gives a design, evaluate that.

    It does not say whether the plan is worth running: `advise` does.

    Args:
        study: The product, the test and the goal, from `load_study` or `Study.from_dict`.

    Returns:
        A Plan. Its `status` is "optimal", "given", or "no_optimum" with a `reason`. `design` has
        the times or shares, and `stresses` those that were chosen. `value`, `standard_error` and
        `precision_factor` are large-sample figures. `units_needed` is one too, unless the target
        has a `chance`: then it comes from simulated tests.

    Example:
        >>> from ssalt_core import load_study, plan
        >>> answer = plan(load_study("examples/capacitor.json"))
        >>> round(answer.design["change_times"][0])
        885
    """
    solution = solve(study)
    return replace(solution.plan, units_needed=units_needed(solution))
