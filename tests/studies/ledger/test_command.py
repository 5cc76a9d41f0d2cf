from datetime import date

from pytest import approx

from planner import load_station
from planner.saved.folder import StationFolder
from planner.saved.ledger import LedgerCopy
from planner.station.file import station_text
from tests.commands import pumpplan
from tests.studies.ledger.cases import DAY_KWH, DAY_M3, entry, spring


def saved(folder):
    (file := folder / "station.toml").write_text(station_text(spring()), "utf-8")
    return file


def test_the_json_and_the_station_for_the_rest(tmp_path):
    (table := tmp_path / "actuals.csv").write_text(
        f"period,volume_m3,energy_kwh\nApril,{30 * DAY_M3},{33 * DAY_KWH}\n"
    )
    rest = tmp_path / "rest.toml"
    found = pumpplan("ledger", saved(tmp_path), table, "--json", "--rest", "--write-station", rest).json
    (april,) = found["periods"]
    assert (april["norm_kwh"], april["by_station_kwh"]) == approx((30 * DAY_KWH, 3 * DAY_KWH))
    assert found["total"]["planned_m3"] == approx(30 * DAY_M3)
    assert found["forecast"]["low_kwh"] < found["forecast"]["energy_kwh"] == approx(100.1 * DAY_KWH)
    assert found["rest"]["total"]["energy_kwh"] == approx(67.1 * DAY_KWH)
    assert load_station(rest).season.names == ["M2", "M3"]


def test_the_apps_ledger_is_read_where_no_table_is_named(tmp_path):
    file, folder = saved(tmp_path), StationFolder(tmp_path)
    assert pumpplan("ledger", file).status == 2
    LedgerCopy(folder, folder.stations()[0].id).sync({"rows": [entry("April I", 10)]})
    assert "88,290" in pumpplan("ledger", file, "--report", "last").out
    assert "no entry for 01.05.2027" in pumpplan("ledger", file, "--report", "May").err


def test_the_sample_says_that_it_is_illustrative():
    assert "illustrative" in pumpplan("ledger").err


def test_entries_with_no_year_are_of_the_latest_season_to_have_begun(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "planner.commands.ledger.date", type("Calendar", (date,), {"today": lambda: date(2031, 8, 1)})
    )
    (file := tmp_path / "station.toml").write_text(station_text(spring(year=None)), "utf-8")
    (actuals := tmp_path / "actuals.csv").write_text("period,energy_kwh\nApril,260000\n", "utf-8")
    assert "Up to 30.04.2031" in pumpplan("ledger", file, actuals).out
