import pytest

from ssalt_core.presentation.plans import advice


@pytest.fixture
def no_remedies(monkeypatch):
    """For tests that pass through many poor studies: each search for remedies takes seconds."""
    monkeypatch.setattr(advice, "remedies", lambda *_: [])
