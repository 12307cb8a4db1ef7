"""Fixtures that open pages in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest


@pytest.fixture(scope="module")
def open_page():
    """Opens an address at a laptop's size. Gives the page, and every error, dialog and outside request it causes."""
    api = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        pytest.skip("there is no Chromium on the PATH")

    @contextmanager
    def opened(address):
        page, events = browser.new_page(viewport={"width": 1400, "height": 860}), []
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type in ("error", "warning") and events.append(message.text))
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith((address, "blob:", "data:")) or events.append(sent.url))
        page.goto(address)
        page.wait_for_selector("body[data-state=ready]")
        yield page, events
        page.close()

    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield opened
        browser.close()
