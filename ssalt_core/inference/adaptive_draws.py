"""Simulated tests in which a step ends at a number of failures, if that comes before its time.

Each test has step times of its own, so arrays here are (step, test) or (test,).
"""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.inference.sample import Rows, Sample, Steps
from ssalt_core.model import exposure
from ssalt_core.model.life import LifeModel
from ssalt_core.planning.schedule import Group

_Span = tuple[Array, Array, Array]
"""For each test: from when, until when, and how many units failed in between."""


def run(model: LifeModel, group: Group, tests: int, random: np.random.Generator) -> Sample:
    steps, rates = Steps.of([group.profile]), model.rates(group.profile.stresses)[:, 0]
    ends = np.tile([*group.profile.change_times, group.end], (tests, 1)).T.astype(float)
    if group.readouts:
        exact = Rows(np.zeros(tests, np.intp), np.zeros(0, np.intp), np.zeros(0), None)
        spans = _at_readouts(model, group, rates, ends, random)
        left = group.units - sum(span[2] for span in spans)
    else:
        exact, spans = _watched(model, group, rates, ends, random), []
        left = group.units - exact.sizes
    starts = np.concatenate([np.zeros((1, tests)), ends[:-1]])
    lengths = np.concatenate([np.diff(starts, axis=0), np.zeros((1, tests))])
    own = Steps(steps.stresses, starts.T[:, None], lengths.T[:, None])
    return Sample(own, exact, _counted([*spans, (ends[-1], ends[-1] + np.inf, left)], starts))


def _log_surviving(model: LifeModel, used: Array) -> Array:
    log_sf = model.distribution.log_sf(np.log(np.clip(used, 1e-300, 1e300)), model.shape)
    return np.select([used == 0, used == np.inf], [0.0, -np.inf], log_sf)


def _watched(
    model: LifeModel, group: Group, rates: Array, ends: Array, random: np.random.Generator
) -> Rows:
    """The failure times. `ends` is brought forward in place.

    Of k failures that are uniform over a step's chance, the r-th lies at a Beta(r, k − r + 1) part
    of it, and those before it are uniform below that.
    """
    tests = ends.shape[1]
    start, used, failed = np.zeros(tests), np.zeros(tests), np.zeros(tests, np.int64)
    limits = (*group.after_failures, *[group.units + 1] * len(rates))
    parts = []
    for step, (rate, limit) in enumerate(zip(rates, limits, strict=False)):
        length, log_sf = ends[step] - start, _log_surviving(model, used)
        chance = -np.expm1(_log_surviving(model, used + length * rate) - log_sf)
        chance = np.clip(np.nan_to_num(chance, nan=1.0), 0, 1)
        count, wanted = random.binomial(group.units - failed, chance), limit - failed
        early = count >= wanted
        reach = random.beta(np.maximum(wanted, 1), np.maximum(count - wanted + 1, 1))
        count, chance = np.minimum(count, wanted), np.where(early, chance * reach, chance)

        test, cut = np.repeat(np.arange(tests), count), early & (count > 0)
        part, last = 1 - random.random(len(test)), np.cumsum(count)[cut] - 1
        part[last] = 1.0
        drawn = log_sf[test] + np.log1p(-part * (1 - 1e-16) * chance[test])
        z = model.distribution.quantile(np.log(-np.expm1(drawn)) - drawn, model.shape)
        elapsed = (np.exp(np.clip(z, -680, 680)) - used[test]) / rate
        elapsed = np.clip(elapsed, 1e-300, np.minimum(length, 1e300)[test])
        parts.append((test, np.full(len(test), step), elapsed))

        ends[step, early] = start[early]
        ends[step, cut] += elapsed[last]
        start, used, failed = ends[step], used + (ends[step] - start) * rate, failed + count
    test, in_step, elapsed = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(test, kind="stable")
    return Rows(failed.astype(np.intp), in_step[order], elapsed[order], None)


def _at_readouts(
    model: LifeModel, group: Group, rates: Array, ends: Array, random: np.random.Generator
) -> list[_Span]:
    """The failures between readouts, at which alone the count is looked at."""
    tests = ends.shape[1]
    before, log_sf, failed = np.zeros(tests), np.zeros(tests), np.zeros(tests, np.int64)
    spans = []
    for readout in group.readouts:
        now = np.minimum(readout, ends[-1])
        later = _log_surviving(model, np.exp(exposure.at_times(now, ends[:-1], rates).z))
        chance = np.clip(np.nan_to_num(-np.expm1(later - log_sf), nan=1.0), 0, 1)
        count = random.binomial(group.units - failed, chance)
        spans.append((before, now, count))
        before, log_sf, failed = now, later, failed + count
        for step, limit in enumerate(group.after_failures):
            ends[step] = np.where(failed >= limit, np.minimum(ends[step], readout), ends[step])
    return spans


def _counted(spans: list[_Span], starts: Array) -> Rows:
    table = np.array(spans, float).transpose(1, 2, 0)  # (from, to or units; test; span)
    test, span = np.nonzero(table[2])
    times = table[:2, test, span]
    step = np.maximum((starts[:, None, test] < times).sum(axis=0) - 1, 0)
    sizes = np.bincount(test, minlength=starts.shape[1])
    return Rows(sizes, step, times - starts[step, test], table[2, test, span])
