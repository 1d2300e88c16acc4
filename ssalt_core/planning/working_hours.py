"""Moving what people must do to the hours when they are in the lab."""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import multiples, quietly
from ssalt_core.errors import InputError
from ssalt_core.planning import criteria
from ssalt_core.planning.plan import solve
from ssalt_core.planning.solution import Solution, fixed
from ssalt_core.planning.variants import Variants
from ssalt_core.study.study import Study

_WEEK = 168
_TRIED_BOTH_WAYS = 5  # times; any others go to the nearer side
_LISTS = ("change_times", "inspection_times", "readout_times")


class Calendar(NamedTuple):
    start: datetime
    hours_in_unit: float
    opens: float = 8
    closes: float = 17
    days: int = 5
    """Of each week, from Monday."""

    def is_open(self, time: float) -> bool:
        return self.around(time, 0.0) == (time, time)

    def around(self, time: float, tick: float) -> tuple[float, float]:
        """The nearest working times, before and after. Both are `time` if that is one."""
        start = self.start
        offset = 24 * start.weekday() + start.hour + start.minute / 60
        hour = offset + time * self.hours_in_unit
        days = _WEEK * (hour // _WEEK + np.arange(-1, 2)[:, None]) + 24 * np.arange(self.days)
        opens, closes = days + self.opens, days + self.closes
        if ((opens - 1e-6 <= hour) & (hour <= closes + 1e-6)).any():
            return time, time
        before, after = (
            (each - offset) / self.hours_in_unit
            for each in (closes[closes < hour].max(), opens[opens > hour].min())
        )
        if not tick:
            return before, after
        return float(multiples(before, tick, np.floor)), float(multiples(after, tick, np.ceil))


@quietly
def within(solution: Solution, calendar: Calendar) -> Solution | None:
    """The best such plan, as a given one; None if none works.

    A test that measures ends no later than it did, and a demonstration no sooner. A chamber runs a
    staircase or a ramp by itself, so those stay.
    """
    study = fixed(solution.plan).changed({"robust": None})
    tick = 10.0 ** math.floor(math.log10(min(1.001 / calendar.hours_in_unit, solution.length / 50)))
    test: dict[str, Any] = study.to_dict()["test"]
    is_proof = criteria.measure_of(study) == "passing"
    tests = (
        _step_durations(test, len(study.stresses), calendar, tick)
        if test.get("step_duration")
        else _moved(test, calendar, tick, is_proof)
    )
    losses: list[tuple[float, Study]] = []
    for each in tests:
        with suppress(InputError):  # times that have crossed, or come before the start
            moved = study.changed({"test": each})
            loss = Variants(moved, {}, keeps_floor=not is_proof).planned().loss.item()
            losses += [(loss, moved)] * bool(is_proof or np.isfinite(loss))
    found = solve(min(losses, key=lambda each: each[0])[1]) if losses else None
    return found if found and found.groups else None


def _moved(
    test: dict[str, Any], calendar: Calendar, tick: float, is_proof: bool
) -> Iterator[dict[str, Any]]:
    """Times that coincide move together, and readouts that come to coincide merge."""
    lists = {name: test[name] for name in _LISTS if test.get(name)}
    times = dict.fromkeys(time for each in lists.values() for time in each if time)
    ways = {time: calendar.around(time, tick) for time in times}
    weighty = [time for time in (*test.get("change_times", ()), *times) if time]
    weighty = [time for time in dict.fromkeys(weighty) if not calendar.is_open(time)]
    options = {
        time: {*sides}
        if time in weighty[:_TRIED_BOTH_WAYS]
        else {min(sides, key=lambda side: (side <= 0, abs(side - time)))}
        for time, sides in ways.items()
    }
    if last := test.get("end_time") or max(test.get("inspection_times") or [0]):
        options[last] = {calendar.around(last, tick)[is_proof]}
    for chosen in product(*map(sorted, options.values())):
        new = dict(zip(options, chosen, strict=True))
        moved = {
            name: [time and min(new[time], new.get(last, math.inf)) for time in each]
            for name, each in lists.items()
        }
        if "readout_times" in moved:
            moved["readout_times"] = sorted({time for time in moved["readout_times"] if time > 0})
        yield test | moved | ({"end_time": new[last]} if test.get("end_time") else {})


def _step_durations(
    test: dict[str, Any], steps: int, calendar: Calendar, tick: float
) -> Iterator[dict[str, Any]]:
    """Equal steps: the nearest shorter and longer ones whose every end is a working time."""
    own, reach = test["step_duration"], min(round(_WEEK / calendar.hours_in_unit / tick), 2000)
    for side in (-1, 1):
        tried = multiples(own + side * tick * np.arange(reach + 1), tick)
        for duration in [own, *tried[tried > 0].tolist()]:
            if all(calendar.is_open(duration * step) for step in range(1, steps + 1)):
                yield test | {"step_duration": duration}
                break
