import io

import numpy as np
import pytest
from openpyxl import load_workbook

from planner import plan_season
from planner.documents.workbook import workbook
from planner.station.station import Station
from planner.studies.wall_sheet.form import crowding, order_words
from planner.studies.wall_sheet.season import season_wall_sheet
from planner.text.messages import InputError
from tests.notes import HOSTILE
from tests.operation.season.checker import minute
from tests.operation.season.random_stations import random_station
from tests.operation.season.test_plan import NIGHT, said
from tests.stations import parabola_pump, season, station
from tests.studies.wall_sheet.shift import Shift, dates_in, printed, stated_hours, stated_starts, table_of


def sheet_of(made, *only):
    return season_wall_sheet(made, plan_season(made), only)


def followed(spec, sheet):
    """Whether each unit runs, in each minute of the season."""
    periods = {period["name"]: period for period in spec["season"]["periods"]}
    firsts = dict(zip(periods, np.cumsum([0, *(each["days"] for each in periods.values())]), strict=False))
    shift, name = Shift(sum(each["days"] for each in periods.values())), ""
    for title, dates, cell, *_ in table_of(sheet)[:-1]:
        name = title or name
        for day in dates_in(dates, periods[name]["day"], periods[name]["days"]):
            shift.read(cell, firsts[name] + day)
    return shift.runs()


@pytest.mark.parametrize("seed", range(12))
def test_a_shift_that_follows_the_sheet_runs_the_plan_and_keeps_each_units_least_times(seed):
    spec = random_station(seed, ordinary=seed % 2)
    made = Station.checked(spec)
    plan = plan_season(made)
    sheet = season_wall_sheet(made, plan)
    runs = followed(spec, sheet)
    days = [
        kind
        for kinds in plan.day_plans
        for _, kind in sorted((day, kind) for kind in kinds for day in kind["days"])
    ]
    for pump in made.pump_names:
        planned = np.zeros((len(days), 1440), int)
        for number, day in enumerate(days):
            for run in day["runs"]:
                planned[number, minute(run["from"]) : minute(run["to"])] = run["units"].get(pump, 0)
        assert (
            sum(each.astype(int) for unit, each in runs.items() if unit.startswith(pump)) == planned.ravel()
        ).all()
    least_run, least_rest = (60 * spec["plan"].get(key, 2) for key in ("min_run_h", "min_rest_h"))
    assert stated_starts(sheet) == sum(
        (np.diff(each.astype(int), prepend=0) > 0).sum() for each in runs.values()
    )
    for unit, each in runs.items():
        lengths = np.diff(np.flatnonzero(np.diff(np.pad(each.ravel(), 1))))
        assert lengths[::2].min(initial=10**9) >= least_run
        assert lengths[1::2].min(initial=10**9) >= least_rest
        assert stated_hours(sheet)[unit] == pytest.approx(each.sum() / 60, abs=0.5)


def test_like_units_get_like_hours_and_the_standby_none():
    # One unit of the three runs all day, in six months of 30 days.
    made = station(parabola_pump(count=3, standby=1), season=season(*[(30, 1, 30)] * 6))
    assert stated_hours(sheet_of(made)) == pytest.approx(
        {"P-1": 1440, "P-2": 1440, "P-3": 1440, "P-4": 0}, abs=16
    )


def test_like_units_change_places_in_the_day_shift_and_that_start_is_counted():
    sheet = sheet_of(station(parabola_pump(count=2), season=season((31, 1, 30), (28, 1, 30))))
    assert [row[:3] for row in table_of(sheet)[:-1]] == [
        ["M1", "1", "P-1: start 00:00"],
        ["", "every day", "P-1: all day"],
        ["M2", "1", "P-1: stop 08:00\nP-2: start 08:00"],
        ["", "2–28", "P-2: all day"],
        ["", "28", "P-2: stop 24:00"],
    ]
    assert "Starts: 1, and 1 more" in printed(sheet).text


def test_a_large_motor_is_not_exchanged_for_a_difference_of_ten_days():
    def starts(flow):
        periods = season((10, flow, 30), (10, flow, 30))
        periods["periods"][1] |= {"month": 1, "day": 11}
        return stated_starts(sheet_of(station(parabola_pump(flow=flow, count=2), season=periods)))

    assert (starts(1), starts(5)) == (2, 1)


