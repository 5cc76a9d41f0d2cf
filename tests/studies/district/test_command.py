import shutil
import sys
from pathlib import Path
from types import ModuleType
from unittest import mock

import pytest
from pytest import approx

from planner import load_station
from planner.saved.folder import StationFolder
from planner.saved.ledger import LedgerCopy
from planner.station.examples import DATA, example_station
from planner.station.file import outline
from planner.studies.district import seasons
from tests.commands import pumpplan
from tests.pages import field, open_app, words
from tests.studies.district.districts import MONTHLY, YEARLY, ranked

ROWS = "A;50;1000000;209600\nB;60;10000000;3600000;Д1600-90;3;3\nC;50;1000000;100000"


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "district.csv").write_text(YEARLY + ROWS, encoding="utf-8")
    return path


def test_json_has_the_stations_by_waste_and_the_doubtful_rows(table):
    answer = pumpplan("district", table, "--json", "--attainable", "70", "--local-loss", "0").json
    assert [each["name"] for each in answer["stations"]] == ["B", "A"]
    assert answer["stations"][1]["waste_kwh"] == approx(209600 - 136250 / 0.7)
    assert answer["stations"][1]["kwh_per_1000_m3"] == approx(209.6)
    assert answer["stations"][1]["lift_efficiency"] == approx(136250 / 209600)
    assert [(each["name"], "136 %" in each["cause"]) for each in answer["doubtful"]] == [("C", True)]


def test_with_no_table_the_district_is_said_to_be_illustrative(tmp_path):
    flags = ("--price", 1000, "--trim-price", 8e6, "--budget", 5e7)
    outcome = pumpplan("district", *flags, "--out", tmp_path / "note.html")
    assert "The best set for the budget" in outcome.out
    assert "all its stations are made up" in outcome.err
    assert "all its stations are made up" in (tmp_path / "note.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (("--attainable", "0.95"), "--attainable: must be at most 0.9"),
        (("--budget", "-1"), "--budget: must be at least 0"),
        (("--station", "A"), "together"),
        (("--station", "C", "--write-station", "c.toml"), "row 4: lifting"),
    ],
)
def test_a_wrong_flag_is_named(table, flags, told, monkeypatch):
    monkeypatch.chdir(table.parent)
    outcome = pumpplan("district", table, *flags)
    assert (outcome.status, told in outcome.err) == (2, True)


def test_a_row_is_written_as_a_station_that_plans_and_says_what_was_assumed(table):
    file = table.with_name("a.toml")
    assert pumpplan("district", table, "--station", "a", "--write-station", file).status == 0
    assert "Assumed: pumps that suit this flow and lift" in load_station(file).notes
    total = pumpplan("plan", file, "--json").json["total"]
    assert (total["demand_m3"], total["shortfall_m3"]) == approx((1e6, 0), rel=1e-5)
    # Pumps at the attainable level: 2,725 · 51.5 / 0.75.
    assert total["energy_kwh"] == approx(187117, rel=0.01)
    assert pumpplan("district", table, "--station", "#1", "--write-station", file).status == 2


def test_seasons_planned_in_spawned_processes_are_those_planned_in_one():
    rows = (f"S{n};{month};{50 + n};1000000;300000;Д1600-90;2" for n in range(5) for month in ("May", "June"))
    ranking, shares = ranked(MONTHLY + "\n".join(rows)), []
    alone = seasons.plan_seasons(ranking, processes=1)
    # A spawned process imports the planner anew, so only this one is kept from planning.
    # It would also run the last page that another test has left as `__main__`.
    with (
        mock.patch.object(seasons, "plan_within_limits", side_effect=AssertionError),
        mock.patch.dict(sys.modules, __main__=ModuleType("__main__")),
    ):
        assert seasons.plan_seasons(ranking, shares.append, processes=2) == alone
    assert [each.demand_m3 for each in alone] == approx([2e6] * 5, rel=1e-5)
    assert shares == [0.8]


