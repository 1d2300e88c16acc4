"""A study with open stresses as a function to minimise over a unit box.

Each open stress has an axis, the fraction of the way from use to the limit. The design has
further axes, or else is optimised anew at each point. Arrays are (axis, candidate).
"""

from functools import cached_property

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.planning import criteria, effort, estimability, optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.search.objective import Line
from ssalt_core.study.study import Study, conditions_of, has_own_design

_PREFERENCE = 2e-5  # the weight in the loss of what only settles ties
_INFLATION = 50.0


class OpenStresses:
    def __init__(self, study: Study, ranges: dict[str, tuple[float, float]]) -> None:
        self.study, self.paths = study, list(ranges)
        self.ends = np.array(list(ranges.values())).T[..., None]
        steps, self.factors = np.nonzero(np.isnan(conditions_of(study)))
        rise = (steps / (len(study.stresses) - 1)) ** (1 + self.factors)
        self.ordinary = (0.4 + 0.55 * rise)[:, None]
        """Fractions that rise from step to step, along another curve for each factor."""
        problem = Problem.of(study, dict(zip(ranges, self.at(self.ordinary), strict=True)))
        self.problem = effort.stand_in(problem) or problem

    def at(self, fractions: Array) -> Array:
        return self.ends[0] + fractions * (self.ends[1] - self.ends[0])

    def with_design(self, points: Array) -> Array:
        """The loss and any margin, (function, candidate), at points that have a design's axes."""
        fractions, design = np.split(points, [len(self.paths)])
        measures = self.measures(self.at(fractions), design)
        measures[0] += self._tie_break(fractions)
        return measures

    def with_best_design(self, fractions: Array) -> Array:
        return (self.losses(self.at(fractions)) + self._tie_break(fractions))[None]

    def measures(self, stresses: Array, design: Array) -> Array:
        """For stresses, each with a point of the scheme's domain (none, if the design is given)."""
        both, width = np.vstack([stresses, design]), scheme_of(self.study).width(self.problem)
        return optimum.in_chunks(self._measures, both[..., None], width)[..., 0]

    def losses(self, stresses: Array) -> Array:
        """Of the best design at these stresses, or the given one. Infinite without a plan."""
        problem = self._tested_at(stresses)
        if has_own_design(self.study):
            losses = optimum.losses(problem, scheme_of(self.study).given(problem))[0]
            losses = np.where(self.estimable(stresses), losses, np.inf)
        else:
            losses = optimum.optimise(problem).loss
        return np.where(np.isnan(losses), np.inf, losses)

    def estimable(self, stresses: Array) -> Array:
        return ~estimability.is_blocked(self._tested_at(stresses))

    def _tested_at(self, stresses: Array) -> Problem:
        copies = self.problem.take(np.zeros(stresses.shape[1], np.intp))
        return copies.changed(dict(zip(self.paths, stresses, strict=True)))

    @cached_property
    def _is_on_a_line(self) -> bool:
        return isinstance(scheme_of(self.study).domain(self.problem), Line)

    def _measures(self, both: Array) -> Array:
        stresses, point = np.split(both[..., 0], [len(self.paths)])
        problem, scheme = self._tested_at(stresses), scheme_of(self.study)
        if has_own_design(self.study):
            design = scheme.given(problem)
        elif self._is_on_a_line and isinstance(domain := scheme.domain(problem), Line):
            design = scheme.decode(problem, domain.at(point))
        else:
            design = scheme.decode(problem, point[:, None])
        observed = scheme.observe(problem, design)
        measures = optimum.loss_and_margin(problem, observed)
        if len(problem.parameters.measured) > 1:
            measures[0] += _confounding(problem, observed.information)
        return measures[: 1 if has_own_design(self.study) else 2].swapaxes(1, 2)

    def _tie_break(self, fractions: Array) -> Array:
        return _PREFERENCE * np.square(fractions - self.ordinary).sum(axis=0)


def _confounding(problem: Problem, information: Array) -> Array:
    """What is added to the loss of designs that cannot tell the factors apart, or barely can.

    Conditions on one line through the use condition estimate life there, often best of all, but no
    fit of their results has an answer. So a tie goes to the larger determinant, as in Meeker and
    Escobar's split of such a plan, and a variance inflation beyond `_INFLATION` is charged for.
    """
    entries = [1 + problem.parameters.factors.index(f) for f in problem.parameters.measured]
    total = criteria.with_prior(problem, information)
    # The information about the effects once the level is estimated: (effect, effect, …).
    own = total[entries][:, entries] - total[entries, :1] * total[:1, entries] / total[0, 0]
    log_inflation = np.log(np.einsum("ii...->i...", own)).sum(axis=0) - criteria.log_determinant(
        own
    )
    excess = np.maximum(log_inflation / (len(entries) - 1) - np.log(_INFLATION), 0)
    spans = sum(np.log(problem.model.axes[factor].span) for factor in problem.parameters.factors)
    return excess**3 - _PREFERENCE * (criteria.log_determinant(total) + 2 * spans)
