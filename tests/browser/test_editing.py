"""What is entered is what is kept, in every language."""

import pytest
from playwright.sync_api import expect

from planner import load_station
from tests.browser.driving import (
    arrives_at,
    cell,
    choose_cell,
    download,
    drawn,
    enter,
    field,
    go,
    is_about,
    paste,
    press,
    reload,
    settled,
    shows,
    speak,
    turn_to,
    type_in_cell,
    until,
)
from tests.pages import TWO_PUMP_TYPES

TABLE = "Месяц\tРасход, л/с\tОтметка ВБ, м\tОтметка НБ, м\nИюнь\t1 500\t130,0\t100,0\n"


def test_a_language_changes_labels_and_nothing_else(mine, new_tab):
    page, original = mine.open(new_tab()), load_station(TWO_PUMP_TYPES)
    type_in_cell(page, 1, 6, "20")
    turn_to(page, "Pumps")
    expect(field(page, "pumps[1].rated.flow_m3s")).to_have_value("2000")
    speak(page, "ru")
    expect(page.get_by_role("tab", name="Насосы")).to_have_attribute("aria-selected", "true")
    enter(field(page, "pumps[1].count"), "3")
    speak(page, "uz")
    enter(field(page, "pumps[2].standby"), "1")
    first, second = original.pumps
    periods = [*original.season.periods[:6], original.season.periods[6].changed(days=20)]
    assert mine.load() == original.changed(
        pumps=[first.changed(count=3), second.changed(standby=1)],
        season=original.season.changed(periods=periods),
    )

    go(page, "Course calculators")
    chooser = page.get_by_role("combobox").first
    chooser.click()
    page.get_by_role("option").nth(2).click()
    settled(page)
    chosen = chooser.input_value()
    speak(page, "en")
    expect(chooser).not_to_have_value(chosen)
    speak(page, "uz")
    expect(chooser).to_have_value(chosen)


def test_what_is_typed_without_enter_reaches_the_download_and_the_next_page(mine, new_tab, tmp_path):
    page = mine.open(new_tab())
    turn_to(page, "Tariff")
    field(page, "tariff.price").fill("450")
    saved = download(page, "Save the station file", tmp_path)
    assert (saved.name, load_station(saved).tariff.price) == ("НС Янгиобод-2.toml", 450)
    field(page, "tariff.price").fill("470")
    go(page, "My stations")
    assert mine.load().tariff.price == 470
    go(page, "Edit the station")
    type_in_cell(page, 2, 0, "0.7", confirm=False)
    go(page, "My stations")
    assert (mine.load().tariff.price, mine.load().season.periods[0].flow_m3s) == (470, 0.7)


def test_a_decimal_comma_is_read_in_any_language_typed_or_pasted(mine, new_tab):
    page = mine.open(new_tab())
    choose_cell(page, 2, 0)
    paste(page, "0,28")
    until(page, lambda: mine.load().season.periods[0].flow_m3s, 0.28)
    turn_to(page, "Pumps")
    head = field(page, "pumps[1].rated.head_m")
    head.clear()
    head.press_sequentially("21,5")
    head.press("Enter")
    until(page, lambda: mine.load().pumps[0].rated.head_m, 21.5)
    speak(page, "ru")
    head.clear()
    paste(page, "13,08")
    head.press("Enter")
    until(page, lambda: mine.load().pumps[0].rated.head_m, 13.08)
    assert mine.load().pumps[0].rated.flow_m3s == 2000 / 3600


def test_a_second_pump_type_gets_pipes_and_a_curve_that_is_drawn_as_it_is_entered(mine, new_tab):
    page = mine.open(new_tab())
    turn_to(page, "Pumps")
    shows(page, "This type has no pipe loss")
    press(page, "Add a pump type")
    shows(page, "This type has the same pipes as P.")
    settled(page)
    page.get_by_text("Points of a curve").last.click()
    shows(page, "Give the points of a curve, or a rated point.")
    settled(page)
    expect(page.get_by_text("not both")).to_have_count(0)
    charts = page.get_by_test_id("stVegaLiteChart")
    expect(charts).to_have_count(4)
    page.get_by_text("Paste or upload a table").locator("visible=true").last.click()
    enter(
        page.locator("textarea:visible").last, "Q, л/с\tH, м\tКПД, %\n100\t30\t60\n200\t26,5\t80\n300\t20\t75"
    )
    expect(charts).to_have_count(6)
    expect(cell(page, 0, 2)).to_have_text("800")
    third = mine.load().pumps[2]
    assert (third.branch_k, third.curve.points[1].head_m) == (7.128, 26.5)


