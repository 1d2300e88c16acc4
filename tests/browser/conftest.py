import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import find_chromium, launch, serving

expect.set_options(timeout=60_000)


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


@pytest.fixture(scope="module")
def address(browser):
    with serving() as (url, _):
        yield url


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1440, "height": 1000})
    context.set_default_timeout(60_000)
    yield context.new_page()
    context.close()
