"""A study as arrays: one planning problem, or a batch that differs in some of its numbers.

Shapes: a number is (batch,). A list of numbers is (length, 1, batch), and the stresses are
(factor, step, 1, batch). Designs are (size, candidates, batch), and what is computed from them is
(…, candidates, batch).
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, Numbers, stack
from ssalt_core.model import QUANTITIES, LifeModel
from ssalt_core.model.family import Distribution
from ssalt_core.model.life import Axis, Stresses
from ssalt_core.model.parameters import Parameters
from ssalt_core.model.quantities import Quantity, Question
from ssalt_core.model.use import UseProfile
from ssalt_core.planning import in_hand
from ssalt_core.planning.integrals import RunningIntegrals
from ssalt_core.study import paper_inputs, paths
from ssalt_core.study.field_types import USE
from ssalt_core.study.study import (
    Study,
    conditions_of,
    distribution_of,
    factor_path,
    parameters_of,
    relations_of,
    step_times,
)

_TABLES = 48
_CELLS = 200_000  # steps of all the problems of a block
_MOST_AT_ONCE = 2000  # pieces; ramps are worked through one at a time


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
        own = {**data, "robust": None, "use_profile": None, "earlier_results": None}
        numbers: dict[str, Any] = dict(paths.numbers(own)) | step_times(study)
        numbers |= paper_inputs.expand(data, changes or {})
        arrays = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(v, float)) for v in numbers.values())
        )
        return cls(study, dict(zip(numbers, arrays, strict=True)))

    def take(self, rows: Array) -> Self:
        if len(rows) == self.size and (rows == np.arange(self.size)).all():
            return self
        values = {path: numbers[rows] for path, numbers in self.values.items()}
        taken = replace(self, values=values, origin=(self, rows))
        if "in_hand" in vars(self):
            vars(taken)["in_hand"] = self.in_hand[..., rows]
        return taken

    def changed(self, changes: Mapping[str, Array]) -> Self:
        """With other values, of the batch's size, at some paths. The shape must stay as it is."""
        rows = np.arange(self.size)
        return replace(self, values={**self.values, **changes}, origin=self.origin or (self, rows))

    def part(self, rows: Array) -> Self:
        """Like `take`, but with tables of its own, for a batch too large to tabulate whole."""
        if len(rows) < self.size:
            return replace(self.take(rows), origin=None)
        key = f"rows {hash(rows.tobytes())}"  # all of them, in another order: worth keeping
        if self.size > 1 and key not in self.kept:
            self.kept[key] = replace(self.take(rows), origin=None)
        return cast("Self", self.kept.get(key, self))

    def blocks(self, size: int) -> list[Array]:
        """Rows to work on together. Like shapes share a block, since each shape costs a table."""
        size = max(min(size, _CELLS // min(self.pieces, _MOST_AT_ONCE)), 1)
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

    @cached_property
    def steps(self) -> int:
        """How many `stresses` there are."""
        return len(self.study.stresses or conditions_of(self.study))

    @cached_property
    def pieces(self) -> int:
        """Roughly how many numbers its paths take, a ramp as many as 40 steps."""
        groups = self.study.test.groups
        longest = max((len(each.stresses) + 40 * len(each.ramps) for each in groups), default=0)
        return longest * len(groups) or self.steps

    @cached_property
    def kept(self) -> dict[str, Any]:
        """Work that no design changes."""
        return {}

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
    def in_hand(self) -> Array:
        """One unit's part of the information in earlier results: (parameter, parameter, batch)."""
        return in_hand.information(self.study.in_hand, self.model, self.parameters) / self.units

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
        if not self.study.stresses:
            return np.transpose(conditions_of(self.study))[..., None, None] + np.zeros(self.size)
        steps = [self.by_factor(f"stresses.{step}") for step in range(self.steps)]
        return np.array(steps).swapaxes(0, 1)[:, :, None]

    @cached_property
    def use(self) -> Stresses:
        if not (rows := self.study.use_profile):
            return self.by_factor("use_stress")
        if not any(path.startswith("use_profile") for path in self.values):
            return self.study.use

        def each(path: str, own: float) -> Array:
            return self.number(f"use_profile.{path}", own)

        shares = np.array([each(f"{at}.share", row.share) for at, row in enumerate(rows)])
        on = {at: np.ravel(row.stress) for at, row in enumerate(rows) if row.stress is not None}
        stresses = [
            [each(factor_path(self.study, f"{at}.stress", f), s) for f, s in enumerate(stress)]
            for at, stress in on.items()
        ]
        return UseProfile.in_batch(
            np.swapaxes(stresses, 0, 1), (shares / shares.sum(axis=0))[[*on]]
        )

    def _known(self, life: Distribution, shape: Array) -> Iterator[tuple[Stresses, Array]]:
        """Each point's stresses, and its log scale."""
        for index, point in enumerate(self.study.life_stress.points or ()):
            at = f"life_stress.points.{index}"
            if point.scale:
                log_scale = np.log(self.values[f"{at}.scale"])
            elif point.mean:
                log_scale = np.log(self.values[f"{at}.mean"]) - life.log_mean(shape)
            else:
                z = life.quantile(logit(self.values[f"{at}.probability"]), shape)
                log_scale = np.log(self.values[f"{at}.time"]) - z
            yield self.use if point.stress == USE else self.by_factor(f"{at}.stress"), log_scale

    @cached_property
    def model(self) -> LifeModel:
        life, shape = distribution_of(self.study), self.number("life.shape", 1.0)
        axes = tuple(map(Axis.of, relations_of(self.study), self.stresses[:, :, 0], self.use))
        pairs = zip(self.by_factor("life_stress.slope"), axes, strict=True)
        effects = tuple(np.nan_to_num(slope) * axis.span for slope, axis in pairs)
        model = LifeModel(life, axes, np.zeros(self.size), effects, shape)
        if known := list(self._known(life, shape)):
            return _through(model, known)
        return replace(model, level=self.values["life_stress.intercept"] - model.intercept)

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
            self.use,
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


def _through(model: LifeModel, known: list[tuple[Stresses, Array]]) -> LifeModel:
    """With its level, and its effects if there are several points, fixed by those.

    Life under a use profile is not linear in the effects, so that takes Newton's method.
    """
    (first, level), *others = known
    is_linear = not any(isinstance(stresses, UseProfile) for stresses, _ in known)
    for _ in range(0 if not others else 1 if is_linear else 25):
        apart = np.array([stack(model.level, *model.x(each))[1:] for each, _ in known])
        off = stack(*(own - model.log_scale(each) for each, own in known))
        apart, off = (apart[1:] - apart[0]).transpose(2, 0, 1), (off[1:] - off[0]).T[..., None]
        moves = (np.where(column, off, apart) for column in np.eye(len(others), dtype=bool))
        pairs = zip(model.effects, moves, strict=True)  # Cramer's rule, which never raises
        effects = tuple(own + np.linalg.det(move) / np.linalg.det(apart) for own, move in pairs)
        model = replace(model, effects=effects)
    return replace(model, level=level - model.log_scale(first))
