"""Take the pictures of the tutorials and of the README from the running app.

python -m scripts.pictures    in the tests' environment, with Chromium
"""

import io
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.serving import AppServer, chromium
from planner.text.language import LANGUAGES
from tests.browser import driving

DOCS = Path(__file__).parent.parent / "docs"
_NAMES = {"en": "Yangiobod", "ru": "Янгиобод", "uz": "Yangiobod"}
_FIGURES = {
    "pump": "D2000",
    "rated.flow": "2000",
    "rated.head_m": "21",
    "rated.efficiency": "85",
    "count": "3",
    "losses_m": "1.5",
    "tariff.price": "1000",
    "discharge.length_m": "400",
    "discharge.diameter_m": "1200",
}


def tutorial_table(language: str) -> str:
    """The tutorial's own season table, as a spreadsheet copies it."""
    lines = (DOCS / "tutorial" / f"{language}.md").read_text("utf-8").splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("| ")]
    return "\n".join("\t".join(row) for row in rows)


def _save(page: Page, path: Path, top: float, height: float) -> None:
    width = page.evaluate("innerWidth")
    shot = page.screenshot(clip={"x": 0, "y": top, "width": width, "height": height})
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(128).save(path, optimize=True)


def _top_of(page: Page, title: str) -> float:
    box = page.get_by_role("heading", name=driving.said(page, title)).bounding_box()
    assert box
    return box["y"]


def _plan_is_drawn(page: Page) -> None:
    driving.arrives_at(page, "Season plan")
    page.wait_for_selector("svg.marks")


def _tutorial(page: Page, language: str, scratch: Path) -> None:
    def picture(name: str) -> Path:
        return DOCS / "tutorial" / f"{language}-{name}.png"

    driving.press(page, "New station")
    driving.enter(page.locator("textarea"), tutorial_table(language))
    page.locator("[class*='flow_unit'] input").click()
    page.get_by_role("option", name=driving.said(page, "m³/h")).click()
    page.get_by_text(driving.said(page, "Yes, they pump into one main")).click()
    for key, text in {"name": _NAMES[language], **_FIGURES}.items():
        driving.enter(driving.field(page, key), text)
    driving.is_about(page, _NAMES[language])
    page.evaluate("document.activeElement.blur(); document.querySelector('textarea').scrollTop = 0")
    second = _top_of(page, "2. Give the nameplate")
    _save(page, picture("table"), 0, second)
    _save(page, picture("nameplate"), second, 940)
    driving.press(page, "Open the full plan")
    _plan_is_drawn(page)
    _save(page, picture("plan"), 0, 1040)
    sheet = driving.download(page, "Wall sheet (to print)", scratch)
    page.set_viewport_size({"width": 794, "height": 1123})
    page.set_content(sheet.read_text("utf-8"))
    _save(page, picture("wall-sheet"), 0, min(page.evaluate("document.body.offsetHeight") + 60, 1123))


def _visit(browser: Browser, port: int, language: str, path: str = "") -> Page:
    page = browser.new_context(viewport={"width": 1280, "height": 2000}, locale=language).new_page()
    page.goto(f"http://localhost:{port}/{path}")
    driving.drawn(page)
    return page


def main() -> None:
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = chromium(playwright) or sys.exit("No Chromium was found.")
        # In a classroom each browser starts with nothing, and no page shows a path.
        with AppServer([sys.executable, "-m", "planner"], Path(scratch), "--classroom") as server:
            for language in LANGUAGES:
                _tutorial(_visit(browser, server.port, language), language, Path(scratch))
            page = _visit(browser, server.port, "en", "plan")
            _plan_is_drawn(page)
            _save(page, DOCS / "plan.png", 0, 810)


if __name__ == "__main__":
    main()
