"""Small data sets, and their likelihood computed plainly with SciPy."""

import numpy as np

from ssalt_core.model.stress_profile import Profile
from ssalt_core.responses.life.data import LifeData
from tests.core.test_information import SCIPY

USUAL = [2.1, 4.4, 6.0, 7.7, 9.1, 10.4, 11.0, 11.9, 13.2, 15.5]
STEP = Profile(((1.0,), (2.0,)), (10.0,))


def data_of(rows, profiles=(STEP,)):
    """Rows are (start, end, count), and perhaps the profile's index."""
    start, end, count, index = np.array([(*row, 0)[:4] for row in rows], float).T
    return LifeData(
        start, end, count, index.astype(int), dict(zip("abcdef", profiles, strict=False))
    )


def timed(times, running=0, at=20.0):
    return [*((time, time, 1) for time in times), (at, np.inf, running)]


def slow_log_likelihood(data, name, intercept, slope, shape=1.0):
    family, total = SCIPY[name](shape), 0.0
    for index, (stresses, changes, *_) in enumerate(data.profiles.values()):
        start, end, count = (
            column[data.profile == index] for column in (data.start, data.end, data.count)
        )
        rates, knots = (
            np.exp(-intercept - slope * np.ravel(stresses)),
            np.array([0, *changes, np.inf]),
        )
        a, b = (np.clip(t[:, None] - knots[:-1], 0, np.diff(knots)) @ rates for t in (start, end))
        with np.errstate(all="ignore"):
            density = family.logpdf(a) + np.log(rates[np.searchsorted(changes, start)])
            total += count @ np.where(start == end, density, np.log(family.sf(a) - family.sf(b)))
    return total
