"""Units of 1 m³/s under a storage too small to move a step's water, so that the demand dictates the switching."""

import re
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from planner import schedule
from planner.station.station import Station
from tests.operation.hourly import minute_checker as checker
from tests.operation.hourly.cases import START, pool, series
from tests.operation.hourly.feasible import feasible_station
from tests.stations import parabola_pump


def dictated(demand, **keys):
    return schedule(pool(demand, **{"hours": (0, 0.4, 0.2)} | keys))


def unit_runs(found):
    """Each unit's runs as the day sheet has them: the unit, its start and its stop."""
    end = found.steps["time"].iloc[-1] + timedelta(minutes=found.step_minutes)
    for unit in found.units["unit"]:
        own = found.events.query("unit == @unit and action != 'set'")
        for (action, start), (_, stop) in pairwise(
            [*zip(own["action"], own["staggered_time"], strict=True), ("", end)]
        ):
            if action != "stop":
                yield unit, start, stop


def runs(found):
    return [(unit, f"{start:%H:%M}", f"{stop:%H:%M}") for unit, start, stop in unit_runs(found)]


def said(found):
    return " ".join(str(warning) for warning in found.warnings if warning.code == "schedule.stagger")


def test_the_largest_unit_starts_first_and_a_late_one_stops_as_late():
    found = dictated([0, 2.5, 2.5, 0], pumps=[parabola_pump("S", flow=0.5), parabola_pump("L", count=2)])
    assert runs(found) == [("S-1", "01:06", "03:06"), ("L-1", "01:00", "03:00"), ("L-2", "01:03", "03:03")]
    assert not said(found)
    assert set(found.events["time"].dt.minute) == {0}


def test_many_starts_are_put_closer_to_fit_into_their_step():
    found = dictated(
        [],
        count=8,
        hours=(0, 2, 1.9),
        rules={
            "series": series([0, 8, 8], minutes=15),
            "power_caps": [{"from": "00:00", "to": "00:15", "max_kw": 0}],
        },
    )
    assert [start.minute for _, start, _ in unit_runs(found)] == [15, 17, 19, 21, 23, 25, 27, 29]


@pytest.mark.parametrize(
    "keys",
    [
        {"rules": {"power_caps": [{"from": "03:00", "to": "04:00", "max_kw": 0}]}},
        {"outages": [{"pump": "P", "units": 2, "from": START + timedelta(hours=3)}]},
    ],
)
def test_a_stop_is_not_put_off_into_a_cap_or_an_outage_and_what_that_cuts_is_told(keys):
    found = dictated([0, 2, 2, 0], **keys | {"rules": keys.get("rules", {}) | {"min_run_h": 2}})
    assert runs(found) == [("P-1", "01:00", "03:00"), ("P-2", "01:03", "03:00")]
    assert "1 run(s) are shorter than min_run_h, by up to 3 min: unit P-2" in said(found)
    assert "misses initial_m3 by up to 180.0 m³" in said(found)


def test_a_stop_is_not_put_off_into_a_least_rest():
    found = dictated([0, 2, 0, 2], rules={"min_rest_h": 1})
    assert ("P-2", "01:03", "02:00") in runs(found)


def test_the_water_of_a_stop_that_cannot_wait_is_made_up_at_the_next():
    cap = {"power_caps": [{"from": "02:00", "to": "03:00", "max_kw": 0}]}
    found = dictated([0, 2, 0, 1, 0], rules=cap)
    assert sorted(times for _, *times in runs(found)) == [
        ["01:00", "02:00"],
        ["01:03", "02:00"],
        ["03:00", "04:03"],
    ]
    assert not said(found)


def test_a_late_start_that_draws_the_storage_below_its_limit_is_told():
    assert "misses min_m3 by up to 180.0 m³, in the step from 2027-06-01 01:00" in said(
        dictated([0, 2, 0], hours=(0, 0.4, 0))
    )


@pytest.mark.parametrize("seed", [17, 21, 28])
def test_the_staggered_times_break_no_limit_unannounced(seed):
    spec = feasible_station(seed)[0]
    found = schedule(Station.checked(spec), gap=0.9)
    assert (found.events["staggered_time"] > found.events["time"]).any()
    assert_announced(spec, found)


def assert_announced(spec, found):
    planned, speeds = checker.by_the_minute(found)
    first, staggered = found.steps["time"][0], {name: [False] * len(speeds) for name in planned}
    for unit, *times in unit_runs(found):
        start, stop = ((time - first) // checker.MINUTE for time in times)
        staggered[unit][start:stop] = [True] * (stop - start)
    for minute in range(1, len(speeds)):
        speeds[minute] = speeds[minute - 1] | speeds[minute]
    minutes, words = checker.replayed(spec, staggered, speeds), said(found)
    faults = list(checker.unit_faults(spec, staggered))
    assert all("runs for only" in fault for fault in faults)
    assert bool(faults) == (f"{len(faults)} run(s) are shorter" in words)
    assert not list(checker.cap_faults(spec, minutes))
    slack = 2e-4 * (found.max_m3 - found.min_m3)
    told = {
        key: float(by.replace(",", "")) for key, by in re.findall(r"misses (\w+) by up to ([\d,.]+)", words)
    }
    for key, by in checker.storage_faults(spec, minutes, 2e-4).items():
        # The planner holds the level at a limit that is passed, which makes its figure the larger.
        assert by - slack <= told[key] <= 1.5 * by + slack


def test_the_water_that_the_stagger_gains_on_a_shared_main_does_not_add_up():
    # Fewer units each give more, so six minutes late in and six minutes late out gain water every day.
    made = pool(
        ([1.66] * 6 + [0] * 6) * 30,
        count=3,
        hours=(0, 0.8, 0.4),
        pipeline={"main_k": 2.5},
        rules={"min_run_h": 2},
    )
    found = schedule(made, gap=0.5)
    running = np.zeros(60 * len(found.steps) + 1, dtype=int)
    for _unit, *times in unit_runs(found):
        start, stop = ((time - START) // checker.MINUTE for time in times)
        running[start:stop] += 1
    # H = 40 − 10·q² against 30 + 2.5·(n·q)².
    flows = running * np.sqrt(10 / (10 + 2.5 * running**2))
    assert (found.events["staggered_time"] > found.events["time"]).sum() > 40
    assert 60 * flows.sum() == pytest.approx(3600 * found.steps["flow_m3s"].sum(), abs=150)
