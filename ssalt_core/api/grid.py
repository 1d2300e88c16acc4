"""The public `grid`."""

import numpy as np

from ssalt_core.analysis.grid import Axes, Cells, over, spaced
from ssalt_core.arrays import Array
from ssalt_core.planning.plan import solve
from ssalt_core.presentation.findings import worded
from ssalt_core.study import paths
from ssalt_core.study.study import Study


class Grid(Cells):
    """Arrays are indexed in the order of the axes. They hold NaN where a cell has no optimum."""

    @property
    def reasons(self) -> Array:
        """Why a cell has no optimum; empty text where it has one."""
        return np.frompyfunc(worded, 1, 1)(self.refusals)


def grid(study: Study, axes: Axes) -> Grid:
    """Plan a study again at every combination of evenly spaced values.

    Args:
        study: The study to vary. Stresses that it leaves open are chosen once, and then held.
        axes: For each dotted path of a number, its lowest value, its highest, and how many.

    Returns:
        A Grid, whose arrays are indexed in the order of the axes: each cell's best `design` and
        its `value`, and the `own_value`, `efficiency` and `pavi` of the study's own plan.

    Raises:
        InputError: If a path is no number of the study, a range reaches an impossible value, or
            the grid is past a limit.

    Example:
        >>> from ssalt_core import grid, load_study
        >>> grid(load_study("examples/capacitor.json"), {"life.shape": (1, 3, 5)}).design.shape
        (5,)
    """
    named = {paths.canonical(path): axis for path, axis in axes.items()}
    solution = solve(study, sized=False, exact=True)
    return Grid(**vars(over(solution, spaced(solution.study, named))))
