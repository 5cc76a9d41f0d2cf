"""The limits hold in the real flow, at every moment of a step."""

import numpy as np
import pytest

from planner import NoAnswerError, load_station, schedule
from planner.operation.budget import Budget
from planner.operation.hourly.balance import WaterBalance
from planner.operation.hourly.model import build_model, pose
from planner.operation.hourly.search.ranges import BucketRanges, Buckets
from planner.station.station import Station
from tests.operation.hourly import minute_checker as checker
from tests.operation.hourly.cases import UNIT_KW, pool, series, shallow_pool
from tests.operation.hourly.feasible import feasible_station
from tests.stations import curve, parabola_pump, station

TANK = {"max_m3": 4000, "initial_m3": 0, "bottom_m": 30, "area_m2": 1000}
"""An hour of one unit fills it from a lift of 30 m to one of about 33.3 m."""


def checked(spec, found):
    """Replay the schedule by the minute, and hold every limit and every reported figure against that."""
    runs, speeds = checker.by_the_minute(found)
    minutes, length = checker.replayed(spec, runs, speeds), round(found.step_minutes)
    assert not [*checker.unit_faults(spec, runs), *checker.cap_faults(spec, minutes)]
    assert not checker.storage_faults(spec, minutes)
    room = found.max_m3 - found.min_m3
    assert found.steps["volume_m3"].tolist() == pytest.approx(minutes.volume[length::length], abs=1e-4 * room)
    assert (found.energy_kwh, found.cost) == pytest.approx(checker.bill(spec, runs, minutes), rel=1e-5)
    assert found.peak_kw == pytest.approx(max(minutes.most_kw), rel=1e-5)
    assert (found.steps["power_kw"] @ found.steps["price"]) * length / 60 == pytest.approx(found.energy_cost)
    assert "schedule.fine" not in {warning.code for warning in found.warnings}


@pytest.mark.parametrize("seed", [*range(1, 5), 7, 9, 19, 20, 28, 50])
def test_a_station_that_is_feasible_by_construction_gets_a_schedule_that_holds_by_the_minute(seed):
    spec, known_cost = feasible_station(seed)
    found = schedule(Station.checked(spec), gap=0.9)
    checked(spec, found)
    assert found.lower_bound <= known_cost * (1 + 1e-5)


def test_a_shallow_pool_keeps_its_limits_for_two_weeks_but_not_with_step_start_flows():
    spec = shallow_pool()
    checked(spec, schedule(Station.checked(spec), gap=0.01))
    drifting = schedule(Station.checked(shallow_pool(stepping="step-start")), gap=0.01)
    faults = checker.storage_faults(spec, checker.replayed(spec, *checker.by_the_minute(drifting)))
    assert faults["min_m3"] > 1000
    assert "schedule.fine" in {warning.code for warning in drifting.warnings}


def test_the_real_stations_quarter_hours_get_a_schedule(reference):
    case = load_station(reference / "wastewater-station" / "quarter-hours.toml")
    found = schedule(case, gap=0.9)
    assert found.min_m3 <= found.steps["volume_m3"].min() <= found.steps["volume_m3"].max() <= found.max_m3
    assert found.steps["volume_m3"].iloc[-1] >= found.initial_m3
    rules = {"schedule": case.schedule.model_dump(include={"min_run_h", "min_rest_h"})}
    rules["schedule"]["series"] = {"time": case.schedule.series.time}
    assert not list(checker.unit_faults(rules, checker.by_the_minute(found)[0]))


def filled(pump=None, demand=(0, 0.8), **keys):
    """A cheap hour and a dear one."""
    rules = {"series": series(list(demand), [1, 99], lower_level_m=0)} | keys.pop("rules", {})
    return station(pump or parabola_pump(), storage=TANK, schedule=rules, **keys)


def test_the_flow_falls_as_the_level_rises_within_a_step():
    # dV/dt = √(1 − V/10000) gives V = t − t²/40000. The power is 122.625·(2 + Q) kW.
    found = schedule(filled())
    assert found.steps["volume_m3"].tolist() == pytest.approx([3276, 396])
    assert found.steps["power_kw"].tolist() == pytest.approx([UNIT_KW / 3 * (2 + 0.91), 0])
    assert found.peak_kw == pytest.approx(UNIT_KW)


AXIAL = {
    "name": "P",
    "motor_efficiency": 1,
    "curve": curve([0.8, 1, 1.2], [40, 30, 20], None, power_kw=[500, 400, 300]),
}
"""It draws 400 kW at the first lift, and about 435 kW after an hour."""


@pytest.mark.parametrize("keys", [{"plan": {"max_power_kw": 420}}, {"pump": AXIAL | {"motor_kw": 420}}])
def test_a_limit_on_power_that_holds_only_at_a_steps_start_bars_the_step(keys):
    keys = {"pump": AXIAL, "demand": (0, 0.8)} | keys
    assert schedule(filled(**keys, rules={"stepping": "step-start"})).steps["units"][0] == {"P": 1}
    assert schedule(filled(**keys)).steps["units"].tolist() == [{}, {"P": 1}]


