"""A plan's times rounded to the lab's shifts."""

from itertools import product

import numpy as np

from ssalt_core.arrays import Array, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import optimum
from ssalt_core.planning.plan import Solution, fixed, solve
from ssalt_core.planning.schemes import scheme_of


@quietly
def rounded(solution: Solution, shift: float) -> tuple[Solution, float]:
    """The plan at whole multiples of `shift`, and its efficiency relative to the plan unrounded.

    Each time goes up or down, whichever keeps the most. Raises InputError if nothing works.
    """
    design, problem = solution.design, solution.problem
    assert design is not None
    scheme, study = scheme_of(solution.study), fixed(solution.plan).changed({"robust": None})
    first = len(solution.plan.design.get("allocation", ()))
    last = len(design) - len(solution.groups[0].after_failures)
    times = design[first:last].ravel() / shift
    # Times that belong together, such as a change at an inspection, are rounded together.
    distinct, which = np.unique(np.round(times, 6), return_inverse=True)
    choices = np.array(list(product((0, 1), repeat=min(len(distinct), 10))))
    choices = np.pad(choices, ((0, 0), (0, len(distinct) - choices.shape[1])))
    multiples = np.where(choices, np.ceil(distinct), np.floor(distinct))[:, which]
    tried = _clean(np.maximum(multiples, 1) * shift).T[..., None]
    candidates = np.repeat(design, tried.shape[1], axis=1)
    candidates[first:last] = tried
    losses = optimum.losses(problem, candidates)[:, 0]
    short = optimum.shortfall(problem, scheme.observe(problem, candidates))[:, 0] > 0
    for best in np.lexsort((losses, short, ~np.isfinite(losses)))[:20]:
        fields = scheme.fields(problem, candidates[:, [best]])
        if first:  # inspections that now coincide merge, and the units are shared out again
            fields |= {
                "inspection_times": sorted(set(fields["inspection_times"])),
                "allocation": None,
            }
        try:
            result = solve(study.changed({f"test.{name}": value for name, value in fields.items()}))
        except InputError:
            continue
        if result.design is not None:
            loss = optimum.losses(result.problem, result.design) - optimum.losses(problem, design)
            return result, float(np.exp(-loss.item()))
    raise InputError(f"No plan works at whole multiples of {shift:g}. Round to a shorter time.")


def _clean(times: Array) -> Array:
    """3 × 0.1 is 0.3."""
    return np.vectorize(lambda time: float(f"{time:.13g}"))(times)
