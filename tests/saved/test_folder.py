import errno
import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

from planner import load_station
from planner.saved import home as homes
from planner.saved import versions
from planner.saved.draft_file import copied, draft_content, parse_draft
from planner.saved.folder import StationFolder
from planner.saved.working_copy import ExampleCopy, StationCopy
from planner.station.examples import DATA, EXAMPLES, example_station
from planner.station.file import outline, station_text
from planner.station.model import Remarks
from planner.station.station import Station
from planner.text.language import speaking
from planner.text.messages import InputError
from tests.pages import TWO_PUMP_TYPES

ORIGINAL = load_station(TWO_PUMP_TYPES)
SAMPLE = Path(__file__).parents[1] / "samples" / "folder-1"


@pytest.fixture
def folder(home):
    return StationFolder(home)


@pytest.fixture
def tab(folder):
    return StationCopy(folder, folder.add(outline(ORIGINAL)))


@pytest.fixture
def file(home, tab):
    return home / "НС Янгиобод-2.toml"


def another(tab):
    return StationCopy(tab.folder, tab.id)


def change(tab, block, **values):
    data = copied(tab.base)
    (data[block] if block else data).update(values)
    return tab.sync(data)


def prices(tab):
    return [tab.version(name)["tariff"]["price"] for name in tab.folder.versions(tab.id).names()]


@pytest.fixture
def full_disk(monkeypatch):
    def refuse(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    return lambda full: monkeypatch.setattr(os, "fsync", refuse) if full else monkeypatch.undo()


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_finished_station_is_an_ordinary_station_file(name):
    station = example_station(name)
    assert draft_content(Station, outline(station)).decode() == station_text(station)
    assert parse_draft(Station, station_text(station).encode(), "", {}) == outline(station)


def test_an_unfinished_station_comes_back_as_it_was_and_no_command_takes_it_for_finished(tab, file):
    data = copied(tab.base)
    data["tariff"]["price"] = {"typed": "1.500"}
    data["season"] = {"typed": [{"period": "May", "flow_m3s": {"typed": "x"}}, {"days": 3.0}]}
    data["pumps"] += [{"rated": {}, "count": -1, "speed_range": [0.7, {"typed": ""}], "suction": [{}]}]
    data["outages"] = [{"pump": "P", "from": datetime(2027, 7, 1), "to": "soon"}]
    assert another(tab.sync(data)).base == data
    assert tab.folder.stations()[0].unfinished
    with pytest.raises(InputError, match=r'(?s)this table is unfinished.*"1\.500" may be 1\.5 or 1500'):
        load_station(file)


def test_undo_and_redo_outlast_the_tab_and_a_new_change_ends_the_redo(tab, file):
    for price in (1, 2, 3):
        change(tab, "tariff", price=price)
    for back, price in ((True, 2), (True, 1), (False, 2), (True, 1), (True, 1000), (True, 1000)):
        another(tab).undo_or_redo(back)
        assert load_station(file).tariff.price == price
    assert change(another(tab), "tariff", price=4).next_change(back=False) is None


def test_undo_takes_back_this_tabs_change_and_leaves_the_others(tab, file):
    change(tab, "tariff", price=1)
    change(another(tab), "storage", min_m3=7)
    tab.undo_or_redo(back=True)
    assert load_station(file) == ORIGINAL.changed(storage=ORIGINAL.storage.changed(min_m3=7))


def test_a_clash_is_noted_and_the_other_value_is_a_version(tab):
    other = another(tab)
    change(tab, "tariff", price=1)
    assert change(other, "tariff", price=2).clash.keys == [("tariff", "price")]
    assert (prices(tab), tab.sync(tab.base).changed_elsewhere) == ([1000, 1, 2], [("tariff", "price")])


def test_two_programs_that_save_at_once_lose_no_change(tab, file):
    script = """
import sys, pathlib
from planner.saved.draft_file import copied
from planner.saved.folder import StationFolder
from planner.saved.working_copy import StationCopy
tab = StationCopy(StationFolder(pathlib.Path(sys.argv[1])), sys.argv[2])
print(flush=True)
for number in range(10):
    tab.sync(copied(tab.base) | {"scenarios": [*tab.base["scenarios"], {"name": f"theirs {number}"}]})
"""
    with subprocess.Popen(
        [sys.executable, "-c", script, file.parent, tab.id], stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        for number in range(10):
            change(tab, None, scenarios=[*tab.base["scenarios"], {"name": f"mine {number}"}])
    assert len(load_station(file).scenarios) == 2 + 10 + 10


def test_a_change_outside_is_said_and_joined_with_the_tabs_own(tab, file):
    file.write_text(file.read_text("utf-8").replace("1000.0", "5.0"), "utf-8")
    change(tab, "storage", min_m3=7)
    saved = load_station(file)
    assert (saved.tariff.price, saved.storage.min_m3, tab.changed_elsewhere) == (5, 7, [("tariff", "price")])


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        b"name = ",
        b"\0\0\0\0",
        b"pumps = 5",
        b"format = 2\nname = 'x'",
        b"nmae = 'x'",
        b"season = 'x.csv'",
    ],
)
def test_a_damaged_file_is_said_left_alone_and_kept_when_it_is_written_again(tab, file, damage):
    change(tab, "tariff", price=1)
    file.write_bytes(damage)
    reopened = another(tab)
    assert reopened.file_faults
    assert (reopened.base["tariff"]["price"], file.read_bytes()) == (1, damage)
    change(reopened, "storage", min_m3=7)
    kept = tab.folder.versions(tab.id)
    assert (load_station(file).tariff.price, reopened.file_faults) == (1, ())
    assert damage in map(kept.content, kept.names())


