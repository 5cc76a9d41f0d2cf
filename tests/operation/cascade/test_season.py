"""A cascade's season, against hand calculations and a replay of its printed orders."""

import numpy as np
import pytest
from pytest import approx

from planner import plan_season
from planner.operation.cascade.balance import shared_offtakes
from planner.operation.cascade.plan import plan_cascade
from planner.operation.cascade.scenario import cascade_under
from planner.station.cascade import CascadeScenario
from planner.studies.cascade.document import cascade_document, cascade_json
from planner.text.messages import InputError, Rank
from tests.cascades import KWH_A_M3, cascade, lift, two_lifts
from tests.operation.cascade.following_orders import breaches, briefest_minutes, by_minute, flows, gains

DAY = 86400
NIGHTS = {"tariff": {"price": 1, "zones": [{"from": "22:00", "to": "06:00", "factor": 0.5}]}}


def answered(made):
    plan = plan_cascade(made)
    return plan, cascade_json(made, plan)


def pressing(plan):
    return {each.code for each in plan.warnings if each.rank is Rank.ACT}


def test_two_lifts_pump_the_published_flows_and_the_upper_water_carries_both():
    first, second = plan_cascade(two_lifts()).lifts
    assert [each.periods["flow_m3s"][0] for each in (first, second)] == approx([7.9532, 5.5556], abs=5e-5)
    assert first.plan.total.delivered_m3 == approx(7.9532 * 4 * DAY, rel=0.005)
    assert first.kwh_per_1000_m3 == approx(1000 * KWH_A_M3 / 0.95, rel=1e-3)
    assert second.cost_per_m3[""] == approx((KWH_A_M3 / 0.95 + KWH_A_M3) / 0.9, rel=1e-3)


def test_a_reach_of_no_stated_volume_is_told_what_it_must_hold_and_that_is_enough():
    plan, answer = answered(made := two_lifts())
    lifts = []
    for index, own in enumerate(made.lifts):
        gain = gains(made, answer, index)
        assert plan.lifts[index].reach.needed_m3 == approx(np.ptp(gain))
        told = dict(next(each for each in plan.warnings if each.place == own.name).values)
        lifts.append(own.changed(reach=own.reach.changed(max_m3=told["volume"], initial_m3=told["start"])))
    assert not pressing(plan_cascade(made.changed(lifts=lifts)))


def test_one_lift_has_its_stations_own_plan():
    made = cascade(lift("Only", [1.4, 0, 2.2], own=NIGHTS, offtake=False))
    assert plan_cascade(made).total.cost == approx(plan_season(made.lifts[0].station).total.cost)


@pytest.mark.parametrize(
    ("delay", "days", "pump"), [(0, 4, {}), (1.7, 3.5, {}), (0, 3, {"speed_range": (0.9, 1)})]
)
def test_matched_orders_keep_every_reach_of_a_tree_and_the_least_times(delay, days, pump):
    def reach(volume):
        return {"efficiency": 0.95, "delay_h": delay, "min_m3": 1000, "max_m3": volume}

    made = cascade(
        lift("Left", [0.6, 0.9], "Main", own=NIGHTS, days=days, reach=reach(13_000), pump=pump),
        lift("Main", [0.3, 0.2], units=4, size=1.1, days=days, own=NIGHTS, reach=reach(22_000)),
        lift("Right", [1.3, 1.1], "Main", size=0.8, days=days, reach=reach(12_000)),
    )
    plan, answer = answered(made)
    for index, own in enumerate(answer["lifts"]):
        assert max(breaches(made, answer, index)) < 0.01
        assert min(briefest_minutes(own)) >= 120
        assert own["total"].energy_kwh == approx(by_minute(own, lambda run: run["power_kw"]).sum() / 60)
    assert not pressing(plan)
    # The test means something only if the stations' own plans would not do.
    assert (
        plan_season(made.station_for(2, [1.3 / 0.95, 1.1 / 0.95])).periods["canal_storage_m3"].max() > 11_000
    )


