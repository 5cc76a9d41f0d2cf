import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.serving import chromium, serving

PATIENCE = 60_000


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (launched := chromium(playwright)):
            stop = pytest.fail if os.environ.get("PUMPPLAN_NEEDS_BROWSER") else pytest.skip
            stop("no Chromium on the PATH or in PUMPPLAN_BROWSER")
        expect.set_options(timeout=PATIENCE)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def port(browser):
    with serving([sys.executable, "-m", "planner"], cwd=Path(__file__).parents[2]) as listening:
        yield listening


@pytest.fixture
def visit(browser, port):
    """Opens the app as a new visitor. A request to any other host is stopped, and fails the test."""
    contexts, outside = [], []

    def elsewhere(url):
        return urlsplit(url).scheme not in ("blob", "data") and urlsplit(url).hostname != "localhost"

    def stop(route):
        outside.append(route.request.url)
        route.abort()

    def new_visitor(path="", locale="en"):
        contexts.append(
            context := browser.new_context(viewport={"width": 1366, "height": 768}, locale=locale)
        )
        context.set_default_timeout(PATIENCE)
        context.route(elsewhere, stop)
        page = context.new_page()
        page.on("websocket", lambda socket: elsewhere(socket.url) and outside.append(socket.url))
        page.goto(f"http://localhost:{port}/{path}")
        return page

    yield new_visitor
    for context in contexts:
        context.close()
    assert outside == []
