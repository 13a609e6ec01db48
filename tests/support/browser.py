"""The built book and a browser to read it in."""

import os
import shutil

import pytest

from heavytail_lib.study._pages.book_sources import root

HTML = root() / "_build/html"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def cannot_run(reason):
    (pytest.fail if os.environ.get("HEAVYTAIL_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def phone():
    """A browser window 400 pixels wide."""
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        cannot_run("the browser tests need Chromium or Chrome on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        yield browser.new_context(viewport={"width": 400, "height": 800})
        browser.close()


@pytest.fixture(scope="module")
def book():
    if not (HTML / "index.html").exists():
        cannot_run("the browser tests read the book; run `make book` first")
    return HTML
