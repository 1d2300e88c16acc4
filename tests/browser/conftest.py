import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import find_chromium, launch, serving

PATIENCE = int(os.environ.get("SSALT_PATIENCE", "60")) * 1000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            assert not os.environ.get("CI"), "CI must run the browser tests, and has no Chromium"
            pytest.skip(
                "Browser tests skipped: no Chromium is installed, and none can be downloaded."
            )
        yield launch(playwright, path)


@pytest.fixture(scope="session")
def address():
    with serving() as (url, _):
        yield url


@pytest.fixture(scope="module")
def context(browser):
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.set_default_timeout(PATIENCE)
        yield context


@pytest.fixture
def page(context):
    """One tab serves a file's tests, which halves their time. Each visit is a new visitor."""
    page = context.pages[0] if context.pages else context.new_page()
    page.set_viewport_size({"width": 1440, "height": 900})
    page.emulate_media(color_scheme="light")
    page.unroute_all()
    return page
