import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from ssalt_core.inference import runs
from ssalt_core.planning import kept
from ssalt_core.tracking import outlook

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a study takes minutes
    max_examples=int(os.environ.get("SSALT_EXAMPLES", "20")),
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
ROUGH = {}  # simulations of few runs, kept apart from the full ones


@pytest.fixture
def few_runs(monkeypatch):
    """Simulated odds are then rough and quick, for tests that quote none."""
    monkeypatch.setattr(runs, "_RUNS", 100)
    monkeypatch.setattr(runs, "_FEWEST_RUNS", 100)
    monkeypatch.setattr(outlook, "_RUNS", 60)
    monkeypatch.setattr(kept, "_results", ROUGH)
