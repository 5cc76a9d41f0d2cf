import math
from datetime import date, timedelta

import numpy as np
import pytest

from planner import schedule
from planner.studies.wall_sheet.week import week_wall_sheet
from tests.operation.hourly.cases import START, UNIT_KW, pool, series
from tests.stations import parabola_pump
from tests.studies.high_lift import allowed_lift, high_lift, unit_flow
from tests.studies.wall_sheet.shift import Shift, printed, stated_hours, table_of

NO_ROOM = (0, 0.4, 0.2)
"""A storage too small to move an hour's water, so that the demand dictates the switching."""


def sheet_of(made, first=None):
    return week_wall_sheet(made, schedule(made), first or START.date())


def test_a_week_has_each_days_orders_water_energy_and_storage():
    day = [0] * 6 + [2] * 12 + [0] * 6
    rows = table_of(sheet_of(pool(day * 9, hours=NO_ROOM), date(2027, 6, 2)))
    assert [row[0] for row in rows] == [*(f"2027-06-0{n}" for n in range(2, 9)), "Total"]
    assert sorted(line.partition(": ")[2] for line in rows[0][1].split("\n")) == [
        "start 06:00, stop 18:00",
        "start 06:03, stop 18:03",
    ]
    assert rows[0][2:] == ["86,400", f"{24 * UNIT_KW:,.0f}", "720"]
    assert rows[-1][2] == "604,800"


def test_a_shift_that_follows_the_sheet_runs_the_schedule_over_midnights():
    demand = np.random.default_rng(3).choice([0, 1], 20).repeat(6).tolist()
    made = pool(demand, hours=NO_ROOM)
    found = schedule(made)
    sheet = week_wall_sheet(made, found, date(2027, 6, 2))
    shift = Shift(4)
    for day, row in enumerate(table_of(sheet)[:-1]):
        shift.read(row[1], day)
    for unit, planned in found.rota.items():
        ran = shift.runs().get(unit, np.zeros(4 * 1440, bool))
        assert ran.tolist() == planned[24:].repeat(60).tolist()
        assert stated_hours(sheet)[unit] == pytest.approx(ran.sum() / 60)


def test_a_part_of_a_day_has_its_hours_and_an_idle_day_says_so():
    demand = series([1] * 3 + [0] * 24 + [1] * 3, start=START + timedelta(hours=21))
    rows = table_of(sheet_of(pool([], count=1, hours=NO_ROOM, rules={"series": demand})))
    assert [row[0] for row in rows[:3]] == [
        "2027-06-01\n21:00–24:00",
        "2027-06-02",
        "2027-06-03\n00:00–03:00",
    ]
    assert [row[1] for row in rows[1:3]] == ["P-1: stop 00:00", "P-1: start 00:00"]


def test_the_first_day_gives_the_speed_of_a_unit_that_is_already_running():
    pump = parabola_pump(head=40, speed_range=(0.7, 1), drive_efficiency=0.97)
    made = pool([0.9] * 30 + [0] * 18, hours=NO_ROOM, pumps=[pump])
    found = schedule(made)
    speed = 100 * found.steps["speed"][24]["P"]
    orders = table_of(week_wall_sheet(made, found, date(2027, 6, 2)))[0][1]
    assert orders.startswith((f"P-1: running at 00:00 ({speed:.1f} %)", f"P-1: at 00:00 set {speed:.1f} %"))


def test_a_unit_under_repair_and_one_that_runs_on_past_the_end_are_named():
    outage = {"pump": "P", "unit": 2, "from": START, "to": START + timedelta(hours=30)}
    sheet = sheet_of(pool([1] * 48, hours=NO_ROOM, outages=[outage]))
    first, second, _total = table_of(sheet)
    assert (first[1].endswith("P-2: out of service"), "P-2: out of service for part" in second[1]) == (
        True,
        True,
    )
    assert "The schedule ends with P-1 running" in printed(sheet).text


def test_a_week_warns_of_priming_and_of_a_lone_units_npsh_at_its_own_levels():
    # Two units run. The source stands at 390 m for a day, where a lone unit allows an axis of 389.0 m, then at 393 m.
    lower = [390] * 24 + [393] * 24
    levels = {"lower_level_m": lower, "upper_level_m": [each + 66 for each in lower]}
    rules = {"series": series([2 * unit_flow(2, 66)] * 48, **levels), "canal_buffer_m3": 500}
    made = high_lift(4, 456, 390, axis_level_m=390.5).changed(season=None, schedule=rules)
    found = schedule(made)
    lack = math.ceil(100 * (0.5 - allowed_lift(unit_flow(1, 66)))) / 100
    told = {each.code: each for each in found.warnings}
    assert (told["npsh.start"].place, told["axis.priming"].place) == ("2027-06-01", "2027-06-01")
    assert dict(told["npsh.start"].values)["depth"] == pytest.approx(lack, abs=0.011)
    first, second = (printed(week_wall_sheet(made, found, date(2027, 6, day))).text for day in (1, 2))
    for words in ("0.50 m above the water, so it must be primed", "part-closed discharge valve"):
        assert (words in first, words in second) == (True, False)
