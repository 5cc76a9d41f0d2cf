"""Cascades in the user's folder."""

import shutil
from pathlib import Path

import pytest

from planner.disk import read_bytes
from planner.saved.cascades import CascadeCopy, CascadeFolder, SavedCascade
from planner.saved.draft_file import copied
from planner.saved.folder import StationFolder
from planner.saved.working_copy import StationCopy
from planner.text.messages import InputError, msg
from tests.cascades import two_lifts


@pytest.fixture
def cascades(tmp_path):
    return CascadeFolder(StationFolder(tmp_path))


def opened(cascades, cascade):
    return cascades.whole(SavedCascade.checked(cascades.latest(cascade)))


def test_it_follows_a_station_that_is_renamed_and_outlasts_one_that_is_removed(cascades):
    own = cascades.add_whole(made := two_lifts(name="Two"))
    assert opened(cascades, own) == (made, [])
    first, second = (each["station"] for each in cascades.latest(own)["lifts"])
    station = StationCopy(cascades.folder, first)
    station.sync(station.base | {"name": "Renamed", "tariff": {"price": 7}})
    cascades.folder.remove(second)
    now, (warning,) = opened(cascades, own)
    assert (now.lifts[0].station.tariff.price, now.lifts[1]) == (7, made.lifts[1])
    assert (warning.code, warning.place) == ("cascade.removed", "Second")


def test_a_file_opened_twice_adds_its_stations_once(cascades):
    cascades.add_whole(two_lifts(name="Two"))
    cascades.add_whole(two_lifts(name="Two"))
    assert (list(cascades.names().values()), len(cascades.folder.stations())) == (["Two", "Two (2)"], 2)


def test_two_tabs_keep_each_others_changes(cascades):
    own = cascades.add_whole(two_lifts())
    tabs = CascadeCopy(cascades, own), CascadeCopy(cascades, own)
    for index, tab in enumerate(tabs):
        mine = copied(tab.base)
        mine["lifts"][index]["reach"]["delay_h"] = index + 1
        tab.sync(mine)
    assert [each.reach.delay_h for each in opened(cascades, own)[0].lifts] == [1, 2]


def test_a_damaged_or_removed_cascade_is_not_lost(cascades, tmp_path):
    own = cascades.add_whole(made := two_lifts(name="Two"))
    (tmp_path / ".pumpplan" / "cascades" / own / "cascade.toml").write_text("[[lifts")
    cascades.remove(own)
    assert (cascades.names(), cascades.names(removed=True)) == ({}, {own: "Two"})
    assert opened(cascades, own)[0] == made


def test_the_first_format_still_opens(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "samples" / "cascades-1", tmp_path / "own")
    cascades = CascadeFolder(StationFolder(tmp_path / "own"))
    (own,) = cascades.names()
    found = opened(cascades, own)[0]
    assert (found.offtakes_m3s.tolist(), found.feeders) == ([[2], [5]], [None, 0])
    assert (found.lifts[1].reach.efficiency, found.scenarios[0].demand_factor) == (0.9, 1.1)


def test_a_file_that_cannot_be_read_is_not_written_over(cascades, tmp_path, monkeypatch):
    tab = CascadeCopy(cascades, own := cascades.add({"name": "Old"}))
    file = tmp_path / ".pumpplan" / "cascades" / own / "cascade.toml"
    file.write_text(theirs := 'name = "Theirs"')

    def held(path):
        if path == file:
            raise InputError(msg("file.held", "Another program holds it."))
        return read_bytes(path)

    with monkeypatch.context() as patch:
        patch.setattr("planner.saved.files.read_bytes", held)
        tab.sync(tab.base | {"notes": "Mine"}).sync(copied(tab.base))
        with pytest.raises(InputError):
            cascades.remove(own)
    assert (file.read_text(), tab.unsaved) == (theirs, True)
    tab.sync(copied(tab.base))
    assert (cascades.stored(own)["name"], cascades.stored(own)["notes"], tab.unsaved) == (
        "Theirs",
        "Mine",
        False,
    )
