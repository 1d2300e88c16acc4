"""Checking a fit: likelihood-ratio tests of its life-stress relation, and of its common shape.

With few failures both statistics run larger than χ², and would cry wolf. So the test is repeated
on the computer with the fit as the truth, and the statistic is judged among those repeats.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc

from ssalt_core.arrays import Array, quietly
from ssalt_core.inference import bootstrap, diagnosis, nested
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.draws import Experiment
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.likelihood import Coordinates
from ssalt_core.inference.newton import maximise
from ssalt_core.inference.sample import Rows, Sample, Steps
from ssalt_core.model import Condition, Profile
from ssalt_core.model.parameters import Parameters

LEVEL = 0.05
ENOUGH = 3
"""Failures at a condition, for it to count towards a check that passes."""
_RUNS = (199, 800)  # the second batch runs only if the first leaves the verdict open
_WORK = 8_000_000  # runs × rows × parameters²
_LARGE = 100  # failures for each condition, beyond which χ² is right
_MANY_ROWS = 10_000

Verdict = Literal["passes", "fails", "few failures", "few conditions", "few profiles", "too large"]


class Check(NamedTuple):
    verdict: Verdict
    statistic: float = np.nan
    df: int = 0
    p_adjusted: float = np.nan
    """For the size of this test. The verdict rests on it."""
    suspect: Condition | None = None
    """Of a check that fails, the condition that disagrees most."""
    is_sure: bool = False
    """Whether the data single that one out. Otherwise it is just the harshest."""

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, self.statistic))


@quietly
def checks(fitted: Fitted, effort: float = 1.0) -> dict[str, Check]:
    """By name, those that the model has. `effort` scales the work that may go into repeats."""
    of_relation = _curvature if fitted.data.has_own_stresses else _relation
    found = {"relation": of_relation(fitted, effort)} if fitted.relations else {}
    if fitted.relations and fitted.coordinates.parameters.has_shape:
        shape = found["common_shape"] = _common_shape(fitted, effort)
        if shape.is_sure and found["relation"].suspect and not found["relation"].is_sure:
            found["relation"] = found["relation"]._replace(suspect=shape.suspect, is_sure=True)
    return found


def freed_conditions(fitted: Fitted, effort: float = 1.0) -> list[Hashable] | None:
    """Those whose free scales make every condition's free; None if they are too many."""
    conditions = fitted.data.conditions
    if fitted.data.has_own_stresses or not nested.is_affordable(
        fitted.data, len(conditions) - 1, effort
    ):
        return None
    return nested.independent(fitted, list(zip(conditions, conditions, strict=True)))


def _relation(fitted: Fitted, effort: float) -> Check:
    data, coordinates, freed = fitted.data, fitted.coordinates, freed_conditions(fitted, effort)
    if freed is None:
        return Check("too large")
    if len(freed) == 0:
        return Check("few conditions")
    df, seen = len(freed), {(i, time) for i, time in zip(data.profile, data.last_seen, strict=True)}
    if not data.exact.any() and len(seen) < coordinates.parameters.unknown + df:
        return Check("few conditions")  # the inspections cannot tell the steps apart
    statistic = nested.by_condition(fitted, freed).statistic

    def repeated(experiment: Experiment, runs: int, random: np.random.Generator) -> Array:
        sample = experiment.run(runs, random, coordinates)
        line = maximise(sample, coordinates, np.tile(fitted.point, (runs, 1)), gain=nested.GAIN)
        wider = Steps.of([nested.with_indicators(each, freed) for each in experiment.profiles])
        steps = sample.steps._replace(stresses=wider.stresses)
        shift = sample.prior_shift
        shift = None if shift is None else np.insert(shift, [coordinates.linear] * df, 0.0, axis=1)
        free = nested.climb_wider(
            sample._replace(steps=steps, prior_shift=shift), coordinates, line.points, df
        )
        return 2 * (free.value - line.value)[line.found]

    p = _adjusted(fitted, data, statistic, df, repeated, effort)
    if p >= LEVEL:
        telling = sum(count >= ENOUGH for count in diagnosis.failures_by_stress(data).values())
        is_enough = telling > len(data.conditions) - df
        return Check("passes" if is_enough else "few failures", statistic, df, p)
    gains = dict.fromkeys(data.conditions, statistic)
    if df > 1:
        rough = fitted.again(_rounded(data)) if len(data.count) > _MANY_ROWS else fitted
        gains = {each: nested.by_condition(rough, [each]).statistic for each in gains}
    return Check("fails", statistic, df, p, *_suspect(fitted, gains))


