"""Varying a test. A variant is a study, and its figures are those of that study's own plan."""

from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import criteria, optimum, precision
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.schemes.base import appended
from ssalt_core.planning.search.least import least
from ssalt_core.planning.solution import Solution
from ssalt_core.study.study import (
    Study,
    has_own_design,
    is_whole,
    unconstrained,
    without_design,
)


class Plans(NamedTuple):
    problem: Problem
    design: Array
    loss: Array
    """Not finite without a plan."""
    best: optimum.Optimum | None
    """The point optima, unless the study has its own design."""

    @property
    def values(self) -> Array:
        return np.where(np.isfinite(self.loss), criteria.value(self.problem, self.loss), np.nan)


class Variants(NamedTuple):
    """Studies that differ from one in some numbers, to be planned together."""

    study: Study
    """With all its stresses, and without robust ranges."""
    changes: dict[str, Array]
    keeps_floor: bool = False
    """Whether the study's design is of our making, so that it must respect a floor."""

    def entered(self, index: int) -> Study:
        """One of them, as a user would enter it."""
        numbers = zip(self.changes, np.broadcast_arrays(*self.changes.values()), strict=True)
        return self.study.changed(
            {at: (int if is_whole(self.study, at) else float)(each[index]) for at, each in numbers}
        )

    def changed(self, changes: dict[str, Array]) -> "Variants":
        return self._replace(changes=self.changes | changes)

    @quietly
    def planned(self, rough: bool = False, whole: bool = False) -> Plans:
        """Chosen counts never cut a best plan short, so only a `whole` design needs them."""
        problem, scheme = Problem.of(self.study, self.changes), scheme_of(self.study)
        if has_own_design(self.study):
            design = appended(scheme.given(problem), optimum.rule(problem))
            loss = optimum.losses(problem, design)[0]
            if self.keeps_floor:
                loss[optimum.shortfall(problem, scheme.observe(problem, design))[0] > 0] = np.nan
            return Plans(problem, design, loss, None)
        best = optimum.optimise(problem, rough)
        design, loss = best.design, best.loss.copy()
        if self.study.test.given_counts or (
            whole and getattr(self.study.test, "change_after_failures", None)
        ):
            design = np.concatenate([design, np.zeros_like(design)])
            for rows in problem.blocks(optimum.BLOCK):
                part, own = problem.part(rows), optimum.Optimum(*(each[..., rows] for each in best))
                design[..., rows] = appended(own.design, optimum.rule(part, own))
                loss[rows] = optimum.losses(part, design[..., rows])[0]
        return Plans(problem, design, np.where(best.found, loss, np.nan), best)


def by_units(solution: Solution) -> Variants:
    """To be given other numbers of units. A robust plan is held, and any other made anew."""
    study = solution.study
    if study.robust:
        own = {f"test.{name}": value for name, value in solution.plan.design.items()}
        own.pop("test.change_after_failures", None)
        study = study.changed(own | {"robust": None})
    return Variants(study, {})


def by_length(solution: Solution, lengths: Array, study: Study | None = None) -> Variants:
    """Planned anew for each length, by default at the plan's stresses. All times stretch alike."""
    own, study = solution.length, without_design(study or solution.study)
    study, times = scheme_of(study).stretched(study, own)
    marks = np.unique(list(times.values()))
    digits = 3 + int(np.log10((marks[1:] / np.diff(marks)).max(initial=1) / 3 + 1))
    stretch = {
        path: np.where(lengths == own, time, neat(time / own * lengths, digits))
        for path, time in times.items()
    }
    return Variants(study, stretch, keeps_floor=True)


def with_length(solution: Solution, length: float) -> Study | None:
    """The study as it was asked, but for its length and any design. None if that cannot be set."""
    asked = solution.plan.study
    if asked.test.stop:
        return None
    try:
        study = by_length(solution, np.array([length]), asked).entered(0)
        return study.changed({"robust": asked.to_dict()["robust"]}) if asked.robust else study
    except InputError:
        return None


def by_count(solution: Solution, failures: Array) -> Variants:
    """For a test that ends at a count: planned anew for others, with any counts for changes."""
    return Variants(unconstrained(solution.study), {"test.stop_after_failures": failures})


def depends_on_units(study: Study) -> bool:
    """Whether the plan's `value` changes with their number."""
    has_floor = getattr(study.test, "min_failures_per_step", None) and not has_own_design(study)
    adapts = has_own_design(study) and getattr(study.test, "change_after_failures", None)
    knows = criteria.has_head_start(study)
    return bool(has_floor or adapts or knows or scheme_of(study).depends_on_units(study))


@quietly
def units_for(variants: Variants, values: Array, anew: bool = True) -> Array:
    """For each variant, the fewest units that meet its target in large samples; NaN if none do.

    `values` are those with the study's own units. Unless `anew`, they are taken to hold for any.
    """
    study = variants.study
    error = np.broadcast_to(
        precision.target_error(Problem.of(study, variants.changes)), values.shape
    )

    def suffice(units: Array, rows: Array) -> tuple[Array, Array]:
        """The value changes slowly with the units, so what it asks for is a good next try."""
        some = {path: each[rows] for path, each in variants.changes.items()} | {"units": units}
        needed = np.ceil(variants.changed(some).planned().values / error[rows] / error[rows])
        return needed <= units, needed

    needed = np.maximum(np.ceil(values / error / error), 1)
    if anew and depends_on_units(study):
        too_few = np.full(len(values), study.test.fewest_units - 1.0)
        if criteria.has_head_start(study):  # it may set a limit that no number of units passes
            most = np.full(len(values), limits.UNITS)
            too_few[suffice(most, np.arange(len(values)))[1] > limits.UNITS] = limits.UNITS
        first, have_enough = np.nan_to_num(needed, nan=4.0 * study.units), needed <= study.units
        too_few[have_enough] = study.test.fewest_units - 1.0
        enough = np.where(have_enough, study.units, limits.UNITS + 1.0)
        if study.test.stop:  # the count fixes the precision, so more units will not mend it
            return np.where(
                needed <= study.units, least(suffice, too_few, study.units, first), np.nan
            )
        needed = least(suffice, too_few, enough, first)
    return np.where(needed <= (study.units if study.test.stop else limits.UNITS), needed, np.nan)
