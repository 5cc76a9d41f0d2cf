"""One unit gives 1 m³/s at 30 m for 2.725·30/0.8 = 102.1875 kWh per 1,000 m³. Ten days of 1 m³/s are 864,000 m³."""

import numpy as np
import pytest

from planner import plan_season
from planner.station.tables.season import read_season
from planner.station.tables.writing import table_text
from planner.studies.plan.document import plan_document
from planner.studies.what_if.comparison import compare
from planner.tables import TableSource
from tests.stations import season, station

TEN_DAYS = 864_000
KWH_A_M3 = 0.1021875
A_ROUNDING = 3000
"""Five minutes of one unit on each of ten days."""


def limited(flows=(1.5, 2.5, 1.0), limits=None, lifts=(30, 30, 30), scenarios=(), **columns):
    table = season(*((10, flow, lift) for flow, lift in zip(flows, lifts, strict=True)))
    for name, values in columns.items():
        for period, value in zip(table["periods"], values, strict=True):
            period[name] = value
    return station(season=table, limits=limits or {}, scenarios=scenarios)


def water(plan):
    return plan.periods["delivered_m3"].tolist()


def about(*flows):
    return pytest.approx([flow * TEN_DAYS for flow in flows], abs=2 * A_ROUNDING)


def of_limits(plan):
    return [str(each) for each in plan.warnings if each.code.startswith("plan.limit")]


def test_a_limit_above_the_need_changes_nothing():
    plan, free = plan_season(limited(limits={"water_m3": 5e6, "energy_kwh": 5e5})), plan_season(limited())
    assert (plan.total, plan.day_plans, plan.warnings) == (free.total, free.day_plans, free.warnings)


@pytest.mark.parametrize(
    ("key", "field", "limit"),
    [("water_m3", "delivered_m3", 4 * TEN_DAYS), ("energy_kwh", "energy_kwh", 4 * TEN_DAYS * KWH_A_M3)],
)
def test_a_limit_of_four_fifths_takes_a_fifth_from_each_period(key, field, limit):
    plan = plan_season(limited(limits={key: limit}))
    assert 0.998 * limit < getattr(plan.total, field) <= limit * (1 + 1e-9)
    assert water(plan) == about(1.2, 2.0, 0.8)
    assert plan.total.demand_m3 == 5 * TEN_DAYS
    assert plan.periods["shortfall_m3"].tolist() == plan.periods["cut_m3"].tolist() == about(0.3, 0.5, 0.2)
    assert plan.warnings[0].code == "plan.limit_shortfall"
    assert "same share" in of_limits(plan)[0]


@pytest.mark.parametrize(
    ("limit", "priority", "flows"),
    [
        # The cut of 0.7 is 1.5·x + 1·2x, so x = 0.2.
        (4.3, (1, 0, 2), (1.2, 2.5, 0.6)),
        (2, (1, 0, 2), (0, 2, 0)),
    ],
)
def test_priorities_share_the_cut(limit, priority, flows):
    plan = plan_season(limited(limits={"water_m3": limit * TEN_DAYS}, priority=priority))
    assert water(plan) == about(*flows)
    assert "by their priorities" in of_limits(plan)[0]


def test_an_energy_limit_weighs_each_period_by_its_own_kwh():
    # At 20 m a unit gives √2 m³/s at η = 0.8·√2·(2 − √2), which is 82.234 kWh per 1,000 m³.
    limit = 0.9 * TEN_DAYS * (4 * KWH_A_M3 + 0.082234)
    plan = plan_season(limited(limits={"energy_kwh": limit}, lifts=(30, 30, 20)))
    assert water(plan) == about(1.35, 2.25, 0.9)
    assert plan.total.energy_kwh <= limit


def test_a_periods_limit_cuts_it_alone():
    plan = plan_season(
        limited(
            water_limit_m3=(1.3 * TEN_DAYS, None, 0), energy_limit_kwh=(None, 2.2 * TEN_DAYS * KWH_A_M3, None)
        )
    )
    assert water(plan) == about(1.3, 2.2, 0)
    assert (np.array(water(plan)) <= np.array([1.3, 2.2, 0]) * TEN_DAYS * (1 + 1e-9)).all()
    assert [each.split(":")[0] for each in of_limits(plan)] == ["M1", "M2", "M3"]


