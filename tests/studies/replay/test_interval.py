from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from planner import load_station
from planner.station.directions import DailyErrors
from planner.station.file import parse_station, station_text
from planner.studies.audit import AuditSettings, audit_log
from planner.studies.audit.saved_rules import audited_station
from planner.studies.replay import replay_log
from planner.studies.replay.interval import margin
from tests.stations import parabola_pump, station
from tests.studies.audit import plant
from tests.studies.replay.logs import NIGHT, codes, log, two_units

SAMPLE = Path(__file__).parents[2] / "samples" / "fitted-station-1.toml"


@pytest.fixture(scope="module")
def fitted():
    """Each day's flow is 0.9 of the curve's, times 1.03, 1, 1 or 0.97."""
    rows = log("1" * 96, "1" * 96)
    for unit in "12":
        rows[f"flow_m3s:{unit}"] *= np.repeat([1.03, 1, 1, 0.97], 24) * np.tile([1.001, 0.999], 48)
        rows[f"power_kw:{unit}"] *= np.tile([1.001, 0.999], 48)
    described = two_units()
    return parse_station(
        station_text(audited_station(audit_log(described, rows), described.log)).encode(), "", {}
    )


def test_the_errors_are_those_of_days_that_the_fit_did_not_see(fitted):
    left_out = np.array([1.03 / 0.99, 1, 1, 0.97 / 1.01]) - 1
    assert fitted.log.fit.volume.error == approx(np.sqrt(np.mean(left_out**2)), rel=0.02)
    assert (fitted.log.fit.volume.days, fitted.log.fit.energy.error) == (4, approx(0, abs=1e-3))


def test_a_later_log_gets_an_interval_and_a_word_if_it_falls_outside(fitted):
    rows = log("1" * 96, "1" * 96)
    assert "replay.seen" in codes(replay_log(fitted, rows))
    rows["time"] += np.timedelta64(30, "D")
    found = replay_log(fitted, rows)
    assert found.total["volume_margin"] == approx(2.776 * 0.0283 * np.sqrt(1 / 4 + 1 / 4), rel=0.02)
    assert not {"replay.seen", "replay.outside", "replay.unfitted"} & codes(found)
    assert "replay.outside" in codes(replay_log(fitted, rows.assign(**{"flow_m3s:1": 0.7})))
    assert "replay.new_lifts" in codes(replay_log(fitted, rows.assign(lower_level_m=103.0)))


def test_the_interval_widens_where_more_units_share_a_main_than_were_fitted():
    """The true main has K = 0.8 and the station none. One unit alone cannot tell that from wear."""
    one, two = (np.sqrt(10 / (10 + 0.8 * units**2)) for units in (1, 2))
    alone = log("1" * 72, "0" * 72).assign(**{"flow_m3s:1": one})
    fitted = audited_station(audit_log(two_units(), alone), two_units().log)
    assert replay_log(fitted, alone).total["volume_margin"] < 0.002
    wet = replay_log(fitted, log("1" * 24, "1" * 24).assign(**{"flow_m3s:1": two, "flow_m3s:2": two})).total
    assert 0.08 < wet["volume_difference"] < wet["volume_margin"] < 0.2


def test_a_daily_log_gives_an_interval_and_is_priced_at_the_mean():
    days = {"period": ["1 July", "2 July", "3 July"], "days": 1.0, "geometric_head_m": 30.0, "hours:1": 10.0}
    rows = pd.DataFrame(days | {"energy_kwh:1": 4000.0, "volume_m3:1": 32_400 * np.array([1.03, 1, 0.97])})
    described = station(parabola_pump(count=1), tariff={"price": 1, "zones": [NIGHT]})
    fitted = audited_station(audit_log(described, rows), described.log)
    assert fitted.log.fit.volume.error == approx(0.045 * np.sqrt(2 / 3), rel=0.03)
    assert {"replay.seen", "replay.mean_price"} <= codes(replay_log(fitted, rows))
    assert "replay.seen" not in codes(replay_log(fitted, rows.assign(period=["4 July", "5 July", "6 July"])))


