"""What people do in the app, in real Chromium."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from planner import load_station, plan_season
from planner.station.examples import example_station
from planner.station.file import station_text
from tests.browser.driving import (
    download,
    enter,
    go,
    is_about,
    labelled,
    shows,
    speak,
    type_in_cell,
    upload_station,
)

CANAL_COST = "4.39 billion UZS"


def test_a_cell_edited_in_a_calculator_reaches_its_answer_and_outlasts_a_change_of_language(visit):
    page = visit("calculators")
    shows(page, "loses 0.1170 m")
    # The first section's pressure head, which was 0.62 m.
    type_in_cell(page, 5, 0, "0.9")
    shows(page, "loses 0.3970 m")
    speak(page, "ru")
    shows(page, "теряет 0,3970 м")


def test_a_what_if_moves_the_figures_and_survives_another_page(visit):
    page = visit("what_if")
    shows(page, CANAL_COST)
    page.get_by_role("slider", name="Price, %").press("End")
    shows(page, "+4.39 billion (+100.0%)")
    go(page, "Season plan")
    shows(page, CANAL_COST)
    go(page, "What if")
    shows(page, "+4.39 billion (+100.0%)")


def test_a_saved_station_reopens_with_the_same_plan(visit, tmp_path):
    page = visit("station")
    page.get_by_role("tab", name="Tariff").click()
    enter(labelled(page, "Price of a kWh"), "250")
    shows(page, "1.10 billion UZS")
    saved = download(page, "Save the station file", tmp_path)
    assert plan_season(load_station(saved)).total.cost == pytest.approx(
        plan_season(example_station()).total.cost / 4
    )
    other = visit("station")
    shows(other, CANAL_COST)
    upload_station(other, saved)
    shows(other, "1.10 billion UZS")


def test_an_uploads_text_stays_text(visit, tmp_path):
    canal = example_station()
    name = "<b>x</b> **y** ![z](/z.png) $a$ :red[w] :smile: `c`"
    marked = canal.changed(name=name, notes=name, pumps=[canal.pumps[0].changed(name=name)])
    (tmp_path / "marked.toml").write_text(station_text(marked), "utf-8")
    page = visit("station")
    upload_station(page, tmp_path / "marked.toml")
    is_about(page, "<b>x</b> **y**")
    page.keyboard.press("Escape")
    go(page, "Season plan")
    page.get_by_text("Assumptions: 1").click()
    warning = page.get_by_text("is estimated from its rated point")
    expect(warning).to_be_visible()
    assert name in warning.inner_text().replace("\N{WORD JOINER}", "")


def test_the_app_starts_in_the_browsers_language_and_can_switch(visit):
    page = visit("station", locale="ru-RU")
    page.get_by_role("tab", name="Тариф").click()
    enter(labelled(page, "Цена за кВт·ч"), "0,5")
    shows(page, "2,19 млн UZS")
    speak(page, "uz")
    go(page, "Season plan")
    shows(page, "O'rtacha vaznli napor")
    shows(page, "2,19 mln UZS")


def test_a_report_downloads_in_the_visitors_language(visit, tmp_path):
    page = visit("reports", locale="ru")
    note = Path(download(page, "HTML", tmp_path)).read_text("utf-8")
    assert "редневзвешенный геометрический напор" in note
    assert "<svg" in note


def test_the_chosen_pump_outlasts_a_switch_of_language(visit, tmp_path):
    (tmp_path / "mixed.toml").write_text(station_text(example_station("mixed").changed(name="Mine")), "utf-8")
    page = visit("station")
    upload_station(page, tmp_path / "mixed.toml")
    is_about(page, "Mine")
    page.keyboard.press("Escape")
    go(page, "Season plan")
    page.get_by_role("radio", name="Pump Small").click()
    shows(page, "running units of Small")
    speak(page, "ru")
    expect(page.get_by_role("radio", name="Насос Small")).to_be_checked()
