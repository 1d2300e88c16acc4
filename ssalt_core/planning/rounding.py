"""A design at times that a lab can set. That plan is the one that is printed, judged and run."""

import numpy as np

from ssalt_core.arrays import Array, multiples
from ssalt_core.planning import optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of

FLOOR_SLACK = 0.005
"""The part of a floor on failures that rounding may take."""
_COST = 2e-4  # in the loss


def at_multiples(problem: Problem, design: Array, tick: float, keep: Array) -> Array:
    """Each time but those to `keep` goes up or down, whichever holds the floor and loses least."""
    scheme, place = scheme_of(problem.study), scheme_of(problem.study).times(problem)
    # Times that belong together, such as a change at an inspection, are rounded together.
    times, which = np.unique(design[place].ravel(), return_inverse=True)
    upward = np.arange(2 ** min(len(times), 9)) >> np.arange(len(times))[:, None] % 9 & 1
    down, up = (
        np.where(np.isin(times, keep), times, multiples(times, tick, way))
        for way in (np.floor, np.ceil)
    )
    tried = np.where(upward, up[:, None], down[:, None])
    tried = np.maximum.accumulate(tried, axis=0)
    candidates = np.repeat(design, tried.shape[1], axis=1)
    candidates[place] = tried[which, :, None]
    losses = optimum.losses(problem, candidates)[:, 0]
    short = optimum.shortfall(problem, scheme.observe(problem, candidates))[:, 0] > 0
    return scheme.tidy(
        problem, candidates[:, np.lexsort((losses, short, ~np.isfinite(losses)))[:1]]
    )


def settable(
    problem: Problem, design: Array, most_loss: float = np.inf, slack: float = 0.0
) -> Array:
    """To three digits of the latest time, or to as many more as keep the plan as good as it is.

    If its loss is within `most_loss`, it stays so. Away from an optimum it needs more `slack`.
    """
    scheme, place = scheme_of(problem.study), scheme_of(problem.study).times(problem)
    if (own := scheme.rounded(problem, design)) is not None:
        return own
    if not (latest := np.nan_to_num(design[place], posinf=0).max(initial=0)):
        return design
    loss = optimum.losses(problem, design).item()
    allowed = min(loss + _COST + slack, most_loss if loss <= most_loss else np.inf)
    short = (
        optimum.shortfall(problem, scheme.observe(problem, design)) + FLOOR_SLACK * problem.floor
    )
    given = np.array(
        [
            time
            for path, [time] in problem.values.items()
            if "time" in path and path.startswith("test.")
        ]
    )
    power = np.floor(np.log10(latest)) - 2
    for tick in 10.0 ** ((min(power, 0) if latest < 1e9 else power) - np.arange(8)):
        tried = at_multiples(problem, design, float(tick), given)
        seen = scheme.observe(problem, tried)
        is_same = np.all(seen.possible) and loss - 0.02 < seen.loss.item() <= allowed
        if is_same and optimum.shortfall(problem, seen) <= short:
            return tried
    return design