def test_a_station_that_was_changed_since_has_no_interval(fitted):
    rows = log("1" * 24, "1" * 24)
    assert replay_log(fitted.changed(tariff={"price": 3}), rows).record
    found = replay_log(fitted.changed(pipeline={"main_k": 0.2}), rows)
    assert np.isnan(found.total["volume_margin"])
    assert "replay.changed" in codes(found)


def test_the_interval_holds_nineteen_times_in_twenty():
    days = np.random.default_rng(1).normal(0, 0.03, (2000, 16))
    known, later = days[:, :8], days[:, 8:]
    left_out = (known - known.mean(axis=1, keepdims=True)) * 8 / 7
    of_one = margin(DailyErrors(days=8, error=1), np.ones(8))
    inside = np.abs(later.mean(axis=1) - known.mean(axis=1)) < of_one * np.sqrt(np.mean(left_out**2, axis=1))
    assert 0.93 < inside.mean() < 0.975


def test_a_station_that_was_fitted_by_an_earlier_release_keeps_its_record():
    record = replay_log(load_station(SAMPLE), log("1" * 24, "1" * 24)).record
    assert (record.volume.days, record.clogging["P"].k) == (3, approx(6, abs=1))


def clogging_log(run_rows, seed, rows=288):
    """Two sound pumps, each with an own pipe of K = 2 and clogging of K = 6·(1 − exp(−t/6 h))."""
    speeds = (
        plant.rota(rows, 2, seed, run_rows)
        * np.repeat(np.random.default_rng(seed).uniform(0.93, 1, rows // 6), 6)[:, None]
    )
    hours = np.zeros(speeds.shape)
    for row in range(rows):
        hours[row] = (speeds[row] > 0) * ((hours[row - 1] if row else 6) + 0.25)
    clogged = 2 + 6 * (1 - np.exp(-(hours - 0.125).clip(0) / 6))
    units = {name: plant.parabola(branch_k=clogged[:, index]) for index, name in enumerate("12")}
    return plant.log_of(units, speeds, main_k=0, swing=0.1, noise=0.002, drives=True)


def driven():
    return station(parabola_pump(count=2, speed_range=(0.9, 1), drive_efficiency=1))


def test_clogging_is_found_and_foretells_the_flow_of_longer_runs():
    audit = audit_log(driven(), clogging_log(16, seed=1))
    updated = audited_station(audit, driven().log)
    (clogging,), (pump,) = updated.log.fit.clogging.values(), updated.pumps
    assert clogging.k == approx(6, rel=0.1)
    assert (pump.branch_k - clogging.k * clogging.mean, pump.head_wear) == approx((2, 0), abs=0.2)
    later = clogging_log(96, seed=3)
    assert replay_log(updated, later).total["volume_difference"] == approx(0, abs=0.005)
    assert replay_log(audit.station, later).total["volume_difference"] > 0.02
    again = audit_log(updated, clogging_log(16, seed=1)).station
    assert again.pumps[0].branch_k == approx(pump.branch_k, abs=0.2)


def test_a_tank_whose_level_is_not_logged_is_not_taken_for_clogging():
    tank = {"max_m3": 1000, "initial_m3": 500, "bottom_m": 128, "area_m2": 250}
    rows = clogging_log(16, seed=1)
    settings = AuditSettings(upper_level_m=rows.pop("upper_level_m").mean())
    assert not audit_log(driven().changed(storage=tank), rows, settings).clogs


def test_a_noisy_meter_is_not_taken_for_clogging():
    units = {name: plant.parabola(head_wear=0.1) for name in "12"}
    rows = plant.log_of(units, plant.rota(288, 2, run_rows=16), main_k=0, noise=0.06, drives=True)
    assert not audit_log(driven(), rows).clogs
