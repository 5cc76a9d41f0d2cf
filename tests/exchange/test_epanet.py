import re

import numpy as np
import pytest

from planner.exchange.epanet import epanet_text
from planner.operation.hourly import schedule
from planner.station.station import Station
from planner.studies.schedule.example import canal_with_buffer
from tests.exchange.epanet_run import run_epanet
from tests.operation.hourly.cases import shallow_pool
from tests.stations import season
from tests.storages import CASES, PUMP, ZONES, scheduled, with_storage


def replayed(station, found, folder):
    path = folder / "station.inp"
    path.write_text(epanet_text(station, found), encoding="utf-8")
    return run_epanet(path)


def assert_agrees(run, station, found):
    assert "WARNING" not in run.report
    assert run.volume_m3 == pytest.approx(found.steps["volume_m3"], abs=0.01 * (found.max_m3 - found.min_m3))
    assert run.energy_kwh == pytest.approx(found.energy_kwh, rel=0.005)
    assert run.cost == pytest.approx(found.energy_cost, rel=0.005)
    if station.storage and station.storage.sets_level:
        depth = np.ptp(station.storage.level_at([found.min_m3, found.max_m3]))
        assert run.level_m == pytest.approx(found.steps["level_m"], abs=0.01 * depth)


@pytest.mark.parametrize("case", CASES)
def test_epanet_finds_the_same_levels_energy_and_cost(case, tmp_path):
    station, found = scheduled(case)
    assert_agrees(replayed(station, found, tmp_path), station, found)


def test_no_error_builds_up_over_the_canals_season(tmp_path):
    """The buffer turns over 680 times, and its level does not act on the flow."""
    station = canal_with_buffer()[0]
    found = schedule(station, gap=0.05)
    assert len(found.steps) == 5136
    assert_agrees(replayed(station, found, tmp_path), station, found)


def test_epanet_keeps_up_with_a_shallow_pool_for_two_weeks(tmp_path):
    """At EPANET's usual step of an hour, this pool would end thousands of m³ too full."""
    station = Station.checked(shallow_pool())
    found = schedule(station, gap=0.01)
    run = replayed(station, found, tmp_path)
    assert_agrees(run, station, found)
    assert run.volume_m3 == pytest.approx(found.steps["volume_m3"], abs=50)


def test_step_start_stepping_is_exported_with_the_schedules_own_step():
    assert re.search(r"Hydraulic Timestep +1:00:00", epanet_text(*scheduled("step-start")))


def test_a_season_of_geometric_heads_with_an_idle_period_is_replayed(tmp_path):
    periods = [
        {"name": "A", "days": 1, "flow_m3s": 1.2, "geometric_head_m": 22},
        {"name": "B", "days": 1, "flow_m3s": 0},
        {"name": "C", "days": 1, "flow_m3s": 0.7, "geometric_head_m": 25},
    ]
    station = with_storage(storage=None, season={"periods": periods}, schedule={"canal_buffer_m3": 9000})
    found = schedule(station, gap=0.05)
    assert_agrees(replayed(station, found, tmp_path), station, found)


@pytest.mark.parametrize(
    "case", ["hump, rising side", "hump, rising side on a main", "hump beside another type"]
)
def test_a_duty_where_the_head_rises_gets_a_curve_net_of_the_losses(case):
    assert "less the pipes' losses" in epanet_text(*scheduled(case))


def test_each_unit_is_a_pump_that_runs_the_hours_of_the_rota(tmp_path):
    station = with_storage(PUMP | {"standby": 1}, PUMP | {"name": "Spare", "count": 0, "standby": 1})
    found = schedule(station, gap=0.05)
    hours = replayed(station, found, tmp_path).hours
    assert list(hours) == ["PUMP1_1", "PUMP1_2", "PUMP1_3", "PUMP1_4", "PUMP2_1"]
    assert list(hours.values()) == pytest.approx(found.units["hours"].tolist())


@pytest.mark.parametrize(
    "name", ["Насос Д1600-90; левый", "[END]", 'x\n[JUNCTIONS]\r\nJ 1 2\x1a"\u2028[TANKS]', "Ж" * 200, " ;"]
)
def test_a_name_changes_nothing_but_comments_and_the_title(name, tmp_path):
    def without_words(text):
        return [re.sub(";.*", "", line).strip() for line in text.splitlines()[2:]]

    named = with_storage(PUMP | {"name": name}, name=name, tariff=ZONES, season=season((30, 1, 20)))
    plain = named.changed(name="A", pumps=[PUMP])
    found = schedule(named, gap=0.05)
    text = epanet_text(named, found)
    assert without_words(text) == without_words(epanet_text(plain, schedule(plain, gap=0.05)))
    assert max(len(line.encode()) for line in text.splitlines()) < 255
    assert_agrees(replayed(named, found, tmp_path), named, found)
