"""The menu and the pages of results, in real Chromium, on a station of the user's own."""

import re

import pytest
from playwright.sync_api import expect

from planner.contents import TASKS
from planner.station.file import station_text
from tests.browser.driving import arrives_at, download, enter, go, labelled, press, shows, speak, until
from tests.stations import parabola_pump, season, station

MINE = station(
    parabola_pump("Д1600-90 после капитального ремонта, левый", count=2, standby=1),
    name='НС "Қарши" 1/2',
    season=season((2, 1.3, 23.1), (2, 1.5, 30)),
    schedule={"canal_buffer_m3": 30_000},
)
RELEASED = {
    "quick_start": "Plan my station",
    "station": "Edit the station",
    "what_if": "What if",
    "risks": "Margins and risks",
    "schedule": "Hourly schedule",
    "reports": "Reports",
    "selection": "Pump selection",
    "pipes": "Pipes",
    "diameter": "Economic diameter",
    "cavitation": "Cavitation and motors",
    "pump_test": "Pump test",
    "audit": "Audit",
    "calculators": "Course calculators",
}
_FITS = """() => [document.documentElement, document.querySelector('[data-testid=stMain]')]
  .every((part) => part.scrollWidth <= part.clientWidth)
  && [...document.querySelectorAll('svg.marks, [data-testid=stMetric]')]
    .every((part) => part.getBoundingClientRect().right <= innerWidth)"""


@pytest.fixture
def saved(mine):
    mine.file.write_text(station_text(MINE), "utf-8")
    return mine


def test_back_to_the_base_case_clears_the_investment(saved, new_tab):
    page = saved.open(new_tab(), "what_if")
    page.get_by_role("slider", name="Price, %").press("Home")
    shows(page, "(-50.0%)")
    enter(labelled(page, "Investment"), "5000")
    shows(page, "It pays back")
    press(page, "Back to the base case")
    expect(page.get_by_text(re.compile("pays back|No payback|-50.0%"))).to_have_count(0)
    expect(labelled(page, "Investment")).to_have_value("")


def test_an_accepted_warning_is_saved_stays_quiet_in_another_language_and_can_come_back(saved, new_tab):
    page = saved.open(new_tab(), "plan")
    yellow = page.get_by_test_id("stAlert").filter(has_text="130 %")
    page.get_by_test_id("stHorizontalBlock").filter(has=yellow).get_by_role("button").first.click()
    until(page, lambda: len(saved.load().accepted), 1)
    speak(page, "ru")
    page.get_by_text("Принятых предупреждений: 1").click()
    expect(yellow).to_have_count(0)
    press(page, "Show again")
    expect(yellow).to_be_visible()


def test_every_released_address_opens_its_page(saved, new_tab):
    page = new_tab()
    for address, title in RELEASED.items():
        page.goto(saved.address.format(address), wait_until="commit")
        expect(page.get_by_role("heading", name=title, level=2)).to_be_visible()


def test_the_design_steps_follow_one_another_under_one_line_of_the_menu(saved, new_tab):
    page = saved.open(new_tab(), "pipes")
    page.get_by_role("link", name="Next: Economic diameter").click()
    arrives_at(page, "Economic diameter")
    expect(page.get_by_role("link", name="Previous: Pipes")).to_be_visible()
    menu = page.get_by_test_id("stSidebarNav")
    expect(menu.locator("[aria-current=page]")).to_contain_text("Design")
    assert menu.get_by_role("link").count() == len(TASKS)
    inputs, result = (page.get_by_role("heading", name=name).bounding_box() for name in ("Inputs", "Result"))
    assert inputs["y"] < result["y"]


def test_the_main_pages_fit_a_phone(saved, new_tab):
    def fits(last_axis):
        words = page.locator("svg.marks text")
        expect(words.filter(has_text=last_axis).first).to_be_visible()
        page.wait_for_function(_FITS)
        heights = words.evaluate_all("(all) => all.map((each) => each.getBoundingClientRect().height)")
        assert min(filter(None, heights)) >= 10

    page = new_tab()
    page.set_viewport_size({"width": 390, "height": 800})
    saved.open(page, "plan")
    fits("Shaft power, kW")
    page.get_by_role("link", name="Hourly schedule").click()
    fits("Date and time")
    page.get_by_test_id("stExpandSidebarButton").click()
    go(page, "What if")
    fits("Head, m")


def test_downloads_are_named_for_the_station(saved, new_tab, tmp_path):
    page = saved.open(new_tab(), "reports")
    names = [download(page, button, tmp_path).name for button in ("Season plan (CSV)", "EPANET file")]
    assert names == ["НС Қарши 1 2 - plan.csv", "НС Қарши 1 2 - epanet.inp"]
