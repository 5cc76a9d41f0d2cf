"""Orders that can be worked by hand. At a lift of 30 m the default pump gives 1 m³/s for 367.875 kW."""

import re
from datetime import datetime

import pytest

from planner import plan_season
from planner.station.examples import example_station
from tests.operation.season.test_plan import NIGHT, UNIT_KW, plan, said
from tests.stations import parabola_pump, season, station

UZBEK = [
    {"from": "06:00", "to": "09:00", "factor": 1.5},
    {"from": "17:00", "to": "22:00", "factor": 1.5},
    {"from": "22:00", "to": "06:00", "factor": 0.5},
]
LARGE = parabola_pump(count=3, motor_kw=1500)


def kinds(found, period=0):
    """Each kind of day: on how many days, and its runs as (from, to, units)."""
    return [
        (len(kind["days"]), [(run["from"], run["to"], sum(run["units"].values())) for run in kind["runs"]])
        for kind in found.day_plans[period]
    ]


def test_the_canal_runs_through_july_and_starts_the_third_unit_five_times_in_may():
    found = plan_season(example_station())
    assert kinds(found, 4) == [(31, [("00:00", "24:00", 3)])]
    may = found.modes[found.modes["period"] == "May"]
    assert 24.25 <= may["hours"].iloc[-1] <= 24.25 + 2
    assert found.day_plans[2][1]["days"] == [3, 9, 16, 22, 28]
    assert found.savings["good_practice"].saving == 0


@pytest.mark.parametrize(
    ("flow", "keys", "runs"),
    [
        (0.25, {}, [("08:00", "14:00", 1)]),
        (0.25, {"day_starts": "06:30"}, [("06:30", "12:30", 1)]),
        (0.75, {}, [("00:00", "08:00", 1), ("14:00", "24:00", 1)]),
        (0.451, {}, [("08:00", "18:50", 1)]),  # 10 h 49.4 min
    ],
)
def test_switchings_fall_in_the_day_shift_and_on_five_minutes(flow, keys, runs):
    assert kinds(plan((30, flow, 30), plan=keys)) == [(30, runs)]


def test_a_few_minutes_a_day_become_a_few_runs_evenly_spread():
    # The second unit is needed for 0.025 × 720 = 18 h. A day may have 0.6 h + 10 % of 24.6 h, so six runs of 3 h.
    found = plan((30, 1.025, 30))
    assert kinds(found) == [
        (24, [("00:00", "24:00", 1)]),
        (6, [("00:00", "08:00", 1), ("08:00", "11:00", 2), ("11:00", "24:00", 1)]),
    ]
    assert found.day_plans[0][1]["days"] == [3, 8, 13, 18, 23, 28]
    assert found.total.starts == 7
    assert found.modes["times"].tolist() == [(("00:00", "24:00"),), (("08:00", "11:00"),)]
    assert found.modes["hours_per_day"].tolist() == pytest.approx([23.4, 0.6])


@pytest.mark.parametrize(
    ("keys", "hours"),
    [
        ({}, 2),
        ({"schedule": {"min_run_h": 3}}, 3),
        ({"schedule": {"min_run_h": 3}, "plan": {"min_run_h": 1}}, 1),
    ],
)
def test_a_trickle_gets_one_least_run(keys, hours):
    found = plan((10, 0.001, 30), **keys)
    assert (found.total.delivered_m3, found.total.starts) == pytest.approx((3600 * hours, 1))
    assert "more water than is needed" in said(found, "plan.surplus")


def test_large_motors_are_warned_of_daily_starts_and_the_advice_holds_when_followed():
    daily = plan((30, 1.5, 30), pumps=[LARGE])
    evened = plan((30, 1.5, 30), pumps=[LARGE], plan={"balance_days": 5})
    assert (daily.total.starts, evened.total.starts) == (31, 7)
    assert "31 starts" in said(daily, "plan.starts")
    assert "over 5 days (balance_days = 5), the large motors start 7 times" in said(daily, "plan.starts")
    assert not said(evened, "plan.starts") + said(plan((30, 1.5, 30)), "plan.starts")
    assert evened.total.cost == pytest.approx(daily.total.cost)
    # Half a unit's flow is ahead for 12 h, or for 60 h.
    stored = [each.periods["canal_storage_m3"][0] for each in (daily, evened)]
    assert stored == pytest.approx([21_600, 108_000])
    assert "must store up to 22,000 m³" in said(daily, "plan.canal")


