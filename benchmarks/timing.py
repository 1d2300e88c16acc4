"""Timing two things fairly on a machine whose speed wanders."""

import statistics
import time
import tracemalloc
from collections.abc import Callable

from ssalt_core.base.context import clear_cache


def seconds(work: Callable[[], object]) -> float:
    """Of processor time, which other work on the machine disturbs the least."""
    clear_cache()
    start = time.process_time()
    work()
    return time.process_time() - start


def side_by_side(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median seconds of each, taken in turns."""
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [statistics.median(rounds) for rounds in zip(*times, strict=True)]


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy held for the work, beyond what they held before."""
    clear_cache()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
