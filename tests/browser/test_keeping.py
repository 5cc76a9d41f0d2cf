"""Nothing is lost: not to a reload, a lost connection, a killed server, a second tab or a classmate."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect

from planner import load_station
from planner.station.examples import DATA
from tests.browser.driving import (
    arrives_at,
    cell,
    download,
    drawn,
    enter,
    field,
    go,
    is_about,
    press,
    reload,
    settled,
    shows,
    speak,
    turn_to,
    type_in_cell,
    until,
    upload_station,
)
from tests.pages import TWO_PUMP_TYPES

NAME = "НС Янгиобод-2"


def connection_is(page, state):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", re.compile(state))


def soon_says_not_saved(page):
    """For a page whose clock is installed."""
    page.clock.run_for(6000)
    shows(page, "Your last change is not saved yet")


def test_a_reload_brings_back_the_station_its_faults_its_undo_and_the_language(mine, new_tab):
    page = mine.open(new_tab())
    type_in_cell(page, 2, 0, "о,7")
    turn_to(page, "Tariff")
    enter(field(page, "tariff.price"), "1,500")
    is_about(page, "Saved, unfinished")
    speak(page, "ru")
    # Not even the address is needed.
    page.goto(page.url.partition("?")[0])
    is_about(drawn(page), NAME)
    expect(cell(page, 2, 0)).to_have_text("о,7")
    turn_to(page, "Tariff")
    expect(field(page, "tariff.price")).to_have_value("1,500")
    page.get_by_role("button", name="Отменить").click()
    expect(field(page, "tariff.price")).to_have_value("1000")
    page.get_by_role("button", name="Отменить").click()
    is_about(page, re.compile("Сохранено(?!,)"))
    assert mine.load() == load_station(TWO_PUMP_TYPES)


def test_what_is_typed_into_a_dead_connection_is_saved_when_it_is_back(mine, new_tab):
    page, line = new_tab(), {"dead": False, "sockets": [], "lost": []}

    def relay(socket):
        server = socket.connect_to_server()
        socket.on_message(lambda message: (line["lost"].append if line["dead"] else server.send)(message))
        line["sockets"] += [socket, server]

    page.clock.install()
    page.route_web_socket(re.compile("_stcore/stream"), relay)
    turn_to(mine.open(page), "Tariff")
    enter(field(page, "tariff.price"), "450")
    line["dead"] = True
    field(page, "tariff.demand_charge").fill("9")
    field(page, "tariff.demand_charge").press("Enter")
    until(page, lambda: bool(line["lost"]), True)
    assert mine.load().tariff.demand_charge == 0
    soon_says_not_saved(page)
    expect(page.locator(".st-key-top").get_by_text("Saved")).to_be_hidden()
    line["dead"] = False
    for socket in line["sockets"][:2]:
        socket.close()
    until(page, lambda: mine.load().tariff.demand_charge, 9)
    is_about(page, NAME)
    assert mine.load().tariff.price == 450
    expect(page.get_by_text("Your last change is not saved yet")).to_be_hidden()


def test_a_killed_server_loses_nothing_and_the_open_tab_goes_on(mine, new_tab, own_computer):
    page = mine.open(new_tab())
    turn_to(page, "Tariff")
    enter(field(page, "tariff.price"), "450")
    field(page, "tariff.demand_charge").press_sequentially("17")
    own_computer.kill()
    assert mine.load().tariff.price == 450
    connection_is(page, "^(?!CONNECTED)")
    own_computer.start()
    connection_is(page, "^CONNECTED")
    expect(field(page, "tariff.price")).to_have_value("450")
    expect(page.locator("body")).not_to_have_class(re.compile("held"))
    settled(page)
    expect(field(page, "tariff.demand_charge")).to_have_value("17")
    expect(field(page, "tariff.demand_charge")).to_be_focused()
    enter(field(page, "tariff.price"), "470")
    is_about(page, NAME)
    original = load_station(TWO_PUMP_TYPES)
    assert mine.load() == original.changed(tariff=original.tariff.changed(price=470, demand_charge=17))


def test_two_tabs_keep_both_edits_and_a_clash_is_said_and_can_be_turned(mine, new_tab):
    first = mine.open(new_tab())
    second = mine.open(first.context.new_page())
    type_in_cell(first, 2, 0, "0.7")
    type_in_cell(second, 2, 1, "1.2")
    assert mine.load().season.column("flow_m3s")[:3].tolist() == [0.7, 1.2, 1.85]
    expect(cell(second, 2, 0)).to_have_text("0.7")
    for page in (first, second):
        turn_to(page, "Tariff")
    field(second, "tariff.price").fill("500")
    enter(field(first, "tariff.price"), "450")
    field(second, "tariff.price").press("Enter")
    shows(second, "Changed both here and in another tab or program: Tariff › Price of a kWh")
    assert mine.load().tariff.price == 500
    press(second, "Take the other")
    expect(field(second, "tariff.price")).to_have_value("450")
    assert (mine.load().tariff.price, mine.load().season.periods[1].flow_m3s) == (450, 1.2)


def test_classmates_get_their_own_work_back_and_reach_no_other(visit, classroom, tmp_path):
    classroom.folder.mkdir(exist_ok=True)
    shutil.copy(TWO_PUMP_TYPES, classroom.folder / "teacher.toml")
    first = visit("station")
    upload_station(first, TWO_PUMP_TYPES)
    is_about(first, NAME)
    first.keyboard.press("Escape")
    enter(field(first, "name"), "../../Aziza")
    speak(first, "uz")

    second = visit(first.url.split("/", 3)[3])
    shows(second, "not among yours")
    is_about(second, "Example")
    go(second, "My stations")
    expect(second.get_by_role("button", name="Open", exact=True)).to_have_count(0)
    assert str(classroom.folder) not in second.content()
    (tmp_path / "path.toml").write_text(f"season = '{DATA / 'canal' / 'season.csv'}'", "utf-8")
    upload_station(second, tmp_path / "path.toml")
    shows(second, 'upload "season.csv" together')

    reload(first)
    is_about(first, "../../Aziza")
    expect(first.locator("html")).to_have_attribute("lang", "uz")
    saved = download(first, "Save the station file", tmp_path)
    assert load_station(saved) == load_station(TWO_PUMP_TYPES).changed(name="../../Aziza")
    (kept,) = classroom.folder.parent.rglob("Aziza.toml")
    assert kept.parent.parent == classroom.folder / "classroom"


def test_each_tab_has_its_own_station_again_and_a_change_to_an_example_makes_a_copy(mine, new_tab):
    page = mine.open(new_tab())
    other = page.context.new_page()
    other.goto(mine.address.format("").partition("?")[0])
    press(drawn(other), "Station with a pool")
    expect(other.get_by_role("heading", name="Season plan")).to_be_visible()
    is_about(other, "Example")
    go(other, "Edit the station")
    enter(field(other, "year"), "2030")
    is_about(other, "(my copy)")
    for tab, name in ((page, NAME), (other, "(my copy)")):
        reload(tab)
        is_about(tab, name)
    settled(other)
    expect(field(other, "year")).to_have_value("2030")


def test_an_earlier_version_can_be_saved_and_gone_back_to(mine, new_tab, tmp_path):
    page, original = mine.open(new_tab()), load_station(TWO_PUMP_TYPES)
    enter(field(page, "year"), "2030")
    press(page, "Earlier versions")
    shows(page, "It differs from the present one in: Year")
    assert download(page, "Save this version as a file", tmp_path).read_bytes() == TWO_PUMP_TYPES.read_bytes()
    press(page, "Go back to this version")
    expect(field(page, "year")).to_have_value("")
    assert mine.load() == original


def test_back_takes_what_is_being_typed_along_and_gets_past_a_change_of_station(mine, new_tab):
    page = mine.open(new_tab(), "reports")
    go(page, "Edit the station")
    turn_to(page, "Tariff")
    field(page, "tariff.price").click()
    field(page, "tariff.price").fill("1300")
    page.evaluate("history.back()")
    arrives_at(page, "Reports")
    assert mine.load().tariff.price == 1300
    go(page, "My stations")
    page.locator(".st-key-example-pool button").click()
    arrives_at(page, "Season plan")
    for title in ("My stations", "Reports"):
        # Another station's page is loaded anew.
        page.evaluate("void setTimeout(() => history.back())")
        expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
        drawn(page)
    is_about(page, NAME)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot suspend a process by a signal")
def test_what_a_hung_server_never_answered_is_entered_again_or_else_named(mine, new_tab, own_computer):
    page = new_tab()
    page.clock.install()
    type_in_cell(mine.open(page), 2, 2, "1.9")
    own_computer.hang()
    press(page, "Undo")
    soon_says_not_saved(page)
    field(page, "year").fill("2030")
    box = page.locator("#portal textarea")
    for row, text in ((0, "0.88"), (1, "1.2")):
        type_in_cell(page, 2, row, text, confirm=False)
        # As long as a person takes. A cell that is left at once is only named.
        page.wait_for_timeout(700)
        if not row:
            box.press("Enter")
    own_computer.kill()
    connection_is(page, "^(?!CONNECTED)")
    own_computer.start()
    shows(page, "Wait while your last changes are restored")
    expect(page.locator(".st-key-top").get_by_text("Saved")).to_be_hidden()
    page.mouse.click(600, 600)
    page.keyboard.type("3815\n")
    until(page, lambda: (mine.load().year, mine.load().season.periods[0].flow_m3s), (2030, 0.88))
    expect(page.locator("#pumpplan-in-doubt")).to_have_text("Undo Typed during the wait, and not taken: 3815")
    expect(box).to_have_value("1.2")
    assert mine.load().season.periods[1] == load_station(TWO_PUMP_TYPES).season.periods[1]
    page.keyboard.type("5\n")
    until(
        page, lambda: mine.load().season.column("flow_m3s").tolist(), [0.88, 1.25, 1.9, 2.3, 2.05, 0.9, 0.35]
    )
