import pytest

from ssalt_core.advice import remedies


@pytest.fixture
def no_remedies(monkeypatch):
    """For tests that pass through many poor studies: each search for remedies takes seconds."""
    monkeypatch.setattr(remedies, "changes", lambda *_: [])
