import shutil
from pathlib import Path

import pytest

from planner.saved.folder import StationFolder
from planner.saved.ledger import LedgerCopy, carrying

APRIL, MAY, JUNE = ({"period": month, "energy_kwh": 5.0} for month in ("April", "May", "June"))


@pytest.fixture
def tab(tmp_path):
    """Opens the ledger of one station anew."""
    folder = StationFolder(tmp_path)
    station = folder.add({"name": "A"})
    return lambda: LedgerCopy(folder, station)


def add(copy, *rows):
    return copy.sync({"rows": [*copy.rows, *rows]})


def newest(copy):
    return copy.folder.files.root / copy.versions.folder / f"{copy.versions.names()[-1]}.toml"


def test_two_tabs_keep_each_others_rows_and_cells(tab):
    one, other = add(tab(), APRIL), tab()
    one.sync({"rows": [APRIL | {"volume_m3": 1.0}, MAY]})
    other.sync({"rows": [APRIL | {"energy_kwh": 6.0}, JUNE]})
    assert tab().rows == [{"period": "April", "energy_kwh": 6.0, "volume_m3": 1.0}, JUNE, MAY]
    assert not other.clashes
    assert one.sync({"rows": [APRIL | {"volume_m3": 1.0, "energy_kwh": 7.0}, MAY]}).clashes == ["April"]


@pytest.mark.parametrize("length", [0, 12, 40, -17])
def test_a_file_that_was_cut_short_is_passed_over_told_of_and_kept(tab, length):
    file = newest(add(add(tab(), APRIL), MAY))
    file.write_bytes(cut := file.read_bytes()[:length])
    copy = add(tab(), JUNE)
    assert copy.damaged and file.read_bytes() == cut
    assert tab().rows == [APRIL, JUNE]


def test_an_open_tab_writes_again_what_the_disk_has_lost(tab):
    copy = add(add(tab(), APRIL), MAY)
    newest(copy).write_text("[")
    add(copy, JUNE)
    shutil.rmtree(newest(copy).parent)
    copy.sync(copy.base)
    assert tab().rows == [APRIL, MAY, JUNE]


def test_a_ledger_of_a_later_release_is_not_superseded(tab):
    newest(add(add(tab(), APRIL), MAY)).write_text("format = 2")
    copy = add(tab(), JUNE)
    assert copy.out_of_reach and copy.rows == [APRIL, JUNE]
    assert newest(copy).read_text() == "format = 2"


def test_the_ledger_follows_a_station_that_is_removed_or_carried_elsewhere(tab, tmp_path):
    copy = add(tab(), APRIL | {"note": "сор\nname = 1"})
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "B.toml").write_bytes(carrying(copy.folder.content(copy.id), copy.rows))
    copy.folder.remove(copy.id)
    copy.folder.put_back(copy.id)
    (listed,) = (other := StationFolder(elsewhere)).stations()
    assert listed.name == "A"
    assert LedgerCopy(other, listed.id).rows == tab().rows == copy.rows


def test_the_first_format_opens(tab):
    copy = tab()
    shutil.copytree(
        Path(__file__).parents[1] / "samples" / "ledger-1", copy.folder.files.root / copy.versions.folder
    )
    cells = {"energy_reading": 41250.5, "hours:P-1": 240, "note": "сор", "volume_m3": {"typed": "8 8OO"}}
    assert tab().rows == [{"period": "01.04.2027–10.04.2027"} | cells]
