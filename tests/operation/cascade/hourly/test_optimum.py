"""Small cascades against every way to switch their units, and larger ones against the checker."""

import pytest

from planner.operation.cascade.hourly import schedule_cascade
from planner.operation.hourly import schedule
from planner.station.station import Station
from tests.operation.cascade.hourly.cases import cascade_of, checked, random_case, station_keys
from tests.operation.cascade.hourly.checker import Case, Lift, least_cost, replayed


@pytest.mark.parametrize(("seed", "count", "units"), [(2, 2, 2), (5, 2, 2), (8, 3, 1)])
def test_the_schedule_is_the_cheapest_of_all_and_the_bound_lies_below_it(seed, count, units):
    case = random_case(seed, count, units=units, levels=seed % 2)
    best, found = least_cost(case), checked(case)
    assert found.cost == pytest.approx(best, rel=2e-4)
    assert 0.7 * best < found.lower_bound <= best * (1 + 2e-4)


def test_trees_with_every_rule_pass_the_checker_over_two_days():
    """It ends at a lower flow than it began with, so the bottleneck's own plan leaves too little under way."""
    found = checked(random_case(6, 4, (24, 24), 3), gap=0.5)
    assert 0.8 * found.cost < found.lower_bound < found.cost


def test_a_horizon_too_long_for_the_relaxation_with_levels_takes_its_bound_from_anothers_duals(monkeypatch):
    monkeypatch.setattr("planner.operation.cascade.hourly.coordination._MOST_LEVEL_ROWS", 10)
    reach = {"max_m3": 40_000, "initial_m3": 20_000, "area_m2": 40_000}
    case = Case([Lift(units=3, **reach), Lift(0, 3, lower=20, upper=40, offtake=(1.7,), **reach)], (24,))
    found = checked(case, gap=0.5)
    assert 0.85 * found.cost < found.lower_bound < found.cost


def test_the_upper_lift_gives_up_cheap_hours_that_a_weak_lower_lift_cannot_feed():
    """Alone, B would pump its four unit-hours in the two cheap hours. A sends one an hour, and holds half of one."""
    prices = (1, 1, 5, 5, 5, 5)
    lower = Lift(units=1, prices=prices, max_m3=4000, initial_m3=1800)
    upper = Lift(0, prices=prices, offtake=(2 / 3,), max_m3=30_000, initial_m3=15_000)
    found = checked(Case([lower, upper]))
    assert found.cost == pytest.approx(2 * 250 * (1 + 1 + 5 + 5))
    assert found.lower_bound == pytest.approx(found.cost)


def test_a_common_cap_keeps_two_lifts_out_of_each_others_cheap_hour():
    lifts = [Lift(units=1, prices=(1, 2, 4, 8)), Lift(0, 1, prices=(1, 3, 4, 8), offtake=(0.25,))]
    assert checked(Case(lifts, (4,))).cost == pytest.approx(250 * (1 + 1))
    assert checked(Case(lifts, (4,), max_kw=300)).cost == pytest.approx(250 * (2 + 1))


def test_water_arrives_after_its_delay_less_its_losses():
    """Half an hour of the steady 1 m³/s is under way, so the last half hour must be pumped too, at any price."""
    case = Case([Lift(prices=(1, 9, 9, 9), offtake=(0.8,), efficiency=0.8, delay_h=0.5)], (4,))
    found = checked(case)
    steps = found.lifts["A"].steps
    assert steps["flow_m3s"].iloc[[0, -1]].tolist() == pytest.approx([2, 1])
    assert steps["arriving_m3s"][0] == pytest.approx(0.8 * (1 + 2) / 2)
    assert found.under_way_m3["A"] == pytest.approx((1440, 1440))


def test_a_limit_on_the_fall_keeps_a_unit_running_in_dear_hours():
    def least_units(max_fall):
        lift = Lift(offtake=(1.3,), max_m3=30_000, initial_m3=15_000, area_m2=36_000, max_fall=max_fall)
        return checked(Case([lift]), gap=0.2).lifts["A"].rota.sum(axis=1).min()

    assert (least_units(None), least_units(0.05)) == (0, 1)


def test_one_lift_costs_what_its_station_does_alone():
    lift = Lift(units=3, main_k=0.3, offtake=(1.0,), min_run_h=2, start_cost=30, demand_charge=2)
    alone = Station.checked(station_keys(lift, (24,)) | {"storage": {"max_m3": 12_000, "initial_m3": 5000}})
    found = checked(Case([lift], (24,)))
    assert found.cost == pytest.approx(schedule(alone).cost, rel=1e-4)
    assert found.gap < 1e-3


def test_the_same_input_gives_the_same_schedule_whatever_the_time_limit():
    cascade = cascade_of(random_case(2, units=1))
    one, other = (schedule_cascade(cascade, time_limit=seconds) for seconds in (60, 6000))
    assert all(one.lifts[name].rota.equals(other.lifts[name].rota) for name in "AB")


def test_the_checker_finds_a_reach_that_is_drawn_dry():
    case = Case([Lift(), Lift(0, offtake=(1.0,))])
    rotas = [each.rota.to_numpy() for each in checked(case).lifts.values()]
    assert "reach 0 passes a limit" in replayed(case, [rotas[0] & False, rotas[1]])[1]


def test_a_lifts_search_follows_the_level_of_a_narrow_reach():
    """The reach ranges over 4 m of a 20 m lift, so a unit's flow is a fifth less when it is full."""
    lift = Lift(units=3, offtake=(1.0,), max_m3=8000, initial_m3=4000, area_m2=2000, min_run_h=2)
    storage = {"max_m3": 8000, "initial_m3": 4000, "area_m2": 2000, "bottom_m": 18}
    alone = schedule(Station.checked(station_keys(lift, (24,)) | {"storage": storage}), gap=0.01)
    assert checked(Case([lift], (24,)), gap=0.5).cost < 1.05 * alone.cost
