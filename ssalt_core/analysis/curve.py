"""The objective curve: efficiency against one number of the design, for a range of guesses."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ssalt_core.arrays import Array, neat, quietly
from ssalt_core.model.path import time_for
from ssalt_core.planning import Solution, criteria, fixed, optimum, scheme_of, variants
from ssalt_core.planning.schemes.base import Sweep, appended
from ssalt_core.planning.variants import Variants
from ssalt_core.study import paths
from ssalt_core.study.study import Study, slowest, step_times, without_design

GOOD = 0.95
_SLOWER = 5  # times, to which the curve over a pace reaches


class Curves(NamedTuple):
    """One curve for each guess, along the last axis."""

    sweep: Sweep
    top: float
    """Where the axis ends."""
    at: Array
    efficiency: Array
    """NaN where the design is impossible. Without an optimum, relative to the best design seen."""
    value: Array
    allowed: Array
    """False where the design is impossible or breaks the floor on failures."""
    best: Array
    """NaN without an optimum."""
    best_efficiency: Array
    """Short of 1 where the user's own counts of failures hold it back."""
    best_value: Array
    own: float
    own_efficiency: Array
    own_value: Array
    path: str | None = None
    """The number of the study along the axis, if it is none of the design's."""
    moves: tuple[str, ...] = ()
    """Where the plan itself is held but for one time: the paths that have that time."""

    def good_range(self, guess: int) -> tuple[float, float] | None:
        """The stretch around the optimum that stays 95% efficient."""
        if np.isnan(self.best[guess]):
            return None
        at = self.at[:, guess]
        efficiency = np.nan_to_num(self.efficiency[:, guess] / self.best_efficiency[guess])
        good = (efficiency >= GOOD) & self.allowed[:, guess]
        ends = []
        for direction in (-1, 1):
            index = int(np.abs(at - self.best[guess]).argmin())
            while 0 <= index + direction < len(at) and good[index + direction]:
                index += direction
            end, beyond = at[index], index + direction
            if 0 <= beyond < len(at) and self.allowed[beyond, guess]:
                end = np.interp(GOOD, efficiency[[beyond, index]], at[[beyond, index]])
            ends.append(float(end))
        return ends[0], ends[1]


@quietly
def curves(solution: Solution, guesses: dict[str, Array]) -> Curves | None:
    """The plan's stresses and counts of failures are held. None if there is nothing to draw."""
    study, scheme = solution.study, scheme_of(solution.study)
    if solution.best and (path := slowest(study)):
        return _over_pace(solution, path, guesses)
    if solution.best is None or not (sweep := scheme.sweep(solution.problem, solution.best.design)):
        return None
    problem, _, peak_loss, best = Variants(without_design(study), guesses).planned(rough=True)
    if best is None or np.isnan(best.loss).all():
        return None
    peaks = best.design[sweep.which, 0]
    own = np.nan if solution.design is None else solution.design[sweep.which].item()
    top = _top(solution, sweep, peaks[best.found], own)

    near = expit(logit(np.clip(peaks / top, 1e-12, 1 - 1e-12)) + np.linspace(-2, 2, 27)[:, None])
    even = np.broadcast_to(np.linspace(0.002, 0.998, 50)[:, None], (50, problem.size))
    corners = problem.numbers("test.readout_times")[:-1, 0][:60] / top
    at = top * np.sort(np.concatenate([near, even, np.minimum(corners, 1)]), axis=0)
    designs = scheme.moved(problem, best.design, sweep, at)
    designs = (
        designs if solution.design is None else appended(designs, solution.design[len(designs) :])
    )
    losses = optimum.losses(problem, designs)
    allowed = ~np.isnan(losses)
    if problem.floor.any():
        allowed &= optimum.shortfall(problem, scheme.observe(problem, designs)) < 1e-9
    own_loss = np.nan if solution.design is None else optimum.losses(problem, solution.design)[0]
    # Without an optimum the best loss may lie far off the chart, and would flatten the curve.
    reference = np.where(best.found, best.loss, np.fmin.reduce(losses, axis=0))
    return Curves(
        sweep,
        top,
        at,
        np.exp(reference - losses),
        criteria.value(problem, losses),
        allowed,
        np.where(best.found, peaks, np.nan),
        np.exp(np.where(best.found, reference - peak_loss, 0)),
        criteria.value(problem, np.where(best.found, peak_loss, reference)),
        own,
        np.exp(reference - own_loss),
        criteria.value(problem, own_loss + 0 * reference),
    )


