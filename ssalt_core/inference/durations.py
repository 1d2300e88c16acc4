"""How long a test that ends at a count of failures will take."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv, logit

from ssalt_core.arrays import Array, quietly
from ssalt_core.handover import portable
from ssalt_core.inference.draws import Experiment
from ssalt_core.model.path import noticed
from ssalt_core.planning import Solution

SHARES = (0.1, 0.5, 0.9)
_ROWS = 400_000


@portable
@quietly
def durations(solution: Solution) -> dict[float, float]:
    """That share of the tests are over by then, if the guesses are right."""
    model, [first, *others] = solution.problem.model, [g for g in solution.groups if g.units]
    if not others and not first.after_failures:  # then the last failure has a Beta distribution
        failed = betaincinv(first.stop_after, first.units - first.stop_after + 1, SHARES)
        times = first.profile.path(model).time_at(model.exposure_at(logit(failed)))
        times = np.minimum(noticed(times, np.array(first.readouts)[:, None]), first.end)
        return dict(zip(SHARES, times.tolist(), strict=True))
    planned = Experiment(model, solution.groups)
    if (runs := min(_ROWS // planned.size, 8000)) < 40:  # so large a test hardly varies
        return dict.fromkeys(SHARES, solution.length)
    lengths = planned.run(runs, np.random.default_rng(1)).lengths()
    return dict(
        zip(SHARES, np.quantile(lengths, SHARES, method="inverted_cdf").tolist(), strict=True)
    )


@quietly
def failure_times(solution: Solution) -> Array | None:
    """(share, failure): by when each failure will have come, were the test watched and not cut off.

    None if the test is too large to simulate so.
    """
    groups = [replace(group, readouts=(), end=np.inf) for group in solution.groups]
    planned = Experiment(solution.problem.model, groups)
    if (runs := min(_ROWS // 4 // planned.size, 2000)) < 40:
        return None
    sample = planned.run(runs, np.random.default_rng(1))
    times = sample.steps.times(sample.exact)
    if len(times) != runs * groups[0].stop_after:  # ties, where a stress kills at once
        return None
    return np.quantile(np.sort(times.reshape(runs, -1), axis=1), SHARES, axis=0)
