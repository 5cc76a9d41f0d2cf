"""Bills worked by hand."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from planner.supply.logged import logged_supply
from planner.supply.prices import StepPrices, season_supply, steady_supply, step_supply
from planner.tables.clock import Clock, epoch_seconds
from tests.stations import parabola_pump, station

NIGHT_AND_EVENING = [
    {"from": "22:00", "to": "06:00", "factor": 0.5},
    {"from": "18:00", "to": "22:00", "factor": 2},
]


def supplied(**keys):
    """Two pump types, over two parts of June and all July."""
    spans = [("June A", 6, 1, 10), ("June B", 6, 11, 20), ("July", 7, 1, 31)]
    periods = [
        {"name": name, "month": month, "day": day, "days": days, "flow_m3s": 1, "geometric_head_m": 30}
        for name, month, day, days in spans
    ]
    tariff = {"price": 10, "zones": NIGHT_AND_EVENING, "demand_charge": 3}
    return station(
        parabola_pump("A"), parabola_pump("B"), **{"season": {"periods": periods}, "tariff": tariff} | keys
    )


def season_bill(supply):
    """June A: 100 kW of A by night. June B: 200 kW of A and 100 of B all day. July: 50 kW of B in the evening."""
    hours = np.array([[8, 0, 0], [8, 12, 4], [0, 0, 4]])
    return supply.bill(np.arange(3), hours, supply.metered(np.array([[100, 0], [200, 100], [0, 50]])))


def steps_from(start, count, minutes, rows=None, **keys):
    starts = epoch_seconds(start) + 60 * minutes * np.arange(count)
    return step_supply(StepPrices(supplied(**keys), Clock.unchanging(), rows), starts, 60 * minutes)


def test_a_day_falls_into_price_classes_in_rising_order():
    supply = season_supply(supplied())
    assert supply.grid_factors.tolist() == [0.5, 1, 2]
    assert supply.hours.tolist() == [[8, 12, 4]] * 3


def test_a_season_pays_for_energy_by_zone_and_shares_a_months_peak_by_days():
    bill = season_bill(season_supply(supplied()))
    assert bill.energy_kwh.tolist() == [100 * 8 * 10, 300 * 24 * 20, 50 * 4 * 31]
    assert bill.energy_cost.tolist() == [8000 * 5, 300 * (8 * 5 + 12 * 10 + 4 * 20) * 20, 6200 * 20]
    assert bill.monthly_peak_kw.tolist() == [300, 50]
    assert bill.demand_charge == pytest.approx([300, 600, 150])


def test_a_second_meter_pays_its_own_price_and_adds_nothing_to_the_peak():
    factors = np.array([[0.5, 3], [1, 3], [2, 3]])
    bill = season_bill(replace(season_supply(supplied()), meters=np.eye(2, dtype=bool), factors=factors))
    assert bill.energy_cost.tolist() == [8000 * 5, (200 * 240 + 100 * 24 * 30) * 20, 6200 * 30]
    assert bill.demand_charge == pytest.approx([200, 400, 0])


def test_repeated_seasons_each_pay_for_their_own_months():
    supply = season_supply(supplied()).repeated(2)
    bill = supply.bill(np.array([0, 3]), supply.hours[:2], np.array([[100.0, 40.0]]))
    assert bill.demand_charge.tolist() == [300, 0, 0, 120, 0, 0]


def test_steps_pay_their_mean_price_their_starts_and_each_months_peak():
    supply = steps_from(datetime(2027, 6, 30, 21), 3, 120, schedule={"start_cost": 7})
    power = supply.metered(np.array([[100, 0], [100, 50], [0, 40]]))
    bill = supply.bill(power, power, starts=2)
    assert bill.step_energy_kwh.tolist() == [200, 300, 80]
    assert bill.step_energy_cost.tolist() == [100 * 20 + 100 * 5, 300 * 5, 80 * 5]
    assert (bill.energy_kwh, bill.peak_kw, bill.demand_charge) == (580, 150, 3 * (150 + 40))
    assert bill.cost == 4400 + 14 + 570
    assert supply.energy_cost(0, power).tolist() == [2500, 3750, 1000]


def test_at_a_negative_price_the_most_power_costs_least():
    edges = np.array([epoch_seconds(datetime(2027, 6, 1, hour)) for hour in (0, 1, 2)])
    supply = steps_from(datetime(2027, 6, 1), 2, 60, (edges, np.array([4.0, -2.0])))
    least, most = np.array([[90.0]]), np.array([[110.0]])
    assert [supply.least_energy_cost(step, least, most).item() for step in (0, 1)] == [360, -220]
    assert supply.least_bill == -np.inf


def test_a_mean_price_is_weighted_by_energy():
    start = np.array([epoch_seconds(datetime(2027, 6, 1, hour)) for hour in (2, 19)])
    paid = logged_supply(supplied(), start, np.array([3.0, 1.0]), np.array([100.0, 200.0]))
    assert paid.price == pytest.approx((300 * 5 + 200 * 20) / 500)
    assert steady_supply(
        supplied(tariff={"price": 10, "zones": NIGHT_AND_EVENING[:1]})
    ).price == pytest.approx(200 / 24)
    assert np.isnan(steady_supply(supplied(tariff={})).price)