def test_a_crest_of_the_power_between_a_steps_ends_counts_for_the_cap_and_the_peak():
    points = curve(
        [0.8, 0.94, 0.97, 1, 1.2], [40, 33, 31.5, 30, 20], None, power_kw=[400, 400, 450, 400, 400]
    )
    humped = AXIAL | {"curve": points}
    assert schedule(filled(humped)).peak_kw == pytest.approx(450, abs=0.01)
    assert schedule(filled(humped, plan={"max_power_kw": 449})).steps["units"][0] == {}


def test_npsh_that_runs_out_as_the_level_falls_within_a_step_bars_the_step():
    """One unit against a demand of 1.5 lowers the lift from 33 m, and so runs out along its curve."""
    pump = {
        "name": "P",
        "count": 1,
        "curve": curve([0.6, 0.8, 1, 1.2], [38.5, 35, 31.5, 28], npsh_m=[1, 2, 8, 14]),
        "axis_level_m": 2,
    }
    rules = {"series": series([1.5, 0.3], lower_level_m=[0, -2])}
    case = station(pump, storage=TANK | {"initial_m3": 3000}, schedule=rules | {"stepping": "step-start"})
    assert schedule(case).steps["units"][0] == {"P": 1}
    with pytest.raises(NoAnswerError, match="with enough NPSH there is a schedule"):
        schedule(case.changed(schedule=rules))


def test_a_demand_that_comes_early_in_a_step_must_find_its_water():
    rules = {"series": series([2, 0], minutes=30), "step_minutes": 60}
    assert schedule(pool([], hours=(0, 2, 0), rules=rules)).steps["units"][0] == {"P": 2}
    with pytest.raises(NoAnswerError, match=r"lacks up to 1,800\.0 m³"):
        schedule(pool([], count=1, hours=(0, 2, 0), rules=rules))


def test_a_level_and_a_price_that_change_inside_a_step_are_followed():
    # H = 40 − 10q² gives 1 m³/s at 30 m and 0.5 at 37.5 m, for 3 and 2.5 thirds of the unit's power.
    rows = series([0.7, 0.7], [1, 3], minutes=30, lower_level_m=0, upper_level_m=[30, 37.5])
    found = schedule(pool([], count=1, rules={"series": rows, "step_minutes": 60}))
    assert found.steps["flow_m3s"][0] == pytest.approx(0.75)
    assert found.cost == pytest.approx(UNIT_KW / 3 * (3 * 1 + 2.5 * 3) / 2)
    assert found.lower_bound == pytest.approx(found.cost)


def test_a_tank_that_settles_within_minutes_passes_the_demand_through():
    storage = {"max_m3": 90, "initial_m3": 0, "bottom_m": 30, "area_m2": 10}
    case = station(parabola_pump(), storage=storage, schedule={"series": series([0.5, 0.8], lower_level_m=0)})
    assert schedule(case).steps["level_m"].tolist() == pytest.approx([40 - 10 * 0.5**2, 40 - 10 * 0.8**2])


@pytest.mark.parametrize(("minutes", "cap"), [(60, None), (60, 870), (20, 870)])
def test_every_volume_of_a_bucket_stays_within_the_ranges_that_the_bound_takes_for_it(minutes, cap):
    """With a power that rises and falls, a level table, and many demands or several to a step."""
    draw = np.random.default_rng(1)
    points = curve(
        [0.6, 0.9, 1, 1.3], [38, 33, 31, 24], None, power_kw=[380, 430, 440, 400], npsh_m=[2, 3, 5, 9]
    )
    levels = {"level_m": [28, 31, 36], "volume_m3": [0, 6000, 9000]}
    rows = series(
        draw.uniform(0, 2, 24).tolist(), draw.uniform(-1, 2, 24).tolist(), minutes=minutes, lower_level_m=0
    )
    case = station(
        AXIAL | {"count": 2, "curve": points, "axis_level_m": 3},
        storage={"max_m3": 9000, "initial_m3": 3000, "levels": levels},
        schedule={"series": rows, "step_minutes": 60},
        plan={"max_power_kw": cap},
    )
    problem = pose(build_model(case, Budget(60)))
    ranges, balance = BucketRanges(problem, Buckets(np.linspace(0, 9000, 13), 0)), WaterBalance(problem)
    choice, volume, seen = draw.integers(3, size=2000), draw.uniform(0, 9000, 2000), 0
    for step in range(len(problem)):
        outcome, own, supply = balance.run(step, choice, volume), ranges.at(step), problem.intervals.supply
        lowest, highest = outcome.inside or (outcome.volume, outcome.volume)
        kept = np.flatnonzero((lowest >= 0) & (highest <= 9000) & ~np.isnan(outcome.volume))
        cell, gain = (choice[kept], (volume[kept] // 750).astype(int)), (outcome.volume - volume)[kept]
        cost = sum(map(supply.least_energy_cost, problem.intervals.of(step), own.least_kw, own.most_kw))
        assert own.usable[cell].all()
        assert ((own.least_gain[cell] <= gain + 1e-6) & (gain <= own.most_gain[cell] + 1e-6)).all()
        assert (cost[cell] <= outcome.cost[kept] + 1e-6).all()
        assert not cap or (own.least_peak_kw[cell] <= outcome.peak_kw[kept] + 1e-6).all()
        seen += len(kept)
    assert seen > 500 * len(problem)
