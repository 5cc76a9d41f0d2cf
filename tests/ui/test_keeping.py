"""The whole app over a folder, without a browser. A new `open_app` is a reload."""

import errno
import os
import re
import shutil
from pathlib import Path
from unittest import mock

import pytest

import planner.ui
from planner import load_station
from planner.station.examples import example_station
from planner.ui import visitor
from tests.pages import TWO_PUMP_TYPES, choice, field, open_app, words

ORIGINAL = load_station(TWO_PUMP_TYPES)
TABLE = "Month\tFlow, L/s\tLift, m\nJune\t1500\t30\n"


def press(page, title, place=0):
    [button for button in page.button if button.label == title][place].click().run()
    assert not page.exception, page.exception
    return page


def go(page, view):
    page.session_state["view"] = view
    return page.run()


def bar(page):
    return next(words([each]) for each in page.markdown if "-badge[" in each.value)


def saved(home):
    return {path.name: load_station(path) for path in home.glob("*.toml")}


@pytest.fixture
def editor(home):
    home.mkdir()
    shutil.copy(TWO_PUMP_TYPES, home / "mine.toml")
    return go(press(open_app(), "Open"), "station")


def test_looking_at_an_example_in_any_language_saves_no_station(home):
    page = open_app("station")
    assert "Example" in bar(page)
    page.segmented_control("language").set_value("ru").run()
    assert ("Пример" in bar(page), saved(home)) == (True, {})
    assert "Пример" in bar(open_app())


def test_a_change_to_an_example_makes_a_copy_and_can_be_undone(home):
    page = field(open_app("station"), "tariff.price").set_value("450").run()
    assert "Canal lift (my copy)" in bar(page)
    assert saved(home)["Canal lift (my copy).toml"].tariff.price == 450
    press(page, "Undo")
    assert list(saved(home).values()) == [example_station().changed(name="Canal lift (my copy)")]
    assert field(press(page, "Redo"), "tariff.price").value == "450"


def test_a_station_is_imported_copied_renamed_removed_and_put_back(home):
    page = open_app()
    page.file_uploader[0].set_value([("x.toml", TWO_PUMP_TYPES.read_bytes(), "text/plain")]).run()
    press(page, "Copy")
    assert sorted(saved(home)) == ["НС Янгиобод-2 (2).toml", "НС Янгиобод-2.toml"]
    [box for box in page.text_input if box.label == "New name"][1].set_value("First")
    press(page, "Rename", 1)
    press(page, "Remove", 1)
    assert (saved(home), "First" in bar(page)) == ({"First.toml": ORIGINAL.changed(name="First")}, True)
    press(page, "Put it back")
    assert len(saved(home)) == 2


def test_an_earlier_version_comes_back_as_a_step_that_can_be_undone(editor, home):
    for price in ("1", "2"):
        field(editor, "tariff.price").set_value(price).run()
    editor.session_state["station:versions"] = True
    versions = next(box for box in editor.run().selectbox if box.label == "Saved at")
    assert [title.partition(" · ")[2] for title in versions.options] == [*["Tariff › Price of a kWh"] * 2, ""]
    press(editor, "Go back to this version")
    assert saved(home)["mine.toml"].tariff.price == 1
    press(editor, "Undo")
    assert saved(home)["mine.toml"].tariff.price == 2


def test_a_file_that_is_changed_and_then_damaged_outside_is_said(editor, home):
    file = home / "mine.toml"
    file.write_text(file.read_text("utf-8").replace("1000.0", "5.0"), "utf-8")
    assert "outside the app: Tariff › Price of a kWh" in words(editor.run().info)
    assert field(editor, "tariff.price").value == "5"
    file.write_text("price = 1,5", "utf-8")
    assert "mine.toml, line 1" in words(editor.run().error)
    assert "Not saved" in bar(editor)
    press(editor, "Write it again")
    assert (saved(home)["mine.toml"].tariff.price, len(editor.error)) == (5, 0)


