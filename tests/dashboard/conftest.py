import os

import pytest

from pages.ui import cache
from pages.ui.tabs import plan
from ssalt_core import limits
from ssalt_core.advice import remedies


@pytest.fixture(autouse=True)
def _quick_and_patient(request, monkeypatch):
    """Odds are rough unless a test asks for `all_runs`, and a slow machine meets no deadline."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", 100.0)
    monkeypatch.setattr(plan, "_HEAD_START", 0)
    if "all_runs" not in request.fixturenames:
        request.getfixturevalue("few_runs")


@pytest.fixture
def all_runs():
    """For tests that quote odds, which the pages' cache must not mix with rough ones."""

    def forget():
        for each in (cache._judged, cache._solved, cache._changes):
            each.cache_clear()

    forget()
    yield
    forget()


@pytest.fixture
def short_clicks(monkeypatch, _quick_and_patient):
    """For tests that meet slow studies by chance: the page gives up on those sooner."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", float(os.environ.get("SSALT_CLICK", "1")))


@pytest.fixture
def no_remedies(monkeypatch):
    """For tests that pass through many poor studies: each search for remedies takes seconds."""
    monkeypatch.setattr(remedies, "changes", lambda *_: [])