def test_a_unit_with_many_hours_behind_it_is_spared():
    counters = {"units": [{"pump": "P", "unit": 1, "hours": 5000}]}
    made = station(parabola_pump(count=3), season=season(*[(30, 1, 30)] * 2), schedule=counters)
    assert stated_hours(sheet_of(made)) == pytest.approx({"P-1": 0, "P-2": 720, "P-3": 720}, abs=8)


def test_a_unit_under_repair_and_the_standby_are_named_as_such():
    outage = {"pump": "P", "unit": 1, "periods": ["M1"]}
    made = station(parabola_pump(count=2, standby=1), season=season((30, 2, 30)), outages=[outage])
    assert table_of(sheet_of(made))[1][2] == "P-2, P-3: all day\nP-1: out of service"
    assert "P-3 (standby) — 720" in printed(sheet_of(made)).text


def test_one_period_has_its_own_totals_and_the_units_that_the_whole_sheet_names():
    made = station(parabola_pump(count=2), season=season((30, 1, 30), (30, 1, 30)))
    first, *others, total = table_of(sheet_of(made, "M2"))
    assert first[2] == "P-1: running at 00:00, stop 08:00\nP-2: start 08:00"
    assert others == table_of(sheet_of(made))[-len(others) - 1 : -1]
    assert total[3] == "2,592,000"
    with pytest.raises(InputError, match='Did you mean "M2"'):
        sheet_of(made, "M22")


def test_a_shortfall_is_on_the_sheet_with_the_line_to_sign_and_names_stay_text():
    page = printed(sheet_of(station(parabola_pump(HOSTILE[:25]), name=HOSTILE, season=season((30, 1.5, 30)))))
    assert "A shortfall of 1,296,000 m³" in page.text
    assert "Issued by ____" in page.text
    assert HOSTILE in page.text
    assert not page.tags & {"script", "img"}


