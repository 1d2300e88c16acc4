import os

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import local_script_runner

from pages.ui import cache
from pages.ui.tabs import plan
from ssalt_core.base import limits


@pytest.fixture(autouse=True)
def _quick_harness(monkeypatch):
    """AppTest scans every installed package for components, and polls a thousand times a second."""

    def wait(runner, timeout):
        runner._script_thread.join(timeout)
        assert runner.script_stopped(), f"the page took over {timeout} s"

    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: None
    )
    monkeypatch.setattr(local_script_runner, "require_widgets_deltas", wait)


@pytest.fixture(autouse=True)
def _quick_and_patient(request, monkeypatch):
    """Probabilities are rough unless a test asks for `all_runs`, and a slow machine meets no
    deadline."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", 100.0)
    monkeypatch.setattr(plan, "_HEAD_START", 0)
    if "all_runs" not in request.fixturenames:
        request.getfixturevalue("few_runs")


@pytest.fixture
def all_runs():
    """For tests that quote probabilities, which the pages' cache must not mix with rough ones."""

    def forget():
        for cached in (cache._judged, cache._solved, cache._alternatives):
            cached.cache_clear()

    forget()
    yield
    forget()


@pytest.fixture
def short_clicks(monkeypatch, _quick_and_patient):
    """For tests that meet slow studies by chance: the page gives up on those sooner."""
    monkeypatch.setattr(limits, "CLICK_SECONDS", float(os.environ.get("SSALT_CLICK", "1")))


@pytest.fixture
def no_alternatives(monkeypatch):
    """For tests that pass through many poor studies: each search for alternatives takes seconds."""
    monkeypatch.setattr(cache, "alternatives_of", lambda *_: [])
