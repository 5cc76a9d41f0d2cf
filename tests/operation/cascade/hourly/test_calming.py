"""Needless starts and changes of speed are taken out, for next to nothing."""

import numpy as np
import pytest

from planner.operation.cascade.hourly import schedule_cascade
from planner.operation.cascade.hourly.calming import Calming
from tests.operation.cascade.hourly.cases import cascade_of, checked, station_keys
from tests.operation.cascade.hourly.checker import Case, Lift


def orders(found, action):
    return sum(int((each.events["action"] == action).sum()) for each in found.lifts.values())


def test_at_a_flat_price_a_roomy_reach_is_filled_in_one_run():
    """Six unit-hours in twelve: the reach holds them all, so they can be pumped first, with no start at all."""
    room = {"units": 1, "prices": (1,), "max_m3": 40_000, "initial_m3": 15_000}
    found = checked(Case([Lift(**room), Lift(0, offtake=(0.5,), **room)], (12,)))
    assert found.cost == pytest.approx(2 * 6 * 250)
    assert orders(found, "start") == 0


def test_speeds_are_steadied_within_the_reaches_for_a_tenth_of_a_percent(monkeypatch):
    lifts = [
        Lift(prices=(1,), delay_h=0.5, max_m3=6000, initial_m3=3000),
        Lift(0, prices=(1,), offtake=(1.37,), max_m3=2000, initial_m3=1000),
    ]
    drives = {"speed_range": [0.8, 1], "drive_efficiency": 1}
    pumps = {"pumps": [station_keys(lifts[0], (24,))["pumps"][0] | drives]}
    cascade = cascade_of(Case(lifts, (24,), keys={0: pumps, 1: pumps}))
    found = schedule_cascade(cascade, gap=0.5)
    monkeypatch.setattr(Calming, "run", lambda _self: None)
    restless = schedule_cascade(cascade, gap=0.5)
    assert orders(found, "set") <= orders(restless, "set") / 2 > 0
    assert found.cost <= 1.001 * restless.cost
    assert "schedule.unsteady" in {each.code for each in restless.warnings} - {
        each.code for each in found.warnings
    }
    sent, drawn = (each.steps["flow_m3s"].to_numpy().repeat(2) for each in found.lifts.values())
    volume = 3000 + 1800 * np.cumsum(np.append(1.37, sent[:-1]) - drawn)
    assert -0.01 < volume.min() < volume.max() < 6000.01
    assert volume[-1] > 2999.99
