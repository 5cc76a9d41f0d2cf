"""Files as each release saved them. They must open, whole, for ever."""

import tomllib
from pathlib import Path

import pytest

from planner import load_station, plan_season, schedule
from planner.station.file import outline

FORMAT_1 = Path(__file__).parents[1] / "samples" / "stations" / "format-1.toml"


def without_tables(value):
    if isinstance(value, dict):
        return {key: without_tables(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_tables(item) for item in value]
    return "table" if isinstance(value, str) and "\n" in value else value


def test_format_1_keeps_every_key():
    written = without_tables(tomllib.loads(FORMAT_1.read_text("utf-8")))
    assert {"format": 1} | outline(load_station(FORMAT_1), lambda _table: "table") == written


def test_format_1_keeps_every_table():
    station = load_station(FORMAT_1)
    assert [str(day) for day in station.season.starts(station.year)] == [
        "2028-12-01",
        "2029-01-01",
        "2029-02-01",
    ]
    assert station.season.column("lift_m")[[0, 2]].tolist() == [30.3, 30.8]
    assert station.pumps[0].blade_angles == [-2, 2]
    assert [point.npsh_m for point in station.pumps[0].curve.points] == [3, 4, 6, 3, 4, 6]
    assert [point.power_kw for point in station.pumps[1].booster.curve.points] == [40, 62, 70]
    assert station.storage.levels.rows == [(129, 0), (131, 9000), (132.5, 21000)]
    assert station.schedule.series.price == (600, -50, 1300)
    assert station.remarks == ()


def test_format_1_still_plans_and_schedules():
    station = load_station(FORMAT_1)
    assert plan_season(station).total.delivered_m3 == pytest.approx((31 * 1.2 + 10 * 2.1) * 86400, rel=1e-3)
    assert len(schedule(station).steps) == 6
