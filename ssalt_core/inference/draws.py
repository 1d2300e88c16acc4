"""Running a test on the computer, with whole units, many times over.

Each test is drawn as the number of failures between one event and the next. Failure times are
drawn only if they would be recorded, so a one-shot test of millions of units is a few counts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference import adaptive_draws
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.sample import Rows, Sample, Steps
from ssalt_core.model import exposure
from ssalt_core.model.life import LifeModel
from ssalt_core.planning.schedule import Group


class _Spans(NamedTuple):
    """The stretches between one group's events."""

    edges: Array
    z: Array
    log_sf: Array


class Experiment:
    def __init__(self, model: LifeModel, groups: Sequence[Group]) -> None:
        self.model, self.groups = model, [group for group in groups if group.units]
        self.profiles = list(dict.fromkeys(group.profile for group in self.groups))
        self.steps = Steps.of(self.profiles)
        log_scales = model.log_scale(self.steps.stresses) + np.zeros(self.steps.starts.shape)
        self.rates = np.exp(-np.clip(log_scales, -650, 650))
        self.spans = [self._spans(group) for group in self.groups]

    def _spans(self, group: Group) -> _Spans:
        changes = np.array(group.profile.change_times)
        events = np.array([*(group.readouts or changes), *group.removal_times])
        edges = np.unique([0.0, *events[events < group.end * (1 - 1e-9)], group.end])
        rates = self.rates[self.profiles.index(group.profile), : len(changes) + 1]
        z = exposure.at_times(np.minimum(edges, 1e300), changes, rates).z
        log_sf = self.model.distribution.log_sf(z, self.model.shape)
        return _Spans(edges, z, np.select([edges == 0, edges == np.inf], [0.0, -np.inf], log_sf))

    @property
    def timed_failures(self) -> float:
        """The most failure times that one test is expected to record."""
        pairs = zip(self.groups, self.spans, strict=True)
        return float(sum(-g.units * np.expm1(s.log_sf[-1]) for g, s in pairs if not g.readouts))

    @property
    def size(self) -> int:
        """Roughly how many numbers one test takes, a count weighing as much as several times."""
        counts = sum(len(g.readouts) + len(g.removals) + 1 for g in self.groups)
        return int(self.timed_failures + 5 * counts + self.steps.starts.size)

    def run(self, tests: int, random: np.random.Generator) -> Sample:
        if self.groups[0].after_failures:
            return adaptive_draws.run(self.model, self.groups[0], tests, random)
        timed, counted = [], []  # (profile, spans, span, failures) and (profile, from, to, units)
        for group, spans in zip(self.groups, self.spans, strict=True):
            profile, alive = self.profiles.index(group.profile), np.full(tests, group.units)
            removals = dict(zip(group.removal_times, group.removals, strict=True))
            chances = np.clip(np.nan_to_num(-np.expm1(np.diff(spans.log_sf)), nan=1.0), 0, 1)
            for span, chance in enumerate(chances):
                start, end = spans.edges[span : span + 2]
                failures = random.binomial(alive, chance)
                alive = alive - failures
                if group.readouts:
                    counted.append((profile, start, end, failures))
                else:
                    timed.append((profile, spans, span, failures))
                leaving = (
                    alive if end == group.end else group.withdrawn(removals.get(end, 0), alive)
                )
                if leaving.any():
                    counted.append((profile, end, np.inf, leaving))
                    alive = alive - leaving
        return Sample(self.steps, self._times(timed, tests, random), self._counts(counted, tests))

    def _counts(self, counted: list[tuple[int, float, float, Array]], tests: int) -> Rows:
        located = [self.steps.locate(profile, np.array(ends)) for profile, *ends, _ in counted]
        table: Array = np.reshape(located, (-1, 2, 2))
        step, elapsed = table.transpose(1, 2, 0)
        units = np.reshape([row[3] for row in counted], (-1, tests)).T
        _, row = np.nonzero(units)
        sizes = np.count_nonzero(units, axis=1)
        return Rows(
            sizes,
            step.astype(np.intp).take(row, axis=1),
            elapsed.take(row, axis=1),
            units[units > 0].astype(float),
        )

    def _times(
        self, timed: list[tuple[int, _Spans, int, Array]], tests: int, random: np.random.Generator
    ) -> Rows:
        table = np.reshape(
            [
                (
                    *self.steps.locate(profile, s.edges[i] * (1 + 1e-15)),
                    s.z[i],
                    s.log_sf[i],
                    s.log_sf[i + 1],
                    s.edges[i + 1] - s.edges[i],
                )
                for profile, s, i, _ in timed
            ],
            (-1, 6),
        ).T
        step, offset, z, log_sf, next_log_sf, length = table
        step = step.astype(np.intp)
        failures = np.reshape([row[3] for row in timed], (-1, tests)).T.astype(np.intp)
        span = np.repeat(np.tile(np.arange(len(timed)), tests), failures.ravel())
        part = (1 - random.random(len(span))) * (1 - 1e-16)
        drawn = log_sf.take(span) + np.log1p(part * np.expm1(next_log_sf - log_sf).take(span))
        log_odds = np.log(-np.expm1(drawn)) - drawn
        used = np.exp(
            np.clip(self.model.distribution.quantile(log_odds, self.model.shape), -680, 680)
        )
        into = (used - np.exp(z).take(span)) / self.rates.take(step).take(span)
        elapsed = offset.take(span) + np.clip(into, 1e-300, np.minimum(length, 1e300).take(span))
        return Rows(failures.sum(axis=1), step.take(span), elapsed, None)

    def data(self, random: np.random.Generator) -> LifeData:
        """The results of one test, as a lab would report them."""
        steps, exact, censored, _ = self.run(1, random)
        step = np.concatenate([np.tile(exact.step, (2, 1)), censored.step], axis=1)
        elapsed = np.concatenate([np.tile(exact.elapsed, (2, 1)), censored.elapsed], axis=1)
        start, end = steps.starts.take(step) + elapsed
        counts = np.concatenate(
            [np.ones(len(exact.step)), np.zeros(0) if censored.count is None else censored.count]
        )
        profiles = {  # with the times at which the changes were really made
            own.name: own._replace(change_times=tuple(starts[1 : len(own.stresses)].tolist()))
            for own, starts in zip(
                self.profiles, steps.starts.reshape(len(self.profiles), -1), strict=True
            )
        }
        return LifeData(
            start, end, counts, step[0] // self.steps.starts.shape[1], profiles
        ).merged()
