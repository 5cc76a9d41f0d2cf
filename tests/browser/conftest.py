import os
import sys
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.serving import AppServer, chromium
from planner.saved.folder import StationFolder
from tests.browser.driving import PATIENCE, SavedStation, drawn
from tests.pages import TWO_PUMP_TYPES


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if not (launched := chromium(playwright)):
            stop = pytest.fail if os.environ.get("PUMPPLAN_NEEDS_BROWSER") else pytest.skip
            stop("no Chromium on the PATH or in PUMPPLAN_BROWSER")
        expect.set_options(timeout=PATIENCE)
        yield launched
        launched.close()


def _server(tmp_path_factory, *flags):
    folder = tmp_path_factory.mktemp("served") / "stations"
    return AppServer([sys.executable, "-m", "planner"], folder, *flags, cwd=Path(__file__).parents[2])


@pytest.fixture(scope="package")
def classroom(browser, tmp_path_factory):
    with _server(tmp_path_factory, "--classroom") as server:
        yield server


@pytest.fixture(scope="package")
def own_computer(browser, tmp_path_factory):
    with _server(tmp_path_factory) as server:
        yield server


@pytest.fixture
def new_tab(browser):
    """A blank tab in a browser of its own. A request to any other host, or an error in a script, fails the test."""
    contexts, faults = [], []

    def elsewhere(url):
        return urlsplit(url).scheme not in ("blob", "data") and urlsplit(url).hostname != "localhost"

    def watch(page):
        page.on("websocket", lambda socket: elsewhere(socket.url) and faults.append(socket.url))
        page.on("pageerror", lambda error: "/static/" not in str(error.stack) and faults.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept())

    def opened(locale="en"):
        context = browser.new_context(
            viewport={"width": 1366, "height": 768},
            locale=locale,
            reduced_motion="reduce",
            permissions=["clipboard-read", "clipboard-write"],
        )
        contexts.append(context)
        context.set_default_timeout(PATIENCE)
        context.on("request", lambda request: elsewhere(request.url) and faults.append(request.url))
        context.on("page", watch)
        return context.new_page()

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visit(classroom, new_tab):
    """Opens a page as a new visitor to a classroom, who starts on the canal example."""

    def new_visitor(path="plan", locale="en"):
        page = new_tab(locale)
        page.goto(f"http://localhost:{classroom.port}/{path}")
        return drawn(page)

    return new_visitor


@pytest.fixture
def mine(own_computer):
    """A station with two pump types, as a file that the user has put in their folder."""
    own_computer.folder.mkdir(exist_ok=True)
    (own_computer.folder / ".pumpplan" / "preferences.json").unlink(missing_ok=True)
    (file := own_computer.folder / f"{uuid.uuid4().hex}.toml").write_bytes(TWO_PUMP_TYPES.read_bytes())
    listed = next(each for each in StationFolder(own_computer.folder).stations() if each.file == file.name)
    return SavedStation(file, f"http://localhost:{own_computer.port}/{{}}?station={listed.id}")
