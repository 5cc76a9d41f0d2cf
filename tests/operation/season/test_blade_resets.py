import numpy as np
import pytest

from planner.hydraulics.modes import Modes
from planner.operation.season.conditions import season_conditions
from planner.operation.season.small_resets import BladeJoining
from tests.operation.season.test_plan import plan
from tests.stations import season, station

ZONES = [("06:00", "09:00", 1.5), ("17:00", "22:00", 1.5), ("22:00", "06:00", 2 / 3)]


def bladed():
    """At 10 m it gives 0.9, 1 and 1.1 m³/s at its three angles, with one efficiency."""
    points = [
        {"blade_angle_deg": angle, "flow_m3s": size * flow, "head_m": head, "efficiency": 0.8}
        for angle, size in ((-2, 0.9), (0, 1), (2, 1.1))
        for flow, head in ((0.8, 13), (1, 10), (1.2, 6))
    ]
    return {"name": "P", "curve": {"points": points}}


def test_blades_are_set_twice_a_day_where_following_every_zone_saves_little():
    # A day costs 25.3 hours at the base price. Moving 5 % of 8 hours' water from 1.5 to 2/3 saves 1.3 % of that.
    # 5 % more from 22:00 to 10:00 (10.83 hours at the base price), and 5 % less in the other 14.5, saves 0.7 %.
    tariff = {"price": 1, "zones": [{"from": first, "to": last, "factor": k} for first, last, k in ZONES]}
    found = plan((30, 1, 10), pumps=[bladed()], tariff=tariff, plan={"flow_band": 0.05})
    (kind,) = found.day_plans[0]
    angles = [run["blade_angle_deg"]["P"] for run in kind["runs"]]
    assert sum(one != other for one, other in zip(angles, [*angles[1:], angles[0]], strict=True)) == 2
    total = found.total
    assert 1 < total.cost / total.ideal_cost < 1.0061
    assert total.delivered_m3 == pytest.approx(total.demand_m3, rel=1e-3)
    assert not total.shortfall_m3


def test_blades_are_not_turned_by_a_few_tenths_of_a_degree():
    tariff = {"price": 1, "zones": [{"from": first, "to": last, "factor": k} for first, last, k in ZONES]}
    found = plan((10, 1.74, 10), pumps=[bladed() | {"count": 2, "branch_k": 1}], tariff=tariff)
    for kind in found.day_plans[0]:
        turns = np.abs(np.diff([run["blade_angle_deg"]["P"] for run in kind["runs"]]))
        assert not ((turns > 0) & (turns < 0.5)).any()
    assert 0 <= found.total.delivered_m3 / found.total.demand_m3 - 1 + 1e-8 < 0.003


def test_two_near_angles_become_the_one_that_gives_their_water():
    # The flow rises evenly with the angle: 6 h at 0.4° and 18 h at 0.8° are 24 h at 0.7°.
    made = station(bladed(), season=season((1, 1.035, 10)))
    modes = Modes(np.ones((2, 1), dtype=int), np.ones((2, 1)), np.array([[0.4], [0.8]]))
    joining = BladeJoining(made, season_conditions(made), 0, np.array([[6.0], [18.0]]))
    modes, days = joining.joined(modes, [((0, 0), (72, 1))])
    assert (modes.blade[0, 0], days) == (pytest.approx(0.7, abs=1e-3), [((0, 0),)])
