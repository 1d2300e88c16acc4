"""A study as arrays: one planning problem, or a batch that differs in some of its numbers.

Shapes: a number is (batch,). A list of numbers is (length, 1, batch), and the stresses are
(factor, step, 1, batch). Designs are (size, candidates, batch), and what is computed from them is
(…, candidates, batch).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, Numbers
from ssalt_core.model import QUANTITIES, LifeModel
from ssalt_core.model.life import Axis
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.quantities import Quantity, Question
from ssalt_core.planning.integrals import RunningIntegrals
from ssalt_core.study import paper_inputs, paths
from ssalt_core.study.study import Study, distribution_of, factor_path, parameters_of, relations_of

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

    def changed(self, changes: Mapping[str, Array]) -> Self:
        """With other values, of the batch's size, at some paths. The shape must stay as it is."""
        rows = np.arange(self.size)
        return replace(self, values={**self.values, **changes}, origin=self.origin or (self, rows))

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
        """A list of the study. It is gathered only once, so it must not be written to."""
        if path not in self._lists:
            rows: list[Array] = []
            while f"{path}.{len(rows)}" in self.values:
                rows.append(self.values[f"{path}.{len(rows)}"])
            self._lists[path] = np.array(rows).reshape(len(rows), 1, self.size)
            self._lists[path].flags.writeable = False
        return self._lists[path]

    @cached_property
    def _lists(self) -> dict[str, Array]:
        return {}

    def by_factor(self, path: str) -> list[Array]:
        """A field that has a number for each factor; NaN where it has none."""
        factors = range(len(self.parameters.slope_sds))
        return [self.number(factor_path(self.study, path, factor)) for factor in factors]

    @property
    def size(self) -> int:
        return len(self.units)

    @property
    def units(self) -> Array:
        return self.values["units"]

    @property
    def steps(self) -> int:
        return len(self.study.stresses)

    @cached_property
    def parameters(self) -> Parameters:
        return parameters_of(self.study)

    @cached_property
    def prior(self) -> Array:
        """One unit's part of the prior information about each free parameter."""
        pairs = zip(self.by_factor("life_stress.slope_sd"), self.parameters.slope_sds, strict=True)
        sds = [None if own is None else sd for sd, own in pairs]
        return self.parameters.prior(self.model, sds) / self.units

    @cached_property
    def end_time(self) -> Array:
        return self.number("test.end_time", np.inf)

    @cached_property
    def stop(self) -> Array | None:
        """The share of the units whose failure ends the test."""
        count = self.values.get("test.stop_after_failures")
        return None if count is None else count / self.units

    @cached_property
    def floor(self) -> Array:
        """The least share of the units that must be expected to fail in each step."""
        return self.number("test.min_failures_per_step", 0.0) / self.units

    @cached_property
    def stresses(self) -> Array:
        steps = [self.by_factor(f"stresses.{step}") for step in range(self.steps)]
        return np.array(steps).swapaxes(0, 1)[:, :, None]

    @cached_property
    def model(self) -> LifeModel:
        life, relations = distribution_of(self.study), relations_of(self.study)
        shape, points = self.number("life.shape", 1.0), self.study.life_stress.points or ()
        known = []  # at each point: the transformed stresses, and the log scale
        for index, point in enumerate(points):
            at = f"life_stress.points.{index}"
            if point.scale:
                log_scale = np.log(self.values[f"{at}.scale"])
            elif point.mean:
                log_scale = np.log(self.values[f"{at}.mean"]) - life.log_mean(shape)
            else:
                z = life.quantile(logit(self.values[f"{at}.probability"]), shape)
                log_scale = np.log(self.values[f"{at}.time"]) - z
            stresses = zip(relations, self.by_factor(f"{at}.stress"), strict=True)
            known.append(([relation.transform(s) for relation, s in stresses], log_scale))
        origin = [np.zeros(1)] * len(relations)
        anchor, level = known[0] if known else (origin, self.values["life_stress.intercept"])
        slopes = self.by_factor("life_stress.slope")
        if len(known) == 2:
            slopes = [(known[1][1] - level) / (known[1][0][0] - anchor[0])]
        axes = tuple(map(Axis.of, relations, self.stresses[:, :, 0], self.by_factor("use_stress")))
        for slope, axis, x in zip(slopes, axes, anchor, strict=True):
            level = level + slope * (axis.centre - x)
        effects = tuple(slope * axis.span for slope, axis in zip(slopes, axes, strict=True))
        return LifeModel(life, axes, level, effects, shape)

    @cached_property
    def coded(self) -> Array:
        """The coded stresses of every factor."""
        return np.array(self.model.x(self.stresses))

    @cached_property
    def x(self) -> Array:
        """Those of the factors whose slopes are free: the only ones that information is about."""
        return self.coded[self.parameters.factors]

    @cached_property
    def log_scales(self) -> Array:
        pairs = zip(self.model.effects, self.coded, strict=True)
        return sum((effect * x for effect, x in pairs), self.model.level)

    @cached_property
    def rates(self) -> Array:
        """Exposure per unit of time in each step: 1 / scale."""
        return np.exp(-np.clip(np.nan_to_num(self.log_scales, nan=np.inf), -650, 650))

    @cached_property
    def landmarks(self) -> tuple[Array, Array, Array]:
        """The median exposure; that by which the test is over; and the power, at most 1, of the
        exposure that the share failed follows near the median."""
        life, shape = self.model.distribution, self.model.shape
        median, last = np.exp(np.clip(life.quantile(np.array([[0.0], [21]]), shape), -690, 690))
        if self.stop is not None:
            last = np.fmin(last, self.model.exposure_at(logit(self.stop)))
        return median, last, np.minimum(1, 1 / life.spread(shape))

    @cached_property
    def question(self) -> Question:
        """The harshest condition has the shortest life; with one factor, the highest stress."""
        stresses = self.stresses[:, :, 0]
        harshness = stresses[0] if len(stresses) == 1 else self.rates[:, 0]
        return Question(
            self.by_factor("use_stress"),
            stresses[:, harshness.argmax(axis=0), np.arange(self.size)],
            self.number("criterion.probability"),
            self.number("criterion.time"),
        )

    @cached_property
    def quantity(self) -> Quantity:
        """What a variance criterion is the variance of."""
        return QUANTITIES[self.study.criterion.kind](self.model, self.question)

    @cached_property
    def gradient(self) -> Array:
        """The direction of the quantity's gradient by the free parameters: (parameter, batch)."""
        return self.quantity.direction[self.parameters.free]

    @cached_property
    def integrals(self) -> RunningIntegrals:
        if self.origin:
            return self.origin[0].integrals.take(self.origin[1])
        return RunningIntegrals.of(self.model.distribution, self.model.shape)
