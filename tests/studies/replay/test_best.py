from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from planner.studies.audit import AuditSettings
from planner.studies.replay import replay_log
from planner.studies.replay.best import best_schedule
from planner.text.messages import InputError
from tests.studies.replay.logs import UNIT_KW, codes, log, two_units

PRICES = [5.0, 1, 4, 2, 6, 3]
RUNS = ("101010", "101010")


def best_of(described, rows, **settings):
    return best_schedule(described, replay_log(described, rows, AuditSettings(**settings)), gap=0)


def cheapest(through, first, last, most, sign=1):
    """Over every count of units in every hour. Volumes are in hours of one unit."""
    plans = np.array(list(product(range(3), repeat=len(PRICES))))
    held = first + sign * (plans - through).cumsum(axis=1)
    kept = ((held >= 0) & (held <= most)).all(axis=1) & (sign * (held[:, -1] - last) >= 0)
    return UNIT_KW * (plans[kept] @ PRICES).min()


def test_with_no_levels_the_days_water_is_drawn_evenly():
    storage = {"max_m3": 9000, "initial_m3": 1800}
    best = best_of(two_units(storage=storage), log(*RUNS, price=PRICES))
    assert best.log_cost == approx(2 * UNIT_KW * (5 + 4 + 6))
    assert best.schedule.cost == approx(cheapest(1, 0.5, 0.5, 2.5))
    assert "replay.even" in codes(best)


def test_the_series_gives_the_demand_and_the_schedule_ends_where_the_log_did():
    demand = [1, 1, 1, 1, 1, 0]
    series = {
        "time": list(pd.date_range("2027-07-01", periods=6, freq="h")),
        "demand_m3s": demand,
        "price": PRICES,
    }
    described = two_units(storage={"max_m3": 9000, "initial_m3": 1800}, schedule={"series": series})
    best = best_of(described, log(*RUNS))
    assert (best.final_m3, best.volume_m3) == approx((5400, 6 * 3600))
    assert best.schedule.cost == approx(cheapest(np.array(demand), 0.5, 1.5, 2.5))


@pytest.mark.parametrize(
    ("key", "sign", "side"), [("storage", 1, "upper_level_m"), ("sump", -1, "lower_level_m")]
)
def test_the_levels_give_the_water_and_both_volumes(key, sign, side):
    through, runs = np.array([1, 0.5, 1.5, 0.5, 0.75, 0.75]), ("101011", "101000")
    held = 1.6 + sign * np.append(0, np.cumsum([2, 0, 2, 0, 1, 1] - through))
    bottom = 130 if sign > 0 else 100
    basin = {"max_m3": 3.7 * 3600, "initial_m3": 0, "bottom_m": bottom, "area_m2": 1e8}
    best = best_of(
        two_units(**{key: basin}), log(*runs, price=PRICES, **{side: bottom + 3600 * held[:-1] / 1e8})
    )
    assert (best.initial_m3, best.final_m3) == approx(3600 * held[[0, -1]], rel=1e-3)
    assert best.log_cost == approx(UNIT_KW * (2 * 5 + 2 * 4 + 6 + 3), rel=1e-3)
    assert best.schedule.cost == approx(cheapest(through, 1.6, held[-1] - sign * 1e-6, 3.7, sign), rel=1e-3)


def test_an_end_volume_of_the_stations_is_kept_and_the_log_is_charged_for_the_same_water():
    storage = {"max_m3": 9000, "initial_m3": 1800, "final_m3": 5400}
    best = best_of(two_units(storage=storage), log(*RUNS, price=PRICES))
    assert best.log_cost == approx(2 * UNIT_KW * 15 * 7 / 6)
    assert {"replay.volumes", "replay.other_water"} <= codes(best)


def test_the_rules_that_the_log_breaks_are_named_with_their_first_time():
    rules = {
        "canal_buffer_m3": 40_000,
        "min_run_h": 2,
        "min_rest_h": 2,
        "max_starts_per_day": 1,
        "min_units": 1,
    }
    rules |= {"power_caps": [{"from": "05:00", "to": "06:00", "max_kw": 500}], "max_flow_m3s": 2.5}
    best = best_of(two_units(schedule=rules), log("11101111", "01000110"))
    assert {each.rule: (each.times, str(each.first)[11:16], each.worst) for each in best.broken} == {
        "min_run_h": (1, "01:00", 1),
        "min_rest_h": (1, "03:00", 1),
        "max_starts_per_day": (1, "01:00", 2),
        "power_caps": (1, "05:00", 800),
        "min_units": (1, "03:00", 0),
    }


@pytest.mark.parametrize(("gaps", "first", "hours"), [("unknown", "07:00", 5), ("idle", "00:00", 8)])
def test_a_long_gap_parts_the_log_unless_the_station_stood(gaps, first, hours):
    rows = log("1" * 12, "0" * 12).drop(range(3, 7))
    best = best_of(two_units(schedule={"canal_buffer_m3": 20_000}), rows, gaps=gaps)
    assert (str(best.first)[11:16], best.log_cost) == (first, approx(hours * UNIT_KW))
    assert ("replay.stretch" in codes(best)) == (gaps == "unknown")


def test_it_needs_a_storage_and_prices():
    with pytest.raises(InputError, match="room to store water"):
        best_of(two_units(), log(*RUNS))
    with pytest.raises(InputError, match="needs prices"):
        best_of(two_units(tariff={}, schedule={"canal_buffer_m3": 9000}), log(*RUNS))


def test_a_schedule_with_far_more_starts_than_the_log_says_so():
    rows, storage = log("111111", "000000", price=[5.0, 1] * 3), {"max_m3": 9000, "initial_m3": 4500}
    assert "replay.starts" in codes(best_of(two_units(storage=storage), rows))
    assert "replay.starts" not in codes(
        best_of(two_units(storage=storage, schedule={"start_cost": 1e5}), rows)
    )
