"""Against the enumeration of every way to switch each unit."""

import math
from functools import cache

import numpy as np
import pytest

from benchmarks import schedule_cases
from planner import NoAnswerError, schedule
from planner.operation.budget import Budget
from planner.operation.hourly.model import build_model, pose
from planner.operation.hourly.search import bound as bound_module
from planner.operation.hourly.search.beam import Beam
from planner.operation.hourly.search.bound import Bound, Multipliers
from planner.operation.hourly.search.peak_bands import PeakBands
from planner.operation.hourly.search.ranges import BucketRanges, Buckets
from planner.operation.hourly.search.states import StateRelaxation
from tests.operation.hourly.cases import random_station
from tests.operation.hourly.oracle import optimum, verify

SEEDS = range(60)
CASES = [(seed, "step-start") for seed in SEEDS]
CASES += [(seed, "continuous") for seed in range(30) if random_station(seed, 4).storage.sets_level]
"""Where the storage sets no level, and the input holds through a step, the two steppings are one model."""
ENUMERATION_ERROR = {"step-start": 1e-8, "continuous": 2e-6}


@cache
def enumerated(seed, stepping="step-start"):
    station = random_station(seed, 4 if stepping == "continuous" else None, stepping)
    return station, optimum(station)


def test_the_random_cases_have_every_limit_and_both_outcomes():
    stations = [station for station, least in map(enumerated, SEEDS) if least < math.inf]
    assert 5 <= len(SEEDS) - len(stations) <= 20
    for has in (
        lambda s: s.storage.area_m2,
        lambda s: s.storage.levels,
        lambda s: len(s.pumps) > 1 and s.pipeline.main_k,
        lambda s: s.pumps[-1].speed_range,
        lambda s: s.pumps[0].axis_level_m,
        lambda s: s.outages,
        lambda s: s.tariff.demand_charge,
        lambda s: min(s.schedule.series.price) < 0,
        lambda s: s.schedule.min_run_h and s.schedule.min_rest_h,
        lambda s: s.schedule.max_starts_per_day,
        lambda s: s.schedule.start_cost,
        lambda s: s.schedule.power_caps,
        lambda s: s.schedule.units,
    ):
        assert sum(bool(has(station)) for station in stations) >= 2


@pytest.mark.parametrize(("seed", "stepping"), CASES)
def test_a_small_case_comes_out_at_its_optimum_or_is_proved_to_have_none(seed, stepping, monkeypatch):
    station, least = enumerated(seed, stepping)
    if least == math.inf:
        monkeypatch.setattr("planner.operation.hourly.scheduling.diagnose", lambda *_: [])
        with pytest.raises(NoAnswerError, match="No schedule exists"):
            schedule(station)
        return
    found = schedule(station)
    verify(station, found)
    assert found.lower_bound <= least + ENUMERATION_ERROR[stepping] * abs(least)
    assert found.cost == pytest.approx(least, rel=2e-5, abs=1e-9)
    assert found.gap <= 1e-4


def any_bound(problem, draw):
    """With few buckets, a part of the state, and multipliers that are drawn at random."""
    relaxations = [
        [
            StateRelaxation(),
            StateRelaxation(1, 1),
            StateRelaxation(min(problem.min_run, 2), problem.min_rest),
            StateRelaxation(
                problem.min_run, problem.min_rest, problem.max_starts and problem.max_starts * size
            ),
        ][draw.integers(4)]
        for size in problem.sizes
    ]
    bands = PeakBands(problem)
    buckets = Buckets(
        np.linspace(problem.min_m3 - 1e-4, problem.max_m3 + 1e-4, draw.choice([3, 40, 2000])), 1e-4
    )
    values = np.tile(draw.uniform(-0.05, 0.2, len(problem) + 1), (bands.most, 1))
    day = problem.day
    on_starts = draw.uniform(0, 30, (day[-1] + 1, len(relaxations)))[day] * bool(problem.max_starts)
    return Bound(
        BucketRanges(problem, buckets), relaxations, bands.bands, Multipliers(values, on_starts), Budget(60)
    )


@pytest.mark.parametrize(("seed", "stepping"), CASES)
def test_the_bound_is_true_however_coarse_and_whatever_its_multipliers(seed, stepping):
    station, least = enumerated(seed, stepping)
    problem, draw = pose(build_model(station, Budget(60), rough=True)), np.random.default_rng(seed)
    for _ in range(4):
        bound = any_bound(problem, draw)
        assert bound.root <= least + 1e-8 * abs(least)
        if bound.root < math.inf:
            narrow = Beam(bound, 2, np.inf, 1e-4, 0, Budget(60)).run()
            assert narrow.lower_bound <= least + 1e-3 * abs(least)


@pytest.mark.parametrize(
    ("seed", "stepping"), [(1010, "continuous"), (1012, "step-start"), (1041, "continuous")]
)
def test_a_day_of_steps_keeps_every_limit_and_reaches_its_gap(seed, stepping):
    station = random_station(seed, 24, stepping)
    found = schedule(station, gap=1e-3)
    verify(station, found)
    assert found.gap <= 1e-3


@pytest.mark.parametrize("start_cost", [0, 20_000])
def test_long_rows_of_buckets_give_the_same_bound_by_slices_as_by_gathers(start_cost, monkeypatch):
    station = schedule_cases.canal_days(1)
    station = station.changed(schedule=station.schedule.changed(start_cost=start_cost, min_rest_h=2))
    problem = pose(build_model(station, Budget(60)))

    def root():
        ranges = BucketRanges(problem, Buckets(np.linspace(-1, 150_001, 1601), 1))
        multipliers = Multipliers(np.full((1, 25), 30.0), np.zeros((24, 1)))
        return Bound(ranges, [StateRelaxation(2, 2)], PeakBands(problem).bands, multipliers, Budget(60)).root

    by_slices = root()
    for module in ("states", "transitions"):
        monkeypatch.setattr(f"planner.operation.hourly.search.{module}.LONG_ROW", 10**9)
    assert by_slices == pytest.approx(root(), rel=1e-12)
    assert by_slices < math.inf


def test_layers_worked_again_give_the_same_schedule_as_layers_kept(monkeypatch):
    station = schedule_cases.canal_days(4)
    kept = schedule(station, gap=0.02)
    monkeypatch.setattr(bound_module, "STORED_FIGURES", 0)
    monkeypatch.setattr(bound_module, "_STORED_A_STEP", 0)
    again = schedule(station, gap=0.02)
    assert (again.cost, again.lower_bound) == (kept.cost, kept.lower_bound)
    assert again.rota.equals(kept.rota)


def test_ten_units_with_one_start_a_day_each_come_within_one_percent():
    station = schedule_cases.ten_units(days=2, max_starts_per_day=1, settings=3)
    found = schedule(station, gap=0.01)
    verify(station, found)
    assert found.gap <= 0.01


@pytest.mark.parametrize("steps", [24, 48])
@pytest.mark.parametrize("day", range(1, 6))
def test_the_published_tank_instances_cost_what_was_recomputed(reference, day, steps):
    station = schedule_cases.tank(reference, day, steps)
    found = schedule(station, gap=1e-4)
    verify(station, found)
    assert found.cost == pytest.approx(schedule_cases.TANK_COSTS[steps][day - 1], abs=6e-4)
    assert found.gap <= 1e-4


def test_the_published_tank_has_no_schedule_at_two_hour_steps(reference):
    with pytest.raises(NoAnswerError, match=r"(?s)No schedule exists.*step_minutes = 60"):
        schedule(schedule_cases.tank(reference, 1, 12))
