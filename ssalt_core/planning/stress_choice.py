"""Choosing the stresses that a study leaves open, for its own guesses."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.model import Condition
from ssalt_core.model.use import UseProfile
from ssalt_core.planning import effort
from ssalt_core.planning.open_stresses import OpenStresses
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.search import box, line
from ssalt_core.planning.search.objective import (
    VIOLATION,
    Box,
    Line,
    SmoothObjective,
    Stop,
    penalised,
)
from ssalt_core.study.study import (
    Study,
    as_written,
    conditions_of,
    free_stresses,
    has_own_design,
    parameters_of,
    use_of,
)

_GAIN = 1e-7  # in the loss; the stresses are rounded afterwards
_ROUNDING = 2e-4  # what rounder stresses may add to the loss


def bounds(study: Study) -> dict[str, tuple[float, float]]:
    """For each open stress: the use stress, and the harshest given stress of its factor."""
    use, harshest = _in_use(study), _limits(study)
    return {path: (use[factor], harshest[factor]) for path, factor in free_stresses(study).items()}


def _in_use(study: Study) -> Condition:
    """Of a use profile, the constant condition that wears alike."""
    if not isinstance(use := use_of(study), UseProfile):
        return use
    return tuple(float(f"{each:.3g}") for each in Problem.of(study).model.equivalent(use))


def _limits(study: Study) -> list[float]:
    """Where no given stress of a factor shortens life, the one furthest from use stands in."""
    model, found = Problem.of(study).model, []
    columns = np.array(conditions_of(study)).T
    for axis, effect, use, column in zip(
        model.axes, model.effects, _in_use(study), columns, strict=True
    ):
        given = column[~np.isnan(column)]
        shortening = effect * (axis.x(use) - axis.x(given))
        found.append(
            float(given[(shortening if shortening.max() > 0 else abs(given - use)).argmax()])
        )
    return found


def opened(study: Study) -> Study:
    """With one stress of each condition left to the planner, and the others at their limits.

    Conditions that are open in several factors would gather on one line through the use condition.
    So each keeps open one factor in which it is mild: if it can, a measured one that is not yet.
    """
    conditions, harshest, kept = conditions_of(study), _limits(study), {}
    mild = [[f for f, limit in enumerate(harshest) if each[f] != limit] for each in conditions]
    measured, freed = parameters_of(study).measured, Counter[int]()
    for step in sorted(range(len(mild)), key=lambda step: len(mild[step])):
        factor = min(mild[step], key=lambda f: (f not in measured, freed[f]), default=-1)
        freed[factor] += 1
        kept[step] = [None if f == factor else limit for f, limit in enumerate(harshest)]
    return study.changed({"stresses": [as_written(study, kept[step]) for step in sorted(kept)]})


@quietly
def filled(study: Study) -> Study:
    """The study with every stress given. They are chosen for its own guesses and design."""
    if not free_stresses(study):
        return study
    choice = OpenStresses(study, bounds(study))
    chosen = _rounded(choice, _best(choice))
    return study.changed(dict(zip(choice.paths, chosen.tolist(), strict=True)))


def _best(choice: OpenStresses) -> Array:
    """The best point, as one candidate. It may lack the axes of the design.

    A smooth loss is searched over the stresses and the design at once. Corners make narrow dips,
    which the scheme's own search finds best: so, if it is quick, it is run at each trial.
    """
    problem, alone = choice.problem, Box(len(choice.paths), smooth=True)
    scheme = scheme_of(problem.study)
    domain, each = scheme.domain(problem), effort.of_design(problem)
    if has_own_design(problem.study):
        return _searched(choice.with_design, alone, each)
    if isinstance(domain, Box) and domain.smooth:
        return _searched(choice.with_design, _beside(domain, alone), each)
    is_quick = (isinstance(domain, Line) or scheme.solves(problem)) and effort.of_optima(
        problem, box.evaluations(alone)
    ) < limits.SEARCH_SECONDS / 2
    if is_quick and alone.dimensions == 1:
        along = _objective(choice.with_best_design)
        scan = np.linspace(0, 1, 21 if domain.smooth else 101)[:, None]
        return line.minimise(
            lambda at, rows: penalised(*along(at[None], rows)), scan, close=2e-3
        ).point[None]
    found = []
    if is_quick or scheme.solves(problem) or (isinstance(domain, Line) and domain.first_dip):
        found.append(_searched(choice.with_best_design, alone, effort.of_optima(problem, 30) / 30))
        if domain.smooth or scheme.solves(problem):
            return found[0]
    elif effort.of_optima(problem, 2**alone.dimensions) < limits.SEARCH_SECONDS / 2:
        found.append(np.indices([2] * alone.dimensions).reshape(alone.dimensions, -1))  # corners
    design = (
        Box(1, starts=12) if isinstance(domain, Line) else domain._replace(starts=2 * domain.starts)
    )
    together = _searched(choice.with_design, _beside(design, alone), each)[: alone.dimensions]
    fractions = np.hstack([together, *found])
    return fractions[:, choice.with_best_design(fractions).argmin() if found else 0, None]


def _beside(design: Box, stresses: Box) -> Box:
    return design._replace(dimensions=stresses.dimensions + design.dimensions)


def _objective(measure: Callable[[Array], Array]) -> SmoothObjective:
    """All rows are the one study, so every point is a candidate."""
    return lambda points, _: measure(points.reshape(len(points), -1)).reshape(-1, *points.shape[1:])


def _searched(measure: Callable[[Array], Array], whole: Box, seconds: float) -> Array:
    """One point takes `seconds` to measure, beside those for its own model of life."""
    stop = Stop(_GAIN, limits.SEARCH_SECONDS / (seconds + effort.OF_MODEL))
    return box.minimise(_objective(measure), whole, np.zeros((1, 1)), stop)[0]


def _rounded(choice: OpenStresses, point: Array) -> Array:
    """Stresses to about a thousandth of their ranges, or finer where that would spoil the plan.

    That happens beside stresses that cannot meet a floor, or that are all equal. Of equally good
    orders, the rising one wins.
    """
    fractions, design = np.split(point, [len(choice.paths)])
    exact, (low, high) = choice.at(fractions), np.sort(choice.ends, axis=0)
    ticks = 10.0 ** (2 - np.floor(np.log10(np.where(high > low, high - low, 1) / 3)))

    def neat(
        stresses: Array, ticks: Array = ticks, way: Callable[[Array], Array] = np.round
    ) -> Array:
        return np.clip([[float(f"{s:.14g}")] for [s] in way(stresses * ticks) / ticks], low, high)

    near = np.hstack([neat(exact, way=way) for way in (np.round, np.ceil, np.floor)])
    if len(design) and not scheme_of(choice.study).solves(choice.problem):
        # With the design held, which is far quicker than to optimise it again.
        held = penalised(*choice.measures(np.hstack([exact, near]), np.repeat(design, 4, axis=1)))
        will_do = (held[1:] < held[0] + _ROUNDING) & choice.estimable(near)
        if held[0] < VIOLATION and will_do.any():
            return near[:, will_do.argmax()]
    rising = fractions.copy()
    for factor in set(choice.factors):
        rising[choice.factors == factor] = np.sort(fractions[choice.factors == factor], axis=0)
    finer = [neat(exact, times * ticks) for times in (10, 1000)]
    apart = [
        neat(choice.at(fractions + part * (choice.ordinary - fractions))) for part in (0.01, 1)
    ]
    tried = np.hstack([neat(choice.at(rising)), near, *finer, *apart])
    if effort.of_optima(choice.problem, tried.shape[1]) > limits.SEARCH_SECONDS:
        return finer[0][:, 0]
    losses = choice.losses(tried)
    # If no stresses give a plan, ordinary ones let the planner name the real cause.
    return tried[:, (losses < losses.min() + _ROUNDING).argmax() if losses.min() < np.inf else -1]