def test_where_no_process_may_start_the_seasons_are_still_planned():
    with mock.patch.object(seasons, "ProcessPoolExecutor", side_effect=PermissionError):
        assert len(seasons.plan_seasons(ranked(YEARLY + ROWS), processes=2)) == 2


def test_a_plain_folder_with_tables_beside_its_stations(tmp_path):
    shutil.copytree(DATA / "canal", tmp_path / "canal")
    (tmp_path / "canal" / "actuals.csv").write_text(
        "period,volume_m3,energy_kwh,geometric_head_m\nApril,8000000,400000,10\nMay,16000000,900000,11.5\nJune,2e7,1100,11"
    )
    for name in ("ns-1", "ns-10"):
        text = (DATA / "canal" / "station.toml").read_text("utf-8").replace("Canal lift", name)
        (tmp_path / f"{name}.toml").write_text(text.replace("season.csv", "ns-1.csv"), encoding="utf-8")
    shutil.copy(DATA / "canal" / "season.csv", tmp_path / "ns-1.csv")
    (tmp_path / "ns-10-actuals.csv").write_text("period,volume_m3,energy_kwh\nApril,8000000,500000")
    (tmp_path / "broken.toml").write_text("x =")
    before = sorted(tmp_path.rglob("*"))
    answer = pumpplan("district", tmp_path, "--json").json
    stations = {each["name"]: each for each in answer["stations"]}
    assert stations.keys() == {"Canal lift", "ns-10"}
    canal = stations["Canal lift"]
    # The pipes' K of 0.145 at the best flow of 3.4 m³/s.
    assert [canal[name] for name in ("volume_m3", "energy_kwh", "geometric_head_m", "losses_m")] == approx(
        [24e6, 1.3e6, 11, 1.676], rel=2e-3
    )
    assert [each["name"] for each in answer["doubtful"]] == ["broken", "ns-1", "Canal lift"]
    assert sorted(tmp_path.rglob("*")) == before


def test_the_apps_folder_gives_its_kept_ledgers(home):
    folder = StationFolder(home)
    station = folder.add(outline(example_station()))
    LedgerCopy(folder, station).sync({"rows": [{"period": "April", "volume_m3": 8e6, "energy_kwh": 5e5}]})
    (found,) = pumpplan("district", home, "--json", "--plan").json["stations"]
    assert (found["name"], found["kwh_per_1000_m3"]) == ("Canal lift", approx(62.5))
    assert found["season"]["demand_m3"] == approx(101_692_800)


def test_the_page_opens_the_table_and_the_prices_that_the_first_format_kept(home):
    shutil.copytree(Path(__file__).parents[2] / "samples" / "district-1", home)
    page = open_app("district")
    assert (field(page, "attainable").value, field(page, "currency").value) == ("70", "UZS")
    assert list(page.dataframe[0].value["Station"]) == ["B", "A"]
    assert "An outlay of 24.0 million UZS" in words(page.markdown)
    assert "Seasons planned: 2 of 2. They lift 11.0 million m³" in words(
        page.button("district:plan").click().run().markdown
    )


def test_the_page_follows_the_kept_ledgers_and_opens_their_own_station(home):
    folder = StationFolder(home)
    station = folder.add(outline(example_station()))
    (ledger := LedgerCopy(folder, station)).sync(
        {"rows": [{"period": "April", "volume_m3": 8e6, "energy_kwh": 5e5}]}
    )
    page = open_app("district")
    field(page, "source", "selectbox").select("ledgers").run()
    assert list(page.dataframe[0].value["Energy, kWh"]) == approx([5e5])
    ledger.sync({"rows": [{"period": "April", "volume_m3": 8e6, "energy_kwh": 6e5}]})
    assert list(page.run().dataframe[0].value["Energy, kWh"]) == approx([6e5])
    page.button("district:open").click().run()
    assert (page.session_state["view"], [each.id for each in folder.stations()]) == ("plan", [station])
