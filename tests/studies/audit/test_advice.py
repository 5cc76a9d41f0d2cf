"""What the audit advises: its order, its year, its ranges, and how steady its resistance is."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import audit as proof
from planner.studies.audit import AuditSettings, audit_log
from planner.studies.audit.document import audit_document, audit_json
from planner.studies.measured import Measured
from planner.tables import TableSource, read_log
from tests.stations import parabola_pump, season, station
from tests.studies.audit.plant import duties, log_of, parabola, rota

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
STATION = station(parabola_pump(count=2, standby=1, branch_k=1))
PLANT = {
    "1": parabola(head_wear=0.02, efficiency_wear=0.03, branch_k=1),
    "2": parabola(head_wear=0.1, efficiency_wear=0.2, branch_k=1),
}
STINTS = np.column_stack([np.ones(120), np.isin(np.arange(120) % 6, (1, 2))])
"""Unit 1 always runs, and unit 2 for two rows in six."""


def spot_readings(plant, speeds):
    """Every row is a steady duty, at a lift of 29 m."""
    rng, log = np.random.default_rng(1), {"time": pd.date_range("2027-07-01", periods=len(speeds), freq="2h")}
    found = duties(list(plant.values()), speeds, np.full(len(speeds), 29.0), 0)
    for name, values in zip(("flow_m3s", "power_kw"), found, strict=True):
        log |= {
            f"{name}:{unit}": each * rng.normal(1, 0.005, len(each))
            for unit, each in zip(plant, values.T, strict=True)
        }
    return pd.DataFrame(log).assign(geometric_head_m=29.0)


def told(described, log):
    measured = Measured(*read_log(TableSource("log.csv", log.to_csv(index=False))), is_sample=False)
    found = audit_log(described, measured.frame)
    return found, audit_document(described, measured, found), audit_json(measured, found)


def codes(audit):
    return {warning.code for warning in audit.warnings}


def true_loss(unit, pipes=1):
    """The share of its energy that a new pump on the same pipe would not need at 29 m."""
    worn, new = (
        duties([each], np.ones((1, 1)), np.array([29.0]), 0) for each in (unit, parabola(branch_k=pipes))
    )
    return 1 - (new[1] / new[0] * worn[0] / worn[1]).item()


def test_a_unit_that_runs_in_short_stints_is_assessed_and_may_come_first():
    described = STATION.changed(season=season((31, 3, 29), (30, 3, 29), (31, 0, 29)))
    found, document, _json = told(described, spot_readings(PLANT, STINTS))
    assert document.answer.startswith("Overhaul unit 2 first")
    assert found.units["loss"].tolist() == pytest.approx([true_loss(PLANT[name]) for name in "21"], abs=0.004)
    # The two cannot lift the season's water, so the year is the 61 days that have a flow.
    assert found.units["yearly_hours"].tolist() == pytest.approx([61 * 8, 61 * 24])
    assert found.total["yearly_hours"] == pytest.approx(61 * 24)


@pytest.mark.parametrize("shares", [np.full(120, 0.5), np.random.default_rng(4).uniform(0.1, 0.9, 120)])
def test_stints_that_fill_only_parts_of_rows_leave_the_unit_unassessed_and_nothing_ranked(shares):
    log = spot_readings(dict(reversed(PLANT.items())), STINTS[:, ::-1])
    log[["flow_m3s:2", "power_kw:2"]] *= shares[:, None]
    found, document, json = told(STATION, log)
    assert json["unassessed"] == ("2",)
    assert json["units"]["rank"].isna().all()
    assert list(json["units"]["unit"]) == ["2", "1"]
    assert document.answer.startswith(
        "There is no overhaul order, since not every unit that ran can be judged (2)"
    )
    assert "Overhaul order" not in document.blocks[1].headers
    assert found.units["loss"][1] == pytest.approx(true_loss(PLANT["1"]), abs=0.004)


def test_a_dead_meter_withholds_the_order_and_a_unit_that_never_ran_does_not():
    log = spot_readings(PLANT, np.ones((40, 2)))
    assert audit_log(STATION, log.assign(**{"power_kw:1": 0.0})).units["rank"].isna().all()
    idle = audit_log(STATION, log.assign(**{"flow_m3s:3": 0.0, "power_kw:3": 0.0}))
    assert (idle.unassessed, idle.units["unit"][0], idle.units["rank"][0]) == ((), "2", 1)


@pytest.mark.parametrize(("days", "hours"), [([366], 8784), ([300, 200], 8766), ([183] * 4, 8766)])
def test_no_year_has_more_hours_than_a_leap_year(days, hours):
    described = station(
        parabola_pump(count=1, branch_k=1), season=season(*[(each, 3.5, 29) for each in days])
    )
    found = audit_log(described, spot_readings({"2": PLANT["2"]}, np.ones((30, 1))))
    power = duties([PLANT["2"]], np.ones((1, 1)), np.array([29.0]), 0)[1].item()
    assert found.total["yearly_hours"] == found.units["yearly_hours"][0] == pytest.approx(hours)
    assert found.total["yearly_kwh"] == pytest.approx(hours * power, rel=0.005)


@pytest.mark.parametrize(("head_wear", "pipes", "end"), [(0.0, 4, "loss_low"), (0.09, 1, "loss_high")])
def test_the_range_runs_from_fouled_own_pipes_to_worn_pumps(head_wear, pipes, end):
    plant = {
        "1": parabola(head_wear=head_wear, efficiency_wear=0.05, branch_k=pipes),
        "2": parabola(head_wear=head_wear + 0.04, efficiency_wear=0.15, branch_k=pipes),
    }
    found, document, _json = told(STATION, spot_readings(plant, np.ones((60, 2))))
    units = found.units.set_index("unit")
    for name, unit in plant.items():
        assert units.loc[name, "loss_low"] < true_loss(unit, pipes) < units.loc[name, "loss_high"]
        assert units.loc[name, end] == pytest.approx(true_loss(unit, pipes), abs=0.006)
    assert f"{100 * units['loss_low']['2']:.1f}–{100 * units['loss_high']['2']:.1f} %" in document.answer
    assert (
        found.total["yearly_loss_cost_low"]
        < found.total["yearly_loss_cost"]
        < found.total["yearly_loss_cost_high"]
    )


def test_units_that_lose_alike_share_a_place():
    found, document, _json = told(STATION, spot_readings(dict.fromkeys("12", PLANT["2"]), np.ones((40, 2))))
    assert found.units["rank"].tolist() == [1, 1]
    assert "audit.overlap" in codes(found)
    assert "cannot tell which" in document.answer


def test_an_order_that_turns_with_the_pipes_share_is_not_known():
    # Unit 1's loss is nearly all head, which its pipe may have taken. Unit 2, of another type, has lost efficiency.
    plant = {"A1": parabola(head_wear=0.12, efficiency_wear=0.12), "B1": parabola(1.05, efficiency_wear=0.06)}
    described = station(parabola_pump("A"), parabola_pump("B", 1.05))
    assert audit_log(described, spot_readings(plant, np.ones((40, 2)))).units["rank"].tolist() == [1, 1]


def test_the_resistance_moves_from_the_stations_to_the_true_one_as_the_log_gets_better():
    plant, described = dict.fromkeys("123", parabola(head_wear=0.05)), station(pipeline={"main_k": 0.5})
    logs = (log_of(plant, rota(96, 3, run_rows=8), main_k=1, noise=noise) for noise in (0.12, 0.06, 0.005))
    pipes = [audit_log(described, log).pipe for log in logs]
    weights = [(pipe.value - 0.5) / (pipe.best_fit - 0.5) for pipe in pipes]
    assert 0 < weights[0] < weights[1] < 0.99 < weights[2] < 1
    assert pipes[2].value == pytest.approx(1, abs=0.02)


def test_on_the_real_log_one_more_day_moves_the_resistance_little(reference):
    folder = reference / "wastewater-station"
    described, (log, day) = proof.datasheet_station(folder), proof.read_days(folder)
    found = [audit_log(described, log[day < days], AuditSettings(upper_level_m=30)) for days in (6, 7, 8)]
    # The main carries about 1.5 m³/s, and the pumps give 30 m. So 0.13 s²/m⁵ takes 1 % of their head.
    assert np.abs(np.diff([each.pipe.value for each in found])).max() < 0.13
    assert np.abs(np.diff([each.total["loss"] for each in found])).max() < 0.01
    assert found[-1].total["loss_low"] < 0.095 < 0.177 < found[-1].total["loss_high"]
