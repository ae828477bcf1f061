"""Chromium on the real pages, with the embedded Celery worker behind them.

RUNOUT_SCREENSHOTS names a folder for the pictures that `site.look` takes.
"""

import os
import shutil
from pathlib import Path

import pytest
from kombu import Connection
from playwright.sync_api import expect, sync_playwright

from campaigns.workflow.jobs.embedded import EmbeddedWorker
from tests.support.lab import PASSWORD, Lab

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Each new window would load the address bar's own web pages, which takes longer than most of ours.
UNSEEN = ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "SpareRendererForSitePerProcess"]
# Only the last --disable-features counts, so it repeats those of Playwright's that keep off the network or matter here.
UNSEEN += ["AimEnabled", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"]
UNSEEN += ["HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding", "DestroyProfileOnBrowserClose"]
UNSEEN += ["AvoidUnnecessaryBeforeUnloadCheckSync", "AvoidCorsURLLoaderRestartOnRedirect", "LensOverlay"]
WIDTHS = {"desktop": 1280, "tablet": 820}

expect.set_options(timeout=30_000)


class Site:
    def __init__(self, page, address):
        self.page, self.address, self.faults = page, address, []
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text))
        page.on("response", lambda answer: answer.status >= 500 and self.faults.append(f"{answer.status} {answer.url}"))

    def open(self, path):
        self.page.goto(self.address + path)
        return self.page

    def sign_in(self, username):
        self.page.context.clear_cookies()
        page = self.open("/login/")
        page.get_by_label("User name").fill(username)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("navigation", name="Main")).to_be_visible()
        return page

    def look(self, name):
        """Check that the page fits each width and that its pictures load, and keep screenshots if asked to."""
        seen = "[...document.images].filter(image => image.checkVisibility())"
        self.page.wait_for_function(f"() => {seen}.every(image => (image.loading = 'eager') && image.complete)")
        assert self.page.evaluate(f"() => {seen}.every(image => image.naturalWidth > 0)"), name
        for label, width in reversed(WIDTHS.items()):
            self.page.set_viewport_size({"width": width, "height": 900})
            assert self.page.evaluate("() => document.documentElement.scrollWidth") <= width, f"{name} overflows"
            if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
                self.page.screenshot(path=Path(folder) / f"{name}-{label}.png", full_page=True)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("RUNOUT_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("Chromium is not installed")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in the tests' thread.
        options = [*QUIET, f"--disable-features={','.join(UNSEEN)}"]
        chromium = playwright.chromium.launch(executable_path=path, args=options)
        yield chromium
        chromium.close()


@pytest.fixture
def lab(browser, transactional_db):
    return Lab()


@pytest.fixture
def site(browser, live_server, transactional_db, monkeypatch):
    drain = Connection.drain_events  # An idle worker would notice only after two seconds that it is to stop.
    monkeypatch.setattr(Connection, "drain_events", lambda connection, **_: drain(connection, timeout=0.1))
    worker = EmbeddedWorker()
    worker.start()
    context = browser.new_context(viewport={"width": WIDTHS["desktop"], "height": 900})
    site = Site(context.new_page(), live_server.url)
    yield site
    context.close()
    worker.stop()
    assert not site.faults
