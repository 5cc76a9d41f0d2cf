import numpy as np
import pandas as pd
import pytest
from pytest import approx

from planner.studies.audit import AuditSettings
from planner.studies.replay import replay_log
from tests.stations import parabola_pump, station
from tests.studies.replay.logs import NIGHT, UNIT_KW, codes, log, two_units

TWO_DAYS = ("1" * 48, "0" * 30 + "1" * 6 + "0" * 12)


def test_metered_and_modelled_by_day_at_the_tariffs_zones():
    found = replay_log(two_units(tariff={"price": 2, "zones": [NIGHT], "demand_charge": 10}), log(*TWO_DAYS))
    days, total = found.days, found.total
    assert list(days["metered_energy_kwh"]) == approx([24 * 400, 30 * 400])
    assert list(days["modelled_energy_kwh"]) == approx([24 * UNIT_KW, 30 * UNIT_KW])
    assert list(days["modelled_volume_m3"]) == approx([24 * 3600, 30 * 3600])
    assert list(days["metered_cost"]) == approx([400 * (12 * 0.5 + 12 * 2), 400 * (18 * 0.5 + 12 * 2)])
    assert total["metered_cost"] == approx(400 * 63 + 10 * 800)
    assert total["modelled_cost"] == approx(UNIT_KW * 63 + 10 * 2 * UNIT_KW)
    assert total["volume_difference"] == approx(1 / 0.9 - 1)
    assert np.isnan(total["energy_margin"])
    assert "replay.unfitted" in codes(found)


def test_the_logs_own_prices_come_first_and_may_be_negative_or_given_by_the_hour():
    price = [3, np.nan, np.nan, np.nan, -1, np.nan, np.nan, np.nan]
    found = replay_log(two_units(), log("1" * 8, "0" * 8, minutes=15, price=price), currency="EUR")
    assert (found.total["metered_cost"], found.currency) == (approx(400 * (3 - 1)), "EUR")
    assert "replay.held_price" not in codes(found)


@pytest.mark.parametrize(
    ("first", "cost"),
    [("2027-07-01 00:00", 400 * (2 * 5 + 2 * 7)), ("2027-07-01 02:00", np.nan), ("2026-07-01", 1600)],
)
def test_a_table_of_prices_serves_only_where_it_covers_the_log(first, cost):
    prices = {"time": list(pd.date_range(first, periods=2, freq="2h")), "price": [5, 7]}
    found = replay_log(two_units(tariff={"price": 1, "prices": prices}), log("1111", "0000"))
    assert found.total["metered_cost"] == approx(cost, nan_ok=True)
    assert ("replay.prices_apart" in codes(found)) == (first != "2027-07-01 00:00")


def test_a_log_in_utc_is_priced_and_summed_by_the_stations_clock():
    described = two_units(tariff={"price": 1, "zones": [NIGHT], "timezone": "Asia/Tashkent"})
    found = replay_log(described, log("1" * 24, "0" * 24, utc_offset_h=0.0))
    assert list(found.days["hours"]) == [19, 5]
    assert list(found.days["metered_cost"]) == approx([400 * (7 * 0.25 + 12), 400 * 5 * 0.25])


def test_a_gap_is_in_no_total_and_is_said():
    rows = log("1" * 24, "01" * 12).drop(range(4, 10))
    rows.loc[12, rows.columns[1:]] = np.nan
    found = replay_log(two_units(), rows, AuditSettings(gaps="unknown"))
    assert found.total["modelled_energy_kwh"] == approx((17 + 9) * UNIT_KW)
    assert found.total["metered_energy_kwh"] == approx((17 + 9) * 400)
    assert any("no readings for 7 h" in str(each) for each in found.warnings)


@pytest.mark.parametrize("reading", [np.nan, 0, -9999, 99_999])
def test_a_meter_that_fails_is_left_out_of_the_difference(reading):
    rows = log(*TWO_DAYS)
    rows.loc[5:7, "power_kw:1"] = reading
    found = replay_log(two_units(), rows)
    assert found.total["metered_energy_kwh"] == approx(51 * 400)
    assert found.total["modelled_energy_kwh"] == approx(54 * UNIT_KW)
    assert found.total["energy_difference"] == approx(UNIT_KW / 400 - 1)
    assert "replay.unmetered" in codes(found)


def test_the_stations_meter_stands_in_for_a_unit_with_none():
    rows = log(*TWO_DAYS)
    rows["flow_m3s"] = rows.pop("flow_m3s:2") + rows["flow_m3s:1"]
    found = replay_log(two_units(), rows)
    assert found.total["metered_volume_m3"] == approx(54 * 3600 * 0.9)
    assert "replay.unmetered" not in codes(found)


def test_a_long_loss_of_the_level_is_metered_but_not_modelled_and_a_short_one_is_bridged():
    rows = log(*TWO_DAYS)
    rows.loc[[3, *range(10, 20)], "lower_level_m"] = np.nan
    found = replay_log(two_units(), rows)
    assert found.total["metered_energy_kwh"] == approx(54 * 400)
    assert found.total["modelled_energy_kwh"] == approx(44 * UNIT_KW)
    assert found.total["energy_difference"] == approx(UNIT_KW / 400 - 1)
    assert "replay.unmodelled" in codes(found)


def driven(**keys):
    return station(parabola_pump(count=2, speed_range=(0.85, 1), drive_efficiency=1), **keys)


