"""A cascade on the command line."""

import pytest

from planner.station.cascade_file import cascade_text
from tests.cascades import KWH_A_M3, cascade, lift
from tests.commands import pumpplan


@pytest.fixture
def file(tmp_path):
    made = cascade(
        lift("Low", [1], days=2, reach={"max_m3": 50_000}),
        lift("High", [1], "Low", days=2, reach={"max_m3": 50_000}),
        scenarios=[{"name": "Dry", "demand_factor": 2}],
    )
    (path := tmp_path / "two.toml").write_text(cascade_text(made), "utf-8")
    return path


def test_the_season_the_hours_and_the_scenarios_give_the_hand_figures(file):
    day = 3 * 86400 * KWH_A_M3
    season = pumpplan("cascade", file, "--json").json
    assert season["total"]["cost"] == pytest.approx(2 * day, rel=1e-3)
    assert season["lifts"][1]["kwh_per_1000_m3"] == pytest.approx(2000 * KWH_A_M3, rel=1e-3)
    assert pumpplan("cascade", file, "--hourly", "--days", 1, "--json").json["cost"] == pytest.approx(
        day, rel=0.01
    )
    assert pumpplan("compare", file, "--json").json["cases"][1]["shortfall_m3"] == pytest.approx(
        2 * 86400, rel=0.01
    )


def test_each_lift_gets_its_own_wall_sheet(file):
    written = pumpplan("report", file, "--wall-sheet", "--out", file.with_name("wall.html"), "--json").json
    assert len(written["files"]) == 2
    assert "P-2" in file.with_name("wall 1 Low.html").read_text("utf-8")


def test_a_flag_of_the_hours_is_refused_without_them(file):
    outcome = pumpplan("cascade", file, "--days", 2)
    assert (outcome.status, outcome.err.strip()) == (2, "--days: this goes only with --hourly.")
