"""Runs a study's test on paper, with NumPy alone, so that it shares nothing with the planner.

A study must give its design, and life as a slope and one point with a share failing.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ssalt_core.api.fitting import Data, load_data
from ssalt_core.base.arrays import Array
from ssalt_core.study.study import Study

_TERMS = {
    "arrhenius": lambda celsius: 11604.518 / (celsius + 273.15),
    "power": np.log,
    "linear": lambda stress: stress,
}


class Lab:
    def __init__(self, study: Study, seed: int) -> None:
        self.study, self.random = study.to_dict(), np.random.default_rng(seed)
        self.test: dict[str, Any] = self.study["test"]
        self.is_weibull = self.study["life"]["distribution"] == "weibull"
        self.shape = self.study["life"]["shape"]

    def exposure(self, share: Any) -> Any:
        """In units of the scale, by which that share has failed."""
        if self.is_weibull:
            return (-np.log1p(-share)) ** (1 / self.shape)
        return np.exp(self.shape * ndtri(share))

    def b_life(self, share: float) -> float:
        return float(self.scale(self.study["use_stress"]) * self.exposure(share))

    def scale(self, stress: Any) -> float:
        line = self.study["life_stress"]
        [point] = line["points"]
        factors = (line["relation"], line["slope"], stress, point["stress"])
        logs = (
            slope * (_TERMS[name](here) - _TERMS[name](there))
            for name, slope, here, there in zip(*map(np.atleast_1d, factors), strict=True)
        )
        return float(point["time"] / self.exposure(point["probability"]) * np.exp(sum(logs)))

    def run(self) -> Data:
        test, stresses, units = self.test, self.study["stresses"], self.study["units"]
        end = test.get("end_time") or np.inf
        if test["kind"] == "constant":
            groups = [self._lives(n, [s]) for n, s in zip(self._shares(), stresses, strict=True)]
        else:
            groups = [self._lives(units, stresses)]
        lives = np.concatenate([times for times, _ in groups])
        last = np.full(units, end)
        if stop := test.get("stop_after_failures"):
            last = np.minimum(last, np.sort(lives)[stop - 1])
        if test["kind"] == "progressive":
            last[:] = test["step_duration"] * len(stresses)
            for step, count in enumerate(test["removal"]["amounts"], 1):
                now = step * test["step_duration"]
                last[np.flatnonzero(np.minimum(lives, last) > now)[: int(count)]] = now
        if test["kind"] == "one_shot":
            last = np.repeat(test["inspection_times"], self._shares())
        failed = lives <= last
        table = {"time": np.minimum(lives, last), "status": np.where(failed, "failed", "running")}
        if test["kind"] == "one_shot":
            table |= {"time_from": np.where(failed, 0, np.nan), "time": last}
        elif "readout_times" in test:
            checks = np.array([0, *test["readout_times"]])
            at = np.searchsorted(checks, table["time"])
            table |= {"time_from": np.where(failed, checks[at - 1], np.nan), "time": checks[at]}
        if "time_from" in table:
            table["status"] = np.where(failed, "failed_by", "running")
        table["profile"] = np.repeat(
            [f"g{at}" for at in range(len(groups))], [len(g[0]) for g in groups]
        )
        profiles = [f"g{at}={profile}" for at, (_, profile) in enumerate(groups)]
        return load_data(pd.DataFrame(table), profiles)

    def _shares(self) -> Array:
        ends = np.round(np.cumsum(self.test["allocation"]) * self.study["units"])
        return np.diff(ends, prepend=0).astype(int)

    def _lives(self, units: int, stresses: list[Any]) -> tuple[Array, str]:
        """With the profile that they saw."""
        test, changes = self.test, len(stresses) - 1
        times = test.get("change_times") or test.get("inspection_times") or []
        if test["kind"] == "progressive":
            times = test["step_duration"] * np.arange(1, len(stresses))
        counts = test.get("change_after_failures") or [None] * changes
        left, lives, now, steps = self.exposure(self.random.random(units)), np.zeros(units), 0.0, []
        for step, stress in enumerate(stresses):
            steps.append("/".join(map(str, np.atleast_1d(stress))) + f"@{now!r}")
            lives = np.where(left > 0, now + left * self.scale(stress), lives)
            if step < changes:
                by_count = (
                    np.sort(lives)[counts[step] - 1] * (1 + 1e-12) if counts[step] else np.inf
                )
                until = float(min(times[step] or np.inf, by_count))
                left, now = left - (until - now) / self.scale(stress), until
        return lives, ",".join(steps)