def _over_pace(solution: Solution, path: str, guesses: dict[str, Array]) -> Curves | None:
    study = variants.by_units(solution).study
    own = step_times(study)[path]
    top = min(_SLOWER * own, max(solution.problem.end_time.item(), own))
    return _over_numbers(study, (path,), own, top * np.linspace(0.12, 1, 23) ** 2, guesses)


def has_change_to_move(solution: Solution) -> bool:
    """Whether the units are inspected destructively, along one path with a change of stress."""
    return bool(solution.groups and "inspection_times" in solution.plan.design) and bool(
        solution.plan.design.get("change_times")
    )


@quietly
def over_change(solution: Solution, guesses: dict[str, Array]) -> Curves | None:
    """A one-shot plan's first change moves, with any inspection at it. All else is held."""
    study = fixed(solution.plan).changed({"robust": None})
    times = {at: time for at, time in paths.numbers(study.to_dict()) if "_times." in at}
    own = times["test.change_times.0"]
    moves = tuple(at for at, time in times.items() if time == own)
    held = [time for at, time in times.items() if at not in moves and "change" in at]
    held += [time for at, time in times.items() if at not in moves and len(moves) > 1]
    low = max((time for time in held if time < own), default=0.0)
    high = min((time for time in held if time > own), default=solution.length)
    at = neat(low + (high - low) * np.linspace(0.01, 0.99, 99), 4)
    found = _over_numbers(study, moves, own, at[(low < at) & (at < high)], guesses)
    return found and found._replace(path="test.change_times.0", moves=moves)


def _over_numbers(
    study: Study, moves: tuple[str, ...], own: float, at: Array, guesses: dict[str, Array]
) -> Curves | None:
    """Each point is the study with another value at these paths. Its best is the best drawn."""
    at, count = np.unique([*at, own]), max(map(len, guesses.values()), default=1)
    changes = {name: np.tile(values, len(at)) for name, values in guesses.items()}
    plans = Variants(study, changes | dict.fromkeys(moves, np.repeat(at, count))).planned(
        rough=True
    )
    losses, values = (each.reshape(-1, count) for each in (plans.loss, plans.values))
    if not np.isfinite(losses).any():
        return None
    losses, columns = np.where(np.isfinite(losses), losses, np.inf), np.arange(count)
    best, here = losses.argmin(axis=0), np.searchsorted(at, own)
    efficiency = np.exp(losses[best, columns] - losses)
    return Curves(
        Sweep(0, at[-1]),
        1.02 * at[-1],
        np.outer(at, np.ones(count)),
        efficiency,
        values,
        np.ones(losses.shape, bool),
        np.where(np.isfinite(losses[best, columns]), at[best], np.nan),
        np.ones(count),
        values[best, columns],
        own,
        efficiency[here],
        values[here],
        moves[0],
    )


def _top(solution: Solution, sweep: Sweep, peaks: Array, own: float) -> float:
    if sweep.is_share:
        return 1.0
    problem = solution.problem
    median_life = time_for(problem.rates[0], problem.landmarks[0]).item()
    peak = float(peaks.max(initial=0)) or median_life
    if sweep.high < 8 * peak:
        return sweep.high
    top = max(2.5 * peak, 1.2 * np.nan_to_num(own))
    longest = solution.plan.longest_duration or np.inf
    return float(min(max(top, 1.2 * longest) if longest < 6 * peak else top, sweep.high))
