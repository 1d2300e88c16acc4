"""Filling in a run sheet as a technician would, from simulated results."""

import io
from dataclasses import replace

import numpy as np
import openpyxl


def filled(sheet_bytes, data):
    book = openpyxl.load_workbook(io.BytesIO(sheet_bytes))
    names = np.array(list(data.profiles))[data.profile]
    times = {
        name: list(np.repeat(data.start, (data.exact & (names == name)) * data.count.astype(int)))
        for name in set(names)
    }
    for _, time, count, status, since, profile, *_ in book["Log"].iter_rows(min_row=3):
        on_profile = names == profile.value
        if status.value == "failed":
            time.value = times[profile.value].pop() if times[profile.value] else None
        elif time.value is not None:
            start, end = (
                (time.value, np.inf) if status.value == "running" else (since.value, time.value)
            )
            same = np.isclose(data.start, start, rtol=1e-12, atol=0) & np.isclose(
                data.end, end, rtol=1e-12, atol=0
            )
            count.value = data.count[on_profile & same].sum()
    starts = [start for profile in data.profiles.values() for start in (0, *profile.change_times)]
    for row, start in zip(book["Profile"].iter_rows(min_row=3), starts, strict=True):
        row[-1].value = start if row[-1].value is None else row[-1].value  # a change by count
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def until(data, now, plan):
    """What a finished test's log held at that time, with every unit in it."""
    checks = [time for group in plan.groups for time in group.readouts if time <= now]
    seen = max(checks, default=0) if plan.first.readouts and not plan.first.is_destructive else now
    is_later = data.last_seen > now
    start, end = np.where(is_later, seen, data.start), np.where(is_later, np.inf, data.end)
    return replace(data, start=start, end=end).merged()