def _curvature(fitted: Fitted, effort: float) -> Check:
    """Where stress is a continuum, the line is tested against a bend in its strongest factor."""
    data, coordinates = fitted.data, fitted.coordinates
    if len(data.by_profile) < 3:  # within one profile, a bend looks like another distribution
        return Check("few profiles")
    if not nested.is_affordable(data, 1, effort):
        return Check("too large")
    factor = int(np.abs(fitted.model.effects).argmax())
    axis = nested.bend(fitted, factor)

    def gains(sample: Sample, points: Array, values: Array) -> Array:
        stresses, shift = sample.steps.stresses, sample.prior_shift
        steps = sample.steps._replace(stresses=np.concatenate([stresses, stresses[[factor]]]))
        shift = None if shift is None else np.insert(shift, coordinates.linear, 0.0, axis=1)
        wider = sample._replace(steps=steps, prior_shift=shift)
        return np.maximum(
            2 * (nested.climb_wider(wider, coordinates, points, 1, axis).value - values), 0
        )

    def repeated(experiment: Experiment, runs: int, random: np.random.Generator) -> Array:
        sample = experiment.run(runs, random, coordinates)
        line = maximise(sample, coordinates, np.tile(fitted.point, (runs, 1)), gain=nested.GAIN)
        return gains(sample, line.points, line.value)[line.found]

    statistic = gains(Sample.of(data), fitted.point[None], fitted.peak).item()
    p = _adjusted(fitted, data, statistic, 1, repeated, effort, coordinates.linear + 1)
    passes: Verdict = "passes" if data.failures >= 3 * ENOUGH else "few failures"
    return Check("fails" if p < LEVEL else passes, statistic, 1, p)


def _common_shape(fitted: Fitted, effort: float) -> Check:
    data = held(fitted.data)
    if len(data.profiles) < 2 or len(data.by_profile) < 2:
        return Check("few conditions")
    if not nested.is_affordable(data, len(data.by_profile), effort):
        return Check("too large")
    failures = np.bincount(data.profile, data.count * data.failed)
    data = data.take(np.flatnonzero(failures[data.profile] > 1))
    if len(data.by_profile) > 1:  # a group also needs failures that differ, to have a shape
        has_shape = _own_shapes(fitted, Sample.of(data))[1][0]
        kept = [rows for (*_, rows), has in zip(data.by_profile, has_shape, strict=True) if has]
        data = data.take(np.concatenate([np.zeros(0, np.intp), *kept]))
    if len(data.by_profile) < 2:
        return Check("few failures")
    statistic, df = _shape_statistics(fitted, Sample.of(data)).item(), len(data.by_profile) - 1

    def repeated(experiment: Experiment, runs: int, random: np.random.Generator) -> Array:
        return _shape_statistics(fitted, experiment.run(runs, random))

    # The relation may be wrong where the shape is not, so the truth here has free scales.
    own = replace(fitted, data=data)
    is_small = data.failures < _LARGE * len(data.conditions)
    truth = nested.by_condition(own, freed_conditions(fitted) or []).fitted if is_small else own
    p = _adjusted(truth, data, statistic, df, repeated, effort)
    if p >= LEVEL:
        is_enough = np.count_nonzero(failures >= ENOUGH) > 1
        return Check("passes" if is_enough else "few failures", statistic, df, p)
    data = _rounded(data) if len(data.count) > _MANY_ROWS else data
    gains = {profile.stresses[0]: statistic for _, profile, _ in data.by_profile}
    for _, profile, rows in data.by_profile if df > 1 else ():
        others = data.take(np.setdiff1d(np.arange(len(data.count)), rows))
        gains[profile.stresses[0]] -= _shape_statistics(fitted, Sample.of(others)).item()
    return Check("fails", statistic, df, p, *_suspect(fitted, gains))


def _suspect(fitted: Fitted, gains: dict[Condition, float]) -> tuple[Condition, bool]:
    """Of those whose absence mends about as much as any, the harshest."""
    best = [condition for condition, gain in gains.items() if not gain < max(gains.values()) - 2]
    return fitted.model.harshest(best), len(best) == 1


def _rounded(data: LifeData) -> LifeData:
    """With its times to within 1%, so that very many rows become few: enough to find a suspect."""
    start, end = (np.exp(np.round(50 * np.log(times)) / 50) for times in (data.start, data.end))
    return replace(data, start=start, end=end, modes=None, groups=None, unused=()).merged()


