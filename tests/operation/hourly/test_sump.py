"""A sump, and the rules on the flow and the volume: against enumeration, and replayed by the minute."""

import math
import random
from datetime import timedelta
from functools import cache
from itertools import product

import numpy as np
import pytest

from planner import InputError, NoAnswerError, schedule
from planner.exchange.epanet import epanet_text
from planner.operation.budget import Budget
from planner.operation.hourly.model import build_model, pose
from planner.operation.hourly.replay import replay
from planner.operation.hourly.search.beam import Beam
from planner.operation.hourly.search.bound import Multipliers
from planner.operation.hourly.search.flow_bands import FlowBands
from planner.operation.hourly.search.flow_bound import FlowBound
from planner.operation.hourly.search.flow_multipliers import flow_multipliers
from planner.operation.hourly.search.lift_cells import LiftCells
from planner.operation.hourly.search.peak_bands import PeakBands
from planner.operation.hourly.search.ranges import Buckets
from planner.operation.hourly.search.screening import StateScreen
from planner.station.file import outline, parse_station, station_text
from planner.station.station import Station
from tests.operation.hourly import minute_checker as checker
from tests.operation.hourly.cases import START, UNIT_KW, random_station, series
from tests.operation.hourly.oracle import optimum, verify
from tests.operation.hourly.test_optimum import any_bound
from tests.stations import curve, parabola_pump, station

RULES = ("min_units", "max_flow_m3s", "max_flow_change_m3s", "empty_daily", "final_m3")
SEEDS = range(18)


def ruled_station(seed, steps=4):
    """A random station under one rule or several. Two in three pump from a sump."""
    draw, spec = random.Random(-seed - 1), outline(random_station(seed, steps, "continuous"))
    basin, rules = spec.pop("storage"), spec["schedule"]
    columns = rules["series"].model_dump(exclude_none=True)
    room, flows = basin["max_m3"], columns["demand_m3s"]
    values = {
        "min_units": 1,
        "max_flow_m3s": draw.choice([1.3, 1.9, 2.4]),
        "max_flow_change_m3s": draw.choice([0.75, 1.25]),
        "empty_daily": {"to_m3": room * draw.uniform(0.3, 0.6), "below_inflow_m3s": max(flows) * 0.9 + 0.001},
        "final_m3": room * draw.uniform(0.3, 0.8),
    }
    for key in {RULES[seed % 5], *(key for key in RULES if draw.random() < 0.2)}:
        (basin if key in RULES[3:] else rules)[key] = values[key]
    if seed % 3:
        columns["inflow_m3s"], basin["initial_m3"] = columns.pop("demand_m3s"), room * draw.uniform(0.4, 0.8)
        if "upper_level_m" not in columns:
            columns["upper_level_m"] = [30 + level for level in columns.pop("lower_level_m")]
            lower = {"levels": {"level_m": [-1, 2, 4], "volume_m3": [0, 0.3 * room, room]}}
            basin |= lower if "levels" in basin else {"bottom_m": -2}
    return Station.checked(
        spec | {"sump" if seed % 3 else "storage": basin, "schedule": rules | {"series": columns}}
    )


