"""A study as arrays: one planning problem, or a batch that differs in some of its numbers.

Shapes: a number is (batch,). A list of numbers is (length, 1, batch). Designs are
(size, candidates, batch), and what is computed from them is (…, candidates, batch).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model.life import LifeModel, coding
from ssalt_core.model.quantities import QUANTITIES, Quantity, Question
from ssalt_core.planning.integrals import RunningIntegrals
from ssalt_core.study import paper_inputs, paths
from ssalt_core.study.study import Study, distribution_of, parameter_count, relation_of

_TABLES = 48


@dataclass(frozen=True)
class Problem:
    study: Study
    values: Mapping[str, Array]
    """Every number of the study, by dotted path."""
    origin: "tuple[Problem, Array] | None" = None
    """The batch and the rows that this one was taken from, so that the two share their tables."""

    @classmethod
    def of(cls, study: Study, changes: Mapping[str, Numbers] | None = None) -> Self:
        """The study, with an array of values in place of each number named in `changes`."""
        data = study.to_dict()
        own = {**data, "robust": None}
        numbers: dict[str, Any] = dict(paths.numbers(own)) | paper_inputs.expand(
            data, changes or {}
        )
        arrays = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(v, float)) for v in numbers.values())
        )
        return cls(study, dict(zip(numbers, arrays, strict=True)))

    def take(self, rows: Array) -> Self:
        if len(rows) == self.size and (rows == np.arange(self.size)).all():
            return self
        values = {path: numbers[rows] for path, numbers in self.values.items()}
        return replace(self, values=values, origin=(self, rows))

    def part(self, rows: Array) -> Self:
        """Like `take`, but with tables of its own, for a batch too large to tabulate whole."""
        return self if len(rows) == self.size == 1 else replace(self.take(rows), origin=None)

    def blocks(self, size: int) -> list[Array]:
        """Rows to work on together. Like shapes share a block, since each shape costs a table."""
        order = np.argsort(self.model.shape, kind="stable")
        new_shapes = np.flatnonzero(np.diff(self.model.shape[order])) + 1
        parts = np.split(order, new_shapes[_TABLES - 1 :: _TABLES])
        return [part[at : at + size] for part in parts for at in range(0, len(part), size)]

    def number(self, path: str, default: float = np.nan) -> Array:
        return self.values[path] if path in self.values else np.full(self.size, default)

    def numbers(self, path: str) -> Array:
        rows: list[Array] = []
        while f"{path}.{len(rows)}" in self.values:
            rows.append(self.values[f"{path}.{len(rows)}"])
        return np.array(rows).reshape(len(rows), 1, self.size)

    @property
    def size(self) -> int:
        return len(self.units)

    @property
    def units(self) -> Array:
        return self.values["units"]

    @property
    def steps(self) -> int:
        return len(self.study.stresses)

    @property
    def parameters(self) -> int:
        return parameter_count(self.study)

    @cached_property
    def end_time(self) -> Array:
        return self.number("test.end_time", np.inf)

    @cached_property
    def floor(self) -> Array:
        """The least share of the units that must be expected to fail in each step."""
        return self.number("test.min_failures_per_step", 0.0) / self.units

    @cached_property
    def stresses(self) -> Array:
        return self.numbers("stresses")

    @cached_property
    def model(self) -> LifeModel:
        life, relation = distribution_of(self.study), relation_of(self.study)
        shape = self.number("life.shape", 1.0)
        line = []  # (transformed stress, log scale) at each point
        for index, point in enumerate(self.study.life_stress.points or ()):
            at = f"life_stress.points.{index}"
            if point.scale is None:
                z = life.quantile(logit(self.values[f"{at}.probability"]), shape)
                log_scale = np.log(self.values[f"{at}.time"]) - z
            else:
                log_scale = np.log(self.values[f"{at}.scale"])
            line.append((relation.transform(self.values[f"{at}.stress"]), log_scale))
        x, log_scale = line[0] if line else (np.zeros(1), self.values["life_stress.intercept"])
        if len(line) == 2:
            slope = (line[1][1] - log_scale) / (line[1][0] - x)
        else:
            slope = self.values["life_stress.slope"]
        centre, span = coding(relation, self.stresses[:, 0])
        level = log_scale + slope * (centre - x)
        return LifeModel(life, relation, centre, span, level, slope * span, shape)

    @cached_property
    def x(self) -> Array:
        return self.model.x(self.stresses)

    @cached_property
    def rates(self) -> Array:
        """Exposure per unit of time at each stress: 1 / scale."""
        log_scales = self.model.level + self.model.tilt * self.x
        return np.exp(-np.clip(np.nan_to_num(log_scales, nan=np.inf), -650, 650))

    @cached_property
    def landmarks(self) -> tuple[Array, Array, Array]:
        """The median exposure; that by which all have failed; and the power, at most 1, of the
        exposure that the share failed follows near the median."""
        life, shape = self.model.distribution, self.model.shape
        median, last = np.exp(np.clip(life.quantile(np.array([[0.0], [21]]), shape), -690, 690))
        return median, last, np.minimum(1, 1 / life.spread(shape))

    @cached_property
    def question(self) -> Question:
        return Question(
            self.values["use_stress"],
            self.stresses[:, 0].max(axis=0),
            self.number("criterion.probability"),
            self.number("criterion.time"),
        )

    @cached_property
    def quantity(self) -> Quantity:
        """What a variance criterion is the variance of."""
        return QUANTITIES[self.study.criterion.kind](self.model, self.question)

    @cached_property
    def integrals(self) -> RunningIntegrals:
        if self.origin:
            return self.origin[0].integrals.take(self.origin[1])
        return RunningIntegrals.of(self.model.distribution, self.model.shape)
