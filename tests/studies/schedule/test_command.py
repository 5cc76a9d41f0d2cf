import tomllib
from datetime import date

import pytest

from planner import schedule
from planner.commands.schedule import search
from planner.documents import Attachment, Table
from planner.station.examples import DATA, example_station
from planner.station.file import parse_station, station_text
from planner.studies.schedule.document import schedule_document
from planner.studies.schedule.example import canal_with_buffer
from planner.studies.schedule.tables import day_sheet, days_table
from tests.commands import pumpplan
from tests.operation.hourly.cases import UNIT_KW, pool
from tests.operation.hourly.oracle import verify

STATION = '''
[[pumps]]
name = "P"
count = 2
rated = { flow_m3s = 1, head_m = 30, efficiency = 0.8 }
motor_efficiency = 1

[storage]
max_m3 = 14400
initial_m3 = 3600

[schedule]
series = """
time,demand_m3s,price,lower_level_m,upper_level_m
22:00,1,1,0,30
23:00,1,5,0,30
00:00,1,2,0,30
01:00,1,5,0,30
"""
'''


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "station.toml").write_text(STATION, encoding="utf-8")
    return path


def test_the_json_has_the_cost_the_bound_and_each_step(file):
    answer = pumpplan("schedule", file, "--json", "--gap", 0.01, "--time-limit", 30).json
    assert (answer["cost"], answer["lower_bound"]) == pytest.approx((6 * UNIT_KW, 6 * UNIT_KW), rel=0.01)
    assert answer["energy_kwh"] == pytest.approx(4 * UNIT_KW)
    first = answer["steps"][0]
    assert (first["time"], first["units"], first["running"]) == (
        "2027-01-01T22:00:00",
        {"P": 2},
        ["P-1", "P-2"],
    )
    assert (first["flow_m3s"], first["power_kw"], first["volume_m3"]) == pytest.approx((2, 2 * UNIT_KW, 7200))
    assert all(isinstance(warning, str) for warning in answer["warnings"])


def test_the_day_sheet_tells_the_operator_what_to_do(file):
    printed = " ".join(pumpplan("schedule", file).out.split())
    assert "Day 1 23:00 stop unit P-2 Day 2 00:00 start unit P-1" in printed
    assert "No schedule within these limits costs less." in printed
    assert "23:00" not in pumpplan("schedule", file, "--day", 2).out


def test_starts_in_one_step_are_staggered_on_the_sheet_and_in_a_field_of_their_own(file):
    printed = " ".join(pumpplan("schedule", file).out.split())
    assert "Day 2 00:00 start unit P-1 Day 2 00:03 start unit P-2" in printed
    assert "started a few minutes apart, the largest first" in printed
    starts = [
        each for each in pumpplan("schedule", file, "--json").json["events"] if each["action"] == "start"
    ]
    assert [(each["time"][11:], each["staggered_time"][11:]) for each in starts] == [
        ("00:00:00", "00:00:00"),
        ("00:00:00", "00:03:00"),
    ]


@pytest.mark.parametrize(("days", "sheets"), [(7, [Table]), (8, [Table, Attachment])])
def test_all_the_day_sheets_are_attached_only_where_they_are_not_all_shown(days, sheets):
    station = pool([1] * 24 * days, count=1, hours=(0, 0.5, 0))
    blocks = schedule_document(station, schedule(station)).blocks
    (section,) = (block for block in blocks if getattr(block, "title", "") == "Day sheet")
    assert [type(block) for block in section.blocks if isinstance(block, Table | Attachment)] == sheets


def test_the_command_speaks_russian(file):
    assert "остановить агрегат P-2" in pumpplan("schedule", file, "--lang", "ru").out


@pytest.mark.parametrize("flags", [("--gap", 5), ("--gap", "nan"), ("--time-limit", 0), ("--day", 3)])
def test_a_senseless_flag_is_bad_input(file, flags):
    outcome = pumpplan("schedule", file, *flags)
    assert (outcome.status, outcome.out) == (2, "")


def test_no_schedule_has_status_one(file):
    file.write_text(STATION.replace("23:00,1,", "23:00,9,"), encoding="utf-8")
    outcome = pumpplan("schedule", file, "--json")
    assert outcome.status == 1
    assert "below min_m3 by 00:00 (+1)" in outcome.err


def test_with_no_station_the_canal_gets_a_buffer_and_says_so():
    outcome = pumpplan("schedule", "--json")
    answer = outcome.json
    assert "canal example" in outcome.err
    assert "illustrative canal buffer of 150,000 m³" in answer["warnings"][0]
    assert len(answer["steps"]) == 5136
    assert sum(step["demand_m3s"] for step in answer["steps"]) * 3600 == pytest.approx(101_692_800)
    assert answer["gap"] <= 0.01
    assert canal_with_buffer()[0].schedule.min_run_h == 2


def test_a_user_can_append_their_own_blocks_to_the_canal_example():
    text = (DATA / "canal" / "station.toml").read_text(encoding="utf-8")
    assert tomllib.loads(f"{text}\n[storage]\nmax_m3 = 9\n[schedule]\nmin_run_h = 2\n")["storage"] == {
        "max_m3": 9
    }


def test_the_pool_example_beats_level_control_and_survives_saving():
    station = example_station("pool")
    found = schedule(station)
    verify(station, found)
    assert found.gap <= 1e-4
    assert found.level_control.saving > 0
    assert parse_station(station_text(station).encode(), "pool.toml", {}) == station


def test_one_days_sheet_starts_with_the_units_that_run_on_from_the_day_before():
    found = schedule(pool([1] * 26 + [0] * 2, count=1, hours=(0, 0.5, 0)))
    assert day_sheet(found, date(2027, 6, 2)).texts() == [
        ["2027-06-02", "00:00", "keep unit P-1 running"],
        ["2027-06-02", "02:00", "stop unit P-1"],
    ]
    days = days_table(found, "")
    assert [row[days.headers.index("Pumped, m³")] for row in days.rows()] == pytest.approx(
        [86_400, 7200, 93_600]
    )
    assert [row[0] for row in days_table(found, "", by_month=True).rows()] == ["2027-06", "Total"]


def test_progress_is_a_bar_on_a_terminal_and_elsewhere_a_line_now_and_then(monkeypatch, capsys):
    def searching(_station, progress, **_limits):
        progress(0.5, 0.0123)

    monkeypatch.setattr("planner.operation.hourly.schedule", searching)
    search(None, None, 60)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("planner.commands.terminal._QUIET_S", -1)
    search(None, None, 60)
    assert capsys.readouterr().err == "Within 1.23 % of the best so far… 50 %\n"
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    search(None, None, 60)
    assert "1.23 %" in capsys.readouterr().err