@cache
def enumerated(seed):
    found = ruled_station(seed)
    return found, optimum(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_case_comes_out_at_its_optimum_or_is_proved_to_have_none(seed, monkeypatch):
    case, least = enumerated(seed)
    if least == math.inf:
        monkeypatch.setattr("planner.operation.hourly.scheduling.diagnose", lambda *_: [])
        with pytest.raises(NoAnswerError, match="No schedule exists"):
            schedule(case)
        return
    found = schedule(case)
    verify(case, found)
    assert found.lower_bound <= least + 2e-6 * abs(least)
    assert found.cost == pytest.approx(least, rel=2e-5, abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_bounds_are_true_however_coarse_and_whatever_their_multipliers(seed):
    case, least = enumerated(seed)
    if least == math.inf:
        return
    problem, draw = pose(build_model(case, Budget(60), rough=True)), np.random.default_rng(seed)
    least += 2e-6 * abs(least)
    assert any_bound(problem, draw).root <= least
    bands, count, cells = PeakBands(problem), len(problem), LiftCells(problem)
    window = problem.flow_change.steps if problem.flow_change else 1
    prices = draw.uniform(0, 40, (2, count, window)) * (np.arange(count)[:, None] > np.arange(window))
    multipliers = Multipliers(
        np.tile(draw.uniform(-0.05, 0.2, count + 1), (bands.most, 1)),
        np.zeros((count, len(problem.sizes))),
        prices if problem.flow_change else None,
    )
    buckets = Buckets(
        np.linspace(problem.min_m3 - 1e-4, problem.max_m3 + 1e-4, draw.choice([3, 40, 400])), 1e-4
    )
    bound = FlowBound(
        FlowBands(problem, cells, buckets, draw.choice([2, 9])), bands.bands, multipliers, Budget(60)
    )
    assert bound.root <= least
    assert Beam(
        bound, 2, np.inf, 1e-4, 0, Budget(60), screen=StateScreen(problem)
    ).run().lower_bound <= least + 1e-3 * abs(least)


def sump(inflow, price=1.0, hours=(0, 4, 2), rules=None, **keys):
    """Two units of 1 m³/s at a lift of 30 m. `hours` is the sump in hours of one unit's flow."""
    volumes = {key: 3600 * each for key, each in zip(("min_m3", "max_m3", "initial_m3"), hours, strict=True)}
    columns = series(inflow, price)
    columns["inflow_m3s"] = columns.pop("demand_m3s")
    return station(parabola_pump(count=2), sump=volumes | keys, schedule={"series": columns} | (rules or {}))


@pytest.mark.parametrize(
    ("rules", "keys", "units"),
    [
        ({}, {}, [0, 0, 2, 2]),
        ({"min_units": 1}, {}, [1, 1, 1, 1]),
        ({"max_flow_m3s": 1.5}, {}, [1, 1, 1, 1]),
        ({"max_flow_change_m3s": 1}, {}, [0, 1, 1, 2]),
        ({}, {"final_m3": 3600}, [0, 1, 2, 2]),
        ({}, {"empty_daily": {"to_m3": 0}}, [0, 2, 2, 2]),
        ({}, {"empty_daily": {"to_m3": 0, "below_inflow_m3s": 1}}, [0, 0, 2, 2]),
    ],
)
def test_each_rule_gives_the_schedule_that_is_found_by_hand(rules, keys, units):
    prices = [8, 4, 2, 1]
    found = schedule(sump([1] * 4, prices, rules=rules, **keys))
    assert found.rota.sum(axis=1).tolist() == units
    assert found.cost == pytest.approx(UNIT_KW * np.dot(units, prices))
    assert found.steps["volume_m3"].tolist() == pytest.approx(
        7200 + 3600 * np.cumsum(1 - np.array(units)), abs=1e-3
    )


def test_a_sump_is_not_drawn_below_the_level_at_which_its_pump_cavitates():
    """With 10.1 m of air less vapour, 4 m needed and the axis at 5.7 m, the level must stay above −0.4 m."""
    pump = {"name": "P", "curve": curve([0.6, 0.9, 1.2], [36, 32, 26], [0.7, 0.8, 0.7], npsh_m=[4, 4, 4])}
    columns = series([0.5] * 4, [1, 2, 3, 4], upper_level_m=30)
    columns["inflow_m3s"] = columns.pop("demand_m3s")
    keys = {
        "sump": {"max_m3": 20_000, "initial_m3": 8000, "bottom_m": -3, "area_m2": 2000},
        "schedule": {"series": columns},
    }
    free, held = (
        station(pump | more, site={"npsh_margin_m": 0}, **keys) for more in ({}, {"axis_level_m": 5.7})
    )
    assert schedule(free).steps["level_m"].min() < -0.5
    found = schedule(held)
    verify(held, found)
    assert found.steps["level_m"].min() > -0.45
    assert found.cost == pytest.approx(optimum(held), rel=1e-5)


def staggered_runs(found):
    """Whether each unit runs in each minute, by the day sheet."""
    first, count = found.steps["time"].iloc[0], round(len(found.steps) * found.step_minutes)
    runs = {unit: [False] * count for unit in found.rota}
    for event in found.events[found.events["action"] != "set"].itertuples():
        minute = (event.staggered_time - first) // timedelta(minutes=1)
        runs[event.unit][minute:] = [event.action != "stop"] * (count - minute)
    return runs


@pytest.mark.parametrize(("key", "change"), [("sump", 0.75), ("storage", 1.3)])
def test_a_day_keeps_every_rule_by_the_minute_and_in_the_staggered_times(key, change):
    flows = [0.8 + 0.25 * math.sin(row / 7) for row in range(48)]
    given = {"upper_level_m": 32} if key == "sump" else {"lower_level_m": -28}
    columns = series(flows, [3 if 12 <= row % 24 < 20 else 1 for row in range(48)], START, 30, **given)
    columns["inflow_m3s" if key == "sump" else "demand_m3s"] = columns.pop("demand_m3s")
    pumps = [("A", 2, 0.55), ("B", 3, 0.3)]
    spec = {
        "pumps": [
            {
                "name": name,
                "count": count,
                "motor_efficiency": 0.94,
                "rated": {"flow_m3s": flow, "head_m": 31, "efficiency": 0.8},
            }
            for name, count, flow in pumps
        ],
        "pipeline": {"main_k": 0.3},
        "tariff": {},
        key: {
            **{"min_m3": 500, "max_m3": 20_000, "initial_m3": 8000, "final_m3": 6000},
            "levels": {"level_m": [0, 1.5, 4], "volume_m3": [0, 4000, 20_000]},
            "empty_daily": {"to_m3": 1200, "below_inflow_m3s": 1},
        },
        "schedule": {"series": columns, "step_minutes": 60, "min_run_h": 2}
        | {"min_units": 1, "max_flow_m3s": 1.7, "max_flow_change_m3s": change},
    }
    found = schedule(Station.checked(spec), gap=0.05)
    whole, speeds = checker.by_the_minute(found)
    for runs in (staggered_runs(found), whole):
        minutes = checker.replayed(spec, runs, speeds)
        assert not [*checker.unit_faults(spec, runs), *checker.rule_faults(spec, runs, minutes)]
        assert not checker.storage_faults(spec, minutes)
    assert found.steps["volume_m3"].tolist() == pytest.approx(minutes.volume[60::60], abs=2)
    assert (found.energy_kwh, found.cost) == pytest.approx(checker.bill(spec, whole, minutes), rel=1e-5)


def test_units_start_together_only_where_minutes_between_them_would_break_a_rule():
    """Both units must run from the first hour on. The second, 3 minutes late, would leave too few running."""
    stopped = {"units": [{"pump": "P", "running": False}]}
    for least, late in ((1, 180), (2, 0)):
        found = schedule(sump([2] * 3, rules=stopped | {"min_units": least}, final_m3=7200 + 500))
        assert (found.events["staggered_time"] - found.events["time"]).dt.total_seconds().max() == late
        assert ("schedule.together" in {each.code for each in found.warnings}) == (not late)


@pytest.mark.parametrize(
    ("inflow", "rules", "keys", "words"),
    [
        ([3] * 4, {}, {}, r"the sump is above max_m3 by 2027-06-01 03:00, and by up to 7,200\.0 m³"),
        (
            [2] * 4,
            {},
            {"final_m3": 3600},
            r"ends 3,600\.0 m³ above final_m3.*With a free end \(final_m3 = 14400\)",
        ),
        ([0] * 4, {"min_units": 1}, {}, "Without min_units there"),
        ([2] * 4, {"max_flow_m3s": 1.5}, {}, "Without max_flow_m3s there"),
        ([0, 0, 0, 0, 2, 2, 2, 2], {"max_flow_change_m3s": 0.5}, {}, "Without max_flow_change_m3s there"),
        (
            [2] * 4,
            {},
            {"empty_daily": {"to_m3": 0}},
            r"misses its daily emptying by 7,200\.0 m³.*Without empty_daily",
        ),
        (
            [2] * 4,
            {"max_flow_m3s": 1.5},
            {"empty_daily": {"to_m3": 0}},
            "Without max_flow_m3s, empty_daily there",
        ),
    ],
)
def test_the_rule_at_fault_is_named(inflow, rules, keys, words):
    with pytest.raises(NoAnswerError, match=f"(?s)No schedule exists.*{words}"):
        schedule(sump(inflow, rules=rules, **keys))


FILE = """
[[pumps]]
name = "P"
rated = {{ flow_m3s = 1, head_m = 30, efficiency = 0.8 }}
[sump]
max_m3 = 9000
initial_m3 = 2000
levels = "level_m,volume_m3\\n0,350\\n0.2,350\\n0.4,350\\n0.5,375\\n3,9000"
[schedule]
series = "time;{header};price;upper_level_m\\n00:00;1800;1;30\\n01:00;900;2;30"
"""


@pytest.mark.parametrize(
    "header",
    [
        "Inflow, m3/h",
        "Приток, м³/ч",
        "Расход притока, м3/ч",
        "Kiruvchi oqim, m³/soat",
        "Оқиб келиши, м³/соат",
        "Приток, м3",
    ],
)
def test_an_inflow_is_read_under_its_headers_beside_a_table_with_a_flat_foot(header):
    read = parse_station(FILE.format(header=header).encode(), "station.toml", {})
    assert read.schedule.series.inflow_m3s == pytest.approx((0.5, 0.25))
    assert (read.schedule.series.demand_m3s, read.sump.min_m3, read.sump.level_at(350)) == (None, 350, 0.4)
    assert parse_station(station_text(read).encode(), "station.toml", {}) == read


def test_what_cannot_go_with_a_sump_is_refused():
    case = sump([1] * 2)
    with pytest.raises(InputError, match="not both"):
        case.changed(storage={"max_m3": 10, "initial_m3": 5})
    with pytest.raises(InputError, match="An inflow needs a"):
        schedule(case.changed(sump=None, storage={"max_m3": 9000, "initial_m3": 5}))
    with pytest.raises(InputError, match="only 2 unit"):
        schedule(sump([1] * 2, rules={"min_units": 3}))
    with pytest.raises(InputError, match="not a sump"):
        epanet_text(case, schedule(case))


def cut_station(seed):
    """Steps of an hour over rows of 20 minutes, at a sump whose level moves the flow strongly."""
    draw = np.random.default_rng(seed)
    upper = draw.choice([30, 30.4], 9).tolist() if seed % 4 == 0 else 30
    prices = draw.uniform(-0.5 if seed % 3 == 0 else 0.2, 2, 9).tolist()
    columns = series(draw.uniform(0.3, 1.6, 9).tolist(), prices, START, 20, upper_level_m=upper)
    columns["inflow_m3s"] = columns.pop("demand_m3s")
    levels = {"level_m": [-4, 0, 4], "volume_m3": [0, draw.uniform(2000, 9000), 12_000]}
    rules = {"max_flow_m3s": draw.uniform(1.1, 2.3), "max_flow_change_m3s": draw.uniform(1, 1.4)}
    return station(
        parabola_pump(count=2),
        sump={"max_m3": 12_000, "initial_m3": 6000, "final_m3": draw.uniform(4000, 9000), "levels": levels},
        schedule={"series": columns, "step_minutes": 60} | rules,
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_by_flow_is_true_where_the_inflow_and_the_price_change_within_a_step(seed):
    problem = pose(build_model(cut_station(seed), Budget(60)))
    every = [replay(problem, np.array(choices)) for choices in product(range(len(problem.mode)), repeat=3)]
    best = min((each for each in every if each.breach_m3 <= 0), key=lambda each: each.cost)
    water, change = flow_multipliers(problem, best.volume, Budget(60))
    flows = FlowBands(problem, LiftCells(problem), Buckets(np.linspace(-1, 12_001, 1500), 1), 40)
    bound = FlowBound(flows, [[(0, np.inf)]], Multipliers(water[None], np.zeros((3, 1)), change), Budget(60))
    assert bound.root <= best.cost


def test_a_cap_that_is_too_low_is_offered_a_figure_that_does():
    with pytest.raises(NoAnswerError, match=r"With max_flow_m3s at 2(\.1)? there"):
        schedule(sump([2] * 4, rules={"max_flow_m3s": 1.5}))


def test_an_emptying_to_the_least_volume_is_named_as_too_narrow():
    with pytest.raises(NoAnswerError, match=r"must stop within 0\.0 m³"):
        schedule(sump([0.3] * 4, empty_daily={"to_m3": 0}))


def test_a_flow_limit_in_litres_is_questioned():
    found = schedule(sump([1] * 4, rules={"max_flow_m3s": 1500}))
    assert "schedule.rule_scale" in {each.code for each in found.warnings}