def test_a_month_in_small_reaches_has_two_kinds_of_day_at_most_and_no_needless_starts():
    """One spell a day swings a reach by 0.4 × 0.6 of a unit's day, 20,736 m³, so two are needed, and do."""
    reach = {"max_m3": 16_000}
    made = cascade(
        lift("Low", [1], own=NIGHTS, days=30, reach=reach),
        lift("High", [1.4], "Low", own=NIGHTS, days=30, reach=reach),
    )
    answer = answered(made)[1]
    for index, own in enumerate(answer["lifts"]):
        assert max(breaches(made, answer, index)) < 0.01
        assert min(briefest_minutes(own)) >= 120
        assert len(own["periods"][0]["day_plans"]) <= 2
        assert own["total"].starts <= 2 * 30 + 3


def test_less_than_a_least_run_a_day_is_pumped_on_some_days_only():
    """The second unit is needed for 0.02 × 30 × 24 = 14.4 hours, which makes seven least runs."""
    made = cascade(lift("Only", [1.02], own=NIGHTS, days=30, reach={"max_m3": 15_000}))
    answer = answered(made)[1]
    assert max(breaches(made, answer, 0)) < 0.01
    assert len(answer["lifts"][0]["periods"][0]["day_plans"]) == 2
    assert answer["total"]["starts"] <= 1 + 7


@pytest.mark.parametrize(("offtake", "warned"), [(False, True), (True, False)])
def test_a_lower_lift_with_no_offtake_is_told_that_its_own_season_is_not_served(offtake, warned):
    plan = plan_cascade(cascade(lift("Low", [2], offtake=offtake), lift("High", [1], "Low", offtake=False)))
    told = [(each.place, dict(each.values)) for each in plan.warnings if each.code == "cascade.offtake"]
    assert told == [("Low", {"asked": 346_000, "own": 691_000})] * warned


@pytest.mark.parametrize(
    ("own", "keys", "code"),
    [
        ({"offtake": lift("", [1500])["offtake"]}, {}, "cascade.offtake_scale"),
        ({"reach": {"max_m3": 40}}, {}, "cascade.reach_scale"),
        ({}, {"max_power_kw": 0.8}, "cascade.cap_scale"),
    ],
)
def test_litres_thousands_and_megawatts_are_refused(own, keys, code):
    with pytest.raises(InputError) as refusal:
        plan_cascade(cascade(lift("Only", [1.5]) | own, **keys))
    assert [each.code for each in refusal.value.messages] == [code]


def test_a_reach_smaller_than_a_least_run_is_reported_by_how_much():
    plan, answer = answered(made := cascade(lift("Only", [1.5], days=2, reach={"max_m3": 1000})))
    over, dry = breaches(made, answer, 0)
    assert (plan.lifts[0].reach.overflow_m3, plan.lifts[0].reach.dry_m3) == approx((over, dry), abs=0.01)
    # Two hours at half a m³/s above the draw.
    assert 3600 <= 1000 + over + dry < 2 * 3600
    assert pressing(plan) & {"cascade.overflow", "cascade.dry_shortfall"}


def test_a_level_falls_no_faster_than_it_may():
    reach = {"max_m3": 1e5, "bottom_m": 25, "area_m2": 1e4, "max_fall_m_per_h": 0.22}
    made = cascade(
        lift("Low", [0], reach=reach, days=2), lift("High", [1.5], "Low", own=NIGHTS, days=2, size=1.2)
    )
    plan, answer = answered(made)
    level = gains(made, answer, 0) / 1e4
    assert (level[:-60] - level[60:]).max() <= 0.22 + 1e-9
    assert not pressing(plan)


def test_a_shortage_is_shared_by_priority_among_those_behind_the_short_lift():
    made = cascade(
        lift("A", [1]), lift("B", [1], "A", priority=2), lift("C", [1], "B"), lift("D", [1], "A", priority=0)
    )
    wanted = made.offtakes_m3s
    assert shared_offtakes(made, wanted, np.array([[9], [1.4], [9], [9]])).ravel() == approx([1, 0.6, 0.8, 1])
    assert shared_offtakes(made, wanted, np.array([[3.2], [9], [9], [9]])).ravel() == approx(
        [0.8, 0.6, 0.8, 1]
    )
    assert shared_offtakes(made, wanted, np.array([[2.6], [9], [0.2], [9]])).ravel() == approx(
        [0.8, 0.6, 0.2, 1]
    )


