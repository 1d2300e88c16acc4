import numpy as np
import pytest
from scipy import stats

from ssalt_core.fitting import nonparametric
from tests.core.life_data import data_of


def test_turnbulls_estimate_equals_scipys_and_pools_adjacent_violators():
    random = np.random.default_rng(0)
    times, failed = random.integers(1, 30, 60).astype(float), random.random(60) < 0.7
    expected = stats.ecdf(stats.CensoredData(times[failed], right=times[~failed])).cdf
    for estimator in (nonparametric.fraction_failed, nonparametric._turnbull):
        at, shares, _ = estimator(times, np.where(failed, times, np.inf), np.ones(60))
        assert shares == pytest.approx(expected.evaluate(at), abs=1e-4)
    one_shot = data_of(
        [(0, 1, 2), (1, np.inf, 8), (0, 2, 6), (2, np.inf, 4), (0, 3, 4), (3, np.inf, 6)]
    )
    at, shares, _ = nonparametric.fraction_failed(one_shot.start, one_shot.end, one_shot.count)
    assert shares == pytest.approx([0.2, 0.5, 0.5], abs=2e-3)
