"""The public `simulate`."""

from ssalt_core.errors import InputError
from ssalt_core.inference.simulation import Simulation, run_simulation
from ssalt_core.planning.plan import solve
from ssalt_core.presentation.plans.sentences import reason
from ssalt_core.study.study import Study


def simulate(study: Study, runs: int = 2000, seed: int = 1) -> Simulation:
    """Run the study's plan many times on the computer, with whole units, and fit every run.

    Args:
        study: What to plan and simulate. Its planning values are the truth.
        runs: How many tests to simulate.
        seed: The same seed gives the same result again.

    Returns:
        A Simulation: the share of tests with `no_estimate`, the `precision_factors` that half,
        8 in 10 and 9 in 10 of them reach, the `chance_of_target`, and how the scatter of the
        estimates (`value`, `coverage`, `parameters`) compares with the theory.

    Raises:
        InputError: If the study has no plan, or the job is past a limit.

    Example:
        >>> from ssalt_core import load_study, simulate
        >>> result = simulate(load_study("examples/capacitor.json"), runs=500)
        >>> result.precision_factors["0.5"] < result.precision_factors["0.9"]
        True
    """
    solution = solve(study, sized=False, exact=True)
    if solution.design is None:
        raise InputError(f"There is no plan to simulate. {reason(solution)}")
    return run_simulation(solution, runs, seed)
