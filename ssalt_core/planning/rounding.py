"""A design at times that a lab can set. That plan is the one that is printed, judged and run."""

import numpy as np

from ssalt_core.base.arrays import Array, multiples
from ssalt_core.planning import optimum
from ssalt_core.planning.presets import demonstration, space_of
from ssalt_core.planning.problem import Problem

FLOOR_SLACK = 0.005
"""The part of a floor on failures that rounding may take."""
ROUNDING_COST = 2e-4
"""What rounding may add to the loss of an optimum, where the loss is flat."""
OFF_OPTIMUM_COST = 0.02
"""What it may add or take away elsewhere, as for a robust design."""
_TRIED_BOTH_WAYS = 9
"""Of the times, so many are rounded up and down in every combination."""


def at_multiples(problem: Problem, design: Array, tick: float, keep: Array) -> Array:
    """The design with each time at a multiple of `tick`, but for those to `keep`.

    Each goes up or down, whichever holds the floor on failures and loses least.
    """
    place = space_of(problem.study).times(problem)
    # Times that belong together, such as a change at an inspection, are rounded together.
    times, which = np.unique(design[place].ravel(), return_inverse=True)
    ways = np.arange(2 ** min(len(times), _TRIED_BOTH_WAYS))
    is_upward = ways >> np.arange(len(times))[:, None] % _TRIED_BOTH_WAYS & 1
    down, up = (
        np.where(np.isin(times, keep), times, multiples(times, tick, way))
        for way in (np.floor, np.ceil)
    )
    rounded = np.maximum.accumulate(np.where(is_upward, up[:, None], down[:, None]), axis=0)
    candidates = np.repeat(design, rounded.shape[1], axis=1)
    candidates[place] = rounded[which, :, None]
    losses = optimum.losses(problem, candidates)[:, 0]
    is_short = optimum.shortfall(problem, candidates)[:, 0] > 0
    best = np.lexsort((losses, is_short, ~np.isfinite(losses)))[:1]
    return space_of(problem.study).tidy(problem, candidates[:, best])


def settable(
    problem: Problem, design: Array, most_loss: float = np.inf, slack: float = 0.0
) -> Array:
    """The design to three digits of its latest time, or to as many more as keep it as good.

    If its loss is within `most_loss`, it stays so. Away from an optimum it needs more `slack`.
    """
    if problem.goal.is_demonstration:
        return demonstration.rounded_up(problem, design)
    times = design[space_of(problem.study).times(problem)]
    if not (latest := np.nan_to_num(times, posinf=0).max(initial=0)):
        return design
    loss = optimum.losses(problem, design).item()
    allowed = min(loss + ROUNDING_COST + slack, most_loss if loss <= most_loss else np.inf)
    most_shortfall = optimum.shortfall(problem, design) + FLOOR_SLACK * problem.floor
    given = [
        t for path, [t] in problem.values.items() if "time" in path and path.startswith("test.")
    ]
    power = np.floor(np.log10(latest)) - 2
    for tick in 10.0 ** ((min(power, 0) if latest < 1e9 else power) - np.arange(8)):
        rounded = at_multiples(problem, design, float(tick), np.array(given))
        is_as_good = loss - OFF_OPTIMUM_COST < optimum.losses(problem, rounded) <= allowed
        if is_as_good and optimum.shortfall(problem, rounded) <= most_shortfall:
            return rounded
    return design
