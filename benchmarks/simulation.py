"""10,000 simulated Weibull tests of 100 units, against a loop over scipy.optimize.minimize."""

import numpy as np
from scipy.optimize import minimize

from benchmarks.studies import CAPACITOR
from benchmarks.timing import peak_megabytes, side_by_side
from ssalt_core.api.fitting import fit
from ssalt_core.api.planning import simulate
from ssalt_core.base.arrays import Array, quietly
from ssalt_core.fitting.planned_data import simulated_data
from ssalt_core.inference.simulation import run_simulation
from ssalt_core.planning.solver import solve
from ssalt_core.responses.life.data import LifeData

RUNS, LOOPED = 10_000, 200  # the loop's time is scaled up from fewer tests
CASES: dict[str, dict[str, object]] = {
    "Type-I": {},
    "progressive": {"test": {"kind": "progressive", "removal": {"rule": "count", "amounts": [10]}}},
    "one-shot": {
        "test": {"kind": "one_shot", "inspection_times": [900, 1000]},
        "life.shape_known": True,
    },
}


@quietly
def scipy_fit(data: LifeData, start: Array) -> float:
    """The maximum log-likelihood, by SciPy's default method from the truth, on NumPy rows."""
    [change] = data.profiles["steps"].change_times
    early = np.minimum(data.last_seen, change)
    late, exact, running = data.last_seen - early, data.exact, ~data.failed
    is_late, checked = late[exact] > 0, data.failed & ~exact
    hazard_weights = data.count * (exact | running)

    def deficit(theta: Array) -> float:
        shape = np.exp(theta[2]) if len(theta) == 3 else 2.0
        used = early * np.exp(-theta[0]) + late * np.exp(-theta[1])
        hazard = used**shape
        if checked.any():
            failing = data.count[checked] @ np.log(-np.expm1(-hazard[checked]))
        else:
            failing = np.sum(
                np.log(shape * hazard[exact] / used[exact]) - np.where(is_late, theta[1], theta[0])
            )
        return float(hazard_weights @ hazard - failing)

    return -float(minimize(deficit, start).fun)


def compare(name: str) -> None:
    study = CAPACITOR.changed(CASES[name] | {"units": 100})
    solution = solve(study)
    start = np.append(-np.log(solution.problem.rates), np.log(2))[
        : solution.problem.parameters.size
    ]
    tests = [
        simulated_data(solution, seed) for seed in range(LOOPED)
    ]  # drawing them is not charged to SciPy
    fast, whole, loop = side_by_side(
        lambda: run_simulation(solution, RUNS, 1, with_limits=False),
        lambda: simulate(study, RUNS),
        lambda: [scipy_fit(data, start) for data in tests],
    )
    loop *= RUNS / LOOPED
    fits = [
        (fit(data, "weibull", "arrhenius", 85, 2.0 if len(start) == 2 else None), data)
        for data in tests
    ]
    apart = max(
        abs(ours.log_likelihood - scipy_fit(data, start))
        for ours, data in fits
        if ours.log_likelihood
    )
    memory = peak_megabytes(lambda: simulate(study, RUNS))
    print(
        f"{name}: {fast:.2f} s against {loop:.0f} s, {loop / fast:.0f} times; "
        f"{whole / fast:.1f} times as long with intervals; {memory:.0f} MB; "
        f"log-likelihoods within {apart:.0e}"
    )


if __name__ == "__main__":
    for case in CASES:
        compare(case)
