"""Plans that can be worked by hand. At a lift of 30 m the default pump gives 1 m³/s for 367.875 kW."""

import pytest

from planner import InputError, plan_season
from planner.station.examples import example_station
from tests.stations import curve, parabola_pump, season, station

UNIT_KW = 9.81 * 30 / 0.8
NIGHT = {"from": "22:00", "to": "06:00", "factor": 0.5}


def plan(*rows, pumps=(), **keys):
    return plan_season(station(*pumps, season=season(*rows), **keys))


def hours(found):
    return {sum(mode.units.values()): mode.hours_per_day for mode in found.modes.itertuples()}


def said(found, code):
    return " ".join(str(warning) for warning in found.warnings if warning.code == code)


def test_like_units_share_the_day_between_the_two_neighbouring_counts():
    found = plan((30, 1.25, 30), tariff={"price": 2})
    assert hours(found) == pytest.approx({1: 18, 2: 6})
    assert found.modes["hours"].tolist() == pytest.approx([540, 180])
    assert found.total.cost == pytest.approx(2 * 1.25 * 720 * UNIT_KW)


def test_the_larger_mode_takes_the_cheap_hours_across_midnight():
    found = plan((30, 1.5, 30), tariff={"price": 1, "zones": [NIGHT]})
    assert found.total.cost == pytest.approx(30 * UNIT_KW * (2 * 8 * 0.5 + 2 * 4 + 12))
    times = found.modes["times"].tolist()
    assert times == [(("08:00", "20:00"),), (("00:00", "08:00"), ("20:00", "24:00"))]


def test_the_band_keeps_a_month_from_being_pumped_at_night():
    tariff = {"price": 1, "zones": [NIGHT]}
    assert hours(plan((30, 1, 30), tariff=tariff)) == pytest.approx({1: 24})
    assert plan((30, 1, 30), tariff=tariff, plan={"flow_band": 1}).total.cost == pytest.approx(
        30 * UNIT_KW * (16 * 0.5 + 8)
    )


def test_of_equal_plans_the_one_with_fewest_modes_is_taken():
    many = [parabola_pump(count=30)]
    assert hours(plan((30, 20, 30), pumps=many)) == pytest.approx({20: 24})
    assert hours(plan((30, 20.5, 30), pumps=many)) == pytest.approx({20: 12, 21: 12})


def test_a_drive_meets_the_demand_exactly():
    # Its own pipe takes 20·q², so slowing saves more than it loses in efficiency.
    pump = parabola_pump(speed_range=[0.7, 1], branch_k=20)
    found = plan((30, 0.9, 10), pumps=[pump], plan={"flow_band": 0})
    (mode,) = found.modes.itertuples()
    assert (mode.hours, mode.flow_m3s, mode.speed["P"]) == pytest.approx((720, 0.9, (34.3 / 40) ** 0.5))


def test_a_demand_below_the_slowest_speed_runs_that_speed_for_part_of_the_day():
    (mode,) = plan((30, 0.2, 20), pumps=[parabola_pump(speed_range=[0.8, 1])]).modes.itertuples()
    assert mode.speed["P"] == pytest.approx(0.8)
    assert 0 <= mode.hours_per_day - 24 * 0.2 / 0.56**0.5 < 5 / 60


def test_blades_meet_the_demand_exactly():
    blades = curve([1, 3, 2, 4], [12, 6, 12, 6], blade_angle_deg=[-2, -2, 2, 2])
    (mode,) = plan((30, 2.75, 9), pumps=[{"name": "P", "curve": blades}]).modes.itertuples()
    assert (mode.blade_angle_deg["P"], mode.hours_per_day) == pytest.approx((1, 24))


def test_an_idle_period_runs_nothing():
    found = plan((30, 0, 30), (31, 1, 30))
    assert found.periods["cost"].tolist() == pytest.approx([0, 744 * UNIT_KW])
    assert found.modes["period"].tolist() == ["M2"]


def test_standby_runs_only_where_the_working_units_fall_short():
    found = plan((30, 2, 30), (30, 2.5, 30), pumps=[parabola_pump(count=2, standby=2)], plan={"flow_band": 1})
    assert found.modes.groupby("period")["flow_m3s"].max().tolist() == pytest.approx([2, 3])
    assert said(found, "plan.standby").startswith("M2: ")


def test_standby_covers_an_outage_and_a_second_outage_costs_water():
    outages = [{"pump": "P", "periods": ["M1", "M2"]}, {"pump": "P", "periods": ["m2"]}]
    found = plan(
        (30, 2, 30), (30, 2, 30), (30, 2, 30), pumps=[parabola_pump(count=2, standby=1)], outages=outages
    )
    assert found.periods["shortfall_m3"].tolist() == pytest.approx([0, 30 * 86400, 0])
    assert "M2: A shortfall of 2,592,000 m³ (50 %)" in said(found, "plan.shortfall")
    assert "out of service: 2 of 3" in said(found, "plan.shortfall")


