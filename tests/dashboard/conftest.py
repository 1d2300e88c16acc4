import os

import pytest

from pages.ui import cache
from ssalt_core import limits
from ssalt_core.advice import remedies
from ssalt_core.inference import runs


@pytest.fixture
def few_runs(monkeypatch):
    """For tests that quote no odds. What they leave in the pages' cache must not outlive them."""
    monkeypatch.setattr(runs, "_RUNS", 100)
    monkeypatch.setattr(runs, "_FEWEST_RUNS", 100)
    yield
    cache._judged.cache_clear()
    cache._solved.cache_clear()
    cache._changes.cache_clear()


@pytest.fixture
def short_clicks(monkeypatch, few_runs):
    """For tests that meet slow studies by chance: the page gives up on those sooner."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", float(os.environ.get("SSALT_CLICK", "1")))


@pytest.fixture
def no_remedies(monkeypatch):
    """For tests that pass through many poor studies: each search for remedies takes seconds."""
    monkeypatch.setattr(remedies, "changes", lambda *_: [])