def test_a_damaged_file_with_no_version_is_listed_and_refused(folder, home):
    home.mkdir()
    (home / "bad.toml").write_text("name = ", "utf-8")
    (listed,) = folder.stations()
    assert listed.faults
    with pytest.raises(InputError, match=r"^bad\.toml, line 1"):
        StationCopy(folder, listed.id)


def test_a_file_that_cannot_be_read_is_not_replaced_and_the_change_waits(tab, file):
    content = file.read_bytes()
    file.unlink()
    file.mkdir()
    assert change(tab, "tariff", price=1).unsaved
    file.rmdir()
    file.write_bytes(content.replace(b"5000.0\nmax", b"7.0\nmax"))
    assert not tab.sync(tab.base).unsaved
    assert (load_station(file).tariff.price, load_station(file).storage.min_m3) == (1, 7)


def test_on_a_full_disk_the_file_stays_whole_and_the_work_waits_through_a_reload(tab, file, full_disk):
    full_disk(True)
    change(tab, "tariff", price=1)
    change(tab, None, name="Renamed")
    assert (tab.folder.files.refusal, load_station(file)) == ("No space left on device", ORIGINAL)
    assert another(tab).base["tariff"]["price"] == 1
    full_disk(False)
    tab.folder.files.flush()
    assert [path.name for path in file.parent.glob("*.t*")] == ["Renamed.toml"]
    assert (tab.folder.files.refusal, load_station(file.with_stem("Renamed")).tariff.price) == (None, 1)


def test_a_change_outside_while_the_work_waits_is_not_overwritten(tab, file, full_disk):
    full_disk(True)
    change(tab, "tariff", price=1)
    file.write_text(file.read_text("utf-8").replace("1000.0", "5.0"), "utf-8")
    full_disk(False)
    tab.folder.files.flush()
    assert sorted(load_station(path).tariff.price for path in file.parent.glob("*.toml")) == [1, 5]


def test_a_folder_that_cannot_be_made_holds_the_work_until_it_can(folder, home):
    home.write_text("in the way")
    tab = change(ExampleCopy(folder, "canal"), "tariff", price=1)
    assert folder.files.refusal
    assert [each.id for each in folder.stations()] == [tab.id]
    home.unlink()
    folder.files.flush()
    assert load_station(home / "Canal lift (my copy).toml").tariff.price == 1


@pytest.mark.parametrize("by_the_app", [True, False])
def test_a_removed_station_can_be_put_back(tab, folder, file, by_the_app):
    folder.remove(tab.id) if by_the_app else file.unlink()
    assert (folder.stations(), [each.name for each in folder.removed()]) == ([], [ORIGINAL.name])
    assert tab.sync(tab.base).file_faults
    folder.put_back(tab.id)
    assert (load_station(file), folder.removed(), tab.sync(tab.base).file_faults) == (ORIGINAL, [], ())


def test_a_stale_tab_follows_a_renamed_station_and_not_its_old_name(tab, folder, file):
    change(another(tab), None, name="Renamed")
    folder.add(outline(ORIGINAL))
    change(tab, "tariff", price=1)
    assert (load_station(file), load_station(file.with_stem("Renamed")).tariff.price) == (ORIGINAL, 1)


def test_no_name_leaves_the_folder_or_replaces_another_station(folder, home):
    names = ["../up", "/etc/x", "a\\b", "A", "a", "nul", ".pumpplan", "", "я" * 200, "x\0y"]
    for name in names:
        folder.add({"name": name})
    assert sorted(load_station(path).name for path in home.glob("*.toml")) == sorted(names)
    assert not any(map(folder.knows, ["..", "../..", "", "A.toml"]))


def test_a_file_that_the_user_has_named_keeps_its_name_and_may_name_tables(folder, home):
    shutil.copytree(DATA / "canal", home)
    (listed,) = folder.stations()
    with pytest.raises(InputError, match="upload"):
        StationCopy(StationFolder(home, is_owners=False), listed.id)
    change(StationCopy(folder, listed.id), None, name="Mine")
    assert load_station(home / "station.toml") == example_station().changed(name="Mine")


