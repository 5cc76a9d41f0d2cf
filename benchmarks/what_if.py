"""A what-if in a real browser, and the dry-year run."""

import subprocess
import sys
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.measure import report, seconds
from benchmarks.serving import chromium, serving
from planner.station.examples import example_station
from planner.studies.risks.dry_year import Spread, dry_year

# From the key's press to the first frames in which the figures and each chart's marks have changed.
_WATCH = """() => {
  const figures = () => document.querySelectorAll('[data-testid=stMetricValue]')[1].textContent;
  const marks = (kind) => [...document.querySelectorAll(`.role-mark.mark-${kind} path`)]
    .map((mark) => mark.getAttribute('transform') + mark.getAttribute('d')).join();
  const redrawn = (kind, before = [figures(), marks(kind)]) => new Promise((done) =>
    addEventListener('keydown', () => {
      const start = performance.now();
      const look = () => figures() !== before[0] && marks(kind) && marks(kind) !== before[1]
        ? done((performance.now() - start) / 1000) : requestAnimationFrame(look);
      look();
    }, { once: true, capture: true }));
  window.redrawn = Promise.all([redrawn('rect'), redrawn('symbol')]);
}"""


def redraw() -> None:
    with sync_playwright() as playwright:
        if not (browser := chromium(playwright)):
            print("Skipped: there is no Chromium on the PATH or in PUMPPLAN_BROWSER.")
            return
        with serving([sys.executable, "-m", "planner"], stdout=subprocess.DEVNULL) as port:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"http://localhost:{port}/what_if")
            page.wait_for_selector(".role-mark.mark-symbol path")
            times = []
            for _ in range(9):
                page.wait_for_timeout(1000)
                page.evaluate(_WATCH)
                page.get_by_role("slider", name="Source level, m").press("ArrowLeft")
                times.append(page.evaluate("window.redrawn"))
    for chart, each in zip(("cost by period", "duty points"), zip(*times, strict=True), strict=True):
        report(f"A what-if on the canal example, from the key to the {chart}", median(each), "s", most=0.5)


if __name__ == "__main__":
    redraw()
    canal = example_station()
    report("1,000 dry-year samples of the canal", seconds(lambda: dry_year(canal, Spread()), 3), "s", most=5)