def test_a_full_disk_is_said_and_the_work_is_written_when_there_is_room(editor, home):
    def refuse(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        field(editor, "tariff.price").set_value("450").run()
        page = open_app("station")
        assert ("Not saved" in bar(page), field(page, "tariff.price").value) == (True, "450")
        assert "No space left" in words(page.error)
    press(page, "Try again")
    assert (saved(home)["mine.toml"].tariff.price, len(page.error)) == (450, 0)


def test_a_pasted_table_that_cannot_be_read_yet_outlasts_a_reload(editor, home):
    editor.text_area[0].set_value("Monat\tMenge\nMay\t1600").run()
    page = open_app("station")
    assert (page.text_area[0].value, saved(home)["mine.toml"]) == ("Monat\tMenge\nMay\t1600", ORIGINAL)
    page.text_area[0].set_value(TABLE).run()
    station = saved(home)["mine.toml"]
    assert (station.season.names, station.display.demand) == (["June"], "L/s")
    assert open_app("station").text_area[0].value == ""


def test_a_calculators_inputs_outlast_a_reload():
    page = choice(open_app("calculators"), "calc:name").set_value("small-hydro").run()
    field(page, "flow_m3s").set_value("10").run()
    assert "345.31 kW" in words(
        choice(open_app("calculators"), "calc:name").set_value("small-hydro").run().markdown
    )


def filled_wizard(shared):
    page = open_app("quick_start")
    page.text_area[0].set_value(TABLE)
    field(page, "rated.flow_unit", "selectbox").set_value("m3/h").run()
    field(page, "shared", "radio").set_value(shared)
    typed = {
        "rated.flow": "500 л/с",
        "rated.head_m": "35",
        "rated.efficiency": "85",
        "count": "3",
        "losses_m": "1,5",
        "tariff.price": "1000",
        "discharge.length_m": "400",
        "discharge.diameter_m": "900",
    }
    for key, text in typed.items():
        field(page, key).set_value(text)
    return page.run()


@pytest.mark.parametrize("shared", [True, False])
def test_the_wizards_pipe_is_the_main_or_each_units_own(home, shared):
    assert "delivers all 3.89 million m³" in words(filled_wizard(shared).markdown)
    (station,) = saved(home).values()
    (pump,) = station.pumps
    used, unused = (station.pipeline.main, pump.discharge)[:: 1 if shared else -1]
    assert ([(pipe.length_m, pipe.diameter_m) for pipe in used], unused) == ([(400, 0.9)], ())
    assert (pump.rated.flow_m3s, pump.branch_k, station.display.pump_flow) == (0.5, 1.5 / 0.5**2, "m3/h")


def test_the_wizard_changes_the_station_that_it_made_and_keeps_the_editors_changes(home):
    field(go(filled_wizard(True), "station"), "year").set_value("2030").run()
    page = field(open_app("quick_start"), "name").set_value("Bo'ston").run()
    assert {name: station.year for name, station in saved(home).items()} == {"Bo'ston.toml": 2030}
    press(go(page, "stations"), "New station")
    assert (page.text_area[0].value, field(page, "rated.flow").value, len(saved(home))) == ("", "", 1)


def test_the_wizards_draft_of_format_1_opens(home):
    shutil.copytree(TWO_PUMP_TYPES.with_name("folder-1"), home)
    page = open_app("quick_start")
    assert [field(page, key).value for key in ("pump", "discharge.diameter_m")] == ["Д1600-32", "1000"]
    assert "1500" in page.text_area[0].value


def test_no_page_leaves_a_number_or_a_translated_choice_to_streamlit():
    """Its number fields drop a comma, and its choices are lost when their titles change."""
    pattern = re.compile(r"number_input|NumberColumn|format_func")
    files = Path(planner.ui.__file__).parent.rglob("*.py")
    found = {(file.name, word) for file in files for word in pattern.findall(file.read_text("utf-8"))}
    assert found == {("page_inputs.py", "format_func"), ("shell.py", "format_func")}


def test_a_what_if_stays_with_the_station_that_it_was_asked_of(editor):
    field(go(editor, "what_if"), "what_if:price", "slider").set_value(-50).run()
    go(editor, "stations").button("example:canal").click().run()
    assert field(go(editor, "what_if"), "what_if:price", "slider").value == 0


def test_undo_says_what_it_took_back(editor):
    field(editor, "tariff.price").set_value("450").run()
    assert words(press(go(editor, "plan"), "Undo").toast) == "Undone: Tariff › Price of a kWh."


def test_the_wizard_makes_its_station_again_after_that_was_removed(home):
    page = press(go(filled_wizard(True), "stations"), "Remove")
    assert not saved(home)
    go(page, "quick_start")
    assert len(saved(home)) == 1


@pytest.mark.parametrize(
    ("address", "host", "is_owner"),
    [
        ("localhost", "localhost:8501", True),
        ("localhost", "[::1]:8501", True),
        ("localhost", "school.example", False),
        ("0.0.0.0", "localhost:8501", False),
    ],
)
def test_only_a_visit_from_this_computer_to_this_computer_gets_the_owners_folder(address, host, is_owner):
    with mock.patch.object(visitor, "st") as server:
        server.session_state, server.context.headers, server.context.cookies = {}, {"Host": host}, {}
        server.get_option.return_value = address
        assert visitor.folder().is_owners == is_owner


def test_the_wizard_gives_way_once_the_editor_has_changed_its_figures(home):
    page = field(go(filled_wizard(True), "station"), "pumps[1].branch_k").set_value("55").run()
    assert ("Go on with it in the editor" in words(go(page, "quick_start").info), list(page.text_area)) == (
        True,
        [],
    )
    assert [station.pumps[0].branch_k for station in saved(home).values()] == [55]


def test_a_curve_that_was_put_by_comes_back_after_a_reload(editor, home):
    field(editor, "pumps[2].source", "radio").set_value("rated").run()
    assert "no longer used" in words(editor.info)
    field(editor, "pumps[2].name").set_value("Other").run()
    field(open_app("station"), "pumps[2].source", "radio").set_value("curve").run()
    assert saved(home)["mine.toml"].pumps[1] == ORIGINAL.pumps[1].changed(name="Other")


def test_a_cells_fault_stands_once_in_the_editor(editor):
    row = {"period": "May", "days": 31, "flow_m3s": {"typed": "o,7"}, "geometric_head_m": 20}
    editor.session_state["draft"]["season"] = {"typed": [row]}
    field(editor, "year").set_value("2030").run()
    assert words(editor.error).count('"o,7"') == 1
    assert "Season table: see the faults under the table." in words(editor.error)
