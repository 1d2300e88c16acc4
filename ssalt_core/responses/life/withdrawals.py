"""Progressive censoring: the weight w_i that withdrawals leave to each step's information.

It is the fraction of the would-be survivors at the start of step i that are still on test. With S
the fraction surviving at each change:

    survivor_fraction π:   w_i = Π_{j<i} (1 − π_j)
    initial_fraction π:    w_i = 1 − Σ_{j<i} π_j / S_j
    count c:               w_i = E[units on test] / (n S), from the binomial chain of their number

References:
    Han (2006), for the three rules.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc, gammaln, ndtr, xlog1py, xlogy

from ssalt_core.base.arrays import Array, increments

EXACT_UNITS = 1000
"""Above this many units, the count rule takes the number left after two steps as normal."""


def retained(rule: str, amounts: Array, log_surviving: Array, units: Array) -> Array:
    """The weight of each step: (step, …).

    Args:
        rule: One of WITHDRAWAL_RULES.
        amounts: (step − 1, …), at each change of stress.
        log_surviving: (step − 1, …): ln S at each change, were nothing withdrawn.
        units: (batch,), at the start.
    """
    if rule == "survivor_fraction":
        later = np.broadcast_to(np.cumprod(1 - amounts, axis=0), log_surviving.shape)
    elif rule == "initial_fraction":
        later = 1 - np.cumsum(amounts * np.exp(np.minimum(-log_surviving, 600)), axis=0)
    else:
        on_test = _expected_on_test(amounts, np.exp(increments(log_surviving)), units)
        later = np.minimum(on_test / units * np.exp(np.minimum(-log_surviving, 600)), 1)
    return np.concatenate([np.ones_like(later[:1]), later])


def _expected_on_test(counts: Array, survival: Array, units: Array) -> Array:
    """The expected number on test after each withdrawal of `counts`, or of all that are left."""
    counts = np.broadcast_to(counts, survival.shape)
    units = np.broadcast_to(units, survival.shape[1:])
    mean, variance, expected = units, np.zeros_like(units), []
    may_run_out = np.zeros(units.shape, bool)
    for count, chance in zip(counts, survival, strict=True):
        variance = chance**2 * variance + mean * chance * (1 - chance)
        survivors, spread = mean * chance, np.sqrt(variance) + 1e-100
        left = survivors - count
        may_run_out |= left < 7 * spread + 8
        t = np.clip(left / spread, -38, 38)
        above, density = ndtr(t), np.exp(-t * t / 2) / np.sqrt(2 * np.pi)
        mean = np.clip(left * above + spread * density, 0, survivors)
        variance = np.maximum(variance * above + (left - mean) * mean, 0)
        expected.append(mean)
    result = np.array(expected)
    result[0] = _after_first_step(counts[0], survival[0], units)
    exact = may_run_out & (units <= EXACT_UNITS)  # elsewhere `left` is exact to rounding
    if len(counts) > 1 and exact.any():
        result[:, exact] = _binomial_chain(counts[:, exact], survival[:, exact], units[exact])
    return result


def _after_first_step(count: Array, survival: Array, units: Array) -> Array:
    """The mean of max(Binomial − count, 0), for any number of units."""
    rest = units - count
    others_suffice = np.where(count > 0, betainc(count, rest, survival), 1.0)
    mean = units * survival * others_suffice - count * betainc(count + 1, rest, survival)
    return np.where(rest > 0, np.maximum(mean, 0), 0.0)


def _binomial_chain(counts: Array, survival: Array, units: Array) -> Array:
    """Follow the whole distribution of the number on test, for (step, test) arrays."""
    top = int(units.max())
    states = np.arange(top + 1)
    log_factorial = gammaln(states + 1)

    def poisson(mean: Array | float) -> Array:
        return np.exp(xlogy(states, mean) - mean - log_factorial)

    start, first = units.astype(np.intp)[:, None], survival[0][:, None]
    dead = np.maximum(start - states, 0)
    log_ways = log_factorial[start] - log_factorial - log_factorial[dead]
    chances = np.exp(log_ways + xlogy(states, first) + xlog1py(dead, -first)) * (states <= start)
    expected = []
    for step, (count, chance) in enumerate(zip(counts, survival[..., None], strict=True)):
        if step:
            # Binomial(j | N, s) = Poisson(j | λs) Poisson(N − j | λ(1 − s)) / Poisson(N | λ) for
            # any λ, which turns a step into one correlation of positive numbers.
            middle = top / 2
            padded = np.pad(chances / poisson(middle), ((0, 0), (0, top)))
            windows = sliding_window_view(padded, top + 1, axis=1)
            chances = np.einsum("tjd,td->tj", windows, poisson(middle * (1 - chance)))
            chances *= poisson(middle * chance)
        source = states + count.astype(np.intp)[:, None]
        chances = np.take_along_axis(chances, np.minimum(source, top), axis=1) * (source <= top)
        expected.append(chances @ states)
    return np.array(expected)