@pytest.mark.parametrize(
    ("row", "keys", "flow", "cause"),
    [
        ((30, 4, 30), {}, 3, "All the units are running"),
        ((30, 3, 30), {"plan": {"max_power_kw": 800}}, 2, "power cap of 800 kW"),
        ((30, 1, 45), {}, 0, "do not cross"),
        ((30, 1, 30), {"pumps": [parabola_pump(motor_kw=250)]}, 0, "over its motor's rating"),
    ],
)
def test_a_shortfall_plans_the_most_and_says_why(row, keys, flow, cause):
    found = plan(row, **keys)
    assert found.total.delivered_m3 == pytest.approx(flow * 30 * 86400)
    assert found.total.shortfall_m3 == pytest.approx((row[1] - flow) * 30 * 86400)
    assert cause in said(found, "plan.shortfall")


def test_a_drive_runs_right_up_to_the_power_cap():
    found = plan((30, 2, 30), pumps=[parabola_pump(speed_range=[0.7, 1])], plan={"max_power_kw": 300})
    assert 299.99 < found.total.peak_kw <= 300


def test_the_demand_charge_is_paid_once_a_month():
    decades = [
        {"name": f"D{day}", "month": 4, "day": day, "days": 10, "flow_m3s": flow, "geometric_head_m": 30}
        for day, flow in ((1, 1), (11, 2.5), (21, 1))
    ]
    periods = [*decades, *season((31, 1, 30), first_month=5)["periods"]]
    found = plan_season(station(season={"periods": periods}, tariff={"price": 0, "demand_charge": 7}))
    assert found.total.cost == found.total.demand_charge == pytest.approx(7 * UNIT_KW * (3 + 1))
    assert found.periods["cost"].sum() == pytest.approx(found.total.cost)


def test_a_high_demand_charge_gives_up_the_cheap_hours():
    def peak(charge):
        tariff = {"price": 1, "zones": [NIGHT], "demand_charge": charge}
        return plan((30, 2, 30), tariff=tariff, plan={"flow_band": 0.5}).total.peak_kw / UNIT_KW

    # A third unit at night saves 30 days × 8 h × 0.5 = 120 for each of its kW.
    assert (peak(119), peak(121)) == pytest.approx((3, 2))


def test_a_period_across_two_months_must_earn_both_their_charges():
    def peak(charge):
        across = {"name": "x", "month": 4, "day": 16, "days": 30, "flow_m3s": 2, "geometric_head_m": 30}
        tariff = {"price": 1, "zones": [NIGHT], "demand_charge": charge}
        return plan_season(
            station(season={"periods": [across]}, tariff=tariff, plan={"flow_band": 0.5})
        ).total.peak_kw

    assert (peak(59), peak(61)) == pytest.approx((3 * UNIT_KW, 2 * UNIT_KW))


def test_savings_against_both_practices_and_their_causes():
    found = plan((30, 1.5, 30), tariff={"price": 1, "zones": [NIGHT]})
    whole, throttled, priced_hours = found.savings["whole_units"], found.savings["throttled"], 30 * 20
    assert whole.cost == pytest.approx(2 * UNIT_KW * priced_hours)
    assert whole.spilled_m3 == pytest.approx(0.5 * 30 * 86400)
    assert (whole.water_not_lifted, whole.better_duty) == pytest.approx((0.5 * UNIT_KW * priced_hours, 0))
    assert whole.cheaper_hours == pytest.approx(30 * UNIT_KW * (1.5 * 20 - 28))
    # Valved to 0.75 m³/s, each unit gives 34.375 m at an efficiency of 0.75.
    assert throttled.cost == pytest.approx(2 * 9.81 * 34.375 * priced_hours)
    assert throttled.water_not_lifted == 0


def test_the_canal_plan_matches_a_hand_calculation():
    found, energy = plan_season(example_station()), 0
    for period in example_station().season.periods:
        q = ((1.8 * 13.08 - period.lift_m) / (0.8 * 13.08 / 3.4**2 + 0.145)) ** 0.5
        efficiency = 0.85 * (1 - 2 * (q / 3.4 - 1) ** 2) * 0.95
        energy += 9.81 * period.flow_m3s * (period.lift_m + 0.145 * q * q) / efficiency * 24 * period.days
    assert (found.total.ideal_cost, found.total.demand_m3) == pytest.approx((1000 * energy, 101_692_800))
    assert energy < found.total.energy_kwh < 1.001 * energy
    assert said(found, "assumed.curve")
    assert not said(found, "plan.standby")


def test_too_many_combinations_are_refused():
    with pytest.raises(InputError, match="can be combined in 9,765,625 ways"):
        plan((30, 1, 30), pumps=[parabola_pump(f"P{index}", count=4) for index in range(10)])
