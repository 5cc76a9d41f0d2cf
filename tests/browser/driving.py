"""What a user does in the browser. Each step waits for its own outcome, and none for a time."""

import time
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect

from planner import load_station
from planner.text.language import LANGUAGES, speaking, translate
from planner.ui.menu import PAGES, pages_of

PATIENCE = 90_000


@dataclass(frozen=True)
class SavedStation:
    file: Path
    address: str
    """With {} for the page."""

    def open(self, page, path="station"):
        page.goto(self.address.format(path))
        return drawn(page)

    def load(self):
        return load_station(self.file)


def drawn(page):
    """After loading."""
    page.wait_for_selector("#pumpplan-answer", state="attached")
    page.wait_for_function("window.pumpplan && location.search")
    return page


def reload(page):
    page.reload()
    drawn(page)


def settled(page):
    """Once the server has taken all that the browser has sent, and the page is drawn from it."""
    page.wait_for_function("window.pumpplan")
    page.evaluate("() => { window.settled = false; pumpplan.settle().then(() => (window.settled = true)) }")
    page.wait_for_function("window.settled")
    expect(page.get_by_test_id("stException")).to_have_count(0)


def until(page, found, wanted):
    """For what Playwright cannot watch, such as a file."""
    deadline = time.monotonic() + PATIENCE / 1000
    while (last := found()) != wanted and time.monotonic() < deadline:
        page.wait_for_timeout(100)
    assert last == wanted, last


def said(page, text):
    """An English text in the page's language."""
    with speaking(page.evaluate("document.documentElement.lang")):
        return translate(text)


def shows(page, text):
    expect(page.get_by_text(text).locator("visible=true").first).to_be_visible()


def press(page, title):
    page.get_by_role("button", name=said(page, title)).locator("visible=true").first.click()


def speak(page, language):
    page.locator(".st-key-language").get_by_text(LANGUAGES[language]).click()
    expect(page.locator("html")).to_have_attribute("lang", language)
    settled(page)


def go(page, title):
    """To a page by its English title: through its task's line in the menu, and then by a link."""
    task = next(entry for entry in PAGES.values() if entry.title.template == title).menu[0]
    first = PAGES[pages_of(task)[0]].title.template
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=said(page, task.title.template)).click()
    arrives_at(page, first)
    if first != title:
        page.get_by_test_id("stMain").get_by_role("link", name=said(page, title)).first.click()
        arrives_at(page, title)


def arrives_at(page, title):
    expect(page.get_by_role("heading", name=said(page, title), exact=True).first).to_be_visible()
    settled(page)


def turn_to(page, tab):
    page.get_by_role("tab", name=said(page, tab), exact=True).click()
    expect(page.get_by_role("tabpanel").get_by_role("textbox").first).to_be_visible()


def field(page, key):
    """By its key in the station file."""
    ending = "".join(sign if sign.isalnum() or sign == "_" else "-" for sign in f":{key}")
    # Streamlit retains a field that has been replaced until the run ends.
    frames = page.locator(f":is([class*='{ending} '], [class$='{ending}']):not([data-retained])")
    return frames.locator("input").first


def labelled(page, label):
    return page.get_by_role("textbox", name=label, exact=True).first


def enter(box, text):
    box.fill(text)
    box.press("Tab")
    settled(box.page)


def cell(page, column, row):
    """Of the grid that is showing, counted from 0."""
    grid = page.get_by_test_id("stDataFrame").locator("visible=true").first
    return grid.locator(f"#glide-cell-{column + 1}-{row}")


def choose_cell(page, column, row):
    # The grid is a canvas that loads after the page, and it takes no click before it has its cells.
    grid = page.get_by_test_id("stDataFrame").locator("visible=true").first
    grid.scroll_into_view_if_needed()
    expect(cell(page, 0, row)).to_be_attached()

    def clicked():
        """Nor while it is growing to its size in a tab that has just been opened."""
        grid.click(position={"x": 60, "y": 52 + 35 * row})
        try:
            expect(cell(page, 0, row)).to_have_attribute("aria-selected", "true", timeout=2000)
        except AssertionError:
            page.keyboard.press("Escape")
            return False
        return True

    until(page, clicked, True)
    for reached in range(column + 1):
        expect(cell(page, reached, row)).to_have_attribute("aria-selected", "true")
        expect(grid.locator("canvas:focus-within")).to_be_attached()
        if reached < column:
            page.keyboard.press("ArrowRight")


def type_in_cell(page, column, row, text, confirm=True):
    choose_cell(page, column, row)
    page.keyboard.press("Enter")
    box = page.locator("#portal textarea, #portal input")
    box.fill(text)
    if confirm:
        box.press("Enter")
        expect(cell(page, column, row)).to_have_text(text)
        settled(page)


def paste(page, text):
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def download(page, button, folder):
    with page.expect_download() as pending:
        press(page, button)
    path = folder / pending.value.suggested_filename
    pending.value.save_as(path)
    return path


def upload_station(page, *files):
    press(page, "Open a station file")
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(files)


def is_about(page, text):
    expect(page.locator(".st-key-top")).to_contain_text(text)
