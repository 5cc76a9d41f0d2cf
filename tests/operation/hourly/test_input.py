"""How a station's tables become steps, and what is refused."""

from datetime import datetime, timedelta

import pytest

from planner import InputError, schedule
from planner.station.storage import Storage
from tests.operation.hourly.cases import START, UNIT_KW, pool, series
from tests.operation.hourly.oracle import verify
from tests.stations import parabola_pump, season, station

BUFFER = {"canal_buffer_m3": 40_000}


def codes(found):
    return {warning.code for warning in found.warnings}


def test_finer_rows_are_averaged_over_a_step():
    rules = {"series": series([0, 1, 1, 2, 9], [1, 3, 5, 5, 5], minutes=30), "step_minutes": 60}
    found = schedule(pool([], rules=rules))
    assert found.steps[["demand_m3s", "price"]].to_numpy().tolist() == [[0.5, 2], [1.5, 5]]
    assert "schedule.rest" in codes(found)


def test_coarser_rows_hold_for_each_of_their_steps():
    steps = schedule(pool([], rules={"series": series([0.2, 0.8], minutes=120), "step_minutes": 60})).steps
    assert steps["demand_m3s"].tolist() == [0.2, 0.2, 0.8, 0.8]


@pytest.mark.parametrize("minutes", [15, 30, 120, 180])
def test_without_step_minutes_the_series_sets_the_step(minutes):
    assert schedule(pool([], rules={"series": series([1, 1], minutes=minutes)})).step_minutes == minutes


def test_uneven_times_of_day_fill_the_day():
    times = [datetime(2027, 1, 1, hour) for hour in (0, 6, 9)]
    steps = schedule(pool([], rules={"series": series([0, 2, 1]) | {"time": times, "dated": False}})).steps
    assert steps["demand_m3s"].tolist() == [0] * 6 + [2] * 3 + [1] * 15


def test_a_series_without_prices_takes_the_tariff_zones_by_the_minute():
    tariff = {"price": 10, "zones": [{"from": "00:30", "to": "02:00", "factor": 3}]}
    assert schedule(pool([1] * 3, None, tariff=tariff)).steps["price"].tolist() == [20, 30, 10]


def test_a_season_is_scheduled_with_an_idle_gap_between_its_periods():
    table = season((1, 1, 30), (2, 0.5, 30))
    table["periods"][1] |= {"month": 1, "day": 4}
    case = station(season=table, schedule=BUFFER | {"step_minutes": 120})
    found = schedule(case)
    assert found.steps["demand_m3s"].tolist() == [1] * 12 + [0] * 24 + [0.5] * 24
    assert not found.steps["flow_m3s"][12:36].any()
    assert found.energy_kwh == pytest.approx(48 * UNIT_KW)
    assert (found.min_m3, found.initial_m3, found.max_m3) == (0, 20_000, 40_000)


def test_a_series_takes_the_levels_that_it_lacks_from_the_season():
    table = season((31, 1, 20), (30, 2, 30), first_month=5)
    dated = series([1, 1], start=START - timedelta(hours=1), lower_level_m=None)
    assert schedule(station(season=table, schedule=BUFFER | {"series": dated})).steps["lift_m"].tolist() == [
        20,
        30,
    ]
    found = schedule(station(season=table, schedule=BUFFER | {"series": dated | {"dated": False}}))
    assert found.steps["lift_m"].tolist() == [20, 20]
    assert "schedule.period" in codes(found)


def test_an_outage_by_period_takes_that_period():
    outage = {"pump": "P", "unit": 1, "periods": ["M2"]}
    table = season((1, 1, 30), (1, 1, 30))
    table["periods"][1] |= {"month": 1, "day": 2}
    rota = schedule(station(parabola_pump(count=2), season=table, schedule=BUFFER, outages=[outage])).rota
    assert rota["P-1"][:24].any()
    assert not rota["P-1"][24:].any()


def first_unit_is_barred(start, periods, **keys):
    """In a season of June and July, or as given. Two hours in which the demand needs both working units."""
    given = {
        "season": season((30, 1, 30), (31, 1, 30), first_month=6),
        "pumps": [parabola_pump(count=2, standby=1)],
    }
    outages, rules = [{"pump": "P", "unit": 1, "periods": periods}], {"series": series([2, 2], start=start)}
    found = schedule(pool([], hours=(0, 0.5, 0), rules=rules, outages=outages, **given | keys))
    return (~found.rota["P-1"]).tolist()