def test_a_period_that_the_station_cannot_serve_is_not_cut_twice():
    # The second gets 3 of its 5, which is less than the others' share of (5 − 3) / 2.5.
    plan = plan_season(limited((1.5, 5, 1), {"water_m3": 5 * TEN_DAYS}))
    assert water(plan) == about(1.2, 3, 0.8)
    assert plan.periods["cut_m3"].tolist() == about(0.3, 0, 0.2)
    assert [str(each)[:2] for each in plan.warnings if each.code == "plan.shortfall"] == ["M2"]


def test_a_limit_of_just_the_need_is_kept_despite_the_rounding():
    flows = (1.5013, 2.4571, 1.1007)
    limit = sum(flows) * TEN_DAYS
    assert plan_season(limited(flows)).total.delivered_m3 > limit + 100
    plan = plan_season(limited(flows, {"water_m3": limit}))
    assert 0.998 * limit < plan.total.delivered_m3 <= limit
    assert [each.code for each in plan.warnings if "limit" in each.code] == ["plan.limit_rounding"]


def test_a_limit_below_one_least_run_leaves_the_station_standing():
    given = limited(limits={"water_m3": 100})
    plan = plan_season(given)
    assert (plan.total.delivered_m3, plan.total.shortfall_m3) == (0, 5 * TEN_DAYS)
    assert "4,320,000 m³" in of_limits(plan)[0]
    assert plan_document(given, plan).answer.startswith("The station falls")


def test_a_what_if_keeps_the_limit():
    wetter = [{"name": "More", "demand_factor": 1.1}]
    cases = compare(limited(limits={"water_m3": 5.2 * TEN_DAYS}, scenarios=wetter)).cases
    assert cases["shortfall_m3"].tolist() == about(0, 0.3)


def test_a_blank_priority_is_one():
    plan = plan_season(limited(limits={"water_m3": 4 * TEN_DAYS}, priority=(1, None, 1)))
    assert water(plan) == about(1.2, 2.0, 0.8)
    assert "same share" in of_limits(plan)[0]


@pytest.mark.parametrize(
    "header",
    [
        "period;flow_m3s;geometric_head_m;water_m3;energy_kwh;priority\nMay;2;10;5000000;400000;2",
        "Месяц;Расход, м3/с;Напор, м;Лимит, тыс. м3;Лимит электроэнергии, тыс. кВт·ч;Приоритет\nМай;2;10;5000;400;2",
        "Oy;Q, m3/s;Napor, m;Suv limiti, mln m3;Elektr energiya limiti, ming kVt soat;Ustuvorlik\nMay;2;10;5;400;2",
    ],
)
def test_limits_are_read_from_the_season_table_and_written_back(header):
    table, reading = read_season(TableSource("", header))
    period = table.periods[0]
    assert (period.flow_m3s, period.water_limit_m3, period.energy_limit_kwh, period.priority) == (
        2,
        5e6,
        4e5,
        2,
    )
    assert {each.code for each in reading.warnings} <= {"table.energy_limit"}
    assert read_season(TableSource("", table_text(table)))[0] == table


def test_energy_that_is_not_called_a_limit_is_none_and_a_limit_alone_is_the_demand():
    text = "Месяц;Лимит водоподачи, тыс. м3;Напор, м;Energy, kWh\nИюнь;2592;10;400000"
    period = read_season(TableSource("", text))[0].periods[0]
    assert (period.flow_m3s, period.water_limit_m3, period.energy_limit_kwh) == (1, None, None)


def test_a_periods_own_limit_is_not_blamed_for_the_seasons_cut():
    limits = (1.4 * TEN_DAYS, TEN_DAYS, None)
    plan = plan_season(limited(limits={"water_m3": 3 * TEN_DAYS}, water_limit_m3=limits))
    assert water(plan) == about(1.2, 1, 0.8)
    assert [each[:9] for each in of_limits(plan)] == ["M2: Its l", "The seaso"]


def test_many_periods_own_limits_are_told_in_one_warning():
    plan = plan_season(limited([2] * 4, lifts=[30] * 4, water_limit_m3=[TEN_DAYS] * 4))
    (told,) = of_limits(plan)
    assert told.startswith("M1, M2, M3, M4:")
    assert "3,456,000 m³ (50 %)" in told