def test_no_lift_pumps_water_that_does_not_reach_it():
    made = cascade(lift("Low", [1, 0.5], units=3, days=10), lift("High", [3, 1], "Low", units=4, days=10))
    plan, answer = answered(made)
    assert [(each.lift, each.cause) for each in plan.bottlenecks] == [("Low", "units"), ("Low", None)]
    assert plan.bottlenecks[0].load == approx(4 / 3)
    assert [each.periods["offtake_m3"][0] / (10 * DAY) for each in plan.lifts] == approx(
        [0.75, 2.25], rel=2e-3
    )
    assert gains(made, answer, 0)[[10 * 1440, -1]].min() > -0.1
    assert pressing(plan) == {"cascade.shortfall"}


def test_the_profile_opens_at_the_shortage_though_more_is_pumped_in_another_period():
    made = cascade(lift("Low", [1, 4], days=2), lift("High", [2, 0], "Low", days=2))
    assert cascade_document(made, plan_cascade(made)).blocks[0].usual == 1


def test_the_lift_above_holds_back_on_the_days_of_an_outage_below():
    out = {"year": 2027, "outages": [{"pump": "P", "units": 2, "from": "2027-01-02", "to": "2027-01-04"}]}
    plan, answer = answered(cascade(lift("Low", [0], days=5, own=out), lift("High", [2], "Low", days=5)))
    assert flows(answer["lifts"][1]).reshape(5, -1).mean(axis=1) == approx([2, 1, 1, 2, 2], abs=0.02)
    assert plan.total.shortfall_m3 == approx(2 * DAY, rel=0.01)


def test_a_stations_limit_of_energy_cuts_the_whole_chain():
    limit = 0.8 * 2.5 * 4 * DAY * KWH_A_M3
    plan = plan_cascade(
        cascade(lift("Low", [0]), lift("High", [2.5], "Low", own={"limits": {"energy_kwh": limit}}))
    )
    assert 0.99 * limit < plan.lifts[1].plan.total.energy_kwh <= limit
    assert plan.lifts[0].plan.total.delivered_m3 == approx(2 * 4 * DAY, rel=0.01)
    assert (plan.bottlenecks[0].lift, plan.bottlenecks[0].cause) == ("High", "limit")


@pytest.mark.parametrize(("flow", "delivered"), [(1.4, 1.4), (2.0, 1.5)])
def test_two_lifts_take_turns_under_one_power_cap(flow, delivered):
    cap = 3.001 * 3600 * KWH_A_M3
    made = cascade(lift("Low", [0], days=2), lift("High", [flow], "Low", days=2), max_power_kw=cap)
    plan, answer = answered(made)
    assert sum(by_minute(own, lambda run: run["power_kw"]) for own in answer["lifts"]).max() <= cap
    assert plan.total.delivered_m3 / (2 * DAY) == approx(delivered, rel=0.02)


def test_a_lost_unit_costs_what_the_others_cannot_pump_and_the_what_if_agrees():
    made = cascade(lift("Low", [0], reach={"efficiency": 0.8}), lift("High", [2], "Low", pump={"standby": 1}))
    losses = plan_cascade(made).unit_losses
    assert losses["lost_m3"].tolist() == approx([0.4 * 4 * DAY, 0], rel=1e-3)
    assert losses["two_lost_m3"][0] == approx(1.2 * 4 * DAY, rel=1e-3)
    changed = cascade_under(made, CascadeScenario(name="Out", lift="Low", unit_out="P"))
    assert plan_cascade(changed).total.shortfall_m3 == approx(0.4 * 4 * DAY, rel=0.02)


def test_different_currencies_are_not_added():
    prices = [{"tariff": {"price": price, "currency": name}} for price, name in ((1000, "UZS"), (0.3, "TMT"))]
    plan = plan_cascade(cascade(lift("Low", [0], own=prices[0]), lift("High", [1], "Low", own=prices[1])))
    assert np.isnan(plan.total.cost)
    assert plan.lifts[1].cost_per_m3 == approx({"UZS": 1000 * KWH_A_M3, "TMT": 0.3 * KWH_A_M3}, rel=1e-3)
