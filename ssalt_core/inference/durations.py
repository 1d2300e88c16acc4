"""How long a test that ends at a count of failures will take.

In one group of n units, the fraction failed at the k-th failure is Beta(k, n − k + 1), which gives
the quantiles exactly. Any other plan is simulated.
"""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv, logit

from ssalt_core.base.arrays import Array, quietly
from ssalt_core.base.context import offloadable
from ssalt_core.inference.simulator import Simulator
from ssalt_core.model.exposure import next_readout
from ssalt_core.planning.solution import Solution

DURATION_SHARES = (0.1, 0.5, 0.9)
"""The shares of the tests for which a time is reported: the median, and an 80% range."""
_WORK = 400_000
"""Runs × their size: about a tenth of a second."""
_MOST_RUNS, _FEWEST_RUNS = 8000, 40
"""A test that is too large for the fewest runs hardly varies."""


@offloadable
@quietly
def durations(solution: Solution) -> dict[float, float]:
    """The time by which each share of the tests is over, if the planning values are right."""
    model, plan = solution.problem.model, solution.plan.occupied()
    first, stop = plan.first, plan.stop_after_failures
    if len(plan.groups) == 1 and not first.change_after_failures:
        failed = betaincinv(stop, first.units - stop + 1, DURATION_SHARES)
        times = first.profile.path(model).time_at(model.exposure_quantile(logit(failed)))
        times = np.minimum(next_readout(times, np.array(first.readouts)[:, None]), first.end)
    elif (runs := min(_WORK // Simulator(model, plan).size, _MOST_RUNS)) >= _FEWEST_RUNS:
        lengths = Simulator(model, plan).run(runs, np.random.default_rng(1)).durations()
        times = np.quantile(lengths, DURATION_SHARES, method="inverted_cdf")
    else:
        times = np.full(len(DURATION_SHARES), solution.length)
    return dict(zip(DURATION_SHARES, times.tolist(), strict=True))


@quietly
def failure_times(solution: Solution) -> Array | None:
    """(share, failure): by when each failure will have come, were the test watched and not cut off.

    None if the test is too large to simulate so.
    """
    plan = solution.plan
    watched = plan.with_groups(replace(group, readouts=(), end=np.inf) for group in plan.groups)
    simulator = Simulator(solution.problem.model, watched)
    if (runs := min(_WORK // simulator.size, _MOST_RUNS) // 4) < _FEWEST_RUNS:
        return None
    times = simulator.run(runs, np.random.default_rng(1)).failure_times()
    if len(times) != runs * plan.stop_after_failures:  # ties, where a stress kills at once
        return None
    return np.quantile(np.sort(times.reshape(runs, -1), axis=1), DURATION_SHARES, axis=0)
