"""Every command shows how it read its tables, and its advice works when it is followed to the letter."""

import re
import shlex
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from tests.commands import pumpplan

LOGS = Path(__file__).parent.parent / "samples" / "files" / "log-uneven-steps"
CURVE = "Flow (L/s),Head (m),Efficiency (%)\n0,40,0\n50,36,70\n100,28,80\n150,14,60\n"
SEASON = "period,flow_m3s,geometric_head_m\nJune,0.05,25\n"
STATION = """format = 1
season = "season.csv"
[[pumps]]
name = "P"
curve = "curve.csv"
[storage]
max_m3 = 10000
initial_m3 = 5000
[tariff]
price = 0.1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in (("station.toml", STATION), ("season.csv", SEASON), ("curve.csv", CURVE)):
        Path(name).write_text(content, encoding="utf-8")


def flags_advised(told):
    return shlex.split(re.search(r'--(?:catalogue-)?(?:column|unit|value) (?:"[^"]+"|\S+)', told)[0])


@pytest.mark.parametrize(
    ("table", "volume"),
    [
        ("period,flow_m3s,geometric_head_m\n04/01/2027-04/02/2027,1,10\n", 2 * 86400),
        ("from,to,flow_m3s,geometric_head_m\n04/01/2027,04/02/2027,1,10\n", 2 * 86400),
        ("Date,days,flow_m3s,geometric_head_m\n04/01/2027,2,1,10\n05/01/2027,1,1,10\n", 3 * 86400),
        ("Month,Flow (l/s/ha),Lift (m)\nJune,0.5,10\n", 0.6 * 30 * 86400),
        ("Month,Flow (buckets),Lift (m)\nJune,1,10\n", 30 * 86400),
        ("Month,Water,Lift (m)\nJune,1,10\n", 30 * 86400),
        ("Month,Flow (m3/s),Flow (m3/s),B,Lift (m)\nJune,1,2,x,10\n", 30 * 86400),
        ("Month,Flow (m3/s; L/s),Lift (m)\nJune,1,10\n", 30 * 86400),
    ],
)
def test_a_flag_that_is_advised_works(table, volume):
    Path("t.csv").write_text(table, encoding="utf-8")
    refused = pumpplan("heads", "t.csv")
    assert (refused.status, "t.csv: rows read" in refused.err) == (2, True)
    assert pumpplan("heads", "t.csv", "--json", *flags_advised(refused.err)).json[
        "volume_m3"
    ] == pytest.approx(volume)


def test_a_catalogue_has_flags_of_its_own():
    Path("pumps.csv").write_text("Model,Flow (buckets),Head (m)\nA,0.06,27\n", encoding="utf-8")
    command = ("select", "season.csv", "--catalogue", "pumps.csv", "--max-units", 1, "--json")
    assert pumpplan(*command, *flags_advised(pumpplan(*command).err)).json["candidates"][0]["pump"] == "A"


def hourly(header, stamp, day=datetime(2027, 6, 1)):
    return f"{header},price\n" + "".join(f"{day + timedelta(hours=hour):{stamp}},0.1\n" for hour in range(24))


@pytest.mark.parametrize(
    ("key", "table"),
    [
        (
            "curve",
            "Impeller,Flow (L/s),Head (m),Efficiency (%)\n"
            + "".join(f"{d},{row}\n" for d in (250, 220) for row in CURVE.splitlines()[1:]),
        ),
        ("curve", "Flow (L/s),Head (m)\n0,40\n100,28\n150,14\n"),
        ("curve", CURVE.replace("Efficiency (%)", "Efficency (%)")),
        ("curve", CURVE.replace("Efficiency", "Overall efficiency")),
        ("curve", "[PUMPS]\nA 1 2 HEAD a\nB 1 2 HEAD b\n[CURVES]\na 100 28\nb 90 28\n[OPTIONS]\nUnits LPS\n"),
        ("prices", hourly("time", "%m/%d/%Y %H:%M")),
        ("prices", hourly("Date", "%m/%d/%Y %H:%M")),
        ("prices", hourly("Time (CET)", "%Y-%m-%d %H:%M", datetime(2027, 3, 28))),
    ],
)
def test_an_entry_that_is_advised_works(key, table):
    Path("t.csv").write_text(table, encoding="utf-8")
    Path("season.csv").write_text(SEASON + "March,0.05,25\n" * ("03-28" in table), encoding="utf-8")
    station = STATION.replace("curve.csv", "t.csv") if key == "curve" else STATION + 'prices = "t.csv"\n'
    Path("station.toml").write_text(station, encoding="utf-8")
    command = (
        ("duty", "station.toml", "--lift", 25, "--units", "P=1")
        if key == "curve"
        else ("schedule", "station.toml")
    )
    refused = pumpplan(*command)
    assert (refused.status, "t.csv: rows read" in refused.err) == (2, True)
    advised = re.search(rf"{key} = {{ file.*?}} }}", refused.err)[0]
    Path("station.toml").write_text(station.replace(f'{key} = "t.csv"', advised), encoding="utf-8")
    assert pumpplan(*command).status == 0


@pytest.mark.parametrize(
    "command",
    [("plan",), ("duty", "--lift", 25, "--units", "P=1"), ("report", "--wall-sheet", "--out", "w.html")],
)
def test_a_command_shows_how_it_read_each_table(command):
    told = pumpplan(command[0], "station.toml", *command[1:]).err
    assert 'column A: "Flow (L/s)" = Flow, L/s' in told
    assert told.count("season.csv: rows read: 1.") == 1


def test_json_has_the_reading_and_an_example_has_none():
    assert "curve.csv: rows read: 4." in pumpplan("plan", "station.toml", "--json").json["reading"]
    assert "rows read" not in pumpplan("plan").err


def test_next_months_log_needs_no_flags_though_its_columns_have_moved():
    rows = [line.split(",") for line in (LOGS / "log.csv").read_text(encoding="utf-8").splitlines()]
    rows[0] = ["time", "LT1", "LT2", "FT1", "JT1", "FT2", "JT2"]
    Path("june.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    Path("july.csv").write_text("\n".join(",".join(row[::-1]) for row in rows), encoding="utf-8")
    fields = zip(("lower", "upper", "flow:1", "power:1", "flow:2", "power:2"), "BCDEFG", strict=True)
    flags = [word for field, letter in fields for word in ("--column", f"{field}={letter}")]
    flags += ["--pump", "2=P", "--days-a-year", 100]
    june = pumpplan(
        "audit", LOGS / "station.toml", "june.csv", *flags, "--write-station", "next.toml", "--json"
    ).json
    july = pumpplan("audit", "next.toml", "july.csv", "--json").json
    assert july["total"]["yearly_kwh"] == pytest.approx(june["total"]["yearly_kwh"], rel=1e-3)
    block = pumpplan("audit", LOGS / "station.toml", "june.csv", *flags).err.partition("[log] block:\n")[2]
    Path("own.toml").write_text((LOGS / "station.toml").read_text(encoding="utf-8") + block, encoding="utf-8")
    assert pumpplan("audit", "own.toml", "july.csv", "--json").json["total"] == pytest.approx(june["total"])


def test_select_ranks_what_it_has_tried_when_its_time_runs_out(monkeypatch):
    checks = iter([False] * 2)
    monkeypatch.setattr(
        "planner.operation.budget.Budget.spent",
        property(lambda budget: budget.seconds == 7 and next(checks, True)),
    )
    Path("pumps.csv").write_text(
        "name,flow_m3s,head_m\nA,0.06,27\nB,0.055,27\nC,0.05,26.5\n", encoding="utf-8"
    )
    found = pumpplan(
        "select", "season.csv", "--catalogue", "pumps.csv", "--max-units", 1, "--time-limit", 7, "--json"
    ).json
    assert {each["pump"] for each in found["candidates"]} == {"A", "B"}
    assert any("7 s ran out after 2 of 3 pumps" in each for each in found["warnings"])