def held(data: LifeData) -> LifeData:
    """The units that were held at one condition, with one profile for each such condition."""
    levels = {p.stresses[0] for p in data.profiles.values() if not p.change_times}
    places = {condition: place for place, condition in enumerate(sorted(levels))}
    index = np.array(
        [-1 if p.change_times else places[p.stresses[0]] for p in data.profiles.values()]
    )
    profiles = {str(place): Profile((condition,)) for condition, place in places.items()}
    regrouped = replace(data, profile=index[data.profile], profiles=profiles)
    return regrouped.take(np.flatnonzero(regrouped.profile >= 0))


def _alone(fitted: Fitted) -> Coordinates:
    """Of the life distribution without any stress."""
    template = replace(fitted.coordinates.template, axes=(), effects=())
    return Coordinates(template, Parameters((), has_shape=True))


def _starts(fitted: Fitted, sample: Sample) -> Array:
    """The fit's own level and log shape for each of a sample's constant profiles."""
    levels = fitted.model.log_scale(sample.steps.stresses[: len(fitted.relations), 0])
    return np.stack([levels, np.log(fitted.model.shape) + 0 * levels], axis=1)


def _own_shapes(fitted: Fitted, sample: Sample) -> tuple[Array, Array]:
    """Each group fitted alone: its maximum, and whether it has one, as (test, group)."""
    groups, tests = sample.steps.stresses.shape[2], len(sample.exact.sizes)

    def apart(rows: Rows) -> Rows:
        cell = rows.test * groups + np.atleast_2d(rows.step)[0]
        order = np.argsort(cell, kind="stable")
        count = None if rows.count is None else rows.count[order]
        sizes = np.bincount(cell, minlength=tests * groups)
        return Rows(sizes, 0 * rows.step, rows.elapsed.take(order, axis=-1), count)

    each = Sample(Steps.of([Profile(((),))]), apart(sample.exact), apart(sample.censored))
    starts = np.tile(_starts(fitted, sample), (tests, 1))
    peaks = maximise(each, _alone(fitted), starts, gain=nested.GAIN)
    return peaks.value.reshape(tests, groups), peaks.found.reshape(tests, groups)


def _shape_statistics(fitted: Fitted, sample: Sample) -> Array:
    """For each test in which every group has a shape of its own."""
    values, found = _own_shapes(fitted, sample)
    starts, tests = _starts(fitted, sample), len(values)
    added = len(starts) - 1
    steps = sample.steps._replace(stresses=np.eye(added + 1)[1:, None])
    start = [starts[0, 0], *(starts[1:, 0] - starts[0, 0]), starts[0, 1]]
    common = maximise(
        sample._replace(steps=steps),
        nested.widened(_alone(fitted), added),
        np.tile(start, (tests, 1)),
        gain=nested.GAIN,
    )
    return np.maximum(2 * (values.sum(axis=1) - common.value), 0)[found.all(axis=1)]


def _adjusted(
    truth: Fitted,
    data: LifeData,
    statistic: float,
    df: int,
    repeated: Callable[[Experiment, int, np.random.Generator], Array],
    effort: float,
    parameters: int = 0,
) -> float:
    """The share of repeats with so large a statistic; `approximate_p` where they cost too much."""
    parameters = parameters or len(data.conditions)
    rough = approximate_p(statistic, df, data.failures, parameters)
    experiment = bootstrap.repeat_of(truth) if data.failures < _LARGE * parameters else None
    if experiment is None or rough > 0.5:
        return rough
    affordable = int(effort * _WORK / (experiment.size * (parameters + 1) ** 2))
    # The data set the seed. A fixed one would give all tests of a size the same error in level.
    random, others = np.random.default_rng(list(f"{statistic:.2f}".encode())), np.zeros(0)
    for runs in _RUNS:
        runs = min(runs, affordable - len(others))  # noqa: PLW2901
        if runs < 99:
            break
        others = np.append(others, repeated(experiment, runs, random))
        larger = np.count_nonzero(others >= statistic)
        if larger > 2.5 * LEVEL * len(others) or not larger:
            break
    if len(others) < 50:
        return rough
    larger = np.count_nonzero(others >= statistic)
    p = (larger + 1) / (len(others) + 1)
    # Beyond all the repeats, they still tell by how much the statistic runs too large.
    return float(p if larger else min(p, chdtrc(df, statistic * df / max(others.mean(), df))))


def approximate_p(statistic: float, df: int, failures: int, parameters: int) -> float:
    """With Bartlett's factor for a normal regression on as many points as there are failures."""
    factor = max(failures - parameters + df / 2 - 1, 0) / failures
    return float(chdtrc(df, statistic * factor))