def test_where_cheap_nights_keep_the_starts_daily_both_keys_are_advised_with_their_cost():
    keys = {"pumps": [LARGE], "tariff": {"price": 1, "zones": [NIGHT]}}
    daily = plan((15, 1.3, 30), **keys)
    advice = r"balance_days = (\d+).*start_cost = (\d+).* start (\d+) times.* about ([\d,]+) "
    days, cost, starts, more = (
        int(each.replace(",", "")) for each in re.search(advice, said(daily, "plan.starts")).groups()
    )
    eased = plan((15, 1.3, 30), plan={"balance_days": days}, schedule={"start_cost": cost}, **keys)
    assert eased.total.starts == starts < daily.total.starts / 2
    assert eased.total.cost - daily.total.cost == pytest.approx(more, rel=0.05)


def test_the_canal_feeds_the_offtakes_between_a_last_fraction_and_the_next_period():
    # One unit meets the demand. It stops at 06:00 of the third day, and 18 h of 1 m³/s are 64,800 m³.
    periods = [{"name": name, "days": 2.25, "flow_m3s": 1, "geometric_head_m": 30} for name in "AB"]
    found = plan_season(station(season={"periods": periods}))
    assert found.periods["canal_storage_m3"].tolist() == pytest.approx([64_800, 0])
    assert re.search(r"18 h until.*65,000 m³ \(A\)", said(found, "plan.last_day"))


def test_the_cost_of_a_start_is_weighed_against_a_dear_hour():
    # 12 h: the night's 8, and 4 more at 1 after a second start, or else 3 at 1.5 and 1 at 1. That saves 1.5 h.
    def starts(cost):
        return plan(
            (30, 0.5, 30), tariff={"price": 1, "zones": UZBEK}, schedule={"start_cost": cost}
        ).total.starts

    assert (starts(0.2 * UNIT_KW), starts(2 * UNIT_KW)) == (61, 31)


def test_a_run_across_midnight_is_not_cut_short_where_the_season_ends():
    found = plan(
        (30, 1 / 3, 30), tariff={"price": 1, "zones": [NIGHT]}, plan={"min_run_h": 4, "min_rest_h": 4}
    )
    assert kinds(found) == [
        (29, [("00:00", "06:00", 1), ("22:00", "24:00", 1)]),
        (1, [("00:00", "06:00", 1), ("20:00", "24:00", 1)]),
    ]


def test_least_times_of_days_are_kept_or_else_it_is_said():
    found = plan((30, 0.2, 30), plan={"min_run_h": 72, "min_rest_h": 72})
    assert (found.total.delivered_m3, found.total.starts) == pytest.approx((144 * 3600, 1))
    assert not said(found, "plan.least_times")
    assert "cannot be kept" in said(plan((1, 0.2, 30), plan={"min_run_h": 72}), "plan.least_times")


def test_a_fraction_of_a_day_counts_for_its_share():
    found = plan((10.5, 0.5, 30))
    assert found.total.delivered_m3 == pytest.approx(0.5 * 10.5 * 86400)
    assert found.day_plans[0][0]["days"] == list(range(1, 12))


def test_giving_up_a_little_water_is_offered_where_it_lowers_the_peak():
    tariff = {"price": 1, "demand_charge": 100}
    full = plan((30, 2.005, 30), tariff=tariff)
    assert (full.total.shortfall_m3, full.total.peak_kw) == pytest.approx((0, 3 * UNIT_KW))
    assert "accept_shortfall = 0.003" in said(full, "plan.accept")
    eased = plan((30, 2.005, 30), (31, 1.5, 30), tariff=tariff, plan={"accept_shortfall": 0.003})
    assert eased.periods["shortfall_m3"].tolist() == pytest.approx([0.005 * 30 * 86400, 0])
    assert eased.total.peak_kw == pytest.approx(2 * UNIT_KW)
    assert said(eased, "plan.accepted")
    assert not said(eased, "plan.shortfall")


def out(first, last):
    return {"pump": "P", "from": datetime(2027, 1, first), "to": datetime(2027, 1, last + 1)}


