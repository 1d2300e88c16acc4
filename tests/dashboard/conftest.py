import os

import pytest

from ssalt_core import limits
from ssalt_core.advice import remedies


@pytest.fixture
def short_clicks(monkeypatch):
    """For tests that meet slow studies by chance: the page gives up on those sooner."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", float(os.environ.get("SSALT_CLICK", "1")))


@pytest.fixture
def no_remedies(monkeypatch):
    """For tests that pass through many poor studies: each search for remedies takes seconds."""
    monkeypatch.setattr(remedies, "changes", lambda *_: [])