def test_a_sheet_too_full_to_read_says_so_and_one_period_is_not():
    pumps = [
        parabola_pump(f"Агрегат {name} после ремонта", flow, count=4)
        for name, flow in (("A", 1), ("B", 0.6), ("C", 0.25))
    ]
    decades = [
        {"name": f"D{n}", "month": n // 3 + 1, "day": n % 3 * 9 + 1, "days": 9}
        | {"flow_m3s": 0.4 + 0.19 * n, "geometric_head_m": 30}
        for n in range(36)
    ]
    zones = [{"from": "06:00", "to": "09:00", "factor": 1.5}, {"from": "17:00", "to": "22:00", "factor": 1.5}]
    made = station(
        *pumps,
        season={"periods": decades},
        tariff={"price": 1, "zones": zones},
        plan={"flow_band": 1, "balance_days": 3},
    )
    plan = plan_season(made)
    assert [each.code for each in crowding(season_wall_sheet(made, plan))] == ["wall_sheet.crowded"]
    assert not crowding(season_wall_sheet(made, plan, ["D20"]))


def test_a_sheet_of_one_period_has_no_warning_of_another():
    made = station(parabola_pump(), season=season((30, 1.5, 30), (30, 1, 30)))
    assert ["A shortfall of" in printed(sheet_of(made, name)).text for name in ("M1", "M2")] == [True, False]


def test_a_last_fraction_of_a_day_ends_when_its_share_is_pumped():
    sheet = sheet_of(station(parabola_pump(), season=season((15.5, 1, 30))))
    assert ["16", "P-1: stop 12:00"] in [row[1:3] for row in table_of(sheet)]
    assert table_of(sheet)[0][3:] == ["1,339,200", "136,850"]  # 372 h of 1 m³/s and 367.875 kW
    assert stated_hours(sheet) == {"P-1": 372}
    assert "M1: the last day is a fraction" in printed(sheet).text


def test_a_last_fraction_is_pumped_whole_where_the_unit_could_not_rest_before_the_next_period():
    sheet = sheet_of(station(parabola_pump(), season=season((30.95, 1, 30), (28, 1, 30))))
    assert table_of(sheet)[0][3] == "2,678,400"  # 31 days
    assert stated_starts(sheet) == 1


@pytest.mark.parametrize("seed", range(4))
def test_with_fractions_of_days_the_orders_give_the_printed_water_hours_and_starts(seed):
    # Each unit gives 1 m³/s for 367.875 kW.
    random = np.random.default_rng(seed)
    rows = [(days - random.uniform(0.02, 0.98), random.uniform(0.1, 2.9), 30) for days in (31, 28, 31)]
    made = station(season=season(*rows))
    plan = plan_season(made)
    sheet = season_wall_sheet(made, plan)
    periods = [{"name": f"M{index + 1}", "day": 1, "days": days} for index, days in enumerate((31, 28, 31))]
    runs = followed({"season": {"periods": periods}}, sheet)
    minutes = np.add.reduceat(sum(each.astype(int) for each in runs.values()), [0, 31 * 1440, 59 * 1440])
    amounts = [[float(cell.replace(",", "")) for cell in row[3:]] for row in table_of(sheet)[:-1] if row[0]]
    assert np.array(amounts) == pytest.approx(np.outer(minutes, [60, 367.875 / 60]), abs=0.6)
    assert (60 * minutes >= plan.periods["demand_m3"] - 1).all()
    edges = {unit: np.flatnonzero(np.diff(np.pad(each, 1))) for unit, each in runs.items()}
    assert stated_starts(sheet) == sum(map(len, edges.values())) / 2
    for unit, each in runs.items():
        assert np.diff(edges[unit]).min(initial=120) >= 120
        assert stated_hours(sheet)[unit] == pytest.approx(each.sum() / 60, abs=0.5)


def test_a_valve_has_its_own_verb():
    assert order_words("set", "08:00", "valved to 1.2 m³/s") == "at 08:00 valved to 1.2 m³/s"
    assert order_words("set", "08:00", "97.0 %") == "at 08:00 set 97.0 %"


def test_a_workbook_rules_periods_apart():
    sheet = sheet_of(station(parabola_pump(count=2), season=season((31, 1, 30), (28, 1, 30))))
    rows = load_workbook(io.BytesIO(workbook(sheet))).active.iter_rows()
    rules = [(row[0].value, row[2].border.top.style) for row in rows if str(row[2].value).startswith("P-")]
    assert rules == [("M1", "medium"), (None, "hair"), ("M2", "medium"), (None, "hair"), (None, "hair")]


@pytest.mark.parametrize("seed", range(1000, 1006))
def test_the_warning_of_too_many_starts_counts_the_days_that_the_sheet_has(seed):
    spec = random_station(seed) | {"schedule": {"max_starts_per_day": 1}}
    made = Station.checked(spec)
    plan = plan_season(made)
    runs = followed(spec, season_wall_sheet(made, plan)).values()
    starts = np.array(
        [(np.diff(each.astype(int), prepend=0) > 0).reshape(-1, 1440).sum(axis=1) for each in runs]
    )
    told = [dict(each.values)["days"] for each in plan.warnings if each.code == "plan.most_starts"]
    assert sum(told) == (starts.max(axis=0) > 1).sum()


def one_start_a_day(count, *rows):
    keys = {"tariff": {"price": 1, "zones": [NIGHT]}, "schedule": {"max_starts_per_day": 1}}
    made = station(parabola_pump(count=count), season=season(*rows), **keys)
    periods = [{"name": f"M{index + 1}", "day": 1, "days": row[0]} for index, row in enumerate(rows)]
    plan = plan_season(made)
    sheet = season_wall_sheet(made, plan)
    runs = followed({"season": {"periods": periods}}, sheet)
    starts = np.array(
        [(np.diff(each.astype(int), prepend=0) > 0).reshape(-1, 1440) for each in runs.values()]
    )
    assert stated_starts(sheet) == starts.sum()
    assert {unit: each.sum() / 60 for unit, each in runs.items()} == pytest.approx(
        {unit: stated_hours(sheet)[unit] for unit in runs}, abs=0.5
    )
    return starts.sum(axis=2).max(), said(plan, "plan.most_starts")


def test_an_idle_unit_takes_a_start_too_many_and_the_hours_never_make_one():
    # A unit runs through each night, so its first day has a start at midnight and another in the evening.
    assert one_start_a_day(3, (31, 0.5, 30), (28, 1.5, 30), (31, 0.5, 30)) == (1, "")


def test_a_start_too_many_that_no_unit_can_take_names_its_unit_and_date():
    most, told = one_start_a_day(1, (31, 0.5, 30))
    assert (most, "allows: P-1 (01.01)." in told) == (2, True)
