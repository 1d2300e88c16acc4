"""One simulated test, written down in each of the ways in which labs keep records."""

from typing import NamedTuple

import numpy as np
import pandas as pd

HEADERS = {
    "serial": ["Unit", "S/N", "Specimen", "id"],
    "time": ["Hours", "Time (h)", "End (h)", "Elapsed hours"],
    "step_time": ["Hours in step", "Time at last step (h)", "Hours"],
    "duration": ["Duration (h)", "Hold time (h)", "Hours"],
    "start": ["Start (h)", "From"],
    "time_from": ["Last inspected"],
    "status": ["Status", "Result"],
    "stress": ["Voltage (V)", "Load", "Stress"],
    "step": ["Step", "Stage no."],
    "profile": ["Profile", "Leg"],
    "ignore": ["Lot", "Batch"],
    "tested": ["Units on test", "Sample size", "N"],
    "failed": ["Failures", "Rejects"],
    "cumulative": ["Cumulative failures", "Failures"],
    "survived": ["Survivors"],
    "censored": ["Removed", "Suspended"],
    "count": ["Qty", "Count"],
    "ramp_rate": ["Ramp rate (V/h)", "dV/dt (V/h)", "Rate"],
}


class Record(NamedTuple):
    table: pd.DataFrame
    """Its headers are the roles."""
    layout: str
    profiles: tuple[str, ...] = ()


def _frame(rows, roles):
    return pd.DataFrame(rows, columns=roles.split())


def _staircases(random):
    """Each unit's profile, its levels, the hold, and its time and status."""
    hold, steps = float(random.choice([24, 100, 168, 500])), int(random.integers(3, 7))
    for name, rise in list({"mild": 10, "harsh": 15}.items())[: random.integers(1, 3)]:
        levels = 30.0 + rise * np.arange(steps)
        exposure = np.append(0, np.cumsum((levels / 30) ** 3))
        scale = (30 + 10 * (steps - 1.5)) ** 3 / 30**3 * 2
        for life in scale * random.weibull(1.8, random.integers(12, 30)):
            time = max(round(hold * np.interp(life, exposure, np.arange(steps + 1)), 2), 0.01)
            yield name, levels, hold, time, "F" if life < exposure[-1] else "S"


def _texts(units):
    staircases = {name: (levels, hold) for name, levels, hold, *_ in units}
    return tuple(f"{n}={s[0]}@0,{s[1]}@{hold},...,{s[-1]}" for n, (s, hold) in staircases.items())


def stepped_and_timed(random):
    units, last, periods = list(_staircases(random)), [], []
    for serial, (name, levels, hold, time, status) in enumerate(units, 1):
        step = int(np.ceil(time / hold)) - 1
        within = round(time - step * hold, 2)
        last.append((f"U{serial}", name, step + 1, levels[step], time, within, status))
        periods += [
            (serial, k * hold, (k + 1) * hold, hold, levels[k], "S") for k in range(step)
        ] + [(serial, step * hold, time, within, levels[step], status)]
    last = _frame(last, "serial profile step stress time step_time status")
    periods = _frame(periods, "serial start time duration stress status")
    for roles in (
        "profile time status",
        "serial profile stress time status",
        "profile step stress step_time status",
        "profile stress step_time status",
    ):
        yield Record(last[roles.split()], "stepped", _texts(units))
    for roles in ("serial start time", "serial duration", "serial time", "start time"):
        yield Record(periods[[*roles.split(), "stress", "status"]], "spells")
    by_step = periods.sort_values("start", kind="stable")
    yield Record(by_step[["serial", "start", "duration", "stress", "status"]], "spells")


def _counted(groups, order):
    """`groups` have a name, the ends of the periods, the stress in each, and the failure times."""
    plain, rows = [], []
    for name, ends, stresses, times in groups:
        alive = len(times)
        for step, (start, end, stress) in enumerate(
            zip([0, *ends], ends, stresses, strict=False), 1
        ):
            new = int(((times > start) & (times <= end)).sum())
            plain.append((name, stress, start, end, "failed_by", new))
            cumulative, suspended = len(times) - alive + new, alive - new if end == ends[-1] else 0
            counts = (alive, new, cumulative, alive - new, suspended)
            rows.append((name, step, stress, start, end, end - start, *counts))
            alive -= new
        plain.append((name, stress, None, end, "running", alive))
    roles = f"{order} step stress start time duration tested failed cumulative survived censored"
    rows = _frame(rows, roles)
    began = rows.assign(tested=rows.groupby(order)["tested"].transform("first"))
    return _frame(plain, f"{order} stress time_from time status count"), rows, began


def stepped_and_counted(random):
    units = list(_staircases(random))
    staircases = {name: (levels, hold) for name, levels, hold, *_ in units}
    groups = [
        (
            name,
            hold * np.arange(1, len(levels) + 1),
            levels,
            np.array([t if status == "F" else np.inf for n, *_, t, status in units if n == name]),
        )
        for name, (levels, hold) in staircases.items()
    ]
    plain, rows, began = _counted(groups, "profile")
    yield Record(plain.drop(columns="stress"), "stepped", _texts(units))
    yield Record(plain, "stepped", _texts(units))
    for table, roles in (
        (rows, "step stress duration tested failed"),
        (rows, "stress duration tested failed"),
        (rows, "profile stress time tested failed"),
        (rows, "profile stress start time tested failed"),
        (rows, "profile stress duration failed survived"),
        (rows, "step stress duration failed censored"),
        (began, "profile step stress duration tested failed"),
        (began, "profile stress time tested cumulative"),
    ):
        yield Record(table[roles.split()], "steps")


def held_and_counted(random):
    ends = np.array([168.0, 500, 1000, 2000])
    groups = [
        (name, ends, [stress] * 4, 4000 * (30 / stress) ** 3 * random.weibull(1.5, 25))
        for name, stress in zip("ABC", (30.0, 30.0, 45.0), strict=True)
    ]
    plain, rows, began = _counted(groups, "ignore")
    yield Record(plain, "units")
    yield Record(rows[["ignore", "stress", "time", "tested", "failed"]], "readouts")
    yield Record(began[["ignore", "stress", "time", "tested", "failed"]], "readouts")
    yield Record(began[["stress", "time", "tested", "failed"]], "readouts")
    yield Record(began[["stress", "time", "tested", "cumulative"]], "totals")
    checks = [
        (f"{name}{unit}", stresses[0], end, "F" if time <= end else "S")
        for name, _, stresses, times in groups
        for unit, time in enumerate(times)
        for start, end in zip([0, *ends], ends, strict=False)
        if time > start
    ]
    yield Record(_frame(checks, "serial stress time status"), "spells")


def ramped(random):
    rates = np.repeat([0.01, 0.1, 1.0], random.integers(4, 9))
    time = (7 * 1000 * 20**6 * random.weibull(1.5, len(rates)) / rates**6) ** (1 / 7)
    time = time.round(2)
    table = pd.DataFrame({"ramp_rate": rates, "time": time, "stress": (rates * time).round(2)})
    texts = tuple(f"{rate}=0@0~{1e6 * rate}@1e6" for rate in (0.01, 0.1, 1.0))
    yield Record(pd.DataFrame({"profile": rates, "time": time}), "stepped", texts)
    yield Record(table, "stepped")


TESTS = (stepped_and_timed, stepped_and_counted, held_and_counted, ramped)