def test_a_handover_within_a_row_is_not_two_units_on_the_main():
    """Against 20 m and K = 10, one unit gives 1 m³/s, and two only 1.26 together."""
    hertz = {"frequency_hz:1": [50, 50, 20, 0, 0], "frequency_hz:2": [0, 0, 30, 50, 50]}
    rows = log("11100", "00111", upper_level_m=120.0, **hertz)
    assert replay_log(driven(pipeline={"main_k": 10}), rows).total["modelled_volume_m3"] == approx(5 * 3600)


def test_a_slow_first_row_of_spot_readings_is_a_whole_row():
    """At 45 Hz, 40·0.81 − 10q² = 30."""
    rows = log("011110", "000000", **{"frequency_hz:1": [0, 45, 50, 50, 50, 0], "frequency_hz:2": 0.0})
    assert replay_log(driven(), rows).total["modelled_volume_m3"] == approx((3 + 0.24**0.5) * 3600)


def test_the_model_does_not_use_the_meters():
    hertz = {"frequency_hz:1": [0, 20, 48, 50, 47, 0], "frequency_hz:2": [50, 50, 50, 10, 0, 0]}
    rows = log("011110", "111100", **hertz)
    meters = list(rows.filter(regex="flow|power"))
    others = (
        rows.drop(columns=meters),
        rows.assign(**{name: rows[name] * [3, 1, 2, 1, 1, 2] for name in meters}),
    )
    usual = replay_log(driven(), rows).days.filter(like="modelled")
    for other in others:
        pd.testing.assert_frame_equal(replay_log(driven(), other).days.filter(like="modelled"), usual)


def test_a_drive_that_shows_its_set_speed_at_rest_does_not_run():
    rows = log("111111", "001100", **{"frequency_hz:1": 50.0, "frequency_hz:2": 50.0})
    assert replay_log(driven(), rows).total["modelled_volume_m3"] == approx(8 * 3600)


def test_a_drive_with_no_speeds_is_not_guessed():
    found = replay_log(driven(), log("1111", "1111"))
    assert np.isnan(found.total["modelled_energy_kwh"])
    assert found.total["metered_cost"] == approx(3200)
    assert "replay.no_model" in codes(found)


def test_meter_totals_are_modelled_from_the_hours():
    totals = {"period": ["June", "July"], "days": [30.0, 31.0], "geometric_head_m": 30.0}
    totals |= {
        "hours:1": [500.0, 700],
        "hours:2": [100.0, 0],
        "energy_kwh": [240e3, 280e3],
        "volume_m3": [2e6, 2.4e6],
    }
    found = replay_log(two_units(tariff={"price": 2}), pd.DataFrame(totals))
    assert list(found.days["day"]) == ["June", "July"]
    assert list(found.days["modelled_energy_kwh"]) == approx([600 * UNIT_KW, 700 * UNIT_KW])
    assert found.total["metered_cost"] == approx(2 * 520e3)


def test_hours_of_standing_alone_make_no_modelled_total():
    assert np.isnan(replay_log(driven(), log("1100", "0100")).total["modelled_energy_kwh"])


def test_the_stations_meter_alone_tells_how_many_like_units_ran():
    rows = log("0000").filter(regex="time|level").assign(power_kw=[5.0, 400, 790, 380])
    found = replay_log(two_units(), rows)
    assert found.total["metered_energy_kwh"] == approx(1575)
    assert (found.total["modelled_energy_kwh"], found.total["modelled_volume_m3"]) == approx(
        (4 * UNIT_KW, 14_400)
    )
    assert np.isnan(found.total["metered_volume_m3"])
    assert "replay.counted" in codes(found)
    driven = station(parabola_pump(count=2, speed_range=(0.9, 1)))
    assert "replay.no_model" in codes(replay_log(driven, rows))


def totals_at(price, **keys):
    totals = {"period": ["June", "July", "August"], "days": 30.0, "geometric_head_m": 30.0, "hours:1": 250.0}
    totals |= {"energy_kwh": 1e5, "volume_m3": 9e5, "price": price}
    return replay_log(two_units().changed(**keys), pd.DataFrame(totals))


def test_a_period_with_no_price_takes_the_one_before():
    found = totals_at([0.5, np.nan, 0.7])
    assert found.total["metered_cost"] == approx(1e5 * (0.5 + 0.5 + 0.7))
    assert "replay.held_price" in codes(found)


def test_totals_with_a_blank_column_of_prices_take_the_tariffs_or_say_that_there_is_none():
    assert totals_at(np.nan, tariff={"price": 2}).total["metered_cost"] == approx(6e5)
    assert "replay.no_cost" in codes(totals_at(np.nan, tariff={}))


def test_the_numbers_of_tariff_zones_are_no_prices_unless_they_have_a_currency():
    described, zones = two_units(tariff={"price": 900}), log("1111", "0000", price=[1, 2, 3, 1])
    found = replay_log(described, zones)
    assert found.total["metered_cost"] == approx(900 * found.total["metered_energy_kwh"])
    assert "replay.zone_numbers" in codes(found)
    assert replay_log(described, zones, currency="EUR").total["metered_cost"] == approx(400 * 7)
    assert totals_at([1, 2, 3], tariff={"price": 900}).total["metered_cost"] == approx(900 * 3e5)
