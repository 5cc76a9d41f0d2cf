"""What people do in the app, in real Chromium."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from planner import load_station, plan_season
from planner.station.examples import DATA, example_station
from planner.station.file import station_text

CANAL_COST = "4,385,595,393 UZS"
TABLE = "Месяц\tРасход, л/с\tОтметка ВБ, м\tОтметка НБ, м\nИюнь\t1 500\t130,0\t100,0\n"


def settled(page):
    page.wait_for_timeout(400)
    page.wait_for_selector('[data-testid="stApp"][data-test-script-state="notRunning"]')


def shows(page, text):
    expect(page.get_by_text(text).locator("visible=true").first).to_be_visible()


def go(page, title):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", name=title)).to_be_visible()
    settled(page)


def enter(page, label, text, role="spinbutton"):
    field = page.get_by_role(role, name=label, exact=True)
    field.fill("")
    field.press_sequentially(text)
    field.press("Tab")
    settled(page)


def enter_in_first_row(page, column, text):
    # The grid is a canvas that loads after the page, and it takes no click before it has its cells.
    expect(
        page.get_by_test_id("stDataFrame").locator("visible=true").first.locator("td").first
    ).to_be_attached()
    page.get_by_test_id("stDataFrame").locator("visible=true").first.click(position={"x": 80, "y": 52})
    for key in (*["ArrowRight"] * column, "Enter"):
        page.wait_for_timeout(300)
        page.keyboard.press(key)
    page.locator("#portal textarea, #portal input").fill(text)
    page.wait_for_timeout(300)
    page.keyboard.press("Enter")


def download(page, button, folder):
    with page.expect_download() as pending:
        page.get_by_role("button", name=button).first.click()
    path = folder / pending.value.suggested_filename
    pending.value.save_as(path)
    return path


def upload_station(page, *files):
    page.get_by_role("button", name="Open a station file").click()
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(files)
    settled(page)


def test_a_pasted_table_and_a_nameplate_give_a_plan(visit):
    page = visit()
    shows(page, CANAL_COST)
    go(page, "Plan my station")
    page.locator("textarea").fill(TABLE)
    page.locator("textarea").press("Tab")
    settled(page)
    enter(page, "Rated flow", "1")
    enter(page, "Rated head, m", "31.5")
    page.get_by_role("button", name="Make it my station").click()
    expect(page.get_by_role("heading", name="Season plan")).to_be_visible()
    # Each unit runs at its rated point: 30 m of lift and 1.5 m of losses.
    shows(page, f"all 3,888,000 m³, with {9.81 * 1.5 * 31.5 / 0.85 / 0.95 * 720:,.0f} kWh")


def test_a_cell_edited_in_the_grid_reaches_the_plan(visit):
    page = visit("station")
    shows(page, CANAL_COST)
    settled(page)
    enter_in_first_row(page, 2, "2,6")
    volume = f"{101_692_800 + 31 * 86_400:,} m³"
    shows(page, volume)
    go(page, "Season plan")
    shows(page, volume)


def test_a_cell_edited_in_a_calculator_reaches_its_answer_and_outlasts_a_change_of_language(visit):
    page = visit("calculators")
    shows(page, "loses 0.1170 m")
    settled(page)
    # The first section's pressure head, which was 0.62 m.
    enter_in_first_row(page, 5, "0.9")
    shows(page, "loses 0.3970 m")
    settled(page)
    page.get_by_text("Русский").click()
    shows(page, "теряет 0,3970 м")
    settled(page)
    enter(page, "Коэффициент Кориолиса α", "1,2")
    shows(page, "теряет 0,3970 м")


def test_a_what_if_moves_the_figures_and_survives_another_page(visit):
    page = visit("what_if")
    shows(page, CANAL_COST)
    page.get_by_role("slider", name="Price, %").press("End")
    shows(page, "+4.386 billion (+100.0%)")
    go(page, "Season plan")
    shows(page, CANAL_COST)
    go(page, "What if")
    shows(page, "+4.386 billion (+100.0%)")


def test_a_saved_station_reopens_with_the_same_plan(visit, tmp_path):
    page = visit("station")
    page.get_by_role("tab", name="Tariff").click()
    enter(page, "Price of a kWh", "250")
    shows(page, "1,096,398,848 UZS")
    saved = download(page, "Save the station file", tmp_path)
    assert plan_season(load_station(saved)).total.cost == pytest.approx(1_096_398_848, abs=0.5)
    other = visit("station")
    shows(other, CANAL_COST)
    upload_station(other, saved)
    shows(other, "1,096,398,848 UZS")


def test_an_upload_opens_no_path_and_its_text_stays_text(visit, tmp_path):
    page, canal = visit("station"), example_station()
    (tmp_path / "path.toml").write_text(f"season = '{DATA / 'canal' / 'season.csv'}'", "utf-8")
    upload_station(page, tmp_path / "path.toml")
    shows(page, 'upload "season.csv" together')

    name = "<b>x</b> **y** ![z](/z.png) $a$ :red[w] :smile: `c`"
    marked = canal.changed(name=name, notes=name, pumps=[canal.pumps[0].changed(name=name)])
    (tmp_path / "marked.toml").write_text(station_text(marked), "utf-8")
    page = visit("station")
    upload_station(page, tmp_path / "marked.toml")
    shows(page, "Station: <b>x</b>")
    page.keyboard.press("Escape")
    go(page, "Season plan")
    warning = page.get_by_test_id("stAlert").filter(has_text="is estimated")
    assert name in warning.inner_text().replace("\N{WORD JOINER}", "")


def test_the_app_starts_in_the_browsers_language_and_can_switch(visit):
    page = visit("station", locale="ru-RU")
    page.get_by_role("tab", name="Тариф").click()
    enter(page, "Цена за кВт·ч", "0,5")
    shows(page, "2 192 798 UZS")
    page.get_by_text("O'zbekcha").click()
    go(page, "Mavsum rejasi")
    shows(page, "O'rta vazn napor")
    shows(page, "2 192 798 UZS")


def test_a_report_downloads_in_the_visitors_language(visit, tmp_path):
    page = visit("reports", locale="ru")
    note = Path(download(page, "HTML", tmp_path)).read_text("utf-8")
    assert "редневзвешенный геометрический напор" in note
    assert "<svg" in note


def test_two_visitors_share_neither_station_nor_language(visit):
    first, second = visit("station"), visit(locale="ru")
    first.get_by_role("tab", name="Tariff").click()
    enter(first, "Price of a kWh", "250")
    shows(first, "1,096,398,848 UZS")
    go(second, "Что если")
    shows(second, "4 385 595 393 UZS")
    go(first, "Season plan")
    shows(first, "1,096,398,848 UZS")


def test_the_chosen_pump_outlasts_a_switch_of_language(visit, tmp_path):
    (tmp_path / "mixed.toml").write_text(station_text(example_station("mixed").changed(name="Mine")), "utf-8")
    page = visit("station")
    upload_station(page, tmp_path / "mixed.toml")
    page.keyboard.press("Escape")
    go(page, "Season plan")
    page.get_by_role("radio", name="Pump Small").click()
    shows(page, "running units of Small")
    page.get_by_text("Русский").click()
    expect(page.get_by_role("radio", name="Насос Small")).to_be_checked()


def test_numbers_keep_their_values_when_their_fields_load_after_an_edit(visit):
    page, held = visit(), []
    page.route("**/NumberInput*.js", lambda route: held.append(route))
    shows(page, CANAL_COST)
    go(page, "Plan my station")
    page.locator("textarea").fill(TABLE)
    page.locator("textarea").press("Tab")
    settled(page)
    assert held
    for route in held:
        route.continue_()
    expect(page.get_by_role("spinbutton", name="Price of a kWh")).to_have_value("1000")


def test_a_number_being_typed_outlasts_the_redrawing_that_an_edit_before_it_causes(visit):
    page = visit("quick_start")
    price = page.get_by_role("spinbutton", name="Price of a kWh")
    expect(price).to_have_value("1000")
    page.locator("textarea").fill(TABLE)
    price.fill("45")
    settled(page)
    price.press_sequentially("0")
    price.press("Tab")
    settled(page)
    expect(price).to_have_value("450")