def test_old_versions_thin_out_to_the_first_and_the_newest(tab, monkeypatch):
    monkeypatch.setattr(versions, "_RECENT", 5)
    for price in range(1, 13):
        change(tab, "tariff", price=price)
    # Five changes can be undone, which takes six versions. One more is left if midnight has just passed.
    assert (prices(tab)[0], prices(tab)[-6:]) == (1000, [7, 8, 9, 10, 11, 12])
    assert len(prices(tab)) <= 8


def test_damage_to_the_apps_own_notes_loses_no_station(tab, folder, home):
    folder.prefer(language="ru")
    for note in home.rglob("*.json"):
        note.write_text("{")
    (listed,) = folder.stations()
    assert (StationCopy(folder, listed.id).base, folder.preferences().language) == (outline(ORIGINAL), None)


def test_a_visitors_token_is_taken_only_in_its_own_shape():
    token = homes.visitor_token(None)
    assert homes.visitor_token(token) == token
    assert all(homes.visitor_token(odd) != odd for odd in ("../..", "", token[1:], token + "\n"))
    assert token not in str(homes.visitor_folder(token))


def test_a_folder_of_format_1_opens_whole(folder, home):
    shutil.copytree(SAMPLE, home)
    listed = {each.name: each for each in folder.stations()}
    assert {name: each.unfinished for name, each in listed.items()} == {"Yangiobod": False, "Half done": True}
    assert ([each.name for each in folder.removed()], folder.preferences().language) == (["Old"], "uz")
    tab = StationCopy(folder, folder.preferences().station)
    assert (tab.base["tariff"]["price"], tab.base["display"]) == (450, {"demand": "L/s"})
    tab.undo_or_redo(back=True)
    assert tab.base["tariff"]["price"] == 1000
    half = StationCopy(folder, listed["Half done"].id).base
    assert half["season"] == {"typed": [{"period": "May", "flow_m3s": {"typed": "1,600"}}]}
    assert folder.pasted("start:season").units == {"flow_m3s": "L/s"}


UNSURE = """name = "R"
season = {season}
[tariff]
price = 1000
"""
NO_UNITS = 'Month,Flow,Lift,"Volume, m3"\nMay,1.0,20,999\nJune,1.2,20,3110400\n'


def remarks(tab):
    said = []
    for language in ("en", "ru"):
        with speaking(language):
            said += map(str, Station.checked(tab.base).remarks)
    return said


def test_the_warnings_on_a_table_outlast_saving_until_the_table_is_given_with_its_units(folder):
    content = UNSURE.format(season=f"'''{NO_UNITS}'''").encode()
    given = parse_draft(Station, content, "r.toml", {})
    tab = StationCopy(folder, folder.add(given))
    expected = remarks(SimpleNamespace(base=given))
    assert "m³/s is assumed" in " ".join(expected)
    assert remarks(another(change(tab, "tariff", price=450))) == expected
    clear = given["season"].model_copy(update={"remarks": Remarks()})
    assert remarks(another(change(tab, None, season=clear))) == []


def test_a_tables_file_that_changes_under_an_open_tab_is_taken_in_and_not_written_over(home, folder):
    home.mkdir()
    (home / "s.csv").write_text(NO_UNITS)
    (home / "R.toml").write_text(UNSURE.format(season='"s.csv"'))
    tab = StationCopy(folder, folder.stations()[0].id)
    (home / "s.csv").write_text(NO_UNITS.replace("May,1.0", "May,1.45"))
    assert tab.sync(tab.base).changed_elsewhere == [("season",)]
    change(tab, "tariff", price=450)
    assert load_station(home / "R.toml").season.periods[0].flow_m3s == 1.45


def test_a_file_renamed_outside_the_app_keeps_its_history_and_its_open_tab(home, folder, tab, file):
    change(tab, "tariff", price=450)
    file.rename(home / "2027.toml")
    change(tab, "tariff", price=460)
    assert [(each.id, each.file) for each in folder.stations()] == [(tab.id, "2027.toml")]
    assert (folder.removed(), len(folder.record(tab.id).done)) == ([], 2)


def test_a_record_that_another_program_holds_for_a_moment_forks_nothing(home, folder, tab, monkeypatch):
    change(tab, None, name="B")
    read = Path.open

    def locked(path, *arguments):
        if path.name == "station.json":
            raise PermissionError
        return read(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        change(tab, "tariff", price=450)
    assert ([path.name for path in home.glob("*.toml")], len(folder.record(tab.id).done)) == (["B.toml"], 2)


def test_a_replacement_that_is_refused_once_is_tried_again(tab, file, monkeypatch):
    refusals, replace = [PermissionError()], Path.replace

    def busy(draft, path):
        if path == file and refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", busy)
    change(tab, "tariff", price=450)
    assert (load_station(file).tariff.price, tab.folder.files.refusal, refusals) == (450, None, [])
