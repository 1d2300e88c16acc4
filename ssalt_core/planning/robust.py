"""Plans that hold up over ranges of planning values."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.legendre import Legendre

from ssalt_core import limits
from ssalt_core.arrays import Array, quietly
from ssalt_core.planning import effort, optimum
from ssalt_core.planning.optimum import Optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.schemes.base import appended
from ssalt_core.study.study import Study, without_design

_ROUNDS = 3


def _lobatto(count: int) -> tuple[Array, Array]:
    """Points from 0 to 1, the ends included, and weights that give a smooth function's mean."""
    legendre = Legendre.basis(count - 1)
    nodes = np.concatenate([[-1.0], legendre.deriv().roots().real, [1.0]])
    return (nodes + 1) / 2, 1 / (count * (count - 1) * legendre(nodes) ** 2)


@dataclass(frozen=True)
class Scenarios:
    """Truths that fill a study's robust ranges, each with the best loss that it allows."""

    truths: Problem
    values: dict[str, Array]
    weights: Array
    best: Array
    left_out: float
    """The share of the ranges in which no plan works at all."""

    @classmethod
    @quietly
    def of(cls, study: Study) -> Self | None:
        """None if the study has no ranges, or if no plan works anywhere in them."""
        if study.robust is None:
            return None
        ranges = study.robust.ranges
        nodes, weights = _lobatto(effort.robust_levels(Problem.of(study), len(ranges)))
        index = np.indices([len(nodes)] * len(ranges)).reshape(len(ranges), -1)
        values = {
            path: low + (high - low) * nodes[which]
            for (path, (low, high)), which in zip(ranges.items(), index, strict=True)
        }
        truths = Problem.of(without_design(study), values)
        best = optimum.optimise(truths).loss
        rows = np.flatnonzero(np.isfinite(best))
        if not len(rows):
            return None
        weight = weights[index].prod(axis=0)[rows]
        left_out = 0.0 if len(rows) == truths.size else 1 - weight.sum()
        values = {path: numbers[rows] for path, numbers in values.items()}
        return cls(truths.take(rows), values, weight / weight.sum(), best[rows], left_out)

    @quietly
    def with_worst_for(self, study: Study, design: Array) -> Self:
        """With one more truth, of no weight, if the design does worse between these than at them.

        It is sought along each range in turn from the worst one so far, in ever smaller steps.
        """
        ranges = study.robust.ranges if study.robust else {}
        count = min(effort.affordable(self.truths, limits.SEARCH_SECONDS / 6) // len(ranges), 21)
        found = self
        for zoom in range(4 if count > 4 else 0):
            efficiencies = found.efficiencies(design)[0]
            values = {}
            for axis, (path, (low, high)) in enumerate(ranges.items()):
                worst = found.values[path][efficiencies.argmin()]
                reach = (high - low) * (2 / count) ** zoom
                lines = np.full((len(ranges), count), worst)
                lines[axis] = np.linspace(max(low, worst - reach), min(high, worst + reach), count)
                values[path] = lines.ravel()
            truths = Problem.of(without_design(study), values)
            best = optimum.optimise(truths).loss
            tried = replace(self, truths=truths, best=best).efficiencies(design)[0]
            at = np.where(np.isfinite(best), tried, np.inf).argmin()
            if np.isfinite(best[at]) and tried[at] < efficiencies.min() - 1e-5:
                values = {p: np.append(self.values[p], values[p][at]) for p in ranges}
                truths = Problem.of(without_design(study), values)
                weights, best = np.append(self.weights, 0), np.append(self.best, best[at])
                found = replace(self, truths=truths, values=values, weights=weights, best=best)
            elif zoom:
                break
        return found

    @quietly
    def efficiencies(self, designs: Array) -> Array:
        """(candidates, truths), for designs of one problem. A plan that cannot be run scores 0."""
        return np.nan_to_num(np.exp(self.best - optimum.losses(self.truths, designs)), posinf=0.0)

    def merit(self, designs: Array, rule: str) -> Array:
        efficiencies = self.efficiencies(designs)
        return efficiencies.min(axis=1) if rule == "worst_case" else efficiencies @ self.weights


def optimise(
    problem: Problem, scenarios: Scenarios, rule: str, point_optimal: Optimum, adaptation: Array
) -> tuple[Optimum, Scenarios]:
    """The design with the best merit, and the scenarios with its worst truth among them.

    `adaptation` is the scheme's `rule`, which every design is judged with.
    """
    for _ in range(_ROUNDS):
        best = _best_over(problem, scenarios, rule, point_optimal, adaptation)
        if not best.found.item():
            break
        known, scenarios = (
            scenarios,
            scenarios.with_worst_for(problem.study, appended(best.design, adaptation)),
        )
        if scenarios is known or rule != "worst_case":
            break
    return best, scenarios


@quietly
def _best_over(
    problem: Problem, scenarios: Scenarios, rule: str, point_optimal: Optimum, adaptation: Array
) -> Optimum:
    """A floor on failures holds at the study's own values."""

    def loss(designs: Array) -> Array:
        flat = appended(designs.reshape(len(designs), -1, 1), adaptation)
        return -np.log(scenarios.merit(flat, rule)).reshape(designs.shape[1:])

    best = optimum.search(problem, loss)
    if point_optimal.found.item() and loss(point_optimal.design).item() < best.loss.item():
        return point_optimal
    return best