def test_outages_count_for_their_own_days():
    keys = {"year": 2027, "outages": [out(1, 2), out(20, 21)]}
    covered = plan((31, 3, 30), pumps=[parabola_pump(count=3, standby=1)], **keys)
    assert covered.total.shortfall_m3 == 0
    assert "in place of one that is out" in said(covered, "plan.standby")
    short = plan((31, 3, 30), **keys)
    assert short.total.shortfall_m3 == pytest.approx(4 * 86400)
    assert short.day_plans[0][1]["days"] == [1, 2, 20, 21]
    assert short.modes["hours"].tolist() == pytest.approx([4 * 24, 27 * 24])


def test_other_days_make_up_what_an_outage_lacks_within_the_band():
    found = plan((30, 2.1, 30), year=2027, outages=[out(1, 10)])
    assert found.total.shortfall_m3 == 0
    assert sorted(kinds(found))[0] == (10, [("00:00", "24:00", 2)])
    assert found.total.ideal_cost == pytest.approx(2.1 * 720 * UNIT_KW)


def test_a_drive_costs_no_more_than_its_own_loss():
    rated = {"flow_m3s": 0.0175, "head_m": 110, "efficiency": 0.74}
    fixed = {"name": "P", "rated": rated, "motor_efficiency": 0.95, "branch_k": 30000}
    drive = fixed | {"speed_range": [0.7, 1], "drive_efficiency": 0.96}
    without, with_drive = (plan((30, 0.004, 72), pumps=[pump]).total for pump in (fixed, drive))
    assert without.ideal_cost == pytest.approx(3783, abs=1)
    assert with_drive.cost <= without.cost / 0.96 * (1 + 1e-6)


def test_unlike_units_are_not_swapped_every_day():
    big, small = parabola_pump("Big", 1, count=2), parabola_pump("Small", 0.4, count=2)
    found = plan((30, 1.9, 30), pumps=[big, small])
    assert sorted(kinds(found)) == [(15, [("00:00", "24:00", 2)]), (15, [("00:00", "24:00", 3)])]
    assert found.total.starts < 20


def test_like_units_with_their_own_wear_are_not_swapped_for_the_nearest_flow():
    pumps = [parabola_pump(f"U{n}", head_wear=0.01 * n, efficiency_wear=0.02 * n) for n in range(4)]
    found = plan((30, 2.45, 30), pumps=pumps)
    assert [set(units) for units in found.modes["units"]] == [{"U0", "U1"}, {"U0", "U1", "U2"}]


def test_the_most_worn_units_are_not_run_for_being_just_below_the_demand():
    pumps = [parabola_pump(f"U{n}", head_wear=0.01 * n, efficiency_wear=0.05 * n) for n in range(4)]
    assert [set(units) for units in plan((30, 1.93, 30), pumps=pumps).modes["units"]] == [
        {"U0"},
        {"U0", "U1"},
    ]


def test_good_practice_takes_no_notice_of_the_tariff():
    # It runs from 08:00 to 14:00: an hour at 1.5 and five at 1. The plan takes six hours of the night.
    good = plan((30, 0.25, 30), tariff={"price": 1, "zones": UZBEK}).savings["good_practice"]
    assert (good.cost, good.saving, good.cheaper_hours) == pytest.approx(
        [30 * UNIT_KW * hours for hours in (6.5, 3.5, 3.5)]
    )


def test_good_practice_sets_a_drive_to_the_demand():
    found = plan((30, 0.9, 10), pumps=[parabola_pump(speed_range=[0.7, 1], branch_k=20)])
    assert found.savings["good_practice"].cost == pytest.approx(found.total.cost, rel=1e-3)
    assert not found.savings["whole_units"].realistic


@pytest.mark.parametrize(("kind", "throttles"), [("centrifugal", True), ("axial", False)])
def test_throttling_is_shown_only_where_an_operator_would(kind, throttles):
    pump = parabola_pump(count=2)
    pump["rated"]["kind"] = kind
    found = plan_season(station(pump, season=season((30, 1.5, 30)))).savings
    assert (found["whole_units"].realistic, found["throttled"].realistic) == (True, throttles)


def test_a_warning_on_the_range_holds_for_each_period_that_it_lists():
    # H = 40 − 10q², so these lifts give 0.5, 0.6 and 1.202 m³/s.
    found = plan((30, 0.5, 37.5), (30, 0.6, 36.4), (30, 1.202, 40 - 10 * 1.202**2))
    assert "M1, M2: Pump P runs as low as 50 %" in said(found, "duty.preferred")
    assert "M3: Pump P runs as high as 120.2 %" in said(found, "duty.preferred")
