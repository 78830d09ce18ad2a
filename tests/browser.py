"""Opens a page in a real Chromium with no network."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def opened(path, **context):
    """Yields the Playwright page once its charts are drawn. Any error or request fails the test."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(offline=True, viewport={"width": 1366, "height": 768}, **context)
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield page
        browser.close()
    assert not faults