def test_an_outage_by_period_counts_for_its_own_days_and_only_in_its_own_season():
    assert first_unit_is_barred(datetime(2027, 6, 15), ["M1"]) == [True, True]
    assert first_unit_is_barred(datetime(2027, 12, 15), ["M1"]) == [False, False]
    assert first_unit_is_barred(datetime(2027, 5, 31, 23), ["M1"]) == [False, True]
    assert first_unit_is_barred(datetime(2027, 6, 30, 22, 30), ["M2"]) == [False, True]
    assert first_unit_is_barred(datetime(2028, 6, 15), ["M1"], year=2027) == [False, False]


def test_a_series_in_january_lies_in_the_season_that_began_in_december():
    winter = season((31, 1, 30), (31, 1, 30), first_month=12)
    assert first_unit_is_barred(datetime(2028, 1, 15), ["M2"], season=winter) == [True, True]
    assert first_unit_is_barred(datetime(2028, 1, 15), ["M1"], season=winter) == [False, False]


def test_a_missing_lower_level_is_taken_as_zero_and_said():
    storage = {"max_m3": 9000, "initial_m3": 3000, "bottom_m": 29, "area_m2": 3000}
    found = schedule(station(storage=storage, schedule={"series": series([1, 1], lower_level_m=None)}))
    assert found.steps["lift_m"][0] == 30
    assert "schedule.lower" in codes(found)


def test_the_head_follows_the_level_table():
    levels = {"level_m": [32, 28, 30], "volume_m3": [20_000, 0, 4000]}
    storage = Storage.checked({"max_m3": 20_000, "initial_m3": 2000, "levels": levels})
    assert storage.level_at([2000, 12_000]).tolist() == [29, 31]


def test_no_demand_and_no_unit_in_service_is_a_schedule_that_costs_nothing():
    case = pool([0, 0], outages=[{"pump": "P", "units": 2}])
    found = schedule(case)
    verify(case, found)
    assert (found.cost, found.gap, len(found.events)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"min_m3": 200}, "max_m3: must be above min_m3"),
        ({"initial_m3": 101}, "initial_m3: must lie between"),
        ({"bottom_m": 3}, "area_m2: give bottom_m and area_m2 together"),
        ({"levels": {"level_m": [1, 2, 3], "volume_m3": [0, 200, 150]}}, "must rise with the level"),
        ({"levels": {"level_m": [1, 2], "volume_m3": [0, 90]}}, "must cover min_m3 and max_m3"),
        ({"levels": {"level_m": [1, 2], "volume_m3": [0, 100]}, "area_m2": 1}, "and not both"),
    ],
)
def test_a_storage_that_cannot_be_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        Storage.checked({"max_m3": 100, "initial_m3": 50} | keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"storage": None}, "canal_buffer_m3"),
        ({"schedule": {}}, "give this series, or a season table"),
        ({"rules": BUFFER}, "and not both"),
        ({"rules": {"series": series([1, 1], None)}, "tariff": {}}, "tariff.price"),
        ({"rules": {"series": series([1, 1], lower_level_m=0)}}, "upper level is not known"),
        ({"rules": {"series": series([1, -1])}}, "cannot be negative"),
        ({"rules": {"series": series([1, 1], minutes=0)}}, "does not come after"),
        ({"rules": {"series": series([1, 1], minutes=15), "step_minutes": 60}}, "covers 0 whole steps"),
        ({"rules": {"units": [{"pump": "Q"}]}}, r"schedule.units\[1\].pump"),
        ({"rules": {"units": [{"pump": "P", "unit": 3}]}}, "has only 2"),
        ({"rules": {"units": [{"pump": "P"}, {"pump": "P"}]}}, "listed twice"),
    ],
)
def test_what_is_missing_or_wrong_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        schedule(pool([1, 1], **keys))


def test_a_storage_given_as_endless_is_still_refilled():
    found = schedule(pool([1, 1, 1, 1], [1, 5, 2, 5], hours=(0, 1e11, 1)))
    assert found.cost == pytest.approx(6 * UNIT_KW)