def test_the_wizards_figures_outlast_a_switch_and_a_reload_and_become_every_pages_station(visit, tmp_path):
    page = visit("")
    press(page, "New station")
    arrives_at(page, "Plan my station")
    expect(page.locator(".st-key-top").get_by_text("Canal lift")).to_be_hidden()
    expect(page.get_by_role("button", name="Undo")).to_have_count(0)
    field(page, "rated.flow_unit").click()
    page.get_by_role("option", name="m³/s").click()
    settled(page)
    # The table is read, and its report appears above, while the flow is being typed.
    page.locator("textarea").fill(TABLE)
    field(page, "rated.flow").fill("0,")
    shows(page, "rows read: 1")
    settled(page)
    page.keyboard.type("5\t")
    speak(page, "ru")
    reload(page)
    expect(field(page, "rated.flow")).to_have_value("0,5")
    enter(field(page, "pump"), "Д1600-32")
    # Tab leads to the next field, as in a spreadsheet.
    field(page, "rated.head_m").click()
    for text in ("33,5", "85"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    settled(page)
    for key, text in (("count", "3"), ("losses_m", "1,5"), ("tariff.price", "1000")):
        enter(field(page, key), text)
    speak(page, "en")
    shows(page, "whether the units share a main")
    page.get_by_text("Yes, they pump into one main").click()
    enter(field(page, "main_losses_m"), "2")
    is_about(page, "My station")
    go(page, "Reports")
    # Each unit runs at its rated point: 30 m of lift, 1.5 m in its own pipe and 2 m in the main.
    shows(page, f"all 3.89 million m³, with {round(9.81 * 1.5 * 33.5 / 0.85 / 0.95 * 720, -3):,.0f} kWh")
    go(page, "Edit the station")
    expect(cell(page, 2, 0)).to_have_text("1500")
    station = load_station(download(page, "Save the station file", tmp_path))
    assert (station.pump_names, station.pipeline.main_k) == (["Д1600-32"], pytest.approx(2 / 1.5**2))


def test_fields_that_load_after_a_redrawing_hold_their_values(mine, new_tab):
    page, held = new_tab(), []
    page.route("**/TextInput*.js", lambda route: held.append(route))
    page.goto(mine.address.format("station"))
    settled(drawn(page))
    assert held
    for route in held:
        route.continue_()
    turn_to(page, "Tariff")
    expect(field(page, "tariff.price")).to_have_value("1000")


def test_typing_outlasts_a_fault_that_appears_above_its_field(mine, new_tab):
    page = mine.open(new_tab())
    turn_to(page, "Pumps")
    field(page, "pumps[1].count").fill("four")
    field(page, "pumps[2].standby").fill("1")
    shows(page, '"four" is not a number')
    settled(page)
    page.keyboard.type("0\t")
    enter(field(page, "pumps[1].count"), "4")
    assert [(pump.count, pump.standby) for pump in mine.load().pumps] == [(4, 1), (1, 10)]


def test_a_block_pasted_into_an_empty_grids_open_cell_fills_the_rows(mine, new_tab):
    page = mine.open(new_tab())
    turn_to(page, "Pumps")
    page.get_by_text("Points of a curve").first.click()
    shows(page, "Give the points of a curve, or a rated point.")
    settled(page)
    grid, box = (
        page.get_by_test_id("stDataFrame").locator("visible=true").first,
        page.locator("#portal textarea"),
    )

    def opened():
        grid.click(position={"x": 80, "y": 52})
        settled(page)
        return box.count()

    until(page, opened, 1)
    box.focus()
    paste(page, "1000\t30\t60\r\n2000\t26,5\t80\r\n3000\t20\t75\r\n")
    expect(cell(page, 1, 1)).to_have_text("26.5")
    assert [point.head_m for point in mine.load().pumps[0].curve.points] == [30, 26.5, 20]


def test_a_column_typed_faster_than_the_page_can_follow_is_taken_whole(mine, new_tab):
    page = mine.open(new_tab())
    choose_cell(page, 2, 0)
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 2})
    page.keyboard.type("0.51\n1.62\n1.79")
    for key in ("Backspace", "3", "Enter", "ArrowDown", "2", "Enter"):
        page.keyboard.press(key)
    flows = [0.51, 1.62, 1.73, 2.3, 2, 0.9, 0.35]
    until(page, lambda: mine.load().season.column("flow_m3s").tolist(), flows)


def test_a_block_pasted_with_its_header_is_read_in_the_headers_unit(mine, new_tab):
    page = mine.open(new_tab())
    choose_cell(page, 2, 0)
    paste(page, "Расход, м³/ч\r\n1800\r\n3600\r\n")
    shows(page, "The pasted header was read")
    expect(cell(page, 2, 1)).to_have_text("1")
    assert mine.load().season.column("flow_m3s")[:4].tolist() == [0.5, 1, 1.85, 2.3]
