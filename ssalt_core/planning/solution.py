"""A plan's figures, and the arrays behind them."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Finding
from ssalt_core.model import Condition
from ssalt_core.planning.groups import Group
from ssalt_core.planning.optimum import Optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.planning.robust import Scenarios
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study import paths
from ssalt_core.study.study import Study, conditions_of


@dataclass(frozen=True)
class Figures:
    """docs/api.md says what each means."""

    study: Study
    status: Literal["optimal", "given", "no_optimum"]
    design: dict[str, Any] = field(default_factory=dict)
    """The fields of `test` that fix the plan, such as {"change_times": [885.3]}."""
    value: float | None = None
    expected_failures: list[float] | None = None
    efficiency: float | None = None
    standard_error: float | None = None
    precision_factor: float | None = None
    units_needed: int | None = None
    whole_units: list[int] | None = None
    survivor_fractions: list[float] | None = None
    longest_duration: float | None = None
    worst_efficiency: float | None = None
    average_efficiency: float | None = None
    stresses: list[Any] | None = None
    """Where the study left some open: all of them, or the one at which the whole test is best."""
    chance_of_passing: float | None = None
    acceleration_factor: float | None = None


@dataclass(frozen=True)
class Solution:
    plan: Figures
    problem: Problem
    best: Optimum | None = None
    """The point-optimal design; None if the study has a fault that no design can mend."""
    design: Array | None = None
    """The plan's own design: the optimal, the robust or the given one."""
    loss: float = np.nan
    groups: list[Group] = field(default_factory=list)
    expected: list[Group] = field(default_factory=list)
    """The groups as they go if the guesses are right, with a time in place of each count."""
    scenarios: Scenarios | None = None
    refusal: Finding | None = None
    """Why there is no design."""
    instead: "Solution | None" = None
    """Where no stepped plan is best because a test at one stress is better: that test."""
    kept: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)
    """Costly results that follow from this solution alone, such as its odds."""

    @property
    def study(self) -> Study:
        """With the chosen stresses written in. `plan.study` is the study as it was asked."""
        return self.problem.study

    @property
    def length(self) -> float:
        """A test that runs until all have failed counts until 99% have.

        Without a plan it is the latest time that the study's test names, or else infinite.
        """
        if self.groups:
            return max(group.duration(self.problem.model) for group in self.expected)
        times = paths.numbers(self.study.to_dict()["test"])
        return max((time for path, time in times if "time" in path), default=np.inf)

    @property
    def harshest(self) -> Condition:
        """On a profile, what comes after nearly all have failed does not count."""
        model = self.problem.model
        end = self.length if self.groups else self.problem.end_time.item()
        unused = {group.profile for group in self.groups if not group.units}
        reached = [
            tuple(float(f"{stress:.4g}") for stress in condition)
            for profile in set(self.study.test.groups) - unused
            for condition in profile.conditions(Group(profile, 1, end).lasting(model))
        ]
        return model.harshest(sorted(reached) or conditions_of(self.study))

    @property
    def chambers(self) -> int:
        return len({group.profile for group in self.groups if group.units})


def fixed(answer: Figures) -> Study:
    """The study with the plan's stresses and design written in."""
    study = answer.study
    if answer.stresses and len(answer.stresses) < len(study.stresses):
        study = scheme_of(study).at_one_stress(study, tuple(np.ravel(answer.stresses).tolist()))
    elif answer.stresses:
        study = study.changed({"stresses": answer.stresses})
    return study.changed({f"test.{name}": value for name, value in answer.design.items()})
